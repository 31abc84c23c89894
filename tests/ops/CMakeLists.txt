wv_test(ops arithmetic.c chars.c compare.c format.c walk.c)

# The oracles below are for the build machine; a cross build has only Check.
if(NOT CMAKE_CROSSCOMPILING)
  find_library(WVCODEC_GMP gmp REQUIRED)
  wv_test(ops_gmp gmp.c)
  target_link_libraries(test_ops_gmp PRIVATE ${WVCODEC_GMP})

  set(locales ${CMAKE_CURRENT_BINARY_DIR}/locales)
  add_custom_command(OUTPUT ${locales}/de_DE/LC_NUMERIC VERBATIM
    COMMAND ${CMAKE_COMMAND} -E make_directory ${locales}
    COMMAND localedef -i de_DE -f ISO-8859-1 ${locales}/de_DE)
  wv_test(ops_locale locale.c ${locales}/de_DE/LC_NUMERIC)
  target_compile_definitions(test_ops_locale PRIVATE LOCALES_DIR="${locales}")
endif()

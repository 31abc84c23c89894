add_executable(toy_host toy_host.c)
target_link_libraries(toy_host PRIVATE wvcodec::wvcodec)

if(BUILD_TESTING)
  add_test(NAME toy_host COMMAND toy_host)
endif()

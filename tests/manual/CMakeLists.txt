# The manual's samples are taken from its pages, so they cannot drift. blocks.awk names them.
#
#   c             samples.c includes each one, with its context and what must come of it
#   console, sh   commands.sh
#   python, sql   tests/engines/test_manual.py
#
# The README's program is run by tools/test-package.sh, against an installed library.
#
# This happens when configuring, since the linter reads samples.c without a build.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md
  ${PROJECT_SOURCE_DIR}/include/wvcodec/*.h)
list(APPEND pages ${PROJECT_SOURCE_DIR}/README.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages} blocks.awk samples.c)

# It lies outside tests/, whose headers the linter holds to a longer style than suits a sample.
set(blocks ${PROJECT_BINARY_DIR}/manual)
file(REMOVE_RECURSE ${blocks}.new)
file(MAKE_DIRECTORY ${blocks} ${blocks}.new)
execute_process(COMMAND awk -v out=${blocks}.new -f ${CMAKE_CURRENT_SOURCE_DIR}/blocks.awk ${pages}
  COMMAND_ERROR_IS_FATAL ANY)
file(GLOB names RELATIVE ${blocks}.new ${blocks}.new/*)
file(GLOB old_names RELATIVE ${blocks} ${blocks}/*)
foreach(name IN LISTS old_names)
  if(NOT name IN_LIST names)
    file(REMOVE ${blocks}/${name})
  endif()
endforeach()

file(STRINGS samples.c includes REGEX "^#include")
foreach(name IN LISTS names)
  file(COPY_FILE ${blocks}.new/${name} ${blocks}/${name} ONLY_IF_DIFFERENT)
  if(name MATCHES "\\.inc$" AND NOT name MATCHES "^README\\."
      AND NOT "#include \"${name}\"" IN_LIST includes)
    message(SEND_ERROR "The manual has a C sample that tests/manual/samples.c lacks: ${name}")
  endif()
endforeach()

wv_test(manual samples.c)
target_include_directories(test_manual PRIVATE ${blocks})
target_compile_definitions(test_manual PRIVATE BLOCKS_DIR="${blocks}")

add_test(NAME manual_commands
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/commands.sh $<TARGET_FILE:wvjson> ${blocks})
add_test(NAME manual_links COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/links.sh)

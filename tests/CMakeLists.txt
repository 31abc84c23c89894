find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED check)

# Optimising the tests further takes more time than it saves.
add_compile_options($<$<CONFIG:Release>:-O1>)

add_library(test_support STATIC support/allocator.c support/harness.c support/host.c
  support/main.c support/random.c support/table.c)
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/include
  ${PROJECT_SOURCE_DIR}/src)
target_include_directories(test_support SYSTEM PUBLIC ${CHECK_INCLUDE_DIRS})
target_compile_definitions(test_support PUBLIC _DEFAULT_SOURCE
  TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC ${CHECK_STATIC_LDFLAGS})

# wv_test(name sources...) makes one test program, which can switch among all three backends.
function(wv_test name)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE test_support wvcodec_all_backends)
  add_test(NAME ${name} COMMAND test_${name})
  if(CMAKE_CROSSCOMPILING AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT CK_EXCLUDE_TAGS=large)
  endif()
endfunction()

foreach(area compat value batch backend columns heap ops query arrow stream msgpack table
    file layout runtimes stack)
  add_subdirectory(${area})
endforeach()
# These are full of the headers' inline calls, which must also survive the optimiser.
if(NOT CMAKE_CROSSCOMPILING)
  foreach(target test_value test_layout every_tacit_word)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O3>)
  endforeach()
endif()
# It needs wvjson, and one kind of machine is enough.
if(WVCODEC_EXAMPLES AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(manual)
endif()

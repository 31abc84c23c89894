find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED check)

# The x86 builds also try the inline calls under full optimisation. Here it costs more time to
# compile than it saves under the emulator.
if(CMAKE_CROSSCOMPILING)
  add_compile_options(-O1)
endif()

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
endfunction()

foreach(area compat value batch backend columns heap ops query arrow stream msgpack table
    file layout runtimes stack)
  add_subdirectory(${area})
endforeach()
# It needs wvjson, and one kind of machine is enough.
if(WVCODEC_EXAMPLES AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(manual)
endif()

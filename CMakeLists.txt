cmake_minimum_required(VERSION 3.21)

# The version is written once, in the header.
file(STRINGS include/wvcodec/base.h wv_version REGEX "define WV_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" wv_version "${wv_version}")
list(JOIN wv_version . wv_version)
project(wvcodec VERSION ${wv_version} LANGUAGES C
  DESCRIPTION "Arrays of NaN-boxed WValues to and from columns, bytes and other layouts")

option(WVCODEC_ZSTD "Write and read compressed columns (needs libzstd)" ON)
option(WVCODEC_PROGRAMS "Build and install wvjson (needs simdjson, zlib, zstd and C++17)" OFF)
option(WVCODEC_EXAMPLES "Build the examples, and wvjson with what it needs" OFF)
option(WVCODEC_BENCH "Build the benchmark (needs Jansson, msgpack-c, zstd, gcc and clang)" OFF)
option(WVCODEC_FUZZ "Build the fuzzers (needs clang and -fsanitize=fuzzer-no-link)" OFF)
option(WVCODEC_STRICT "Turn on many warnings, as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests (needs Check)" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
# A parent project may set no build type, and unoptimised kernels are slower than plain loops.
add_compile_options($<$<CONFIG:>:-O2>)

set(wv_strict_cxx_flags -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wundef
  -Wcast-qual -Wvla -Wformat=2 -Werror)
set(wv_strict_flags ${wv_strict_cxx_flags} -Wstrict-prototypes -Wmissing-prototypes)
if(WVCODEC_STRICT)
  add_compile_options("$<IF:$<COMPILE_LANGUAGE:C>,${wv_strict_flags},${wv_strict_cxx_flags}>")
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
add_subdirectory(src)
include(cmake/install.cmake)

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
if(WVCODEC_PROGRAMS OR WVCODEC_EXAMPLES)
  enable_language(CXX)
  add_subdirectory(programs/wvjson)
endif()
if(WVCODEC_EXAMPLES)
  add_subdirectory(examples)
endif()
if(WVCODEC_BENCH)
  enable_language(CXX)
  add_subdirectory(bench)
endif()

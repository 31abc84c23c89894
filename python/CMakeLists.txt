# The extension module, with the library linked in. pyproject.toml points scikit-build-core here.
cmake_minimum_required(VERSION 3.21)
project(wvcodec_python LANGUAGES C)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)

set(BUILD_SHARED_LIBS OFF)
add_subdirectory(.. library EXCLUDE_FROM_ALL)

set(sources capsules dataset dump dump_scalars error file filesystem import kernels keys load memo
  message module numbers numpy options query read reading reentry rows source strings
  times value workspace write)
list(TRANSFORM sources REPLACE ".+" "src/\\0.c")
Python_add_library(_native MODULE WITH_SOABI ${sources})
set_target_properties(_native PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden)
target_link_libraries(_native PRIVATE wvcodec::wvcodec Threads::Threads)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # Calls into the interpreter are most of the work, and this saves a jump on each.
  target_compile_options(_native PRIVATE -fno-plt)
  target_link_options(_native PRIVATE LINKER:--gc-sections)
endif()
get_directory_property(tuning_flags DIRECTORY ../src DEFINITION wv_tuning_flags)
target_compile_options(_native PRIVATE ${tuning_flags})
if(WVCODEC_STRICT)
  get_directory_property(strict_flags DIRECTORY .. DEFINITION wv_strict_flags)
  target_compile_options(_native PRIVATE ${strict_flags})
endif()

install(TARGETS _native DESTINATION wvcodec)

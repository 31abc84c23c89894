find_package(Threads REQUIRED)
find_package(simdjson CONFIG)
if(NOT simdjson_FOUND OR simdjson_VERSION VERSION_LESS 3.0)
  message(FATAL_ERROR "wvjson needs simdjson 3.0 or later (on Debian, libsimdjson-dev). Install it,"
    " or add its prefix to CMAKE_PREFIX_PATH.")
endif()
find_package(ZLIB REQUIRED)

# All but main, for the demo and the fuzzers too.
add_library(wvjson_parts STATIC arguments.c buffer.c compression.c fields.c guard.c input.c
  inspect.c names.c output.c pack.c packed.c paths.c progress.c repack.c report.c unpack.c
  json/atom.c json/damage.c json/numeral.c json/parse.cpp json/printer.c
  json/reader.c json/scan.c json/source.c)
target_include_directories(wvjson_parts PUBLIC .)
target_compile_definitions(wvjson_parts PUBLIC _DEFAULT_SOURCE _FILE_OFFSET_BITS=64)
target_compile_features(wvjson_parts PRIVATE cxx_std_17)
target_link_libraries(wvjson_parts PUBLIC wvcodec::wvcodec
  PRIVATE simdjson::simdjson ZLIB::ZLIB wvcodec::zstd Threads::Threads m)
# Numbers are read with exact steps of IEEE arithmetic, which the compiler must not rearrange.
target_compile_options(wvjson_parts PRIVATE -fno-fast-math -ffp-contract=off)
# Without this, simdjson asserts on input that it is about to refuse.
set_source_files_properties(json/parse.cpp PROPERTIES COMPILE_DEFINITIONS NDEBUG)

add_executable(wvjson main.c)
target_link_libraries(wvjson PRIVATE wvjson_parts)

if(WVCODEC_PROGRAMS)
  # It finds a shared libwvcodec from where it is, so the installed tree can move.
  file(RELATIVE_PATH to_libdir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  if(BUILD_SHARED_LIBS)
    set_property(TARGET wvjson APPEND PROPERTY INSTALL_RPATH $ORIGIN/${to_libdir})
  endif()
  set_target_properties(wvjson PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS wvjson)
  install(FILES wvjson.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  add_subdirectory(tests)
endif()

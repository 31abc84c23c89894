if(BUILD_SHARED_LIBS)
  message(FATAL_ERROR "The benchmark also times internal kernels, so it needs the static library.")
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(PEERS REQUIRED IMPORTED_TARGET jansson>=2.14 msgpack)
find_program(WVCODEC_BENCH_GCC gcc REQUIRED)
find_program(WVCODEC_BENCH_CLANG NAMES clang-19 clang REQUIRED)

set(sources main.c race.c lengths.c report.c sweep.c inputs.c json_values.c
  arrow.c batch.c builder.c columns.c heap.c host.c layout.c msgpack.c packing.c query.c release.c
  single.c stream.c tables.c std_sort.cpp)
set(plain_sources arrow.c batch.c columns.c heap.c kinds.c layout.c limits.c msgpack.c query.c
  runtimes.c tables.c)
list(TRANSFORM plain_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/plain/)

# Each file in plain/ is built three ways, whichever compiler builds the library. A preset that only
# checks the benchmark saves that time through WV_RIVAL_FLAGS.
if(WVCODEC_TARGET_X86_64)
  set(tuned -O3 -march=x86-64-v3)
else()
  set(tuned -O3)
endif()
set(gcc_o2 ${WVCODEC_BENCH_GCC} -O2)
set(gcc_o3 ${WVCODEC_BENCH_GCC} ${tuned})
set(clang_o3 ${WVCODEC_BENCH_CLANG} ${tuned})
foreach(source ${plain_sources})
  get_filename_component(name ${source} NAME_WE)
  foreach(build gcc_o2 gcc_o3 clang_o3)
    set(object ${CMAKE_CURRENT_BINARY_DIR}/plain_${name}_${build}.o)
    add_custom_command(OUTPUT ${object} DEPENDS ${source} DEPFILE ${object}.d VERBATIM
      COMMAND ${${build}} ${WV_RIVAL_FLAGS} -std=c11 ${wv_strict_flags} -fPIE -falign-functions=64
        -DPLAIN_BUILD=${build} -I${CMAKE_CURRENT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include
        -I${PROJECT_SOURCE_DIR}/src -MD -MF ${object}.d -c ${source} -o ${object})
    list(APPEND sources ${object})
  endforeach()
endforeach()

# A parser reaches each call by plain branches. A jump table would cost both sides more than a call.
set_source_files_properties(builder.c PROPERTIES COMPILE_OPTIONS -fno-jump-tables)

set_source_files_properties(std_sort.cpp PROPERTIES COMPILE_OPTIONS "${tuned}")

add_executable(wvbench ${sources} ${PROJECT_SOURCE_DIR}/tests/support/random.c)
target_include_directories(wvbench PRIVATE . ../src ../tests)
target_compile_definitions(wvbench PRIVATE _DEFAULT_SOURCE)
target_link_libraries(wvbench PRIVATE wvcodec::wvcodec wvcodec::zstd PkgConfig::PEERS m
  ${CMAKE_DL_LIBS})

# Never built: it puts these in compile_commands.json, for the linter.
add_library(plain_for_lint OBJECT EXCLUDE_FROM_ALL ${plain_sources} model/main.c)
target_include_directories(plain_for_lint PRIVATE . ../include ../src ../tests)
target_compile_definitions(plain_for_lint PRIVATE PLAIN_BUILD=gcc_o2)

if(BUILD_TESTING)
  add_test(NAME bench_outputs COMMAND wvbench --check ${PROJECT_SOURCE_DIR}/examples/demo/sample.json)
  set_tests_properties(bench_outputs PROPERTIES SKIP_REGULAR_EXPRESSION "which this CPU lacks")
endif()

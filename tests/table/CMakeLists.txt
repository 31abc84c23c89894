# What the tests share with the fuzzers. It does not use Check.
add_library(table_support STATIC producer.c properties.c sifting.c)
target_include_directories(table_support PRIVATE ..)
target_compile_definitions(table_support PRIVATE _DEFAULT_SOURCE)
target_link_libraries(table_support PUBLIC stream_support)

wv_test(table chunks.c common.c export.c import.c lies.c limits.c records.c scan.c seeded.c times.c
  digits.c datasets.c filters.c several.c types.c
  ../arrow/build.c ../stream/common.c ../stream/samples.c)
target_link_libraries(test_table PRIVATE table_support m)

if(WVCODEC_FUZZ)
  file(GLOB seeds ${CMAKE_CURRENT_SOURCE_DIR}/../stream/golden/*.wvs)
  list(JOIN seeds , seeds)
  foreach(name export import scan)
    add_executable(fuzz_${name} fuzz_${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE table_support)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
  add_test(NAME fuzz_export COMMAND fuzz_export -seed=1 -runs=200 -max_len=512 -len_control=0)
  add_test(NAME fuzz_import COMMAND fuzz_import -seed=1 -runs=5000 -max_len=512 -len_control=0)
  add_test(NAME fuzz_scan COMMAND fuzz_scan -seed=1 -runs=1000 -max_len=1536 -seed_inputs=${seeds})
endif()

# What the tests share with the fuzzers. It does not use Check.
add_library(stream_support STATIC forge.c generate.c notes.c plain_columns.c plain_decoder.c
  plain_leaves.c properties.c ../support/random.c)
target_include_directories(stream_support PRIVATE ..)
target_link_libraries(stream_support PUBLIC wvcodec_all_backends)

wv_test(stream_kernels kernels.c)
wv_test(stream common.c directory.c errors.c golden.c golden_2.c hosts.c invalid.c joined.c limits.c
  long_runs.c pieces.c repeats.c round_trip.c samples.c samples_2.c ../arrow/build.c)
target_link_libraries(test_stream PRIVATE stream_support m)
target_link_libraries(test_stream_kernels PRIVATE m)

if(WVCODEC_FUZZ)
  file(GLOB seeds ${CMAKE_CURRENT_SOURCE_DIR}/golden/*.wvs)
  list(JOIN seeds , seeds)
  foreach(name decode round_trip)
    add_executable(fuzz_${name} fuzz_${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE stream_support)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
  add_test(NAME fuzz_decode COMMAND fuzz_decode -seed=1 -runs=8000 -max_len=2048 -seed_inputs=${seeds})
  add_test(NAME fuzz_round_trip COMMAND fuzz_round_trip -seed=1 -runs=200 -max_len=512 -len_control=0)
endif()

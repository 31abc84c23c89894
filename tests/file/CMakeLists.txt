wv_test(file appends.c common.c places.c reading.c repair.c writing.c ../stream/common.c
  ../stream/samples.c)
target_compile_definitions(test_file PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(test_file PRIVATE stream_support m)

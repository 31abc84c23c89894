add_library(msgpack_support STATIC properties.c)
target_include_directories(msgpack_support PRIVATE ..)
target_link_libraries(msgpack_support PUBLIC stream_support)

wv_test(msgpack answers.c buffered.c kernels.c limits.c pieces.c records.c seeded.c
  ../stream/common.c ../stream/samples.c)
target_link_libraries(test_msgpack PRIVATE msgpack_support m)

# The oracle is for the build machine; a cross build has only Check.
if(NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(MSGPACK REQUIRED IMPORTED_TARGET msgpack)
  wv_test(msgpack_oracle oracle.c)
  target_link_libraries(test_msgpack_oracle PRIVATE PkgConfig::MSGPACK)
endif()

if(WVCODEC_FUZZ)
  add_executable(fuzz_msgpack fuzz_msgpack.c)
  target_link_libraries(fuzz_msgpack PRIVATE msgpack_support)
  target_link_options(fuzz_msgpack PRIVATE -fsanitize=fuzzer)
  add_test(NAME fuzz_msgpack COMMAND fuzz_msgpack -seed=1 -runs=3000 -max_len=512 -len_control=0)
endif()

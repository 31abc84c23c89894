if(CMAKE_C_FLAGS MATCHES "-fsanitize=")
  set(sanitized sanitized)
endif()
foreach(name compressed files pack repack unpack)
  add_test(NAME wvjson_${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh $<TARGET_FILE:wvjson> ${sanitized})
endforeach()

add_executable(test_wvjson_numerals numerals.c)
target_link_libraries(test_wvjson_numerals PRIVATE test_support wvjson_parts)
add_test(NAME wvjson_numerals COMMAND test_wvjson_numerals)

if(WVCODEC_FUZZ)
  add_executable(fuzz_json fuzz_json.c)
  add_executable(fuzz_packed fuzz_packed.c ${PROJECT_SOURCE_DIR}/tests/stream/forge.c)
  target_include_directories(fuzz_packed PRIVATE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/src)
  target_include_directories(fuzz_packed SYSTEM PRIVATE ${wv_dependency_dir})
  foreach(name json packed)
    target_sources(fuzz_${name} PRIVATE memory_files.c)
    target_link_libraries(fuzz_${name} PRIVATE wvjson_parts)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer
      LINKER:--wrap=input_read,--wrap=output_write,--wrap=report)
  endforeach()
  file(GLOB seeds ${PROJECT_SOURCE_DIR}/tests/stream/golden/*.wvs)
  list(JOIN seeds , seeds)
  add_test(NAME fuzz_json COMMAND fuzz_json -seed=1 -runs=10000 -max_len=200
    -dict=${CMAKE_CURRENT_SOURCE_DIR}/json.dict)
  add_test(NAME fuzz_packed COMMAND fuzz_packed -seed=1 -runs=2000 -max_len=2048 -seed_inputs=${seeds})
endif()

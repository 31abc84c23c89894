add_executable(msgpack_example msgpack_example.c)
target_link_libraries(msgpack_example PRIVATE wvcodec::wvcodec)

if(BUILD_TESTING)
  add_test(NAME msgpack_example COMMAND msgpack_example)
  set_tests_properties(msgpack_example PROPERTIES
    PASS_REGULAR_EXPRESSION "^26 bytes: \\[\"temperature\", 21.5, \"°C\"\\]\n$")
endif()

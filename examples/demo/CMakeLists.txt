add_executable(demo common.c demo.c query.c storage.c table.c words.c)
target_link_libraries(demo PRIVATE wvjson_parts)

if(BUILD_TESTING)
  add_test(NAME demo COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test.sh $<TARGET_FILE:demo>)
endif()

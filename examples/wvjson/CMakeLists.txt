add_executable(wvjson files.c guard.c main.c pack.c report.c unpack.c)
target_link_libraries(wvjson PRIVATE json_values)

if(BUILD_TESTING)
  add_test(NAME wvjson COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test.sh $<TARGET_FILE:wvjson>)
endif()

set(golden ${PROJECT_SOURCE_DIR}/tests/stream/golden)

add_executable(release_1_0 release_1_0.c)
target_link_libraries(release_1_0 PRIVATE wvcodec)
add_test(NAME compat_program_1_0 COMMAND release_1_0 ${golden})

# The streams that a release wrote are never regenerated.
add_test(NAME compat_streams_1_0 WORKING_DIRECTORY ${golden}
  COMMAND sha256sum --check --strict ${CMAKE_CURRENT_SOURCE_DIR}/streams_1_0.sha256)

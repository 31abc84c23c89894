# The streams that a release wrote are never regenerated.
foreach(release 1_0 1_1)
  add_test(NAME compat_streams_${release} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/stream/golden
    COMMAND sha256sum --check --strict ${CMAKE_CURRENT_SOURCE_DIR}/streams_${release}.sha256)
endforeach()

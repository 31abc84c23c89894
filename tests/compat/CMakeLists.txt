# The streams that a release wrote or refused are never regenerated.
set(golden ${PROJECT_SOURCE_DIR}/tests/stream/golden)
file(GLOB unpinned RELATIVE ${golden} ${golden}/*)
foreach(release 1_0 1_1 2_0)
  set(sums ${CMAKE_CURRENT_SOURCE_DIR}/streams_${release}.sha256)
  add_test(NAME compat_streams_${release} WORKING_DIRECTORY ${golden}
    COMMAND sha256sum --check --strict --quiet ${sums})
  file(STRINGS ${sums} pinned)
  list(TRANSFORM pinned REPLACE "^[0-9a-f]+  " "")
  list(REMOVE_ITEM unpinned ${pinned})
endforeach()
if(unpinned)
  message(SEND_ERROR "These golden files have no checksum in tests/compat: ${unpinned}")
endif()

wv_test(batch answers.c kernels.c)

# The linker takes this build of the file, and so leaves the library's in the archive.
if(WVCODEC_TARGET_X86_64)
  set(box ${PROJECT_SOURCE_DIR}/src/avx2/box.c)
  wv_test(batch_turns turns.c ${box})
  set_source_files_properties(${box} PROPERTIES COMPILE_OPTIONS -mavx2
    COMPILE_DEFINITIONS "WV_BYPASS_BYTES=2048;WV_PAGES_IN_TURN=1")
endif()

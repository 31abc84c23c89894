wv_test(batch answers.c kernels.c)

# The linker gives the library this build of the file, in place of its own.
if(WVCODEC_TARGET_X86_64)
  set(box ${PROJECT_SOURCE_DIR}/src/avx2/box.c)
  wv_test(batch_turns turns.c ${box})
  set_source_files_properties(${box} PROPERTIES COMPILE_OPTIONS -mavx2
    COMPILE_DEFINITIONS "WV_BYPASS_BYTES=2048;WV_PAGES_IN_TURN=1;wv_avx2_box=__wrap_wv_avx2_box")
  target_link_options(test_batch_turns PRIVATE LINKER:--wrap=wv_avx2_box)
endif()

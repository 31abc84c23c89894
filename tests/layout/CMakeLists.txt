wv_test(layout calls.c cases.c check.c described.c kernels.c kinds.c numbers.c put.c random.c
  recorded.c ruby.c runtimes.c strings.c tungsten.c tungsten_objects.c vectors.c words.c)

# Too slow for every run; docs/layout-words.md says how to run it.
add_executable(every_tacit_word EXCLUDE_FROM_ALL every_tacit_word.c)
target_link_libraries(every_tacit_word PRIVATE wvcodec_all_backends)

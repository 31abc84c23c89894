wv_test(value core.c spec_names.c vectors.c)

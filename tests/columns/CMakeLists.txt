wv_test(columns answers.c kernels.c)

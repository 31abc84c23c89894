wv_test(batch answers.c kernels.c)

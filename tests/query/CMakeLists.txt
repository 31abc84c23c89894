wv_test(query answers.c kernels.c order.c pool.c sum.c)

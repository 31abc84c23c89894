wv_test(heap batch.c host.c memory.c strings.c values.c)

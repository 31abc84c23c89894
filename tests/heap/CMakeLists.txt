wv_test(heap batch.c builder.c extensions.c host.c memory.c strings.c values.c)

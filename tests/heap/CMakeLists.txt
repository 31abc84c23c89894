wv_test(heap array_items.c batch.c builder.c copies.c extensions.c host.c memory.c
  strings.c values.c)

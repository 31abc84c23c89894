/* What the suite of tables shares with its plain builder. */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "job.h"

typedef struct bench_table {
    const wv_heap *heap;
    struct ArrowSchema schema; /* the plain builder is told it, where the library must infer it */
    struct ArrowArray array;   /* each run releases the last one's */
} bench_table;

DECLARE_PLAIN(table);

#endif

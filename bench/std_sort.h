/* C++'s std::sort, for C. */
#ifndef BENCH_STD_SORT_H
#define BENCH_STD_SORT_H

#include <wvcodec/base.h>

WV_BEGIN_DECLS_

struct keyed {
    int64_t key;
    uint32_t index;
};

/* By key, and then by index. */
void std_sort(struct keyed *items, size_t n);

WV_END_DECLS_

#endif

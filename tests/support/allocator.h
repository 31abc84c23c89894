/* An allocator that counts, checks the sizes given back, and fails on request. */
#ifndef TESTS_SUPPORT_ALLOCATOR_H
#define TESTS_SUPPORT_ALLOCATOR_H

#include <wvcodec/heap.h>

typedef struct test_allocator {
    wv_allocator hooks; /* pass this to the library */
    size_t calls;
    size_t fail_at;           /* the call, counted from 1, that returns NULL; 0 for none */
    size_t held, peak, total; /* bytes */
} test_allocator;

/* It lasts until the test ends, and outlives any test_heap made after it. */
test_allocator *test_allocator_new(void);

#endif

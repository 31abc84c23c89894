/* Holds every backend against the scalar one. A kernel joins with one KERNEL_TEST row.
 *
 * The harness tries lengths 0-130 and some long ones, every alignment within a cache line, in
 * place, and a refused value at every index. Buffers are prefilled, and lie against a guard page
 * on one side and then the other. Status, count and every byte of every buffer must agree. */
#ifndef TESTS_SUPPORT_HARNESS_H
#define TESTS_SUPPORT_HARNESS_H

#include "support/random.h"
#include "support/test.h"

typedef struct kernel_call {
    const void *in;
    size_t n;
    void *out;
    const void *context; /* the row's */
    rng random;          /* the same on every backend; for further arguments */
} kernel_call;

typedef struct kernel_row {
    wv_result (*run)(kernel_call *call);
    size_t in_width;
    size_t out_width; /* 0 if the output is not one element for each input: see kernel_buffer */
    /* Writes `n` elements that the kernel accepts. */
    void (*fill)(rng *r, void *in, size_t n, const void *context);
    /* Writes one that it refuses, and returns the reason. NULL if it takes everything. */
    wv_status (*spoil)(rng *r, void *element, const void *context);
    const void *context;
    bool never_in_place; /* although the widths are equal */
    bool bypasses;       /* also try an array so large that stores bypass the cache */
} kernel_row;

/* For `run`: one more guarded and compared buffer, of `count` elements of `width` bytes. */
void *kernel_buffer(size_t count, size_t width);

void kernel_check(const kernel_row *row);

#define KERNEL_TEST(name, ...) \
    TEST(name) { kernel_check(&(kernel_row){__VA_ARGS__}); }

#endif

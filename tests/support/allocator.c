#include "support/allocator.h"
#include "support/test.h"

#include <stdlib.h>

enum { HEADER = 16 }; /* holds the block's size */

static void *counted_allocate(void *context, size_t size)
{
    test_allocator *a = context;
    void *block = NULL;
    if (++a->calls == a->fail_at || posix_memalign(&block, HEADER, HEADER + size) != 0)
        return NULL;
    a->held += size;
    a->total += size;
    if (a->held > a->peak)
        a->peak = a->held;
    *(size_t *)block = size;
    return memset((char *)block + HEADER, 0xCD, size);
}

static void counted_release(void *context, void *block, size_t size)
{
    test_allocator *a = context;
    void *start = (char *)block - HEADER;
    EXPECT_EQ(size, *(size_t *)start);
    a->held -= size;
    free(start);
}

test_allocator *test_allocator_new(void)
{
    test_allocator *a = test_memory(1, sizeof *a);
    a->hooks =
        (wv_allocator){.context = a, .allocate = counted_allocate, .release = counted_release};
    return a;
}

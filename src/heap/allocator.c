/* The caller's allocator or the C library's, with the checks that boxing an address needs. */
#include "heap/access.h"

#include <stdlib.h>

/* Windows has no aligned_alloc, since its free cannot take such a block. */
#ifdef _WIN32
#include <malloc.h>
#define LIBC_ALLOCATE(alignment, size) _aligned_malloc(size, alignment)
#define LIBC_RELEASE _aligned_free
#else
#define LIBC_ALLOCATE aligned_alloc
#define LIBC_RELEASE free
#endif

static void *libc_allocate(void *context, size_t size)
{
    (void)context;
    return LIBC_ALLOCATE(WV_OBJECT_ALIGNMENT,
                         (size + WV_OBJECT_ALIGNMENT - 1) & (0 - WV_OBJECT_ALIGNMENT));
}

static void libc_release(void *context, void *block, size_t size)
{
    (void)context;
    (void)size;
    LIBC_RELEASE(block);
}

wv_status wv_allocator_init(wv_allocator *allocator, const wv_allocator *given)
{
    if (given != NULL)
        WV_TRY(WV_CHECK_RESERVED(given));
    if (given == NULL || (given->allocate == NULL && given->release == NULL))
        *allocator = (wv_allocator){.allocate = libc_allocate, .release = libc_release};
    else if (given->allocate == NULL || given->release == NULL)
        return WV_ERR_UNSUPPORTED;
    else
        *allocator = *given;
    return WV_OK;
}

/* Refuses a block that has any of the `forbidden` bits in its address, or ends beyond `last`. */
static wv_status allocate_within(const wv_allocator *allocator, size_t size, uint64_t forbidden,
                                 uint64_t last, void **out)
{
    size = wv_max_size(size, 1);
    void *block = size <= SIZE_MAX / 2 ? allocator->allocate(allocator->context, size) : NULL;
    if (block == NULL)
        return WV_ERR_NO_MEMORY;
    uint64_t address = (uintptr_t)block;
    if ((address & forbidden) != 0 || size - 1 > last - address) {
        wv_release(allocator, block, size);
        return WV_ERR_RANGE;
    }
    *out = block;
    return WV_OK;
}

wv_status wv_allocate(const wv_allocator *allocator, size_t size, void **out)
{
    return allocate_within(allocator, size, WV_OBJECT_ALIGNMENT - 1, UINT64_MAX, out);
}

wv_status wv_allocate_boxable(const wv_allocator *allocator, size_t size, void **out)
{
    return allocate_within(allocator, size, ~WV_ADDRESS_, WV_PAYLOAD_, out);
}

void wv_release(const wv_allocator *allocator, void *block, size_t size)
{
    if (block != NULL)
        allocator->release(allocator->context, block, wv_max_size(size, 1));
}

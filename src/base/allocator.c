#include "base/allocator.h"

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

/* ---- Metered ---- */

static uint64_t metered_room(const struct wv_metered *metered)
{
    uint64_t free = metered->allowance - wv_min_size(metered->held, metered->allowance);
    return metered->meter->left < UINT64_MAX - free ? metered->meter->left + free : UINT64_MAX;
}

static void metered_release(void *context, void *block, size_t size)
{
    struct wv_metered *metered = context;
    size_t before = wv_metered_charge(metered);
    metered->held -= size;
    wv_refund(metered->meter, before - wv_metered_charge(metered));
    wv_release(&metered->source, block, size);
}

static void *metered_allocate(void *context, size_t size)
{
    struct wv_metered *metered = context;
    size_t before = wv_metered_charge(metered);
    if (size > metered_room(metered) && metered->shed != NULL)
        metered->shed(metered->owner);
    metered->held += size;
    metered->has_refused = wv_charge(metered->meter, wv_metered_charge(metered) - before) != WV_OK;
    if (metered->has_refused) {
        metered->held -= size;
        return NULL;
    }
    void *block = metered->source.allocate(metered->source.context, size);
    if (block == NULL)
        metered_release(metered, NULL, size);
    return block;
}

void wv_metered_init(struct wv_metered *metered, const wv_allocator *source, struct wv_meter *meter,
                     size_t allowance)
{
    *metered = (struct wv_metered){
        .allocator = {.context = metered, .allocate = metered_allocate, .release = metered_release},
        .source = *source,
        .meter = meter,
        .allowance = allowance,
    };
}

static const struct wv_metered *metered_of(const wv_allocator *allocator)
{
    return allocator->allocate == metered_allocate ? allocator->context : NULL;
}

uint64_t wv_allocator_room(const wv_allocator *allocator)
{
    return metered_of(allocator) != NULL ? metered_room(metered_of(allocator)) : UINT64_MAX;
}

/* ---- Blocks ---- */

/* Refuses a block that has any of the `forbidden` bits in its address, or ends beyond `last`. */
static wv_status allocate_within(const wv_allocator *allocator, size_t size, uint64_t forbidden,
                                 uint64_t last, void **out)
{
    size = wv_max_size(size, 1);
    if (size > SIZE_MAX / 2)
        return WV_ERR_NO_MEMORY;
    void *block = allocator->allocate(allocator->context, size);
    if (block == NULL) {
        const struct wv_metered *metered = metered_of(allocator);
        return metered != NULL && metered->has_refused ? WV_ERR_LIMIT : WV_ERR_NO_MEMORY;
    }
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

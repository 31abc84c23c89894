#include "arrow/memory.h"

/* How much of `size` bytes on top of `held` the heap is charged for. */
static size_t memory_charge(size_t held, size_t size)
{
    return size - wv_min_size(size, WV_WORKING_ALLOWANCE - wv_min_size(held, WV_WORKING_ALLOWANCE));
}

wv_status wv_arrow_borrow(struct wv_arrow_memory *memory, size_t count, size_t width, void **out)
{
    size_t size = count <= SIZE_MAX / width ? count * width : SIZE_MAX;
    size_t charge = memory_charge(memory->held, size);
    WV_TRY(wv_heap_borrow(memory->heap, charge));
    wv_status status = wv_allocate(&memory->allocator, size, out);
    if (status == WV_OK)
        memory->held += size;
    else
        wv_heap_repay(memory->heap, charge);
    return status;
}

void wv_arrow_repay(struct wv_arrow_memory *memory, void *block, size_t size)
{
    if (block == NULL)
        return;
    wv_release(&memory->allocator, block, size);
    memory->held -= size;
    wv_heap_repay(memory->heap, memory_charge(memory->held, size));
}

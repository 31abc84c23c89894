/* An import's working memory. A small array can describe a great deal of it, so it counts against
 * the heap's memory limit. */
#ifndef WV_ARROW_MEMORY_H
#define WV_ARROW_MEMORY_H

#include "arrow/common.h"

struct wv_arrow_memory {
    wv_allocator allocator;
    wv_heap *heap;
    size_t held;
};

/* Room for `count` elements of `width` bytes. */
wv_status wv_arrow_borrow(struct wv_arrow_memory *memory, size_t count, size_t width, void **out);
/* Accepts NULL. */
void wv_arrow_repay(struct wv_arrow_memory *memory, void *block, size_t size);

#endif

/* What export and import agree on. */
#ifndef WV_ARROW_COMMON_H
#define WV_ARROW_COMMON_H

#include "heap/access.h"

#include <wvcodec/arrow.h>

/* The name of the column of types, by which import knows our struct. */
#define WV_ARROW_TYPE_COLUMN "wv_type"
#define WV_ARROW_SCALE_MAX 38

/* Rows handled at a time: few enough that a row's columns meet in the first-level cache. */
#define WV_ARROW_ROWS 512

/* The bits of up to 64 of `n` rows, from row `i` on, in a bitmap of whole 64-bit words. Walking
 * the set ones costs nothing for the rest, and mispredicts once in 64 rows. */
WV_INLINE uint64_t wv_arrow_bits64(const uint8_t *bits, size_t i, size_t n)
{
    uint64_t rows = n - i < 64 ? (UINT64_C(1) << (n - i)) - 1 : UINT64_MAX;
    return bits != NULL ? wv_load64_le(bits + i / 8) & rows : rows;
}

/* Checks a caller's options, and fills in the defaults. */
wv_status wv_arrow_settle(const wv_arrow_options *given, wv_arrow_options *options,
                          wv_allocator *allocator);

/* The child that a value belongs in: a BigInt's is that of ints, and an overflow value's that of
 * its inline form. WV_ERR_TYPE for any other object. */
wv_status wv_arrow_type_of(const wv_heap *heap, WValue v, wv_type *type);

/* wv_allocate for `count` elements of `width` bytes. */
WV_INLINE wv_status wv_arrow_allocate(const wv_allocator *allocator, size_t count, size_t width,
                                      void **out)
{
    return count > SIZE_MAX / width ? WV_ERR_NO_MEMORY : wv_allocate(allocator, count * width, out);
}

/* Work goes column by column, but a failure must name the first row at fault in any of them. So a
 * step that fails cuts the rows short, and the later steps run on what is left. `rows` begins as
 * WV_OK with all of them. */
WV_INLINE void wv_arrow_narrow(wv_result *rows, wv_result step)
{
    if (step.status != WV_OK && (rows->status == WV_OK || step.count < rows->count))
        *rows = step;
}

#endif

/* What export and import agree on. */
#ifndef WV_ARROW_COMMON_H
#define WV_ARROW_COMMON_H

#include "base/kind.h"
#include "heap/standard.h"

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

/* Work goes column by column, but a failure must name the first row at fault in any of them. So a
 * step that fails cuts the rows short, and the later steps run on what is left. `rows` begins as
 * WV_OK with all of them. */
WV_INLINE void wv_arrow_narrow(wv_result *rows, wv_result step)
{
    if (step.status != WV_OK && (rows->status == WV_OK || step.count < rows->count))
        *rows = step;
}

#endif

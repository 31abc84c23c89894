/* Words to and from one bit each. */
#ifndef WV_KERNELS_BITMAP_H
#define WV_KERNELS_BITMAP_H

#include "kernels/bits.h"
#include "kernels/family.h"

/* All need `n` above 0. Those that write a bitmap return the number of bits that they set. */
struct wv_bitmap_kernels {
    void (*box_bools)(const uint8_t *bits, size_t offset, size_t n, WValue *out);
    /* Makes nil of each word whose bit is clear. */
    void (*clear_nulls)(const uint8_t *bits, size_t offset, size_t n, WValue *words);
    size_t (*truthy)(const WValue *in, size_t n, uint8_t *bits, size_t offset);
    size_t (*match_types)(const WValue *in, size_t n, uint32_t types, uint8_t *bits, size_t offset);
    size_t (*match_bytes)(const uint8_t *in, size_t n, uint8_t byte, uint8_t *bits, size_t offset);
};
WV_DECLARE_FAMILY(bitmap);

#endif

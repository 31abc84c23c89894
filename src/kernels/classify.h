/* The types of an array's words: one by one, or counted. */
#ifndef WV_KERNELS_CLASSIFY_H
#define WV_KERNELS_CLASSIFY_H

#include "kernels/family.h"

struct wv_classify_kernels {
    void (*classify)(const WValue *in, size_t n, uint8_t *types);
    void (*histogram)(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT]);
    /* Adds bytes, each below WV_TYPE_COUNT, to `counts`. */
    void (*tally)(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT]);
};
WV_DECLARE_FAMILY(classify);

#endif

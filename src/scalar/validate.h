/* Finding the first word that no constructor could have made. */
#ifndef WV_SCALAR_VALIDATE_H
#define WV_SCALAR_VALIDATE_H

#include "scalar/family.h"

struct wv_validate_kernels {
    /* Returns the index of that word, or `n`. */
    size_t (*validate)(const WValue *in, size_t n);
};
WV_DECLARE_FAMILY(validate);

/* The vector kernels work on the 32-bit halves of words. */
#define WV_HIGH(word) ((uint32_t)((word) >> 32))
#define WV_LOW(word) ((uint32_t)(word))

/* One half of the bits that must be zero, for each of the eight string modes. */
#define WV_STRING_SPARE_HALVES(half)                                                     \
    half(WV_STRING_SPARE_(0)), half(WV_STRING_SPARE_(1)), half(WV_STRING_SPARE_(2)),     \
        half(WV_STRING_SPARE_(3)), half(WV_STRING_SPARE_(4)), half(WV_STRING_SPARE_(5)), \
        half(WV_STRING_SPARE_(6)), half(WV_STRING_SPARE_(7))

/* wv_is_valid, out of line: the vector kernels call it for the rare types. */
bool wv_word_is_valid(WValue v);

#endif

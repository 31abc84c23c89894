/* Finding the first word that no constructor could have made. */
#ifndef WV_KERNELS_VALIDATE_H
#define WV_KERNELS_VALIDATE_H

#include "kernels/family.h"

struct wv_validate_kernels {
    /* Returns the index of that word, or `n`. */
    size_t (*validate)(const WValue *in, size_t n);
};
WV_DECLARE_FAMILY(validate);

/* Is it a finite double? Without the bias, every other word has the exponent of a NaN. */
WV_INLINE bool wv_is_finite(WValue v)
{
    return (~(v - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) != 0;
}

/* wv_is_valid, out of line: the vector kernels call it for the rare types. */
bool wv_word_is_valid(WValue v);

#endif

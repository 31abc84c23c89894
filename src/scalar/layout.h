/* Converting one word of another layout. The layouts' own files use these too, for the words that a
 * vector kernel leaves. */
#ifndef WV_SCALAR_LAYOUT_H
#define WV_SCALAR_LAYOUT_H

#include "kernels/layout.h"

/* Converts *x, or refuses and leaves it alone. WV_ERR_TYPE means that it is no number or singleton
 * that the kernels know; the layout's own file looks further. */
typedef wv_status wv_layout_word_fn(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    uint64_t *x);

WV_INLINE wv_status wv_layout_gives(uint64_t result, uint64_t *x)
{
    *x = result;
    return WV_OK;
}

/* Our side of a conversion: a WValue, or a plain number. */
WV_INLINE bool wv_layout_has_double(enum wv_layout_op op, uint64_t x)
{
    return wv_layout_is_boxed(op) ? wv_is_double(x) : wv_layout_takes_doubles(op);
}
WV_INLINE bool wv_layout_has_int(enum wv_layout_op op, uint64_t x)
{
    return wv_layout_is_boxed(op) ? x >> 48 == WV_TAG_INT_ >> 48 : wv_layout_takes_ints(op);
}
WV_INLINE int64_t wv_layout_get_int(enum wv_layout_op op, uint64_t x)
{
    /* Two shifts, which GCC and Clang keep signed, need none of the constants that masking does. */
    return wv_layout_is_boxed(op) ? (int64_t)(x << 16) >> 16 : (int64_t)x;
}
/* For an import, `i` fits a WValue. */
WV_INLINE uint64_t wv_layout_put_int(enum wv_layout_op op, int64_t i)
{
    return wv_layout_is_boxed(op) ? WV_TAG_INT_ | ((uint64_t)i & WV_PAYLOAD_) : (uint64_t)i;
}

/* Does a double equal this integer? */
WV_INLINE bool wv_layout_fits_double(int64_t i)
{
    uint64_t magnitude = wv_magnitude(i);
    return i == 0 || magnitude >> __builtin_ctzll(magnitude) >> (WV_LAYOUT_FRACTION_BITS + 1) == 0;
}

/* The bits of that double. On 32-bit hosts a cast can make -0.0 of 0 when rounding down. */
WV_INLINE uint64_t wv_layout_double_of(int64_t i)
{
    double exact = (double)i;
    return sizeof(void *) == 8 || i != 0 ? wv_load64(&exact) : 0;
}

/* The int64_t that equals a double, if there is one other than 0. A cast would do, but on 32-bit
 * ARM it raises the inexact exception. */
WV_INLINE bool wv_layout_double_as_int(uint64_t bits, int64_t *i)
{
    const uint64_t top = ~WV_DOUBLE_MAGNITUDE_;
    uint64_t negative = bits >> 63;
    uint64_t shift = (uint64_t)(WV_LAYOUT_EXPONENT_BIAS + 63 - wv_get_(bits, WV_DOUBLE_EXPONENT_));
    uint64_t digits = bits << (63 - WV_LAYOUT_FRACTION_BITS) | top;
    if (shift > 63 || digits >> shift << shift != digits || (digits >> shift) - negative >= top)
        return false;
    *i = (int64_t)(negative ? 0 - (digits >> shift) : digits >> shift);
    return true;
}

/* The scalar kernel of a layout whose words have `size` bytes. */
WV_INLINE size_t wv_layout_words(struct wv_layout_job *job, enum wv_layout_op op, size_t size,
                                 size_t i, size_t end, wv_layout_word_fn *word)
{
    /* Copies, because a store to `out` could otherwise change the job. */
    const struct wv_layout_mode mode = job->mode;
    const char *in = job->in;
    char *out = job->out;
    for (; i < end; i++) {
        uint64_t x = wv_layout_load(in, i, wv_layout_in_width(op, size));
        if (WV_UNLIKELY(word(&mode, op, &x) != WV_OK)) {
            job->staged = 1;
            job->unconverted = 1;
            break;
        }
        wv_layout_store(out, i, wv_layout_out_width(op, size), x);
    }
    return i;
}

#endif

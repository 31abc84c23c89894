/* What the kernel families of the other layouts (nanbox, cruby, pit and tacit) have in common.
 *
 * A kernel converts numbers and singletons. Other words, such as strings, it leaves to its caller,
 * who may then refuse one, and nothing after that may have been written. So at such a word a vector
 * kernel stops, and hands over the whole block in a staging buffer with the other words done. */
#ifndef WV_KERNELS_LAYOUT_H
#define WV_KERNELS_LAYOUT_H

#include "kernels/family.h"

enum wv_layout_op {
    WV_LAYOUT_IMPORT,
    WV_LAYOUT_UNBOX_DOUBLES,
    WV_LAYOUT_UNBOX_INTS,
    WV_LAYOUT_EXPORT,
    WV_LAYOUT_BOX_DOUBLES,
    WV_LAYOUT_BOX_INTS
};

/* Are the layout's words the input? */
WV_INLINE bool wv_layout_reads(enum wv_layout_op op) { return op < WV_LAYOUT_EXPORT; }
/* Does the other side hold WValues, rather than plain numbers? */
WV_INLINE bool wv_layout_is_boxed(enum wv_layout_op op)
{
    return op == WV_LAYOUT_IMPORT || op == WV_LAYOUT_EXPORT;
}
WV_INLINE bool wv_layout_takes_doubles(enum wv_layout_op op)
{
    return op != WV_LAYOUT_BOX_INTS && op != WV_LAYOUT_UNBOX_INTS;
}
WV_INLINE bool wv_layout_takes_ints(enum wv_layout_op op)
{
    return op != WV_LAYOUT_BOX_DOUBLES && op != WV_LAYOUT_UNBOX_DOUBLES;
}

/* The WValues 0 to 3: nil, false, true and undef. */
#define WV_LAYOUT_SINGLETONS (WV_UNDEF + 1)

/* A NaN-boxing layout, as far as the kernels need it. A word that is not a NaN once the bias is
 * taken off is that double. */
struct wv_nanbox {
    uint64_t double_bias;
    uint64_t nan;      /* the word written for every NaN */
    uint64_t nan_mask; /* all bits; without the sign if `nan` is a double with either sign */
    bool has_ints;
    bool one_number_type; /* always so without ints */
    /* An int's word is `least_int`, flipped by how far the integer lies above the least. */
    uint64_t least_int;
    uint64_t int_count; /* a power of two up to 2^48, or 0 */
    /* By WValue. One that the layout lacks has `double_bias` here, which is the double 0.0. */
    uint64_t singletons[WV_LAYOUT_SINGLETONS];
};

struct wv_layout_mode {
    struct wv_nanbox nanbox; /* for that family alone */
    uint64_t cruby_nil;      /* likewise */
    bool may_round;
};

#define WV_LAYOUT_STAGED_MAX 64

struct wv_layout_job {
    enum wv_layout_op op;
    const char *in;
    char *out;
    struct wv_layout_mode mode;

    /* Where a kernel stops, the output of the next `staged` words is here instead of in `out`.
     * Those with a bit in `unconverted` are left to the caller; it starts as 0. */
    size_t staged;
    uint64_t unconverted;
    _Alignas(32) char staging[8 * WV_LAYOUT_STAGED_MAX];
};

/* Converts the words from `i` up to `end`, and returns the index where it stopped. */
typedef size_t wv_layout_kernel(struct wv_layout_job *job, size_t i, size_t end);

/* A kernel is one loop. As the kernel's body, this has it compiled for each operation, so that no
 * word pays for the choice. */
#define WV_LAYOUT_SPECIALISE(job, i, end, loop)                                      \
    switch ((job)->op) {                                                             \
    case WV_LAYOUT_IMPORT: return loop(job, WV_LAYOUT_IMPORT, i, end);               \
    case WV_LAYOUT_UNBOX_DOUBLES: return loop(job, WV_LAYOUT_UNBOX_DOUBLES, i, end); \
    case WV_LAYOUT_UNBOX_INTS: return loop(job, WV_LAYOUT_UNBOX_INTS, i, end);       \
    case WV_LAYOUT_EXPORT: return loop(job, WV_LAYOUT_EXPORT, i, end);               \
    case WV_LAYOUT_BOX_DOUBLES: return loop(job, WV_LAYOUT_BOX_DOUBLES, i, end);     \
    default: return loop(job, WV_LAYOUT_BOX_INTS, i, end);                           \
    }

/* The bytes of an element of the input, and of the output, if the layout's words have `size`. */
WV_INLINE size_t wv_layout_in_width(enum wv_layout_op op, size_t size)
{
    return wv_layout_reads(op) ? size : 8;
}
WV_INLINE size_t wv_layout_out_width(enum wv_layout_op op, size_t size)
{
    return wv_layout_reads(op) ? 8 : size;
}

WV_INLINE uint64_t wv_layout_load(const char *array, size_t i, size_t width)
{
    return width == 8 ? wv_load64(array + 8 * i) : wv_load32(array + 4 * i);
}
WV_INLINE void wv_layout_store(char *array, size_t i, size_t width, uint64_t x)
{
    if (width == 8)
        wv_store64(array + 8 * i, x);
    else
        wv_store32(array + 4 * i, (uint32_t)x);
}

/* What our side adds to the bits of a double. */
WV_INLINE uint64_t wv_layout_bias(enum wv_layout_op op)
{
    return wv_layout_is_boxed(op) ? WV_DOUBLE_BIAS_ : 0;
}

#define WV_LAYOUT_FRACTION_BITS WV_SHIFT(WV_DOUBLE_EXPONENT_)
#define WV_LAYOUT_EXPONENT_BIAS 1023

#endif

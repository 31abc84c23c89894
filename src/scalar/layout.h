/* What the kernel families of the other layouts (nanbox, pit and tacit) have in common.
 *
 * A kernel converts numbers and singletons, and stops at a word that it leaves to its caller: a
 * rare one. A vector kernel hands over that word's whole block with the other words done, so a
 * rare word costs its neighbours one copy. */
#ifndef WV_SCALAR_LAYOUT_H
#define WV_SCALAR_LAYOUT_H

#include "scalar/family.h"

/* Each backend has one loop, specialised at compile time by this. */
enum wv_layout_op {
    WV_LAYOUT_IMPORT,
    WV_LAYOUT_UNBOX_DOUBLES,
    WV_LAYOUT_UNBOX_INTS,
    WV_LAYOUT_EXPORT,
    WV_LAYOUT_BOX_DOUBLES,
    WV_LAYOUT_BOX_INTS,
    WV_LAYOUT_OPS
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
    uint64_t int_tag;  /* the integer 0 */
    uint64_t int_mask; /* the low bits, at most 48, that hold an integer in two's complement */
    /* By WValue. One that the layout lacks has `double_bias` here, which is the double 0.0. */
    uint64_t singletons[WV_LAYOUT_SINGLETONS];
};

struct wv_layout_mode {
    struct wv_nanbox nanbox; /* for that family alone */
    bool may_round;
};

#define WV_LAYOUT_BLOCK 16

struct wv_layout_job {
    const char *in;
    char *out;
    size_t n;
    struct wv_layout_mode mode;

    /* Where a kernel stops, it leaves the output of the next `held` words here instead of in `out`.
     * Those with a bit in `rare` are still to be converted. */
    size_t held;
    uint32_t rare;
    _Alignas(32) char block[8 * WV_LAYOUT_BLOCK];
};

/* Converts from index `i`, and returns the index where it stopped. */
typedef size_t wv_layout_kernel(struct wv_layout_job *job, size_t i);

/* ---- One word at a time ---- */

/* Converts *x, or refuses and leaves it alone. WV_ERR_TYPE means that it is no number or singleton
 * that the kernels know; the layout's own file looks further. */
typedef wv_status wv_layout_word_fn(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    uint64_t *x);

WV_INLINE wv_status wv_layout_gives(uint64_t result, uint64_t *x)
{
    *x = result;
    return WV_OK;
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

/* Our side of a conversion: a WValue, or a plain number. */
WV_INLINE uint64_t wv_layout_bias(enum wv_layout_op op)
{
    return wv_layout_is_boxed(op) ? WV_DOUBLE_BIAS_ : 0;
}
WV_INLINE bool wv_layout_has_double(enum wv_layout_op op, uint64_t x)
{
    return wv_layout_is_boxed(op) ? wv_is_double(x) : wv_layout_takes_doubles(op);
}
WV_INLINE bool wv_layout_has_int(enum wv_layout_op op, uint64_t x)
{
    return wv_layout_is_boxed(op) ? wv_is_int(x) : wv_layout_takes_ints(op);
}
WV_INLINE int64_t wv_layout_get_int(enum wv_layout_op op, uint64_t x)
{
    return wv_layout_is_boxed(op) ? wv_unbox_int(x) : (int64_t)x;
}
/* For an import, `i` fits a WValue. */
WV_INLINE uint64_t wv_layout_put_int(enum wv_layout_op op, int64_t i)
{
    return wv_layout_is_boxed(op) ? WV_TAG_INT_ | ((uint64_t)i & WV_PAYLOAD_) : (uint64_t)i;
}

#define WV_FRACTION_BITS WV_SHIFT(WV_DOUBLE_EXPONENT_)
#define WV_DOUBLE_WHOLE_FROM (1023 + WV_FRACTION_BITS) /* the exponent whose last bit counts 1 */

/* The bits of the double that equals an integer other than 0, if there is one. */
WV_INLINE bool wv_layout_int_as_double(int64_t i, uint64_t *bits)
{
    uint64_t magnitude = i < 0 ? 0 - (uint64_t)i : (uint64_t)i;
    if (magnitude >> __builtin_ctzll(magnitude) >> (WV_FRACTION_BITS + 1) != 0)
        return false;
    double exact = (double)i;
    *bits = wv_load64(&exact);
    return true;
}

/* The int64_t that equals a double, if there is one other than 0. */
WV_INLINE bool wv_layout_double_as_int(uint64_t bits, int64_t *i)
{
    const uint64_t least = UINT64_C(0xC3E0000000000000); /* -2^63 */
    int64_t fraction_bits = WV_DOUBLE_WHOLE_FROM - wv_get_(bits, WV_DOUBLE_EXPONENT_);
    if ((bits & WV_DOUBLE_MAGNITUDE_) >= (least & WV_DOUBLE_MAGNITUDE_) && bits != least)
        return false;
    if (fraction_bits > WV_FRACTION_BITS ||
        (fraction_bits > 0 && bits << (64 - fraction_bits) != 0))
        return false;
    *i = (int64_t)wv_unbox_double(bits + WV_DOUBLE_BIAS_);
    return true;
}

/* Converts the words from `i` up to `end`, and returns the index where it stopped. */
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
            job->held = 1;
            job->rare = 1;
            break;
        }
        wv_layout_store(out, i, wv_layout_out_width(op, size), x);
    }
    return i;
}

/* ---- A block at a time ---- */

/* What a block is taken to hold. All but the last are short cuts, and need not take every number
 * of their type. */
enum wv_layout_run {
    WV_RUN_DOUBLES,
    WV_RUN_INTS,
    WV_RUN_WIDE_INTS, /* on their way into the layout, some as floats */
    WV_RUN_MIXED
};

/* Where a block comes from and goes to. */
struct wv_layout_place {
    const char *in;
    char *out;
    char *held;
    bool stream;
};

/* Converts a block to `out` and returns 0, or else writes nothing there. A mixed block then goes to
 * `held`, and the result has a bit for each rare word. */
typedef uint32_t wv_layout_block_fn(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, struct wv_layout_place place);

/* The longest stretch of mixed blocks between two tries of the short cuts. */
#define WV_LAYOUT_PATIENCE 32

/* Converts whole blocks from `*i`. Returns false if it stopped at one with rare words. */
WV_INLINE bool wv_layout_blocks(struct wv_layout_job *job, enum wv_layout_op op, size_t size,
                                size_t *i, bool stream, bool wide_ints, wv_layout_block_fn *block)
{
    const struct wv_layout_mode mode = job->mode;
    const char *in = job->in;
    char *out = job->out;
    size_t at = *i;
    size_t end = job->n - (job->n - at) % WV_LAYOUT_BLOCK;
    uint32_t rare = 0;
#define WV_LAYOUT_RUN(run, until)                                                             \
    for (; at < (until); at += WV_LAYOUT_BLOCK) {                                             \
        struct wv_layout_place place = {in + at * wv_layout_in_width(op, size),               \
                                        out + at * wv_layout_out_width(op, size), job->block, \
                                        stream};                                              \
        rare = block(&mode, op, run, place);                                                  \
        if (WV_UNLIKELY(rare != 0))                                                           \
            break;                                                                            \
    }
    for (size_t patience = 0; at < end && rare == 0;) {
        size_t from = at;
        if (wv_layout_takes_doubles(op))
            WV_LAYOUT_RUN(WV_RUN_DOUBLES, end)
        if (wv_layout_takes_ints(op))
            WV_LAYOUT_RUN(WV_RUN_INTS, end)
        if (wide_ints && wv_layout_takes_ints(op) && !wv_layout_reads(op))
            WV_LAYOUT_RUN(WV_RUN_WIDE_INTS, end)
        patience = at == from ? wv_min_size(2 * patience + 1, WV_LAYOUT_PATIENCE) : 1;
        size_t until = wv_min_size(at + patience * WV_LAYOUT_BLOCK, end);
        WV_LAYOUT_RUN(WV_RUN_MIXED, until)
    }
#undef WV_LAYOUT_RUN
    job->held = WV_LAYOUT_BLOCK;
    job->rare = rare;
    *i = at;
    return rare == 0;
}

/* Defines a backend's table around <backend>_<family>_loop(job, op, i). */
#define WV_DEFINE_LAYOUT_KERNEL(name, op)                          \
    static size_t name##_##op(struct wv_layout_job *job, size_t i) \
    {                                                              \
        return name##_loop(job, op, i);                            \
    }
#define WV_DEFINE_LAYOUT_KERNELS(backend, family)                                             \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_IMPORT)                             \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_UNBOX_DOUBLES)                      \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_UNBOX_INTS)                         \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_EXPORT)                             \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_BOX_DOUBLES)                        \
    WV_DEFINE_LAYOUT_KERNEL(backend##_##family, WV_LAYOUT_BOX_INTS)                           \
    const struct wv_##family##_kernels wv_##backend##_##family = {                            \
        {backend##_##family##_WV_LAYOUT_IMPORT, backend##_##family##_WV_LAYOUT_UNBOX_DOUBLES, \
         backend##_##family##_WV_LAYOUT_UNBOX_INTS, backend##_##family##_WV_LAYOUT_EXPORT,    \
         backend##_##family##_WV_LAYOUT_BOX_DOUBLES, backend##_##family##_WV_LAYOUT_BOX_INTS}}

#endif

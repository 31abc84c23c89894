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
#define WV_LAYOUT_HELD_MAX 64

struct wv_layout_job {
    const char *in;
    char *out;
    size_t n;
    struct wv_layout_mode mode;

    /* Where a kernel stops, it leaves the output of the next `held` words here instead of in `out`.
     * Those with a bit in `rare` are still to be converted; it starts as 0. */
    size_t held;
    uint64_t rare;
    _Alignas(32) char holding[8 * WV_LAYOUT_HELD_MAX];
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

#define WV_LAYOUT_FRACTION_BITS WV_SHIFT(WV_DOUBLE_EXPONENT_)
#define WV_LAYOUT_EXPONENT_BIAS 1023

/* The bits of the double that equals an integer other than 0, if there is one. */
WV_INLINE bool wv_layout_int_as_double(int64_t i, uint64_t *bits)
{
    uint64_t magnitude = i < 0 ? 0 - (uint64_t)i : (uint64_t)i;
    if (magnitude >> __builtin_ctzll(magnitude) >> (WV_LAYOUT_FRACTION_BITS + 1) != 0)
        return false;
    double exact = (double)i;
    *bits = wv_load64(&exact);
    return true;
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

/* Converts a block to `out` and returns 0, or else writes nothing there. A mixed block is then in
 * `held`, which it may use in any case, and the result has a bit for each rare word. */
typedef uint32_t wv_layout_block_fn(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, struct wv_layout_place place);

/* The job, copied so that no store to `out` can change it, and the place in it. */
struct wv_layout_walk {
    struct wv_layout_mode mode;
    enum wv_layout_op op;
    const char *in;
    char *out;
    size_t in_width, out_width;
    size_t at, end;
    bool stream;
};

WV_INLINE struct wv_layout_place wv_layout_place_of(const struct wv_layout_walk *w)
{
    return (struct wv_layout_place){w->in + w->at * w->in_width, w->out + w->at * w->out_width,
                                    NULL, w->stream};
}

WV_INLINE void wv_layout_short_cut(struct wv_layout_walk *w, enum wv_layout_run run,
                                   wv_layout_block_fn *block)
{
    while (w->at < w->end && WV_LIKELY(block(&w->mode, w->op, run, wv_layout_place_of(w)) == 0))
        w->at += WV_LAYOUT_BLOCK;
}

/* Converts the next `count` words as mixed blocks. From the first block with a rare word it holds
 * them, `room` words at most, and returns false. */
WV_INLINE bool wv_layout_mixed(struct wv_layout_job *job, struct wv_layout_walk *w, size_t count,
                               size_t room, wv_layout_block_fn *block)
{
    size_t held = 0;
    uint64_t rare = 0;
    for (size_t until = wv_min_size(w->at + count, w->end); w->at < until && held < room;
         w->at += WV_LAYOUT_BLOCK) {
        struct wv_layout_place place = wv_layout_place_of(w);
        place.held = job->holding + held * w->out_width;
        if (held != 0)
            place = (struct wv_layout_place){place.in, place.held, place.held, false};
        rare |= (uint64_t)block(&w->mode, w->op, WV_RUN_MIXED, place) << held;
        if (WV_UNLIKELY(rare != 0))
            held += WV_LAYOUT_BLOCK;
    }
    w->at -= held;
    job->held = held;
    job->rare = rare;
    return held == 0;
}

/* The most words taken as mixed between two tries of the short cuts. */
#define WV_LAYOUT_PATIENCE 512

/* Converts whole blocks from `*i`. Returns false if it stopped at one with rare words. */
WV_INLINE bool wv_layout_blocks(struct wv_layout_job *job, enum wv_layout_op op, size_t size,
                                size_t *i, bool stream, bool wide_ints, wv_layout_block_fn *block)
{
    struct wv_layout_walk w = {
        .mode = job->mode, .op = op, .in = job->in, .out = job->out, .at = *i};
    w.in_width = wv_layout_in_width(op, size);
    w.out_width = wv_layout_out_width(op, size);
    w.end = job->n - (job->n - *i) % WV_LAYOUT_BLOCK;
    w.stream = stream;
    /* Where rare words come thick, stop less often and skip the short cuts. */
    bool thick = (job->rare & (job->rare - 1)) != 0;
    size_t room = thick ? WV_LAYOUT_HELD_MAX : WV_LAYOUT_BLOCK;
    size_t patience = thick ? WV_LAYOUT_HELD_MAX : 0;
    while (w.at < w.end && wv_layout_mixed(job, &w, patience, room, block)) {
        size_t from = w.at;
        if (wv_layout_takes_doubles(op))
            wv_layout_short_cut(&w, WV_RUN_DOUBLES, block);
        if (wv_layout_takes_ints(op))
            wv_layout_short_cut(&w, WV_RUN_INTS, block);
        if (wide_ints && wv_layout_takes_ints(op) && !wv_layout_reads(op))
            wv_layout_short_cut(&w, WV_RUN_WIDE_INTS, block);
        patience = w.at == from ? wv_min_size(2 * patience + WV_LAYOUT_BLOCK, WV_LAYOUT_PATIENCE)
                                : WV_LAYOUT_BLOCK;
    }
    *i = w.at;
    return w.at == w.end;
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

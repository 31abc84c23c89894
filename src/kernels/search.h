/* Finding, testing and keeping words. */
#ifndef WV_KERNELS_SEARCH_H
#define WV_KERNELS_SEARCH_H

#include "kernels/bits.h"
#include "kernels/common.h"
#include "kernels/family.h"

/* The words that have `bits` under `mask`. */
struct wv_pattern {
    uint64_t mask, bits;
};
#define WV_NO_PATTERN ((struct wv_pattern){0, 1})

WV_INLINE bool wv_fits_pattern(WValue v, struct wv_pattern p) { return (v & p.mask) == p.bits; }

/* The numbers from one to another, which may be by way of 2^64 and 0. Shifted to begin at the least
 * signed number, they have one end to test. */
struct wv_arc {
    uint64_t shift, end;
};
#define WV_NO_ARC ((struct wv_arc){0, WV_SIGN})

/* Both ends are included, but not all numbers. */
WV_INLINE struct wv_arc wv_arc_of(uint64_t first, uint64_t last)
{
    return (struct wv_arc){WV_SIGN - first, WV_SIGN + last - first + 1};
}

WV_INLINE bool wv_is_on_arc(uint64_t x, struct wv_arc arc)
{
    return (int64_t)(x + arc.shift) < (int64_t)arc.end;
}

/* A comparison with a bound, as the sets of common words that satisfy it. */
struct wv_word_test {
    struct wv_pattern tagged; /* the type that `payloads` is for */
    struct wv_arc payloads;   /* of such words, or if they are texts of their wv_text_in_order */
    struct wv_arc doubles;    /* of those other than NaN; it has none if `is_for_texts` */
    uint64_t double_mask;     /* the bits of their words that count: all, or all but the sign */
    bool is_for_texts;
    bool negates; /* so it holds for all the other words, but for nil */
};

struct wv_search_kernels {
    /* Returns the index of the first word that is `wanted` or fits the pattern, or `n`. */
    size_t (*find)(const WValue *in, size_t n, WValue wanted, struct wv_pattern others);
    /* Marks where a chunk's words are rare or differ. This and the next say whether they marked
     * any. */
    bool (*mismatch)(const WValue *a, const WValue *b, size_t n, uint64_t *marks);
    /* A rare word's bit in `bits` is clear. */
    bool (*test)(const WValue *in, size_t n, const struct wv_word_test *test, uint64_t *bits,
                 uint64_t *rare);
    /* wv_batch_filter. */
    size_t (*filter)(const WValue *in, size_t n, const uint8_t *bits, size_t offset, WValue *out);
};
WV_DECLARE_FAMILY(search);

#endif

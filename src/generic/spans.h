/* Going through a chunk a span at a time, for the kernels of queries.
 *
 * block.h overlaps its last vectors, which would count a word twice in a sum. Here a short last
 * span is copied, and filled up with nil. Most spans hold one type, so a kernel first tries a span
 * as if it had only that of its first word, and checks that as it goes. */
#ifndef WV_GENERIC_SPANS_H
#define WV_GENERIC_SPANS_H

#include "generic/block.h"
#include "kernels/common.h"

#define SPAN_BLOCKS (WV_SPAN / BLOCK)
/* The most spans that go by without a try, after several tries in a row have failed. */
#define SPAN_WAIT_MAX 15

enum span_shape {
    SPAN_PAYLOADS, /* all ints, or all instants */
    SPAN_DOUBLES   /* all finite */
};

struct span {
    const WValue *words;
    size_t index; /* among the chunk's spans */
    WValue first;
};

/* Returns false if the span has another shape. It has then changed nothing but its own output. */
typedef bool span_try_fn(void *job, struct span span, enum span_shape shape);
/* Takes any words, and returns their marks. */
typedef uint64_t span_any_fn(void *job, struct span span);

WV_INLINE vec span_load(struct span span, size_t block, size_t k)
{
    return vec_load(span.words + BLOCK * block + VEC_WORDS * k);
}

WV_INLINE bool span_all(span_try_fn *try, span_any_fn *any, void *job, const WValue *in, size_t n,
                        uint64_t *marks)
{
    WValue padded[WV_SPAN];
    uint64_t all_marks = 0;
    unsigned wait = 0;
    unsigned next_wait = 0;
    for (size_t i = 0; i < n; i += WV_SPAN) {
        struct span span = {in + i, i / WV_SPAN, in[i]};
        if (WV_UNLIKELY(n - i < WV_SPAN))
            span.words = memcpy(memset(padded, 0, sizeof padded), in + i, (n - i) * sizeof *in);
        if (wait != 0) {
            wait--;
        } else if (wv_is_int_or_instant(span.first)
                       ? try(job, span, SPAN_PAYLOADS)
                       : wv_is_double(span.first) && try(job, span, SPAN_DOUBLES)) {
            marks[span.index] = 0;
            next_wait = 0;
            continue;
        } else {
            wait = next_wait;
            next_wait = (2 * next_wait + 1) & SPAN_WAIT_MAX;
        }
        all_marks |= marks[span.index] = any(job, span);
    }
    return all_marks != 0;
}

/* ---- Spans of one type ---- */

struct span_check {
    enum span_shape shape;
    vec16 tag, seen; /* the bits that differ from that tag, or the highest exponents */
};

WV_INLINE struct span_check span_check_of(struct span span, enum span_shape shape)
{
    return (struct span_check){shape, vec16_of_tag(span.first), {0}};
}

/* Loads the four vectors from number `first` on, and checks their tags together. */
WV_INLINE void span_load_four(struct span_check *check, struct span span, size_t first, vec v[4])
{
    VEC_FOR (k, 4)
        v[k] = span_load(span, 0, first + k);
    vec16 tags = vec16_tags(v);
    vec16 exponents = (tags - vec16_of_tag(WV_DOUBLE_BIAS_)) & vec16_of_tag(WV_DOUBLE_EXPONENT_);
    check->seen = check->shape == SPAN_PAYLOADS
                      ? check->seen | (tags ^ check->tag)
                      : (vec16)vec_max_quarters((vec)check->seen, (vec)exponents);
}

WV_INLINE void span_load_block(struct span_check *check, struct span span, size_t block,
                               vec v[BLOCK_VECS])
{
    VEC_FOR (k, BLOCK_VECS / 4)
        span_load_four(check, span, BLOCK_VECS * block + 4 * k, v + 4 * k);
}

WV_INLINE bool span_has_shape(const struct span_check *check)
{
    vec16 faults = check->shape == SPAN_PAYLOADS
                       ? check->seen
                       : (vec16)(check->seen == vec16_of_tag(WV_DOUBLE_EXPONENT_));
    return !vec_any((vec)faults);
}

/* Gives a payload's distance from the least one, or a double's bits. */
WV_INLINE vec span_open(struct span span, enum span_shape shape, vec v)
{
    return shape == SPAN_PAYLOADS ? v ^ vec_of((span.first & WV_TAG_FIELD_) | WV_HALF_(WV_PAYLOAD_))
                                  : v + vec_of(0 - WV_DOUBLE_BIAS_);
}

/* ---- Any words: kernels/common.h, lane by lane ---- */

WV_INLINE vec_mask vec_are_ordered_doubles(vec v)
{
    return vec_signed_below((v + vec_of(0 - WV_DOUBLE_BIAS_)) & vec_of(WV_DOUBLE_MAGNITUDE_),
                            WV_DOUBLE_EXPONENT_ + 1);
}

WV_INLINE vec_mask vec_have_tag(vec v, uint64_t tag) { return vec_is(v >> 48, tag >> 48); }

WV_INLINE vec_mask vec_are_inline_texts(vec v)
{
    /* By the low nibble, the bits that a text takes up. Other modes leave some bit set. */
    static const uint8_t used[16] = {4, 4, 12, 12, 20, 20, 28, 28, 36, 36, 44, 44, 0, 0, 0, 0};
    vec index = (v & vec_of(15)) | vec_of(UINT64_C(0x8080808080808000));
    vec counts = (vec)vec8_lookup(vec8_table(used), (vec8)index);
    return vec_is(vec_shift_right(v ^ vec_of(WV_TAG_STRING_), counts), 0);
}

WV_INLINE vec_mask vec_are_common(vec v)
{
    return vec_are_ordered_doubles(v) | vec_is(v, WV_NAN) | vec_is(v >> 49, WV_TAG_INT_ >> 49) |
           vec_at_most(v, WV_MEMO_MISS) | vec_are_inline_texts(v);
}

WV_INLINE vec vec_texts_in_order(vec v)
{
    static const uint8_t reversed[16] = {0x80, 4,  3,  2,  1, 0, 0x80, 0x80,
                                         0x80, 12, 11, 10, 9, 8, 0x80, 0x80};
    return (vec)vec8_lookup((vec8)(v >> 4), vec8_table(reversed)) | (v & vec_of(WV_STRING_MODE_));
}

WV_INLINE vec vec_keys_of_bits(vec bits)
{
    vec_mask negative = vec_signed_below(bits, 0);
    return ((bits & vec_of(WV_DOUBLE_MAGNITUDE_)) ^ negative) - negative + vec_of(WV_KEY_OF_ZERO);
}

WV_INLINE vec vec_keys(vec v)
{
    vec_mask are_ints = vec_have_tag(v, WV_TAG_INT_);
    vec bits = vec_select(are_ints, vec_double_of_offset(v ^ vec_of(WV_INT_FLIP)),
                          v + vec_of(0 - WV_DOUBLE_BIAS_));
    vec texts = vec_texts_in_order(v) + (v << 63 >> 15) + vec_of(WV_KEY_OF_SLOT(WV_SLOT_STRINGS));
    vec singletons = (v + vec_of(WV_KEY_OF_SLOT(WV_SLOT_SINGLETONS))) | vec_is(v, WV_NIL) >> 1;
    vec keys = vec_select(vec_have_tag(v, WV_TAG_STRING_), texts, vec_keys_of_bits(bits));
    keys = vec_select(vec_have_tag(v, WV_TAG_INSTANT_), v ^ vec_of(WV_INSTANT_FLIP), keys);
    return vec_select(vec_have_tag(v, 0), singletons, keys);
}

#endif

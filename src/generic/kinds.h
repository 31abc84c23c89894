/* The kinds of another layout's words, a vector of bytes at a time.
 *
 * The few facts that decide a word's kind are each narrowed to a byte, and the rest of the work is
 * on those. Narrowing saturates, so zero stays zero, and so do a number's sign and small numbers.
 */
#ifndef WV_GENERIC_KINDS_H
#define WV_GENERIC_KINDS_H

#include "generic/tungsten_text.h"
#include "kernels/cruby.h"
#include "kernels/kinds.h"
#include "kernels/pit.h"
#include "kernels/tacit.h"

#define KINDS_BLOCK VEC_BYTES

typedef int8_t kinds_signed __attribute__((vector_size(VEC_BYTES)));

/* The halves of a block's words. */
struct kinds_block {
    vec32 high[4], low[4];
};

WV_INLINE struct kinds_block kinds_load(const char *in, uint64_t bias)
{
    struct kinds_block b;
    VEC_FOR (k, 4) {
        vec first = vec_load(in + 2 * k * VEC_BYTES) - vec_of(bias);
        vec second = vec_load(in + (2 * k + 1) * VEC_BYTES) - vec_of(bias);
        b.high[k] = vec32_high_halves(first, second);
        b.low[k] = vec32_low_halves(first, second);
    }
    return b;
}

/* A byte for each word of the block `b`, from an expression in its `high` and `low` halves. */
#define KINDS_FACT(b, expression)           \
    __extension__({                         \
        vec32 facts[4];                     \
        VEC_FOR (k, 4) {                    \
            vec32 high = (b).high[k];       \
            vec32 low = (b).low[k];         \
            (void)high, (void)low;          \
            facts[k] = (vec32)(expression); \
        }                                   \
        vec8_narrow(facts);                 \
    })

/* The bits of a half from `top` down to `bottom`, as a signed number. */
WV_INLINE vec32 kinds_field(vec32 half, int top, int bottom)
{
    return (vec32)((vec32_signed)(half << (31 - top)) >> (31 - top + bottom));
}

WV_INLINE vec8 kinds_are(vec8 x, uint8_t k) { return (vec8)(x == vec8_of(k)); }
WV_INLINE vec8 kinds_below(vec8 x, int8_t k)
{
    return (vec8)((kinds_signed)x < (kinds_signed)vec8_of((uint8_t)k));
}
WV_INLINE vec8 kinds_select(vec8 mask, vec8 chosen, vec8 otherwise)
{
    return (vec8)vec_select((vec)mask, (vec)chosen, (vec)otherwise);
}
WV_INLINE vec8 kinds_where(vec8 mask, uint8_t kind, vec8 otherwise)
{
    return kinds_select(mask, vec8_of(kind), otherwise);
}
WV_INLINE vec8 kinds_look_up(const uint8_t table[16], vec8 index)
{
    return vec8_lookup(vec8_table(table), index);
}
WV_INLINE vec8 kinds_upper_nibbles(vec8 x) { return (vec8)((vec16)x >> 4) & vec8_of(15); }

/* ---- Each family ---- */

WV_INLINE vec8 kinds_class(vec8 part)
{
    return vec8_min(part + vec8_of(1), vec8_of(WV_KINDS_OTHER_CLASS));
}

WV_INLINE vec8 kinds_of_nanbox(const struct wv_kinds_job *job, const char *in)
{
    const struct wv_kinds_rules *rules = &job->rules;
    struct kinds_block b = kinds_load(in, job->mode->nanbox.double_bias);
    /* From 0 for a quiet NaN, from -16 for another NaN or an infinity, and lower for the rest. */
    vec8 tag = KINDS_FACT(
        b, (vec32_signed)((high | vec32_of(UINT32_C(1) << 31)) + vec32_of(16 << 15)) >> 15);
    vec8 is_finite = kinds_below(tag, -16);
    if (!vec_any((vec)~is_finite))
        return vec8_of(rules->number_kind);
    vec8 rule =
        kinds_look_up(rules->by_part[0], tag) &
        kinds_look_up(rules->by_part[1], kinds_class(KINDS_FACT(b, kinds_field(high, 14, 0)))) &
        kinds_look_up(rules->by_part[2], kinds_class(vec8_narrow(b.low))) &
        kinds_where(kinds_below(vec8_narrow(b.high), 0), rules->by_sign[1],
                    vec8_of(rules->by_sign[0]));
    vec8 kinds = ~(kinds_look_up(rules->kinds[0], rule & vec8_of(15)) |
                   kinds_look_up(rules->kinds[1], kinds_upper_nibbles(rule)));
    return kinds_where(is_finite, rules->number_kind, kinds);
}

WV_INLINE vec8 kinds_of_cruby(const struct wv_kinds_job *job, const char *in)
{
    enum { INT = WV_CRUBY_KIND_FIXNUM, FLOAT = WV_CRUBY_KIND_FLONUM, DOUBT = WV_KIND_IN_DOUBT };
    static const uint8_t by_tag[16] = {
        WV_CRUBY_KIND_OBJECT, INT, FLOAT, INT, DOUBT, INT, FLOAT, INT};
    struct kinds_block b = kinds_load(in, 0);
    vec8 last = KINDS_FACT(b, kinds_field(low, 7, 0));
    vec8 is_small = kinds_are(KINDS_FACT(b, high | low >> 8), 0);
    vec8 kinds = kinds_look_up(by_tag, last & vec8_of(7));
    kinds = kinds_where(kinds_are(last, WV_CRUBY_SYMBOL_BYTE), WV_CRUBY_KIND_SYMBOL, kinds);
    /* The word 8 is no object. If it is not nil either, it is invalid. */
    kinds |= is_small & kinds_are(last, 8);
    kinds = kinds_where(is_small & kinds_are(last, (uint8_t)job->mode->cruby_nil),
                        WV_CRUBY_KIND_NIL, kinds);
    return kinds_where(is_small &
                           (kinds_are(last, WV_CRUBY_FALSE) | kinds_are(last, WV_CRUBY_TRUE)),
                       WV_CRUBY_KIND_BOOL, kinds);
}

/* Zero for a string of pit's that is ASCII, and has nothing past its length. */
WV_INLINE vec32 kinds_stray_pit_bits(vec32 high, vec32 low)
{
    vec32 length = (low & vec32_of((uint32_t)WV_PIT_LENGTH_)) >> 2; /* in bits */
    vec32 in_high = vec32_signed_max(length - vec32_of(24), (vec32){0});
    return vec32_shift_right(low >> 8, length) | vec32_shift_right(high, in_high) |
           ((high | low >> 8) & vec32_of(0x80808080));
}

WV_INLINE vec8 kinds_of_pit(const struct wv_kinds_job *job, const char *in)
{
    enum { POINTER = WV_PIT_KIND_POINTER, FLOAT = WV_PIT_KIND_FLOAT };
    /* By bits 4-1 of an odd word. */
    static const uint8_t by_tag[16] = {
        POINTER, WV_PIT_KIND_BOOL,     FLOAT, WV_PIT_KIND_NULL,
        POINTER, WV_PIT_KIND_RESERVED, FLOAT, WV_PIT_KIND_EXCEPTION,
        POINTER, WV_PIT_KIND_RESERVED, FLOAT, WV_PIT_KIND_UNINITIALIZED,
        POINTER, WV_PIT_KIND_STRING,   FLOAT, WV_PIT_KIND_CATCH_OFFSET};
    /* By kind: all ones if any word with that tag is valid. */
    static const uint8_t is_sure[16] = {[POINTER] = 0xFF,
                                        [WV_PIT_KIND_RESERVED] = 0xFF,
                                        [WV_PIT_KIND_EXCEPTION] = 0xFF,
                                        [WV_PIT_KIND_CATCH_OFFSET] = 0xFF};
    struct kinds_block b = kinds_load(in, 0);
    (void)job;
    vec8 last = KINDS_FACT(b, kinds_field(low, 7, 0));
    vec8 is_even = kinds_are(last & vec8_of(1), 0);
    vec8 kinds = kinds_look_up(by_tag, (vec8)((vec16)last >> 1) & vec8_of(15)) & ~is_even;

    vec8 is_extended = kinds_are(KINDS_FACT(b, high ^ kinds_field(low, 31, 31)), 0);
    vec8 exponent = KINDS_FACT(b, kinds_field(high, 30, 23));
    vec8 is_extreme = kinds_are(exponent, 0) | kinds_are(exponent, 0xFF);
    vec8 is_tag_alone = is_extended & kinds_are(vec8_narrow(b.low) & vec8_of(0xC0), 0) &
                        (kinds_are(last, WV_PIT_FALSE) | kinds_are(last, WV_PIT_TRUE) |
                         kinds_are(last, WV_PIT_NULL) | kinds_are(last, WV_PIT_UNINITIALIZED) |
                         kinds_are(last, WV_PIT_ZERO_));
    vec8 is_valid = kinds_look_up(is_sure, kinds) | (is_even & is_extended) |
                    (kinds_are(kinds, FLOAT) & ~is_extreme) | is_tag_alone;
    vec8 is_string = kinds_are(kinds, WV_PIT_KIND_STRING);
    if (vec_any_lane((vec)is_string))
        is_valid |= is_string & kinds_are(KINDS_FACT(b, kinds_stray_pit_bits(high, low)), 0);
    return kinds_select(is_valid, kinds, vec8_of(WV_PIT_KIND_INVALID));
}

WV_INLINE vec8 kinds_of_tacit(const struct wv_kinds_job *job, const char *in)
{
    enum { INT = WV_TACIT_NIL >> 16 & 0x3F, SEGMENTS_END = 8 * (WV_TACIT_SEGMENT_HEAP + 1) };
    struct kinds_block b;
    (void)job;
    VEC_FOR (k, 4)
        b.high[k] = b.low[k] = vec32_reorder((vec32)vec_load(in + k * VEC_BYTES));
    vec8 is_special = kinds_are(KINDS_FACT(b, ~high & vec32_of(WV_TACIT_INFINITY_)), 0);
    if (!vec_any_lane((vec)is_special))
        return vec8_of(WV_TACIT_KIND_NUMBER);
    /* The segment and the base tag; outside 0 to 63 if it is no positive quiet NaN. */
    vec8 tag = KINDS_FACT(b, (high >> 16) - vec32_of(WV_TACIT_NAN_ >> 16));
    vec8 has_no_value = kinds_are(KINDS_FACT(b, low << 16), 0);
    vec8 kinds = tag & vec8_of(7);
    vec8 is_int = kinds_are(tag, INT);
    kinds |= (kinds_are(kinds, WV_TACIT_KIND_INT) ^ is_int) |
             kinds_are(vec8_min(tag, vec8_of(SEGMENTS_END)), SEGMENTS_END);
    /* Without a value, the first two tags are NaN and NIL. */
    _Static_assert(WV_TACIT_KIND_NUMBER == 8 && WV_TACIT_KIND_NIL == 8 + INT, "one bit apart");
    kinds |= has_no_value & (is_int | kinds_are(tag, 0)) & vec8_of(WV_TACIT_KIND_NUMBER);
    return kinds_select(is_special, kinds, vec8_of(WV_TACIT_KIND_NUMBER));
}

WV_INLINE vec8 kinds_of_tungsten(const struct wv_kinds_job *job, const char *in)
{
    enum { DOUBT = WV_KIND_IN_DOUBT };
    /* The tags FFF1, FFFC, FFFD and FFFE, and the sub-tags 2 and 3. */
    static const uint8_t hard_tags[16] = {DOUBT, [11] = DOUBT, DOUBT, DOUBT};
    static const uint8_t no_objects[16] = {[2] = DOUBT, DOUBT};
    struct kinds_block b = kinds_load(in, 0);
    (void)job;
    vec8 tag = KINDS_FACT(b, kinds_field(high, 31, 16)) - vec8_of(WV_TUNGSTEN_FIRST_TAG % 256);
    vec8 kinds =
        kinds_where(~kinds_are(tag & vec8_of(0xF0), 0), WV_TUNGSTEN_DOUBLE,
                    vec8_lookup(vec8_table(wv_tungsten_tag_kinds) | vec8_table(hard_tags), tag));
    vec8 is_text = kinds_are(kinds, WV_TUNGSTEN_STRING);
    vec8 is_untagged = kinds_are(kinds, WV_TUNGSTEN_OBJECT);
    if (!vec_any_lane((vec)(is_text | is_untagged)))
        return kinds;
    vec8 last = KINDS_FACT(b, low & vec32_of(15));
    vec8 untagged = kinds_select(kinds_are(KINDS_FACT(b, high | low >> 4), 0),
                                 kinds_look_up(wv_tungsten_small_kinds, last),
                                 kinds | kinds_look_up(no_objects, last));
    kinds = kinds_select(is_untagged, untagged, kinds + (is_text & last & vec8_of(1)));
    if (vec_any_lane((vec)is_text))
        kinds |= is_text & ~kinds_are(KINDS_FACT(b, tungsten_stray_bits(high, low, true)), 0);
    return kinds;
}

/* ---- Arrays ---- */

static WV_NOINLINE void kinds_ask(struct wv_kinds_job *job, const char *in, uint32_t doubts,
                                  uint8_t *kinds)
{
    for (; doubts != 0; doubts &= doubts - 1) {
        size_t i = (size_t)__builtin_ctz(doubts);
        uint64_t word = wv_layout_load(in, i, job->word_size);
        kinds[i] = (uint8_t)job->kind_of(job->layout, word);
        if (job->learn != NULL)
            job->learn(job, word, kinds[i]);
    }
}

/* The last block reaches back into the one before. */
WV_INLINE void kinds_loop(struct wv_kinds_job *job, const char *restrict in, size_t n,
                          uint8_t *restrict kinds, size_t word_size,
                          vec8 (*block)(const struct wv_kinds_job *, const char *))
{
    for (size_t i = 0; i < n; i += KINDS_BLOCK) {
        vec8 doubts = {0};
        /* This loop makes no calls, so its constants stay in registers. */
        for (; i < n; i += KINDS_BLOCK) {
            i = wv_min_size(i, n - KINDS_BLOCK);
            vec8 found = vec8_reorder(block(job, in + i * word_size));
            vec_store(kinds + i, (vec)found);
            doubts = kinds_are(found, WV_KIND_IN_DOUBT);
            if (WV_UNLIKELY(vec_any_lane((vec)doubts)))
                break;
        }
        if (i < n)
            kinds_ask(job, in + i * word_size, vec8_bits(doubts), kinds + i);
    }
}

static void vector_kinds(struct wv_kinds_job *job, const char *in, size_t n, uint8_t *kinds)
{
    if (n < KINDS_BLOCK) {
        wv_scalar_kinds.classify(job, in, n, kinds);
        return;
    }
    switch (job->family) {
    case WV_KINDS_NANBOX: kinds_loop(job, in, n, kinds, 8, kinds_of_nanbox); break;
    case WV_KINDS_CRUBY: kinds_loop(job, in, n, kinds, 8, kinds_of_cruby); break;
    case WV_KINDS_PIT: kinds_loop(job, in, n, kinds, 8, kinds_of_pit); break;
    case WV_KINDS_TACIT: kinds_loop(job, in, n, kinds, 4, kinds_of_tacit); break;
    case WV_KINDS_TUNGSTEN:
    default: kinds_loop(job, in, n, kinds, 8, kinds_of_tungsten); break;
    }
}

VEC_KERNELS(kinds) = {vector_kinds};

#endif

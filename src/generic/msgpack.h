/* Writing MessagePack without a branch on the type.
 *
 * Every simple word becomes a first byte and up to 8 more. Vectors work out that byte, those 8 and
 * the true length for a block of words, as if each were of every type, and choose. Scalar code then
 * stores all 9 bytes of each in turn, and moves on by the length, so that the next word overwrites
 * what was spare. The vectors hold each word as two halves, which doubles the words in a step. */
#ifndef WV_GENERIC_MSGPACK_H
#define WV_GENERIC_MSGPACK_H

#include "generic/block.h"
#include "kernels/msgpack.h"

/* A word's form, counted from 0 for a fixint: up to 4 for unsigned ints of 1 to 8 bytes, and 4 more
 * for signed ones. A double is next, and then nil, false and true. */
#define MP_FORM_DOUBLE 9

#define MP_HIGH(word) ((uint32_t)((word) >> 32))

/* For vec8_lookup in a vector itself, which works within each 16 bytes. */
static const uint8_t mp_lowest[16] = {0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12};
static const uint8_t mp_reversed32[16] = {3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12};
static const uint8_t mp_reversed[16] = {7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8};

WV_INLINE vec mp_swap(vec x) { return (vec)vec8_lookup((vec8)x, vec8_table(mp_reversed)); }

/* The entry for each lane's number, which is below 16. The table's first entry is 0. */
WV_INLINE vec32 mp_entry(const uint8_t table[16], vec32 index)
{
    return (vec32)vec8_lookup(vec8_table(table), (vec8)index);
}

/* The bytes of each lane from the highest down, leaving out the first `skipped`. */
WV_INLINE vec32 mp_big_endian(vec32 x, vec32 skipped)
{
    vec8 each = vec8_lookup((vec8)skipped, vec8_table(mp_lowest));
    return (vec32)vec8_lookup((vec8)x, vec8_table(mp_reversed32) - each);
}

WV_INLINE vec32_mask mp_is_negative(vec32 x) { return (vec32_mask)((vec32_signed)x >> 31); }

/* A mask is -1, so adding one steps to the next smaller form. */
WV_INLINE vec32 mp_int_form(vec32 low, vec32_mask negative, vec32_mask is_narrow)
{
    vec32 span = ((low + (low & negative)) ^ negative) | ~is_narrow; /* below 2^8 for 1 byte */
    vec32_mask is_byte = vec32_is(span >> 8, 0);
    vec32 form =
        (negative & vec32_of(4)) + vec32_of(4) + is_narrow + vec32_is(span >> 16, 0) + is_byte;
    return form & ~(is_byte & vec32_within(low, (uint32_t)-32, 128));
}

/* Which words are valid inline strings? `twice` is their lowest 4 bits: twice the length. */
WV_INLINE vec32_mask mp_is_string(vec32 high, vec32 low, vec32 twice)
{
    static const uint8_t never[16] = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 1, 1, 1, 1};
    static const uint8_t bits_in_high[16] = {[8] = 4, [10] = 12};
    vec32 stray =
        vec32_shift_right(low >> WV_SHIFT(WV_STRING_BYTES_), twice << 2) |
        vec32_shift_right(high ^ vec32_of(MP_HIGH(WV_TAG_STRING_)), mp_entry(bits_in_high, twice));
    return vec32_is(stray | mp_entry(never, twice), 0);
}

/* Gives each word its first byte and, above that, how many follow; or all ones if it is not simple,
 * or is an infinity or NaN. The bytes that follow go in `rest`. */
WV_INLINE vec32 mp_split(vec a, vec b, vec rest[2])
{
    /* clang-format off */
    static const uint8_t heads[16] = {
        0, WV_MP_UINT8, WV_MP_UINT8 + 1, WV_MP_UINT8 + 2, WV_MP_UINT8 + 3,
        WV_MP_INT8, WV_MP_INT8 + 1, WV_MP_INT8 + 2, WV_MP_INT8 + 3,
        WV_MP_FLOAT64, WV_MP_NIL, WV_MP_FALSE, WV_MP_TRUE};
    /* clang-format on */
    static const uint8_t sizes[16] = {0, 1, 2, 4, 8, 1, 2, 4, 8, 8};
    static const uint8_t skipped[16] = {0, 3, 2, 0, 0, 3, 2};
    vec32 high = vec32_high_halves(a, b);
    vec32 low = vec32_low_halves(a, b);

    vec32_mask is_int = vec32_is(high >> 16, WV_TAG_INT_ >> 48);
    vec32 int_high = (vec32)((vec32_signed)(high << 16) >> 16);
    vec32_mask negative = mp_is_negative(int_high);
    vec32_mask is_narrow =
        (vec32_mask)(int_high == mp_is_negative(low & negative)); /* 4 bytes do */
    vec32 double_high = high + vec32_of(0 - MP_HIGH(WV_DOUBLE_BIAS_));
    vec32 exponent = vec32_of(MP_HIGH(WV_DOUBLE_EXPONENT_));
    vec32_mask is_tagged = (vec32_mask)((double_high & exponent) == exponent);
    vec32_mask is_singleton = vec32_is(high, 0) & vec32_within(low, WV_NIL, WV_TRUE + 1);
    vec32 twice = low & vec32_of(WV_STRING_MODE_ | WV_STRING_SYMBOL_);
    vec32_mask is_string = mp_is_string(high, low, twice);

    vec32 form =
        vec32_select(is_int, mp_int_form(low, negative, is_narrow), vec32_of(MP_FORM_DOUBLE)) +
        (is_singleton & (low - is_singleton));
    vec32 first = vec32_select(is_int, vec32_select(is_narrow, low, int_high), double_high);
    vec32_join_halves(vec32_select(is_string, high >> 4,
                                   (vec32)vec8_lookup((vec8)low, vec8_table(mp_reversed32))),
                      vec32_select(is_string, low >> 4 | high << 28,
                                   mp_big_endian(first, mp_entry(skipped, form))),
                      rest);

    vec32 head = mp_entry(heads, form) | mp_entry(sizes, form) << 8 |
                 (vec32_is(form, 0) & low & vec32_of(UINT8_MAX));
    head = vec32_select(is_string, twice >> 1 | twice << 7 | vec32_of(WV_MP_FIXSTR), head);
    return vec32_reorder(head | (is_tagged & ~(is_int | is_singleton | is_string)));
}

WV_INLINE uint8_t *mp_store(uint8_t *at, const uint32_t *head, uint64_t rest)
{
    at[0] = (uint8_t)*head;
    wv_store64(at + 1, rest);
    return at + 1 + ((const uint8_t *)head)[1];
}

/* Writes a block of finite doubles, or returns false. */
WV_INLINE bool mp_write_doubles(const WValue *in, uint8_t *at)
{
    vec bits[BLOCK_VECS];
    vec magnitudes[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS) {
        bits[k] = block_load(in, BLOCK, k) + vec_of(0 - WV_DOUBLE_BIAS_);
        magnitudes[k] = bits[k] & vec_of(WV_DOUBLE_MAGNITUDE_);
    }
    if (block_exceeds(magnitudes, BLOCK_VECS, WV_DOUBLE_EXPONENT_ - 1))
        return false;
    VEC_FOR (k, BLOCK_VECS) {
        vec swapped = mp_swap(bits[k]);
        VEC_FOR (lane, VEC_WORDS) {
            uint8_t *to = at + WV_MP_NUMBER_SIZE * (VEC_WORDS * k + lane);
            to[0] = WV_MP_FLOAT64;
            wv_store64(to + 1, swapped[lane]);
        }
    }
    return true;
}

static size_t vector_msgpack_write(const WValue *in, size_t n, uint8_t **end,
                                   wv_msgpack_other *other, const void *context)
{
    uint8_t *at = *end;
    size_t i = 0;
    bool try_doubles = true;
    for (; n - i >= BLOCK; i += BLOCK) {
        if (try_doubles && mp_write_doubles(in + i, at)) {
            at += WV_MP_NUMBER_SIZE * BLOCK;
            continue;
        }
        uint32_t heads[BLOCK];
        uint64_t rests[BLOCK];
        vec32 any = {0};
#pragma GCC unroll 2
        for (size_t k = 0; k < BLOCK; k += 2 * VEC_WORDS) {
            vec rest[2];
            vec32 head = mp_split(vec_load(in + i + k), vec_load(in + i + k + VEC_WORDS), rest);
            vec_store(heads + k, (vec)head);
            vec_store(rests + k, rest[0]);
            vec_store(rests + k + VEC_WORDS, rest[1]);
            any |= head;
            vec_finish();
        }
        /* Loading the words back is quicker than taking them out of the registers. */
        __asm__("" : "+m"(heads), "+m"(rests));
        const uint8_t *start = at;
        bool has_others = vec_any_lane((vec_mask)mp_is_negative(any)) != 0;
        if (WV_LIKELY(!has_others)) {
            VEC_FOR (k, BLOCK)
                at = mp_store(at, &heads[k], rests[k]);
        }
        for (size_t k = 0; has_others && k < BLOCK; k++) {
            uint8_t *next = heads[k] != UINT32_MAX ? mp_store(at, &heads[k], rests[k])
                                                   : wv_mp_put_any(at, in[i + k], other, context);
            if (next == NULL) {
                *end = at;
                return i + k;
            }
            at = next;
        }
        try_doubles = at - start == WV_MP_NUMBER_SIZE * BLOCK;
    }
    *end = at;
    return i == n ? n : i + wv_scalar_msgpack.write(in + i, n - i, end, other, context);
}

/* Are the first bytes of a block of objects all those of doubles? */
WV_INLINE bool mp_are_doubles(const uint8_t *in)
{
#define MP_FIRST_BYTES 0xFF, 0, 0, 0, 0, 0, 0, 0, 0
#define MP_FOUR(x) x, x, x, x
    static const uint8_t firsts[WV_MP_NUMBER_SIZE * BLOCK] = {
        MP_FOUR(MP_FIRST_BYTES), MP_FOUR(MP_FIRST_BYTES), MP_FOUR(MP_FIRST_BYTES),
        MP_FOUR(MP_FIRST_BYTES)};
    vec wrong = {0};
    VEC_FOR (k, (sizeof firsts + VEC_BYTES - 1) / VEC_BYTES) {
        size_t at = wv_min_size(VEC_BYTES * k, sizeof firsts - VEC_BYTES);
        wrong |= (vec_load(in + at) ^ (vec)vec8_of(WV_MP_FLOAT64)) & vec_load(firsts + at);
    }
    return !vec_any(wrong);
}

static size_t vector_msgpack_read_doubles(const uint8_t *in, size_t n, WValue *out)
{
    size_t i = 0;
    for (; n - i >= BLOCK && mp_are_doubles(in); i += BLOCK, in += WV_MP_NUMBER_SIZE * BLOCK) {
        VEC_FOR (k, BLOCK_VECS) {
            vec swapped;
            VEC_FOR (lane, VEC_WORDS)
                swapped[lane] = wv_load64(in + WV_MP_NUMBER_SIZE * (VEC_WORDS * k + lane) + 1);
            vec_store(out + i + VEC_WORDS * k, vec_box_doubles(mp_swap(swapped)));
        }
    }
    return i == n ? n : i + wv_scalar_msgpack.read_doubles(in, n - i, out + i);
}

VEC_KERNELS(msgpack) = {vector_msgpack_write, vector_msgpack_read_doubles};

#endif

/* Writing MessagePack without a branch on the type.
 *
 * Every simple word becomes a first byte and up to 8 more. Vectors work out that byte, those 8 and
 * the true length for a block of words, as if each were of every type, and choose. Scalar code then
 * stores all 9 bytes of each in turn, and moves on by the length, so that the next word overwrites
 * what was spare. */
#ifndef WV_GENERIC_MSGPACK_H
#define WV_GENERIC_MSGPACK_H

#include "generic/block.h"
#include "kernels/msgpack.h"

/* A word's form, counted from 0 for a fixint: up to 4 for unsigned ints of 1 to 8 bytes, and 4 more
 * for signed ones. The others follow. */
enum { MP_FORM_DOUBLE = 9, MP_FORM_NIL = 10 };

#define MP_EACH_BYTE UINT64_C(0x0101010101010101)
/* For vec8_lookup in a vector itself: the place of each word's lowest byte. */
#define MP_LANE_BYTES(lane) ((lane) % 2 * 8 * MP_EACH_BYTE)

/* The low `size` bytes of each word, highest first. Only the lowest byte of `size` is set. */
WV_INLINE vec mp_big_endian(vec x, vec size)
{
    vec lowest;
    VEC_FOR (lane, VEC_WORDS)
        lowest[lane] = MP_LANE_BYTES(lane);
    vec8 sizes = vec8_lookup((vec8)size, (vec8)lowest);
    return (vec)vec8_lookup((vec8)x,
                            sizes + (vec8)lowest - (vec8)vec_of(UINT64_C(0x0807060504030201)));
}

WV_INLINE vec mp_swap(vec x)
{
    static const uint8_t reversed[16] = {7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8};
    return (vec)vec8_lookup((vec8)x, vec8_table(reversed));
}

WV_INLINE vec_mask mp_above(vec x, uint64_t k)
{
    return (vec_mask)((vec_signed)x > (vec_signed)vec_of(k));
}

/* A mask is -1, so subtracting one counts it. */
WV_INLINE vec mp_int_form(vec i)
{
    vec_mask negative = vec_signed_below(i, 0);
    vec span = (i + (i & negative)) ^ negative; /* fits 8 bits if an int8 or uint8 holds it */
    vec form = (negative & vec_of(4)) + vec_of(1) - mp_above(span, UINT8_MAX) -
               mp_above(span, UINT16_MAX) - mp_above(span, UINT32_MAX);
    return form & ~vec_at_most(i + vec_of(32), 32 + 127);
}

struct mp_pieces {
    vec head; /* the first byte, and above it the number that follow; then anything */
    vec rest;
    vec_mask simple;
};

WV_INLINE struct mp_pieces mp_split(vec x)
{
    /* clang-format off */
    static const uint8_t heads[16] = {
        0, WV_MP_UINT8, WV_MP_UINT8 + 1, WV_MP_UINT8 + 2, WV_MP_UINT8 + 3,
        WV_MP_INT8, WV_MP_INT8 + 1, WV_MP_INT8 + 2, WV_MP_INT8 + 3,
        WV_MP_FLOAT64, WV_MP_NIL, WV_MP_FALSE, WV_MP_TRUE};
    /* clang-format on */
    static const uint8_t sizes[16] = {0, 1, 2, 4, 8, 1, 2, 4, 8, 8};

    vec offset = x ^ vec_of(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_));
    vec i = offset + vec_of(0 - WV_HALF_(WV_PAYLOAD_));
    vec_mask is_int = vec_at_most(offset, WV_PAYLOAD_);
    vec bits = x + vec_of(0 - WV_DOUBLE_BIAS_);
    vec_mask is_double =
        vec_signed_below(bits & vec_of(WV_DOUBLE_MAGNITUDE_), WV_DOUBLE_EXPONENT_ + 1) |
        vec_is(bits, WV_DOUBLE_NAN_);
    vec_mask is_singleton = vec_at_most(x, WV_TRUE);

    vec form = vec_select(is_int, mp_int_form(i), vec_of(MP_FORM_DOUBLE)) +
               (is_singleton & (x + vec_of(MP_FORM_NIL - MP_FORM_DOUBLE)));
    vec size = (vec)vec8_lookup(vec8_table(sizes), (vec8)form);
    vec head = (vec)vec8_lookup(vec8_table(heads), (vec8)form) | size << 8 |
               (vec_is(form, 0) & x & vec_of(UINT8_MAX));

    /* A string's lowest 4 bits are twice its length; `never` has those of symbols and long ones. */
    vec text = x ^ vec_of(WV_TAG_STRING_);
    vec twice = x & vec_of(WV_STRING_MODE_ | WV_STRING_SYMBOL_);
    vec bytes = text >> WV_SHIFT(WV_STRING_BYTES_);
    static const uint8_t never[16] = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 1, 1, 1, 1};
    vec_mask is_string = vec_is(
        vec_shift_right(bytes, twice << 2) | (vec)vec8_lookup(vec8_table(never), (vec8)twice), 0);
    vec string_head = (twice >> 1 | twice << 7) | vec_of(WV_MP_FIXSTR);

    return (struct mp_pieces){
        vec_select(is_string, string_head, head),
        vec_select(is_string, bytes, mp_big_endian(vec_select(is_int, i, bits), size)),
        is_int | is_double | is_singleton | is_string};
}

WV_INLINE uint8_t *mp_store(uint8_t *at, const uint64_t *head, uint64_t rest)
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
        uint64_t heads[BLOCK];
        uint64_t rests[BLOCK];
        vec_marks simple = {0};
        VEC_FOR (k, BLOCK_VECS) {
            struct mp_pieces pieces = mp_split(block_load(in + i, BLOCK, k));
            vec_store(heads + VEC_WORDS * k, pieces.head);
            vec_store(rests + VEC_WORDS * k, pieces.rest);
            simple = vec_mark(simple, k, pieces.simple);
            vec_finish();
        }
        /* Loading the words back is quicker than taking them out of the registers. */
        __asm__("" : "+m"(heads), "+m"(rests));
        const uint8_t *start = at;
        uint32_t others = vec_marked(simple) ^ 0xFFFF;
        if (WV_LIKELY(others == 0)) {
            VEC_FOR (k, BLOCK)
                at = mp_store(at, &heads[k], rests[k]);
        }
        for (size_t k = 0; others != 0 && k < BLOCK; k++) {
            uint8_t *next =
                others >> k & 1 ? other(context, in[i + k], at) : mp_store(at, &heads[k], rests[k]);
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

/* Packing integers. A backend adds the three steps that move bits between lanes. */
#ifndef WV_GENERIC_PACK_H
#define WV_GENERIC_PACK_H

#include "generic/block.h"
#include "kernels/pack.h"

static void vector_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag);
/* Makes one field of each two neighbours. */
WV_INLINE vec vector_join_pairs(vec a, vec b, unsigned width);
/* Of eight fields, a vector of those from `first` on, each with other bits above it. */
WV_INLINE vec vector_load_fields(const uint8_t *in, unsigned first, unsigned width);

/* A word may be looked at twice, so the last step of these three overlaps the one before. */
#define PACK_STEP (2 * VEC_WORDS)

static struct wv_survey vector_survey(const WValue *in, size_t n)
{
    if (n < PACK_STEP)
        return wv_scalar_pack.survey(in, n);
    vec all = ~(vec){0};
    vec any = {0};
    vec most = {0};
    for (const WValue *at = in + n - PACK_STEP, *last = at;; at = in, in += PACK_STEP) {
        vec a = vec_load(at);
        vec b = vec_load(at + VEC_WORDS);
        vec32 high = vec32_high_halves(a, b) - vec32_of(WV_DOUBLE_BIAS_ >> 32);
        all &= a & b;
        any |= a | b;
        most = vec_max_quarters(most, (vec)(high + high)); /* doubling drops the sign */
        if (in >= last)
            break;
    }
    struct wv_survey s = {
        UINT64_MAX, 0,
        !vec_any(vec_excess(most, ((WV_DOUBLE_EXPONENT_ >> 31) - 1) * UINT64_C(0x100000001)))};
    VEC_FOR (k, VEC_WORDS) {
        s.all &= all[k];
        s.any |= any[k];
    }
    return s;
}

/* Neither backend has a 64-bit minimum, but both have one for doubles. With its sign bit flipped
 * and the exponent of 1.0 on top, an integer becomes a normal double in the same order. */
#define PACK_FLIP (UINT64_C(0x3FF) << 52 | WV_HALF_(WV_PAYLOAD_))

WV_INLINE vec_double pack_key(const uint64_t *in)
{
    return (vec_double)((vec_load(in) & vec_of(WV_PAYLOAD_)) ^ vec_of(PACK_FLIP));
}

static struct wv_range vector_range(const uint64_t *in, size_t n)
{
    if (n < PACK_STEP)
        return wv_scalar_pack.range(in, n);
    vec_double min = vec_min(pack_key(in + n - PACK_STEP), pack_key(in + n - VEC_WORDS));
    vec_double max = vec_max(pack_key(in + n - PACK_STEP), pack_key(in + n - VEC_WORDS));
    for (size_t i = 0; i + PACK_STEP < n; i += PACK_STEP) {
        min = vec_min(min, vec_min(pack_key(in + i), pack_key(in + i + VEC_WORDS)));
        max = vec_max(max, vec_max(pack_key(in + i), pack_key(in + i + VEC_WORDS)));
    }
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    VEC_FOR (k, VEC_WORDS) {
        least = ((vec)min)[k] < least ? ((vec)min)[k] : least;
        most = ((vec)max)[k] > most ? ((vec)max)[k] : most;
    }
    return (struct wv_range){wv_unbox_int(least ^ PACK_FLIP), wv_unbox_int(most ^ PACK_FLIP)};
}

static void vector_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    if (n < VEC_WORDS) {
        wv_scalar_pack.differences(in, n, out);
        return;
    }
    size_t last = n - VEC_WORDS;
#pragma GCC unroll 4
    for (size_t i = 0; i < last; i += VEC_WORDS)
        vec_store(out + i, vec_load(in + i + 1) - vec_load(in + i));
    vec_store(out + last, vec_load(in + last + 1) - vec_load(in + last));
}

/* Replaces each two of `n` fields, a multiple of 8, by one of twice the width. */
WV_INLINE void pack_join(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint64_t *out)
{
    vec mask = vec_of(wv_low_bits(width));
    for (size_t i = 0; i < n; i += PACK_STEP) {
        vec a = (vec_load(in + i) - vec_of(base)) & mask;
        vec b = (vec_load(in + i + VEC_WORDS) - vec_of(base)) & mask;
        vec_store(out + i / 2, vector_join_pairs(a, b, width));
    }
}

/* Fields are written by scalar code, but vectors first join neighbours, so that there are fewer. */
static void vector_pack(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out)
{
    uint64_t joined[WV_PACK_MAX / 2];
    size_t bulk = 2 * width <= WV_FIELD_WIDTH_MAX ? n & ~(size_t)31 : 0;
    if (bulk != 0) {
        size_t count = bulk / 2;
        unsigned joined_width = 2 * width;
        pack_join(in, bulk, base, width, joined);
        for (; joined_width % 8 != 0 && 2 * joined_width <= WV_FIELD_WIDTH_MAX; count /= 2) {
            pack_join(joined, count, 0, joined_width, joined);
            joined_width *= 2;
        }
        wv_scalar_pack.pack(joined, count, 0, joined_width, out);
    }
    if (bulk != n)
        wv_scalar_pack.pack(in + bulk, n - bulk, base, width, out + bulk / 8 * width);
}

/* Eight fields take `width` bytes, so every eight lie alike. */
static void vector_unpack(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                          uint64_t *out)
{
    vec mask = vec_of(wv_low_bits(width));
    size_t i = 0;
    for (; width == 0 && n - i >= 8; i += 8) {
        VEC_FOR (k, 8 / VEC_WORDS)
            vec_store(out + i + VEC_WORDS * k, vec_retag(vec_of(base), tag));
    }
    for (; n - i >= 8; i += 8, in += width) {
        VEC_FOR (k, 8 / VEC_WORDS) {
            vec fields = vector_load_fields(in, (unsigned)k * VEC_WORDS, width) & mask;
            vec_store(out + i + VEC_WORDS * k, vec_retag(fields + vec_of(base), tag));
        }
    }
    if (i < n)
        wv_scalar_pack.unpack(in, n - i, base, width, tag, out + i);
}

VEC_KERNELS(pack) = {vector_survey, vector_range, vector_differences,
                     vector_sums,   vector_pack,  vector_unpack};

#endif

#include "scalar/pack.h"
#include "avx2/vector.h"

static struct wv_survey avx2_survey(const WValue *in, size_t n)
{
    avx2_vec all = avx2_splat64(UINT64_MAX);
    avx2_vec any = avx2_splat64(0);
    avx2_vec most = any;
    size_t i = 0;
    for (; n - i >= 8; i += 8) {
        avx2_vec a = avx2_load(in + i);
        avx2_vec b = avx2_load(in + i + 4);
        avx2_vec high =
            simde_mm256_sub_epi32(avx2_high_halves(a, b), avx2_splat32(WV_DOUBLE_BIAS_ >> 32));
        all = avx2_and(all, avx2_and(a, b));
        any = avx2_or(any, avx2_or(a, b));
        most = simde_mm256_max_epu32(most, simde_mm256_add_epi32(high, high));
    }
    uint64_t alls[4];
    uint64_t anys[4];
    avx2_store(alls, all);
    avx2_store(anys, any);
    avx2_vec capped = simde_mm256_min_epu32(most, avx2_splat32(WV_SURVEY_FINITE - 1));
    struct wv_survey s = {alls[0] & alls[1] & alls[2] & alls[3],
                          anys[0] | anys[1] | anys[2] | anys[3],
                          avx2_signs32(simde_mm256_cmpeq_epi32(most, capped)) == 0xFF};
    return wv_survey_from(in, i, n, s);
}

WV_INLINE simde__m256d avx2_range_key(const uint64_t *in)
{
    avx2_vec x = avx2_and(avx2_load(in), avx2_splat64(WV_PAYLOAD_));
    return simde_mm256_castsi256_pd(avx2_xor(x, avx2_splat64(WV_RANGE_FLIP)));
}

WV_INLINE int64_t avx2_range_value(simde__m256d keys)
{
    int64_t key = simde_mm256_extract_epi64(simde_mm256_castpd_si256(keys), 0);
    return wv_unbox_int((uint64_t)key ^ WV_RANGE_FLIP);
}

static struct wv_range avx2_range(const uint64_t *in, size_t n)
{
    if (n < 8)
        return wv_range_from(in, 0, n, (struct wv_range){WV_INT_MAX, WV_INT_MIN});
    /* Starting with the last eight covers the tail. */
    simde__m256d a = avx2_range_key(in + n - 8);
    simde__m256d b = avx2_range_key(in + n - 4);
    simde__m256d min = simde_mm256_min_pd(a, b);
    simde__m256d max = simde_mm256_max_pd(a, b);
    for (size_t i = 0; i + 8 < n; i += 8) {
        a = avx2_range_key(in + i);
        b = avx2_range_key(in + i + 4);
        min = simde_mm256_min_pd(min, simde_mm256_min_pd(a, b));
        max = simde_mm256_max_pd(max, simde_mm256_max_pd(a, b));
    }
    min = simde_mm256_min_pd(min, simde_mm256_permute2f128_pd(min, min, 1));
    max = simde_mm256_max_pd(max, simde_mm256_permute2f128_pd(max, max, 1));
    min = simde_mm256_min_pd(min, simde_mm256_unpackhi_pd(min, min));
    max = simde_mm256_max_pd(max, simde_mm256_unpackhi_pd(max, max));
    return (struct wv_range){avx2_range_value(min), avx2_range_value(max)};
}

static void avx2_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    size_t i = 0;
#pragma GCC unroll 2
    for (; i + 4 <= n; i += 4)
        avx2_store(out + i, simde_mm256_sub_epi64(avx2_load(in + i + 1), avx2_load(in + i)));
    wv_differences_from(in, i, n, out);
}

WV_INLINE avx2_vec avx2_under_tag(avx2_vec x, uint64_t tag)
{
    return avx2_or(avx2_and(x, avx2_splat64(WV_PAYLOAD_)), avx2_splat64(tag));
}

static void avx2_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag)
{
    avx2_vec carry = avx2_splat64(start);
    size_t i = 0;
    for (; n - i >= 4; i += 4) {
        avx2_vec x = avx2_load(ints + i);
        x = simde_mm256_add_epi64(x, simde_mm256_slli_si256(x, 8));
        avx2_vec pairs = simde_mm256_unpackhi_epi64(x, x);
        avx2_vec swapped = simde_mm256_permute2x128_si256(pairs, pairs, 1);
        x = simde_mm256_add_epi64(x, simde_mm256_blend_epi32(swapped, avx2_splat64(0), 0x0F));
        avx2_store(ints + i, avx2_under_tag(simde_mm256_add_epi64(x, carry), tag));
        carry = simde_mm256_add_epi64(carry, simde_mm256_add_epi64(pairs, swapped));
    }
    wv_sums_from(ints, i, n, (uint64_t)simde_mm256_extract_epi64(carry, 0), tag);
}

WV_INLINE void avx2_join(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint64_t *out)
{
    avx2_vec mask = avx2_splat64(wv_low_bits(width));
    for (size_t i = 0; i < n; i += 8) {
        avx2_vec a = avx2_and(simde_mm256_sub_epi64(avx2_load(in + i), avx2_splat64(base)), mask);
        avx2_vec b =
            avx2_and(simde_mm256_sub_epi64(avx2_load(in + i + 4), avx2_splat64(base)), mask);
        avx2_vec odd =
            simde_mm256_sllv_epi64(simde_mm256_unpackhi_epi64(a, b), avx2_splat64(width));
        avx2_vec joined = avx2_or(simde_mm256_unpacklo_epi64(a, b), odd);
        avx2_store(out + i / 2, simde_mm256_permute4x64_epi64(joined, 0xD8));
    }
}

static void avx2_pack(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out)
{
    wv_pack_by_joining(in, n, base, width, out, avx2_join);
}

/* Eight fields take `width` bytes, so every eight lie alike. Each half of a vector loads the 16
 * bytes that hold two fields, and a shuffle gives each field the 8 bytes from its first. */
struct avx2_four_fields {
    size_t low, high; /* where the halves load from */
    avx2_vec bytes, shifts;
};

WV_INLINE struct avx2_four_fields avx2_locate_fields(unsigned first, unsigned width)
{
    avx2_vec index = simde_mm256_setr_epi64x(first, first + 1, first + 2, first + 3);
    avx2_vec bit = simde_mm256_mul_epu32(index, avx2_splat64(width));
    avx2_vec byte = simde_mm256_srli_epi64(bit, 3);
    avx2_vec spread = simde_mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808);
    byte = simde_mm256_sub_epi64(byte, simde_mm256_unpacklo_epi64(byte, byte));
    byte = simde_mm256_add_epi8(simde_mm256_shuffle_epi8(byte, spread),
                                avx2_splat64(0x0706050403020100));
    return (struct avx2_four_fields){first * width / 8, (first + 2) * width / 8, byte,
                                     avx2_and(bit, avx2_splat64(7))};
}

WV_INLINE avx2_vec avx2_load_fields(const uint8_t *in, const struct avx2_four_fields *f)
{
    avx2_vec x = simde_mm256_castsi128_si256(simde_mm_loadu_si128((const void *)(in + f->low)));
    x = simde_mm256_inserti128_si256(x, simde_mm_loadu_si128((const void *)(in + f->high)), 1);
    return simde_mm256_srlv_epi64(simde_mm256_shuffle_epi8(x, f->bytes), f->shifts);
}

static void avx2_unpack(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                        uint64_t *out)
{
    struct avx2_four_fields first = avx2_locate_fields(0, width);
    struct avx2_four_fields second = avx2_locate_fields(4, width);
    avx2_vec mask = avx2_splat64(wv_low_bits(width));
    avx2_vec bases = avx2_splat64(base);
    size_t i = 0;
    for (; width == 0 && n - i >= 8; i += 8) {
        avx2_store(out + i, avx2_under_tag(bases, tag));
        avx2_store(out + i + 4, avx2_under_tag(bases, tag));
    }
    for (const uint8_t *at = in; n - i >= 8; i += 8, at += width) {
        avx2_vec a = avx2_and(avx2_load_fields(at, &first), mask);
        avx2_vec b = avx2_and(avx2_load_fields(at, &second), mask);
        avx2_store(out + i, avx2_under_tag(simde_mm256_add_epi64(a, bases), tag));
        avx2_store(out + i + 4, avx2_under_tag(simde_mm256_add_epi64(b, bases), tag));
    }
    wv_unpack_from(in, i, n, base, width, tag, out);
}

const struct wv_pack_kernels wv_avx2_pack = {avx2_survey, avx2_range, avx2_differences,
                                             avx2_sums,   avx2_pack,  avx2_unpack};

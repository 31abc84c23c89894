#include "scalar/pack.h"
#include "neon/vector.h"

WV_INLINE uint64_t neon_first(neon_u64 x) { return simde_vgetq_lane_u64(x, 0); }
WV_INLINE uint64_t neon_second(neon_u64 x) { return simde_vgetq_lane_u64(x, 1); }

static struct wv_survey neon_survey(const WValue *in, size_t n)
{
    neon_u64 all = neon_splat64(UINT64_MAX);
    neon_u64 any = neon_splat64(0);
    neon_u32 most = neon_splat32(0);
    size_t i = 0;
#pragma GCC unroll 2
    for (; i + 4 <= n; i += 4) {
        neon_u64 a = neon_load(in + i);
        neon_u64 b = neon_load(in + i + 2);
        neon_u32 high =
            simde_vsubq_u32(neon_high_halves(a, b), neon_splat32(WV_DOUBLE_BIAS_ >> 32));
        all = simde_vandq_u64(all, simde_vandq_u64(a, b));
        any = simde_vorrq_u64(any, simde_vorrq_u64(a, b));
        most = simde_vmaxq_u32(most, simde_vaddq_u32(high, high));
    }
    struct wv_survey s = {neon_first(all) & neon_second(all), neon_first(any) | neon_second(any),
                          simde_vmaxvq_u32(most) < WV_SURVEY_FINITE};
    return wv_survey_from(in, i, n, s);
}

WV_INLINE simde_float64x2_t neon_range_key(const uint64_t *in)
{
    neon_u64 x = simde_vandq_u64(neon_load(in), neon_splat64(WV_PAYLOAD_));
    return simde_vreinterpretq_f64_u64(simde_veorq_u64(x, neon_splat64(WV_RANGE_FLIP)));
}

static struct wv_range neon_range(const uint64_t *in, size_t n)
{
    struct wv_range none = {WV_INT_MAX, WV_INT_MIN};
    if (n < 4)
        return wv_range_from(in, 0, n, none);
    /* Starting with the last four covers the tail. */
    simde_float64x2_t a = neon_range_key(in + n - 4);
    simde_float64x2_t b = neon_range_key(in + n - 2);
    simde_float64x2_t min = simde_vminq_f64(a, b);
    simde_float64x2_t max = simde_vmaxq_f64(a, b);
    for (size_t i = 0; i + 4 < n; i += 4) {
        a = neon_range_key(in + i);
        b = neon_range_key(in + i + 2);
        min = simde_vminq_f64(min, simde_vminq_f64(a, b));
        max = simde_vmaxq_f64(max, simde_vmaxq_f64(a, b));
    }
    uint64_t ends[4];
    neon_store(ends,
               simde_veorq_u64(simde_vreinterpretq_u64_f64(min), neon_splat64(WV_RANGE_FLIP)));
    neon_store(ends + 2,
               simde_veorq_u64(simde_vreinterpretq_u64_f64(max), neon_splat64(WV_RANGE_FLIP)));
    return wv_range_from(ends, 0, 4, none);
}

static void neon_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 2 <= n; i += 2)
        neon_store(out + i, simde_vsubq_u64(neon_load(in + i + 1), neon_load(in + i)));
    wv_differences_from(in, i, n, out);
}

WV_INLINE neon_u64 neon_under_tag(neon_u64 x, uint64_t tag)
{
    return simde_vbslq_u64(neon_splat64(WV_PAYLOAD_), x, neon_splat64(tag));
}

static void neon_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag)
{
    /* Each sum is the one two places back plus two neighbours, so no lane waits for the other. */
    neon_u64 sums = neon_splat64(start);
    neon_u64 before = neon_splat64(0);
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 2 <= n; i += 2) {
        neon_u64 x = neon_load(ints + i);
        sums = simde_vaddq_u64(sums, simde_vaddq_u64(x, simde_vextq_u64(before, x, 1)));
        before = x;
        neon_store(ints + i, neon_under_tag(sums, tag));
    }
    wv_sums_from(ints, i, n, neon_second(sums), tag);
}

/* Shifts each lane left, or right by a negative count. */
WV_INLINE neon_u64 neon_shift(neon_u64 x, int64_t first, int64_t second)
{
    int64_t counts[2] = {first, second};
    return simde_vshlq_u64(x, simde_vld1q_s64(counts));
}

WV_INLINE void neon_join(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint64_t *out)
{
    neon_u64 mask = neon_splat64(wv_low_bits(width));
#pragma GCC unroll 2
    for (size_t i = 0; i < n; i += 4) {
        neon_u64 a = simde_vandq_u64(simde_vsubq_u64(neon_load(in + i), neon_splat64(base)), mask);
        neon_u64 b =
            simde_vandq_u64(simde_vsubq_u64(neon_load(in + i + 2), neon_splat64(base)), mask);
        neon_u64 odd = neon_shift(simde_vuzp2q_u64(a, b), width, width);
        neon_store(out + i / 2, simde_vorrq_u64(simde_vuzp1q_u64(a, b), odd));
    }
}

static void neon_pack(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out)
{
    wv_pack_by_joining(in, n, base, width, out, neon_join);
}

/* Eight fields take `width` bytes, so every eight lie alike. A vector loads the 16 bytes that hold
 * two fields, and a look-up gives each field the 8 bytes from its first. */
WV_INLINE neon_u64 neon_load_fields(const uint8_t *in, unsigned first, unsigned width)
{
    unsigned a = first * width;
    unsigned b = a + width;
    uint64_t bytes[2] = {0x0706050403020100,
                         0x0706050403020100 + (b / 8 - a / 8) * UINT64_C(0x0101010101010101)};
    neon_u8 x =
        simde_vqtbl1q_u8(simde_vld1q_u8(in + a / 8), simde_vreinterpretq_u8_u64(neon_load(bytes)));
    return neon_shift(simde_vreinterpretq_u64_u8(x), -(int64_t)(a % 8), -(int64_t)(b % 8));
}

static void neon_unpack(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                        uint64_t *out)
{
    neon_u64 mask = neon_splat64(wv_low_bits(width));
    neon_u64 bases = neon_splat64(base);
    size_t i = 0;
    for (; width == 0 && n - i >= 8; i += 8) {
#pragma GCC unroll 4
        for (unsigned k = 0; k < 8; k += 2)
            neon_store(out + i + k, neon_under_tag(bases, tag));
    }
    for (const uint8_t *at = in; n - i >= 8; i += 8, at += width) {
#pragma GCC unroll 4
        for (unsigned k = 0; k < 8; k += 2) {
            neon_u64 x = simde_vandq_u64(neon_load_fields(at, k, width), mask);
            neon_store(out + i + k, neon_under_tag(simde_vaddq_u64(x, bases), tag));
        }
    }
    wv_unpack_from(in, i, n, base, width, tag, out);
}

const struct wv_pack_kernels wv_neon_pack = {neon_survey, neon_range, neon_differences,
                                             neon_sums,   neon_pack,  neon_unpack};

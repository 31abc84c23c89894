#include "scalar/box.h"
#include "neon/vector.h"

/* The first step of a conversion. What it leaves shows whether the word is acceptable. */
WV_INLINE neon_u64 neon_box_begin(wv_box_plan plan, const char *in)
{
    neon_u64 x = neon_load(in);
    switch (plan.op) {
    case WV_UNBOX_DOUBLES: return simde_vsubq_u64(x, neon_splat64(WV_DOUBLE_BIAS_));
    case WV_BOX_SIGNED: return simde_vaddq_u64(x, neon_splat64(plan.half));
    case WV_UNBOX_SIGNED: return simde_veorq_u64(x, neon_splat64(plan.key));
    default: return x;
    }
}

WV_INLINE neon_u64 neon_box_end(wv_box_plan plan, neon_u64 x)
{
    bool shifts = wv_box_shifts(plan);
    switch (plan.op) {
    case WV_BOX_DOUBLES: return simde_vaddq_u64(x, neon_splat64(WV_DOUBLE_BIAS_));
    case WV_BOX_SIGNED:
        if (shifts)
            x = simde_vshlq_u64(x, simde_vdupq_n_s64(plan.shift));
        return simde_veorq_u64(x, neon_splat64(plan.key));
    case WV_UNBOX_SIGNED:
        if (shifts)
            x = simde_vshlq_u64(x, simde_vdupq_n_s64(-plan.shift));
        return simde_vsubq_u64(x, neon_splat64(plan.half));
    default: return x;
    }
}

/* Bits 63-48 of eight words. */
WV_INLINE neon_u16 neon_top_bits(const neon_u64 x[4])
{
    return simde_vuzp2q_u16(simde_vreinterpretq_u16_u32(neon_high_halves(x[0], x[1])),
                            simde_vreinterpretq_u16_u32(neon_high_halves(x[2], x[3])));
}

/* One test for 16 words: is any refused or, when boxing doubles, an infinity or NaN? */
WV_INLINE bool neon_box_unusual(wv_box_plan plan, const neon_u64 x[8])
{
    if (plan.op == WV_BOX_SIGNED || plan.op == WV_UNBOX_SIGNED) {
        neon_u64 low = simde_vorrq_u64(simde_vorrq_u64(x[0], x[1]), simde_vorrq_u64(x[2], x[3]));
        neon_u64 high = simde_vorrq_u64(simde_vorrq_u64(x[4], x[5]), simde_vorrq_u64(x[6], x[7]));
        return neon_any64(simde_vandq_u64(simde_vorrq_u64(low, high), neon_splat64(plan.stray)));
    }
    neon_u16 a = neon_top_bits(x);
    neon_u16 b = neon_top_bits(x + 4);
    uint16_t most_allowed = WV_DOUBLE_LAST_ >> 48;
    if (plan.op == WV_BOX_DOUBLES) {
        a = simde_vaddq_u16(a, a); /* drops the sign */
        b = simde_vaddq_u16(b, b);
        most_allowed = (WV_DOUBLE_EXPONENT_ >> 47) - 1;
    }
    return simde_vmaxvq_u16(simde_vmaxq_u16(a, b)) > most_allowed;
}

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool neon_box16(wv_box_plan plan, const char *in, char *out)
{
    neon_u64 x[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        x[k] = neon_box_begin(plan, in + 16 * k);
    if (WV_UNLIKELY(neon_box_unusual(plan, x))) {
        if (plan.op != WV_BOX_DOUBLES)
            return false;
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++)
            x[k] = neon_canonical(x[k]);
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        neon_store(out + 16 * k, neon_box_end(plan, x[k]));
    return true;
}

/* Converts what the blocks have left from `i` on, and returns the index where it stopped. */
WV_INLINE size_t neon_box_tail(wv_box_plan plan, const char *in, size_t i, size_t n, char *out)
{
    for (; n - i >= 4; i += 4) {
        neon_u64 a = neon_box_begin(plan, in + 8 * i);
        neon_u64 b = neon_box_begin(plan, in + 8 * i + 16);
        bool any = plan.op == WV_BOX_DOUBLES;
        if (WV_UNLIKELY(!any && neon_box_unusual(plan, (neon_u64[]){a, b, a, b, a, b, a, b})))
            break;
        neon_store(out + 8 * i, neon_box_end(plan, any ? neon_canonical(a) : a));
        neon_store(out + 8 * i + 16, neon_box_end(plan, any ? neon_canonical(b) : b));
    }
    return wv_box_words(plan, in, i, n, out);
}

/* A long array needs nothing more: Arm cores notice a run of stores and bypass the cache. */
WV_INLINE size_t neon_box_all(wv_box_plan plan, const char *in, size_t n, char *out)
{
    size_t i = 0;
    for (size_t end = n - n % 16; i != end && neon_box16(plan, in + 8 * i, out + 8 * i);)
        i += 16;
    return neon_box_tail(plan, in, i, n, out);
}

WV_DEFINE_BOX_KERNELS(neon, neon_box_all, neon_box_all);

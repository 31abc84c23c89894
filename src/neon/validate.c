#include "scalar/validate.h"
#include "neon/vector.h"

/* The lanes where x & mask == wanted. */
WV_INLINE neon_u32 neon_matches(neon_u32 x, uint32_t mask, uint32_t wanted)
{
    return simde_vceqq_u32(simde_vandq_u32(x, neon_splat32(mask)), neon_splat32(wanted));
}

WV_INLINE neon_u32 neon_zero_lanes(neon_u32 x) { return simde_vceqq_u32(x, neon_splat32(0)); }

/* The lanes that hold neither a finite double, an int nor an instant. Without the bias, every
 * tagged word has the exponent of a NaN. */
WV_INLINE neon_u32 neon_not_numbers(neon_u32 high)
{
    neon_u32 bits = simde_vsubq_u32(high, neon_splat32(WV_HIGH(WV_DOUBLE_BIAS_)));
    uint32_t exponent = WV_HIGH(WV_DOUBLE_EXPONENT_);
    uint32_t shared = WV_HIGH(WV_TAG_FIELD_ & ~(WV_TAG_INT_ ^ WV_TAG_INSTANT_));
    return simde_vbicq_u32(neon_matches(bits, exponent, exponent),
                           neon_matches(high, shared, WV_HIGH(WV_TAG_INT_)));
}

WV_INLINE neon_u32 neon_valid_nonfinite(neon_u32 high, neon_u32 low)
{
    neon_u32 infinite = neon_matches(high, WV_HIGH(WV_DOUBLE_MAGNITUDE_),
                                     WV_HIGH(WV_DOUBLE_EXPONENT_ + WV_DOUBLE_BIAS_));
    neon_u32 nan = neon_matches(high, UINT32_MAX, WV_HIGH(WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_));
    return simde_vandq_u32(simde_vorrq_u32(infinite, nan), neon_zero_lanes(low));
}

/* Singletons and objects. */
WV_INLINE neon_u32 neon_valid_untagged(neon_u32 high, neon_u32 low)
{
    neon_u32 nibble = simde_vandq_u32(low, neon_splat32(WV_SUBTAG_));
    neon_u32 is_small = neon_zero_lanes(simde_vorrq_u32(high, simde_veorq_u32(low, nibble)));
    neon_u32 singleton = simde_vcleq_u32(nibble, neon_splat32(WV_MEMO_MISS));
    neon_u32 object = simde_vcgeq_u32(simde_vsubq_u32(nibble, neon_splat32(1)),
                                      neon_splat32(WV_SUBTAG_STRUCT - 1));
    return simde_vandq_u32(simde_vcltq_u32(high, neon_splat32(WV_HIGH(WV_DOUBLE_BIAS_))),
                           simde_vbslq_u32(is_small, singleton, object));
}

/* table[index], given the offsets of its four bytes. */
WV_INLINE neon_u32 neon_by_mode(const uint32_t table[8], neon_u32 offsets)
{
    const uint8_t *bytes = (const uint8_t *)table;
    simde_uint8x16x2_t both = {{simde_vld1q_u8(bytes), simde_vld1q_u8(bytes + 16)}};
    return simde_vreinterpretq_u32_u8(simde_vqtbl2q_u8(both, simde_vreinterpretq_u8_u32(offsets)));
}

WV_INLINE neon_u32 neon_valid_strings(neon_u32 high, neon_u32 low)
{
    static const uint32_t spare_high[8] = {WV_STRING_SPARE_HALVES(WV_HIGH)};
    static const uint32_t spare_low[8] = {WV_STRING_SPARE_HALVES(WV_LOW)};
    neon_u32 mode = simde_vshrq_n_u32(low, WV_SHIFT(WV_STRING_MODE_));
    neon_u32 offsets = simde_vmlaq_u32(neon_splat32(0x03020100), neon_splat32(0x04040404),
                                       simde_vandq_u32(mode, neon_splat32(7)));
    neon_u32 must_be_zero =
        simde_vorrq_u32(neon_splat32(WV_HIGH(WV_TAG_FIELD_)), neon_by_mode(spare_high, offsets));
    neon_u32 payload = simde_veorq_u32(high, neon_splat32(WV_HIGH(WV_TAG_STRING_)));
    neon_u32 stray = simde_vorrq_u32(simde_vandq_u32(payload, must_be_zero),
                                     simde_vandq_u32(low, neon_by_mode(spare_low, offsets)));
    neon_u32 null_pointer =
        simde_vorrq_u32(payload, simde_veorq_u32(mode, neon_splat32(WV_STRING_MODE_HEAP_)));
    return simde_vbicq_u32(neon_zero_lanes(stray), neon_zero_lanes(null_pointer));
}

/* Which of four words vectors could not prove valid. */
WV_INLINE neon_u32 neon_doubtful(const WValue *in, neon_u32 high, neon_u32 not_numbers)
{
    neon_u32 low = neon_low_halves(neon_load(in), neon_load(in + 2));
    neon_u32 valid = simde_vorrq_u32(neon_valid_untagged(high, low), neon_valid_strings(high, low));
    return simde_vbicq_u32(not_numbers, simde_vorrq_u32(valid, neon_valid_nonfinite(high, low)));
}

static size_t neon_validate(const WValue *in, size_t n)
{
    size_t i = 0;
    for (; n - i >= 16; i += 16) {
        neon_u32 high[4];
        neon_u32 other[4];
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) {
            high[k] = neon_high_halves(neon_load(in + i + 4 * k), neon_load(in + i + 4 * k + 2));
            other[k] = neon_not_numbers(high[k]);
        }
        if (!neon_any32(simde_vorrq_u32(simde_vorrq_u32(other[0], other[1]),
                                        simde_vorrq_u32(other[2], other[3]))))
            continue;
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            other[k] = neon_doubtful(in + i + 4 * k, high[k], other[k]);
        uint64_t doubtful = neon_nibbles(neon_low_bytes(other[0], other[1], other[2], other[3])) &
                            UINT64_C(0x1111111111111111);
        for (; WV_UNLIKELY(doubtful != 0); doubtful &= doubtful - 1) {
            size_t at = i + (size_t)__builtin_ctzll(doubtful) / 4;
            if (!wv_word_is_valid(in[at]))
                return at;
        }
    }
    return i == n ? n : i + wv_scalar_validate.validate(in + i, n - i);
}

const struct wv_validate_kernels wv_neon_validate = {neon_validate};

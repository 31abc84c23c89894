#include "scalar/validate.h"
#include "neon/classify.h"

/* Which of eight words are neither a finite double, an int nor an instant. Without the bias, every
 * tagged word has the exponent of a NaN. */
WV_INLINE neon_u16 neon_not_numbers(const WValue *in)
{
    neon_u16 top = neon_quarter(in, 3);
    neon_u16 exponent = simde_vdupq_n_u16(WV_DOUBLE_EXPONENT_ >> 48);
    neon_u16 bits = simde_vsubq_u16(top, simde_vdupq_n_u16(WV_DOUBLE_BIAS_ >> 48));
    neon_u16 as_instant =
        simde_vorrq_u16(top, simde_vdupq_n_u16((WV_TAG_INT_ ^ WV_TAG_INSTANT_) >> 48));
    return simde_vbicq_u16(simde_vceqq_u16(simde_vandq_u16(bits, exponent), exponent),
                           simde_vceqq_u16(as_instant, simde_vdupq_n_u16(WV_TAG_INSTANT_ >> 48)));
}

/* Which of eight words begin like an infinity or the canonical NaN. */
WV_INLINE neon_u16 neon_nonfinite_tops(const WValue *in)
{
    neon_u16 top = neon_quarter(in, 3);
    neon_u16 magnitude = simde_vandq_u16(top, simde_vdupq_n_u16(WV_DOUBLE_MAGNITUDE_ >> 48));
    return simde_vorrq_u16(
        simde_vceqq_u16(magnitude,
                        simde_vdupq_n_u16((WV_DOUBLE_EXPONENT_ + WV_DOUBLE_BIAS_) >> 48)),
        simde_vceqq_u16(top, simde_vdupq_n_u16((WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_) >> 48)));
}

/* Byte k of the bits that a string leaves zero, by its lowest nibble. */
#define NEON_SPARE_BYTE(mode, k) (uint8_t)(WV_STRING_SPARE_(mode) >> 8 * (k))
#define NEON_SPARE_PAIR(mode, k) NEON_SPARE_BYTE(mode, k), NEON_SPARE_BYTE(mode, k)
#define NEON_SPARE_PLANE(k)                                                                      \
    {NEON_SPARE_PAIR(0, k), NEON_SPARE_PAIR(1, k), NEON_SPARE_PAIR(2, k), NEON_SPARE_PAIR(3, k), \
     NEON_SPARE_PAIR(4, k), NEON_SPARE_PAIR(5, k), NEON_SPARE_PAIR(6, k), NEON_SPARE_PAIR(7, k)}

/* Which of 16 words are valid singletons, objects, strings, infinities or NaNs. */
WV_INLINE neon_u8 neon_valid_others(const WValue *in)
{
    static const uint8_t spare[6][16] = {NEON_SPARE_PLANE(0), NEON_SPARE_PLANE(1),
                                         NEON_SPARE_PLANE(2), NEON_SPARE_PLANE(3),
                                         NEON_SPARE_PLANE(4), NEON_SPARE_PLANE(5)};
    neon_u8 lowest = neon_plane(in, 0);
    neon_u8 nibble = simde_vandq_u8(lowest, neon_splat8(WV_SUBTAG_));
    neon_u8 upper = simde_veorq_u8(lowest, nibble); /* becomes zero only if all of bits 47-4 are */
    neon_u8 stray = simde_vandq_u8(lowest, simde_vqtbl1q_u8(simde_vld1q_u8(spare[0]), nibble));
#pragma GCC unroll 5
    for (int k = 1; k < 6; k++) {
        neon_u8 plane = neon_plane(in, k);
        upper = simde_vorrq_u8(upper, plane);
        stray = simde_vorrq_u8(
            stray, simde_vandq_u8(plane, simde_vqtbl1q_u8(simde_vld1q_u8(spare[k]), nibble)));
    }
    neon_u8 is_small = simde_vceqq_u8(upper, neon_splat8(0));
    neon_u8 singleton = simde_vcleq_u8(nibble, neon_splat8(WV_MEMO_MISS));
    neon_u8 object =
        simde_vcgeq_u8(simde_vsubq_u8(nibble, neon_splat8(1)), neon_splat8(WV_SUBTAG_STRUCT - 1));
    neon_u8 heap_mode =
        simde_vcgeq_u8(nibble, neon_splat8(WV_STRING_MODE_HEAP_ * WV_ONE_(WV_STRING_MODE_)));
    neon_u8 string =
        simde_vbicq_u8(simde_vceqq_u8(stray, neon_splat8(0)), simde_vandq_u8(is_small, heap_mode));
    neon_u8 nonfinite =
        simde_vandq_u8(neon_even_bytes(neon_nonfinite_tops(in), neon_nonfinite_tops(in + 8)),
                       simde_vceqq_u8(simde_vorrq_u8(upper, nibble), neon_splat8(0)));

    neon_u8 region = neon_regions(in);
    neon_u8 valid = simde_vbslq_u8(simde_vceqq_u8(region, neon_splat8(NEON_UNTAGGED)),
                                   simde_vbslq_u8(is_small, singleton, object), nonfinite);
    return simde_vbslq_u8(simde_vceqq_u8(region, neon_splat8(NEON_REGION(WV_TAG_STRING_))), string,
                          valid);
}

/* Passes over blocks that vectors prove valid. At any other, *doubtful gets four bits for each word
 * that they could not. It makes no calls, so its constants stay in registers. */
static WV_NOINLINE size_t neon_skip_valid(const WValue *in, size_t i, size_t n, uint64_t *doubtful)
{
    for (; n - i >= 16; i += 16) {
        neon_u8 others = neon_even_bytes(neon_not_numbers(in + i), neon_not_numbers(in + i + 8));
        if (WV_LIKELY(!neon_any8(others)))
            continue;
        uint64_t left = neon_nibbles(simde_vbicq_u8(others, neon_valid_others(in + i)));
        if (left != 0) {
            *doubtful = left;
            break;
        }
    }
    return i;
}

static size_t neon_validate(const WValue *in, size_t n)
{
    size_t i = 0;
    for (uint64_t doubtful = 0; n - (i = neon_skip_valid(in, i, n, &doubtful)) >= 16; i += 16) {
        for (doubtful &= UINT64_C(0x1111111111111111); doubtful != 0; doubtful &= doubtful - 1) {
            size_t at = i + (size_t)__builtin_ctzll(doubtful) / 4;
            if (!wv_word_is_valid(in[at]))
                return at;
        }
    }
    return i == n ? n : i + wv_scalar_validate.validate(in + i, n - i);
}

const struct wv_validate_kernels wv_neon_validate = {neon_validate};

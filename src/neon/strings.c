#include "scalar/strings.h"
#include "neon/vector.h"

WV_INLINE neon_u64 neon_lengths2(const void *offsets, bool large, size_t i)
{
    if (large)
        return simde_vsubq_u64(neon_load((const int64_t *)offsets + i + 1),
                               neon_load((const int64_t *)offsets + i));
    const int32_t *narrow = (const int32_t *)offsets + i;
    return simde_vreinterpretq_u64_s64(
        simde_vsubl_s32(simde_vld1_s32(narrow + 1), simde_vld1_s32(narrow)));
}

/* Not zero if a 64-bit lane of any of the four vectors is above the longest inline length. */
WV_INLINE neon_u64 neon_excess_length(const neon_u64 lengths[4])
{
    neon_u8 most = simde_vreinterpretq_u8_u64(lengths[0]);
#pragma GCC unroll 4
    for (size_t k = 1; k < 4; k++)
        most = simde_vmaxq_u8(most, simde_vreinterpretq_u8_u64(lengths[k]));
    neon_u8 longest = simde_vreinterpretq_u8_u64(neon_splat64(WV_INLINE_STRING_MAX));
    return simde_vreinterpretq_u64_u8(simde_vqsubq_u8(most, longest));
}

/* The bits of a word that lie beyond its first `lengths` bytes. */
WV_INLINE neon_u64 neon_beyond(neon_u64 lengths)
{
    return simde_vshlq_u64(neon_splat64(UINT64_MAX),
                           simde_vreinterpretq_s64_u64(simde_vshlq_n_u64(lengths, 3)));
}

WV_INLINE bool neon_pack_block(const char *bytes, const void *offsets, bool large, size_t i,
                               WValue *out)
{
    neon_u64 lengths[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        lengths[k] = neon_lengths2(offsets, large, i + 2 * k);
    if (neon_any64(neon_excess_length(lengths)))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        const uint8_t *first = (const uint8_t *)bytes + wv_offset_at(offsets, large, i + 2 * k);
        const uint8_t *second =
            (const uint8_t *)bytes + wv_offset_at(offsets, large, i + 2 * k + 1);
        neon_u8 both = simde_vcombine_u8(simde_vld1_u8(first), simde_vld1_u8(second));
        neon_u64 text = simde_vbicq_u64(simde_vreinterpretq_u64_u8(both), neon_beyond(lengths[k]));
        neon_u64 rest = simde_vorrq_u64(simde_vshlq_n_u64(lengths[k], WV_SHIFT(WV_STRING_MODE_)),
                                        neon_splat64(WV_TAG_STRING_));
        neon_store(out + 2 * k,
                   simde_vorrq_u64(simde_vshlq_n_u64(text, WV_SHIFT(WV_STRING_BYTES_)), rest));
    }
    return true;
}

WV_INLINE bool neon_measure_block(const WValue *in, void *offsets, bool large, size_t i,
                                  int64_t *end)
{
    neon_u64 modes[4];
    neon_u64 stray = neon_splat64(0);
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        neon_u64 v = simde_veorq_u64(neon_load(in + 2 * k), neon_splat64(WV_TAG_STRING_));
        modes[k] = simde_vshrq_n_u64(simde_vandq_u64(v, neon_splat64(WV_STRING_MODE_)),
                                     WV_SHIFT(WV_STRING_MODE_));
        neon_u64 text = simde_vshrq_n_u64(v, WV_SHIFT(WV_STRING_BYTES_));
        stray = simde_vorrq_u64(stray, simde_vandq_u64(text, neon_beyond(modes[k])));
    }
    if (neon_any64(simde_vorrq_u64(stray, neon_excess_length(modes))))
        return false;

    /* With the eight lengths as the bytes of a word, one multiplication gives their running sums.
     */
    neon_u32 a = neon_low_halves(modes[0], modes[1]);
    neon_u32 b = neon_low_halves(modes[2], modes[3]);
    uint64_t sums =
        simde_vgetq_lane_u64(simde_vreinterpretq_u64_u8(neon_low_bytes(a, b, a, b)), 0) *
        UINT64_C(0x0101010101010101);
    neon_u16 steps = simde_vmovl_u8(simde_vreinterpret_u8_u64(simde_vdup_n_u64(sums)));
#pragma GCC unroll 2
    for (size_t k = 0; k < 2; k++) {
        neon_u32 four =
            simde_vmovl_u16(k == 0 ? simde_vget_low_u16(steps) : simde_vget_high_u16(steps));
        if (large) {
            int64_t *at = (int64_t *)offsets + i + 4 * k;
            neon_store(at, simde_vaddw_u32(neon_splat64((uint64_t)*end), simde_vget_low_u32(four)));
            neon_store(at + 2, simde_vaddw_high_u32(neon_splat64((uint64_t)*end), four));
        } else {
            simde_vst1q_u32((uint32_t *)offsets + i + 4 * k,
                            simde_vaddq_u32(neon_splat32((uint32_t)*end), four));
        }
    }
    *end += (int64_t)(sums >> 56);
    return true;
}

WV_DEFINE_STRINGS_KERNELS(neon, neon_pack_block, neon_measure_block);

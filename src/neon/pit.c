#include "scalar/pit.h"
#include "neon/layout.h"

WV_INLINE neon_u64 neon_pit_with_sign(neon_u64 magnitude, neon_u64 sign)
{
    return simde_vbslq_u64(neon_splat64(WV_DOUBLE_MAGNITUDE_), magnitude, sign);
}

WV_INLINE simde_int64x2_t neon_pit_signed(neon_u64 x) { return simde_vreinterpretq_s64_u64(x); }

/* ---- From pit ---- */

/* Doubling drops the sign. Taking off the least float then leaves a top byte of at most 253, and
 * zeros where the tag was. */
WV_INLINE neon_guess neon_pit_read_floats(enum wv_layout_op op, neon_u64 x)
{
    const uint64_t least = 2 * (WV_ONE_(WV_PIT_EXPONENT_) | WV_PIT_TAG_FLOAT_);
    neon_u64 is_zero = neon_is64(x, WV_PIT_ZERO_);
    neon_u64 above = simde_vbicq_u64(neon_plus64(simde_vaddq_u64(x, x), 0 - least), is_zero);
    neon_u64 base = simde_vbicq_u64(neon_splat64(WV_PIT_LEAST_), is_zero);
    neon_u64 bits = neon_pit_with_sign(simde_vsraq_n_u64(base, above, WV_PIT_SHIFT + 1), x);
    neon_u64 other_tag = simde_vtstq_u64(above, neon_splat64(2 * WV_PIT_TAG3_));
    return (neon_guess){neon_plus64(bits, wv_layout_bias(op)), simde_vorrq_u64(above, other_tag),
                        2 * (WV_PIT_EXPONENT_ - WV_ONE_(WV_PIT_EXPONENT_)) - 1};
}

WV_INLINE neon_guess neon_pit_read_ints(enum wv_layout_op op, neon_u64 x)
{
    neon_u64 value = simde_vreinterpretq_u64_s64(simde_vshrq_n_s64(neon_pit_signed(x), 1));
    if (wv_layout_is_boxed(op))
        value = simde_vbslq_u64(neon_splat64(WV_PAYLOAD_), value, neon_splat64(WV_TAG_INT_));
    neon_u64 twice = neon_plus64(x, 2 * WV_PIT_INT_HALF);
    return (neon_guess){value, simde_vbicq_u64(twice, neon_splat64(WV_PIT_INT_)), 0};
}

WV_INLINE neon_outcome neon_pit_read_singletons(neon_u64 x)
{
    neon_u64 index =
        simde_vorrq_u64(simde_vshrq_n_u64(x, WV_PIT_SLOT_SHIFT), neon_splat64(~UINT64_C(0xFF)));
    neon_u8 slot = simde_vreinterpretq_u8_u64(index);
    neon_u8 value = simde_vqtbl1q_u8(simde_vld1q_u8(wv_pit_slot_values), slot);
    neon_u8 word = simde_vqtbl1q_u8(simde_vld1q_u8(wv_pit_slot_words), slot);
    return (neon_outcome){simde_vreinterpretq_u64_u8(value),
                          simde_vceqq_u64(simde_vreinterpretq_u64_u8(word), x)};
}

/* Floats that stand for integers, below 2^53. */
WV_INLINE neon_outcome neon_pit_read_wide_ints(neon_u64 x)
{
    const uint64_t one = WV_ONE_(WV_PIT_EXPONENT_);
    neon_u64 exponent = simde_vshrq_n_u64(simde_vaddq_u64(x, x), WV_SHIFT(WV_PIT_EXPONENT_) + 1);
    neon_u64 places = simde_vsubq_u64(neon_splat64(WV_PIT_WHOLE_FROM), exponent);
    simde_int64x2_t shift = neon_pit_signed(neon_plus64(places, WV_PIT_SHIFT));
    neon_u64 digits = simde_veorq_u64(simde_vandq_u64(x, neon_splat64(one - 1)),
                                      neon_splat64(one | WV_PIT_TAG_FLOAT_));
    neon_u64 magnitude = simde_vshlq_u64(digits, simde_vnegq_s64(shift));
    neon_u64 is_whole =
        simde_vandq_u64(simde_vceqq_u64(simde_vshlq_u64(magnitude, shift), digits),
                        simde_vcleq_u64(places, neon_splat64(WV_LAYOUT_FRACTION_BITS)));
    neon_u64 negative = simde_vcltzq_s64(neon_pit_signed(x));
    magnitude = simde_vaddq_u64(magnitude, negative);
    neon_u64 is_wide = simde_vcgeq_u64(magnitude, neon_splat64(WV_PIT_INT_HALF));
    return (neon_outcome){simde_veorq_u64(magnitude, negative), simde_vandq_u64(is_whole, is_wide)};
}

/* ---- To pit ---- */

/* Shifted into place, an exponent in range is pit's but for its top bit. */
WV_INLINE neon_u64 neon_pit_pack(neon_u64 bits)
{
    neon_u64 flips = neon_splat64(WV_PIT_REBIAS_ << WV_PIT_SHIFT | WV_PIT_TAG_FLOAT_);
    return neon_pit_with_sign(simde_veorq_u64(simde_vshlq_n_u64(bits, WV_PIT_SHIFT), flips), bits);
}

WV_INLINE neon_guess neon_pit_write_floats(enum wv_layout_op op, neon_u64 x)
{
    neon_u64 bits = neon_plus64(x, 0 - wv_layout_bias(op));
    neon_u64 is_zero = neon_is64(bits, 0);
    neon_u64 above = neon_plus64(simde_vaddq_u64(bits, bits), 0 - 2 * WV_PIT_LEAST_);
    return (neon_guess){simde_vbslq_u64(is_zero, neon_splat64(WV_PIT_ZERO_), neon_pit_pack(bits)),
                        simde_vbicq_u64(above, is_zero),
                        2 * (WV_PIT_OVERFLOW_ - WV_PIT_LEAST_) - 1};
}

WV_INLINE neon_guess neon_pit_write_ints(enum wv_layout_op op, neon_u64 x)
{
    neon_u64 offset = neon_to_offset(op, x, WV_PIT_INT_HALF);
    return (neon_guess){neon_plus64(simde_vaddq_u64(offset, offset), 0 - 2 * WV_PIT_INT_HALF),
                        offset, WV_MAX_(WV_PIT_INT_)};
}

/* Integers of up to 48 bits. No more than those reach the conversion, so it is exact. */
WV_INLINE neon_guess neon_pit_write_wide_ints(enum wv_layout_op op, neon_u64 x)
{
    simde_int64x2_t exact = simde_vshrq_n_s64(
        neon_pit_signed(simde_vshlq_n_u64(x, WV_WIDTH(WV_TAG_FIELD_))), WV_WIDTH(WV_TAG_FIELD_));
    neon_u64 word = neon_pit_pack(simde_vreinterpretq_u64_f64(simde_vcvtq_f64_s64(exact)));
    neon_u64 i = simde_vreinterpretq_u64_s64(exact);
    neon_u64 is_small =
        simde_vcleq_u64(neon_plus64(i, WV_PIT_INT_HALF), neon_splat64(WV_MAX_(WV_PIT_INT_)));
    return (neon_guess){simde_vbslq_u64(is_small, simde_vaddq_u64(i, i), word),
                        neon_to_offset(op, x, WV_HALF_(WV_PAYLOAD_)), WV_PAYLOAD_};
}

/* ---- Both ways ---- */

WV_INLINE neon_guess neon_pit_guess(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, neon_u64 x)
{
    (void)mode;
    if (wv_layout_reads(op))
        return run == WV_RUN_DOUBLES ? neon_pit_read_floats(op, x) : neon_pit_read_ints(op, x);
    if (run == WV_RUN_DOUBLES)
        return neon_pit_write_floats(op, x);
    return run == WV_RUN_INTS ? neon_pit_write_ints(op, x) : neon_pit_write_wide_ints(op, x);
}

WV_INLINE neon_outcome neon_pit_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                      neon_u64 x)
{
    neon_outcome doubles = neon_judge(neon_pit_guess(mode, op, WV_RUN_DOUBLES, x));
    neon_outcome ints = neon_judge(neon_pit_guess(mode, op, WV_RUN_WIDE_INTS, x));
    switch (op) {
    case WV_LAYOUT_IMPORT:
        return neon_either(neon_either(neon_pit_read_singletons(x), ints), doubles);
    case WV_LAYOUT_EXPORT:
        return neon_either(neon_either(neon_export_singletons(x, wv_pit_singletons), ints),
                           doubles);
    case WV_LAYOUT_UNBOX_INTS: return neon_either(neon_pit_read_wide_ints(x), ints);
    case WV_LAYOUT_BOX_INTS: return ints;
    default: return doubles;
    }
}

NEON_DEFINE_LAYOUT_BLOCK(pit)

WV_INLINE size_t neon_pit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return neon_layout_loop(job, op, 8, i, true, wv_pit_word, neon_pit_block);
}

WV_DEFINE_LAYOUT_KERNELS(neon, pit);

#include "scalar/pit.h"
#include "avx2/layout.h"

WV_INLINE avx2_vec avx2_pit_sign(avx2_vec x)
{
    return avx2_and(x, avx2_splat64(~WV_DOUBLE_MAGNITUDE_));
}

/* ---- From pit ---- */

/* Doubling drops the sign. Taking off the least float then leaves a top byte of at most 253, and
 * zeros where the tag was. */
WV_INLINE avx2_guess avx2_pit_read_floats(enum wv_layout_op op, avx2_vec x)
{
    const uint64_t least = 2 * (WV_ONE_(WV_PIT_EXPONENT_) | WV_PIT_TAG_FLOAT_);
    avx2_vec is_zero = avx2_is64(x, WV_PIT_ZERO_);
    avx2_vec above = avx2_without(avx2_plus64(simde_mm256_add_epi64(x, x), 0 - least), is_zero);
    avx2_vec base = avx2_or(avx2_without(avx2_splat64(WV_PIT_LEAST_), is_zero), avx2_pit_sign(x));
    avx2_vec bits = simde_mm256_add_epi64(simde_mm256_srli_epi64(above, WV_PIT_SHIFT + 1), base);
    return (avx2_guess){avx2_plus64(bits, wv_layout_bias(op)),
                        avx2_and(above, avx2_splat64(2 * (WV_PIT_EXPONENT_ | WV_PIT_TAG3_))),
                        2 * (WV_PIT_EXPONENT_ - 2 * WV_ONE_(WV_PIT_EXPONENT_))};
}

WV_INLINE avx2_guess avx2_pit_read_ints(enum wv_layout_op op, avx2_vec x)
{
    avx2_vec twice = avx2_plus64(x, 2 * WV_PIT_INT_HALF);
    return (avx2_guess){avx2_from_offset(op, simde_mm256_srli_epi64(twice, 1), WV_PIT_INT_HALF),
                        avx2_without(twice, avx2_splat64(WV_PIT_INT_)), 0};
}

WV_INLINE avx2_outcome avx2_pit_read_singletons(avx2_vec x)
{
    const uint64_t lowest_byte_only = UINT64_C(0x8080808080808000);
    avx2_vec slot =
        avx2_or(simde_mm256_srli_epi64(x, WV_PIT_SLOT_SHIFT), avx2_splat64(lowest_byte_only));
    return (avx2_outcome){avx2_lookup(wv_pit_slot_values, slot),
                          simde_mm256_cmpeq_epi64(avx2_lookup(wv_pit_slot_words, slot), x)};
}

/* Floats that stand for integers, below 2^53. Any other exponent shifts all the digits out. */
WV_INLINE avx2_outcome avx2_pit_read_wide_ints(avx2_vec x)
{
    avx2_vec exponent =
        simde_mm256_srli_epi64(simde_mm256_add_epi64(x, x), WV_SHIFT(WV_PIT_EXPONENT_) + 1);
    avx2_vec shift =
        simde_mm256_sub_epi64(avx2_splat64(WV_PIT_WHOLE_FROM + WV_PIT_SHIFT), exponent);
    avx2_vec digits = avx2_or(avx2_and(x, avx2_splat64(WV_ONE_(WV_PIT_EXPONENT_) - 1)),
                              avx2_splat64(WV_ONE_(WV_PIT_EXPONENT_)));
    digits = avx2_xor(digits, avx2_splat64(WV_PIT_TAG_FLOAT_));
    avx2_vec magnitude = simde_mm256_srlv_epi64(digits, shift);
    avx2_vec is_whole = simde_mm256_cmpeq_epi64(simde_mm256_sllv_epi64(magnitude, shift), digits);
    avx2_vec is_float = avx2_is64(avx2_and(digits, avx2_splat64(WV_PIT_TAG3_)), 0);
    avx2_vec negative = simde_mm256_cmpgt_epi64(simde_mm256_setzero_si256(), x);
    magnitude = simde_mm256_add_epi64(magnitude, negative);
    avx2_vec is_wide = simde_mm256_cmpgt_epi64(magnitude, avx2_splat64(WV_PIT_INT_HALF - 1));
    return (avx2_outcome){avx2_xor(magnitude, negative),
                          avx2_and(avx2_and(is_whole, is_float), is_wide)};
}

/* ---- To pit ---- */

WV_INLINE avx2_guess avx2_pit_write_floats(enum wv_layout_op op, avx2_vec x)
{
    avx2_vec bits = avx2_plus64(x, 0 - wv_layout_bias(op));
    avx2_vec sign = avx2_pit_sign(bits);
    avx2_vec is_zero = avx2_is64(bits, 0);
    avx2_vec above = avx2_without(avx2_plus64(avx2_xor(bits, sign), 0 - WV_PIT_LEAST_), is_zero);
    avx2_vec base = avx2_without(avx2_splat64(WV_ONE_(WV_PIT_EXPONENT_)), is_zero);
    avx2_vec word =
        simde_mm256_add_epi64(simde_mm256_slli_epi64(above, WV_PIT_SHIFT), avx2_or(base, sign));
    return (avx2_guess){avx2_or(word, avx2_splat64(WV_PIT_TAG_FLOAT_)), above,
                        WV_PIT_OVERFLOW_ - WV_PIT_LEAST_ - 1};
}

WV_INLINE avx2_guess avx2_pit_write_ints(enum wv_layout_op op, avx2_vec x)
{
    avx2_vec offset = avx2_to_offset(op, x, WV_PIT_INT_HALF);
    return (avx2_guess){avx2_plus64(simde_mm256_add_epi64(offset, offset), 0 - 2 * WV_PIT_INT_HALF),
                        offset, WV_MAX_(WV_PIT_INT_)};
}

/* Integers of up to 48 bits. AVX2 cannot convert them, so the offset becomes the fraction of a
 * double, and a subtraction normalises it. That is exact, and both operands are normal. Their
 * exponent is chosen so that the result has pit's bias. */
WV_INLINE avx2_guess avx2_pit_write_wide_ints(enum wv_layout_op op, avx2_vec x)
{
    const uint64_t unit = WV_PIT_WHOLE_FROM << WV_LAYOUT_FRACTION_BITS;
    avx2_vec offset = avx2_to_offset(op, x, WV_HALF_(WV_PAYLOAD_));
    avx2_vec raised = avx2_or(avx2_and(offset, avx2_splat64(WV_PAYLOAD_)), avx2_splat64(unit));
    avx2_vec bits = simde_mm256_castpd_si256(
        simde_mm256_sub_pd(simde_mm256_castsi256_pd(raised),
                           simde_mm256_castsi256_pd(avx2_splat64(unit | WV_HALF_(WV_PAYLOAD_)))));
    avx2_vec word =
        avx2_or(avx2_or(simde_mm256_slli_epi64(bits, WV_PIT_SHIFT), avx2_pit_sign(bits)),
                avx2_splat64(WV_PIT_TAG_FLOAT_));
    avx2_outcome small = avx2_judge(avx2_pit_write_ints(op, x));
    return (avx2_guess){simde_mm256_blendv_epi8(word, small.value, small.done), offset,
                        WV_PAYLOAD_};
}

/* ---- Both ways ---- */

WV_INLINE avx2_guess avx2_pit_guess(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, avx2_vec x)
{
    (void)mode;
    if (wv_layout_reads(op))
        return run == WV_RUN_DOUBLES ? avx2_pit_read_floats(op, x) : avx2_pit_read_ints(op, x);
    if (run == WV_RUN_DOUBLES)
        return avx2_pit_write_floats(op, x);
    return run == WV_RUN_INTS ? avx2_pit_write_ints(op, x) : avx2_pit_write_wide_ints(op, x);
}

WV_INLINE avx2_outcome avx2_pit_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                      avx2_vec x)
{
    avx2_outcome doubles = avx2_judge(avx2_pit_guess(mode, op, WV_RUN_DOUBLES, x));
    avx2_outcome ints = avx2_judge(avx2_pit_guess(mode, op, WV_RUN_WIDE_INTS, x));
    switch (op) {
    case WV_LAYOUT_IMPORT:
        return avx2_either(avx2_either(doubles, ints), avx2_pit_read_singletons(x));
    case WV_LAYOUT_EXPORT:
        return avx2_either(avx2_either(doubles, ints),
                           avx2_export_singletons(x, wv_pit_singletons, 0));
    case WV_LAYOUT_UNBOX_INTS: return avx2_either(avx2_pit_read_wide_ints(x), ints);
    case WV_LAYOUT_BOX_INTS: return ints;
    default: return doubles;
    }
}

AVX2_DEFINE_LAYOUT_BLOCK(pit)

WV_INLINE size_t avx2_pit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return avx2_layout_loop(job, op, 8, i, true, wv_pit_word, avx2_pit_block);
}

WV_DEFINE_LAYOUT_KERNELS(avx2, pit);

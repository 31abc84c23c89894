#include "scalar/nanbox.h"
#include "avx2/layout.h"

/* Every tagged word, on either side, is a NaN once its bias is off. So `score` tells doubles from
 * all else, and is the magnitude. */
WV_INLINE avx2_guess avx2_nanbox_doubles(const struct wv_nanbox *box, enum wv_layout_op op,
                                         avx2_vec x)
{
    uint64_t from = wv_layout_reads(op) ? box->double_bias : wv_layout_bias(op);
    uint64_t to = wv_layout_reads(op) ? wv_layout_bias(op) : box->double_bias;
    avx2_vec bits = avx2_plus64(x, 0 - from);
    return (avx2_guess){avx2_plus64(bits, to), avx2_and(bits, avx2_splat64(WV_DOUBLE_MAGNITUDE_)),
                        WV_DOUBLE_EXPONENT_ - 1};
}

WV_INLINE avx2_guess avx2_nanbox_ints(const struct wv_nanbox *box, enum wv_layout_op op, avx2_vec x)
{
    uint64_t half = wv_nanbox_half(box);
    avx2_vec key = avx2_splat64(box->int_tag | half);
    avx2_vec offset = wv_layout_reads(op) ? avx2_xor(x, key) : avx2_to_offset(op, x, half);
    avx2_vec value =
        wv_layout_reads(op) ? avx2_from_offset(op, offset, half) : avx2_xor(offset, key);
    return (avx2_guess){value, offset, box->int_mask};
}

WV_INLINE avx2_guess avx2_nanbox_guess(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                       enum wv_layout_run run, avx2_vec x)
{
    return run == WV_RUN_DOUBLES ? avx2_nanbox_doubles(&mode->nanbox, op, x)
                                 : avx2_nanbox_ints(&mode->nanbox, op, x);
}

/* Ints and singletons. The mask of those from `v` up is -1 in each, so the masks add up to -v. */
WV_INLINE avx2_outcome avx2_nanbox_import_tagged(const struct wv_nanbox *box, avx2_vec x)
{
    avx2_outcome ints = avx2_judge(avx2_nanbox_ints(box, WV_LAYOUT_IMPORT, x));
    avx2_vec value = avx2_and(ints.value, ints.done);
    avx2_vec found = simde_mm256_setzero_si256();
#pragma GCC unroll 4
    for (WValue v = WV_UNDEF; v > WV_NIL; v--) {
        found = avx2_or(found, avx2_is64(x, box->singletons[v]));
        value = simde_mm256_sub_epi64(value, found);
    }
    found = avx2_or(found, avx2_is64(x, box->singletons[WV_NIL]));
    return (avx2_outcome){value, avx2_or(found, ints.done)};
}

/* The one NaN, as `from` spells it, on its way to the other side. */
WV_INLINE avx2_outcome avx2_nanbox_nan(avx2_vec x, uint64_t from, uint64_t to)
{
    return (avx2_outcome){avx2_splat64(to), avx2_is64(x, from)};
}

WV_INLINE avx2_outcome avx2_nanbox_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                         avx2_vec x)
{
    const struct wv_nanbox *box = &mode->nanbox;
    if (!wv_layout_takes_doubles(op))
        return avx2_judge(avx2_nanbox_ints(box, op, x));

    uint64_t our_nan = WV_DOUBLE_NAN_ + wv_layout_bias(op);
    avx2_outcome rest = {avx2_splat64(box->nan), avx2_splat8(-1)};
    if (op == WV_LAYOUT_UNBOX_DOUBLES) {
        rest = avx2_nanbox_nan(x, box->nan, our_nan);
    } else if (op == WV_LAYOUT_IMPORT) {
        rest =
            avx2_either(avx2_nanbox_import_tagged(box, x), avx2_nanbox_nan(x, box->nan, our_nan));
    } else if (op == WV_LAYOUT_EXPORT) {
        rest = avx2_either(avx2_nanbox_nan(x, our_nan, box->nan),
                           avx2_export_singletons(x, box->singletons, box->double_bias));
        rest = avx2_either(rest, avx2_judge(avx2_nanbox_ints(box, op, x)));
    }
    /* Doubles come last, so that 0.0 is never taken for a singleton that the layout lacks. */
    avx2_guess doubles = avx2_nanbox_doubles(box, op, x);
    avx2_vec not_nan = avx2_plus64(doubles.score, 0 - (WV_DOUBLE_EXPONENT_ + 1));
    return avx2_either(rest, (avx2_outcome){doubles.value, not_nan});
}

AVX2_DEFINE_LAYOUT_BLOCK(nanbox)

WV_INLINE size_t avx2_nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return avx2_layout_loop(job, op, 8, i, false, wv_nanbox_word, avx2_nanbox_block);
}

WV_DEFINE_LAYOUT_KERNELS(avx2, nanbox);

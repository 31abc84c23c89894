#include "scalar/nanbox.h"
#include "neon/layout.h"

/* Every tagged word, on either side, is a NaN once its bias is off. So `score` tells doubles from
 * all else, and is the magnitude. */
WV_INLINE neon_guess neon_nanbox_doubles(const struct wv_nanbox *box, enum wv_layout_op op,
                                         neon_u64 x)
{
    uint64_t from = wv_layout_reads(op) ? box->double_bias : wv_layout_bias(op);
    uint64_t to = wv_layout_reads(op) ? wv_layout_bias(op) : box->double_bias;
    neon_u64 bits = neon_plus64(x, 0 - from);
    return (neon_guess){neon_plus64(bits, to),
                        simde_vandq_u64(bits, neon_splat64(WV_DOUBLE_MAGNITUDE_)),
                        WV_DOUBLE_EXPONENT_ - 1};
}

WV_INLINE neon_guess neon_nanbox_ints(const struct wv_nanbox *box, enum wv_layout_op op, neon_u64 x)
{
    uint64_t half = wv_nanbox_half(box);
    neon_u64 key = neon_splat64(box->int_tag | half);
    neon_u64 offset = wv_layout_reads(op) ? simde_veorq_u64(x, key) : neon_to_offset(op, x, half);
    neon_u64 value =
        wv_layout_reads(op) ? neon_from_offset(op, offset, half) : simde_veorq_u64(offset, key);
    return (neon_guess){value, offset, box->int_mask};
}

WV_INLINE neon_guess neon_nanbox_guess(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                       enum wv_layout_run run, neon_u64 x)
{
    return run == WV_RUN_DOUBLES ? neon_nanbox_doubles(&mode->nanbox, op, x)
                                 : neon_nanbox_ints(&mode->nanbox, op, x);
}

/* Ints and singletons. The mask of those from `v` up is -1 in each, so the masks add up to -v. */
WV_INLINE neon_outcome neon_nanbox_import_tagged(const struct wv_nanbox *box, neon_u64 x)
{
    neon_outcome ints = neon_judge(neon_nanbox_ints(box, WV_LAYOUT_IMPORT, x));
    neon_u64 value = simde_vandq_u64(ints.value, ints.done);
    neon_u64 found = neon_splat64(0);
#pragma GCC unroll 4
    for (WValue v = WV_UNDEF; v > WV_NIL; v--) {
        found = simde_vorrq_u64(found, neon_is64(x, box->singletons[v]));
        value = simde_vsubq_u64(value, found);
    }
    found = simde_vorrq_u64(found, neon_is64(x, box->singletons[WV_NIL]));
    return (neon_outcome){value, simde_vorrq_u64(found, ints.done)};
}

WV_INLINE neon_outcome neon_nanbox_export_tagged(const struct wv_nanbox *box, neon_u64 x)
{
    neon_outcome singletons = neon_export_singletons(x, box->singletons);
    singletons.done =
        simde_vbicq_u64(singletons.done, neon_is64(singletons.value, box->double_bias));
    return neon_either(singletons, neon_judge(neon_nanbox_ints(box, WV_LAYOUT_EXPORT, x)));
}

WV_INLINE neon_outcome neon_nanbox_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                         neon_u64 x)
{
    const struct wv_nanbox *box = &mode->nanbox;
    if (!wv_layout_takes_doubles(op))
        return neon_judge(neon_nanbox_ints(box, op, x));

    uint64_t our_nan = WV_DOUBLE_NAN_ + wv_layout_bias(op);
    neon_outcome rest = wv_layout_reads(op)
                            ? (neon_outcome){neon_splat64(our_nan), neon_is64(x, box->nan)}
                            : (neon_outcome){neon_splat64(box->nan), neon_is64(x, our_nan)};
    if (op == WV_LAYOUT_BOX_DOUBLES)
        rest.done = neon_splat64(UINT64_MAX);
    else if (op == WV_LAYOUT_IMPORT)
        rest = neon_either(neon_nanbox_import_tagged(box, x), rest);
    else if (op == WV_LAYOUT_EXPORT)
        rest = neon_either(neon_nanbox_export_tagged(box, x), rest);
    /* Doubles come last, so that 0.0 is never taken for a singleton that the layout lacks. */
    neon_guess doubles = neon_nanbox_doubles(box, op, x);
    doubles.limit = WV_DOUBLE_EXPONENT_;
    return neon_either(rest, neon_judge(doubles));
}

NEON_DEFINE_LAYOUT_BLOCK(nanbox)

WV_INLINE size_t neon_nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return neon_layout_loop(job, op, 8, i, false, wv_nanbox_word, neon_nanbox_block);
}

WV_DEFINE_LAYOUT_KERNELS(neon, nanbox);

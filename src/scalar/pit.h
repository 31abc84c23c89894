/* Numbers and singletons to and from pit. */
#ifndef WV_SCALAR_PIT_H
#define WV_SCALAR_PIT_H

#include "scalar/layout.h"

#include <wvcodec/layout_pit.h>

struct wv_pit_kernels {
    wv_layout_kernel *by_op[WV_LAYOUT_OPS];
};
WV_DECLARE_FAMILY(pit);

/* For the backend in use. */
wv_layout_kernel *wv_pit_kernel(enum wv_layout_op op);

static const uint64_t wv_pit_singletons[WV_LAYOUT_SINGLETONS] = {[WV_NIL] = WV_PIT_NULL,
                                                                 [WV_FALSE] = WV_PIT_FALSE,
                                                                 [WV_TRUE] = WV_PIT_TRUE,
                                                                 [WV_UNDEF] = WV_PIT_UNINITIALIZED};

/* Bits 5-2 tell the singletons apart. By that slot: the only word that may be there, and its
 * WValue. An empty slot matches nothing, because the word 0 is in the slot of false. */
#define WV_PIT_SLOT_SHIFT 2
#define WV_PIT_SLOT(word) ((word) >> WV_PIT_SLOT_SHIFT & 0xF)
/* clang-format off */
static const uint8_t wv_pit_slot_words[16] = {
    [WV_PIT_SLOT(WV_PIT_NULL)] = WV_PIT_NULL,
    [WV_PIT_SLOT(WV_PIT_FALSE)] = WV_PIT_FALSE,
    [WV_PIT_SLOT(WV_PIT_TRUE)] = WV_PIT_TRUE,
    [WV_PIT_SLOT(WV_PIT_UNINITIALIZED)] = WV_PIT_UNINITIALIZED};
static const uint8_t wv_pit_slot_values[16] = {
    [WV_PIT_SLOT(WV_PIT_NULL)] = WV_NIL,
    [WV_PIT_SLOT(WV_PIT_FALSE)] = WV_FALSE,
    [WV_PIT_SLOT(WV_PIT_TRUE)] = WV_TRUE,
    [WV_PIT_SLOT(WV_PIT_UNINITIALIZED)] = WV_UNDEF};
/* clang-format on */

#define WV_PIT_INT_HALF WV_HALF_(WV_PIT_INT_)
/* How far a float's fields lie above a double's. */
#define WV_PIT_SHIFT WV_SHIFT(WV_PIT_MAGNITUDE_)
/* The exponent whose last bit counts 1. */
#define WV_PIT_WHOLE_FROM                                \
    (WV_LAYOUT_EXPONENT_BIAS + WV_LAYOUT_FRACTION_BITS - \
     (WV_PIT_REBIAS_ >> WV_LAYOUT_FRACTION_BITS))

WV_INLINE wv_status wv_pit_read(enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_takes_ints(op) && wv_pit_is_int(*x))
        return wv_layout_gives(wv_layout_put_int(op, wv_pit_unbox_int(*x)), x);
    if (wv_pit_is_float(*x)) {
        uint64_t bits = wv_pit_unbox_bits_(*x);
        if (wv_layout_takes_doubles(op))
            return wv_layout_gives(bits + wv_layout_bias(op), x);
        int64_t i = 0;
        if (wv_layout_double_as_int(bits, &i) && wv_pit_box_int(i, &bits) != WV_OK)
            return wv_layout_gives((uint64_t)i, x);
    }
    if (op != WV_LAYOUT_IMPORT || *x != wv_pit_slot_words[WV_PIT_SLOT(*x)])
        return WV_ERR_TYPE;
    return wv_layout_gives(wv_pit_slot_values[WV_PIT_SLOT(*x)], x);
}

WV_INLINE wv_status wv_pit_write(bool may_round, enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_has_double(op, *x))
        return wv_pit_box_bits_(*x - wv_layout_bias(op), may_round, x);
    if (wv_layout_has_int(op, *x)) {
        int64_t i = wv_layout_get_int(op, *x);
        uint64_t bits = 0;
        if (wv_pit_box_int(i, x) == WV_OK)
            return WV_OK;
        return wv_layout_int_as_double(i, &bits) ? wv_pit_box_bits_(bits, false, x) : WV_ERR_RANGE;
    }
    return *x < WV_LAYOUT_SINGLETONS ? wv_layout_gives(wv_pit_singletons[*x], x) : WV_ERR_TYPE;
}

WV_INLINE wv_status wv_pit_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                uint64_t *x)
{
    return wv_layout_reads(op) ? wv_pit_read(op, x) : wv_pit_write(mode->may_round, op, x);
}

#endif

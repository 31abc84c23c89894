/* Numbers and singletons to and from pit. */
#ifndef WV_KERNELS_PIT_H
#define WV_KERNELS_PIT_H

#include "kernels/layout.h"

#include <wvcodec/layout_pit.h>

struct wv_pit_kernels {
    wv_layout_kernel *convert;
};
WV_DECLARE_FAMILY(pit);

/* The kernel of the backend in use. */
wv_layout_kernel wv_pit_convert;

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

#endif

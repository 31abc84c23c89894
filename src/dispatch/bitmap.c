#include "kernels/bitmap.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(bitmap)

const struct wv_bitmap_kernels *wv_bitmap_kernels(void) { return wv_pick_bitmap(); }

void wv_batch_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out)
{
    if (n != 0)
        wv_pick_bitmap()->box_bools(bits, offset, n, out);
}

size_t wv_batch_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset)
{
    return n != 0 ? wv_pick_bitmap()->truthy(in, n, bits, offset) : 0;
}

size_t wv_batch_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits,
                            size_t offset)
{
    return n != 0 ? wv_pick_bitmap()->match_types(in, n, types, bits, offset) : 0;
}

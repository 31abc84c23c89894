/* Which of Tungsten's strings and symbols are well formed, for two families of kernels. */
#ifndef WV_GENERIC_TUNGSTEN_TEXT_H
#define WV_GENERIC_TUNGSTEN_TEXT_H

#include "generic/vector.h"
#include "kernels/tungsten.h"

/* Zero in the lanes that hold one: an inline one, unless `in_any_mode`.
 *
 * A word's low four bits say how many bits of each half are in use, and those are shifted out. They
 * are the index in each lane's first byte. The other bytes have the index 0, which must give 0; and
 * it can, as that index is the empty string's. A mode that is not wanted keeps all its bits. */
WV_INLINE vec32 tungsten_stray_bits(vec32 high, vec32 low, bool in_any_mode)
{
    enum { SLAB = WV_TUNGSTEN_SLAB_BITS - 32 };
    static const uint8_t used[2][2][16] = {
        {{0, 4, 12, 12, 20, 20, 28, 28, 32, 32, 32, 32}, {[8] = 4, 4, 12, 12}},
        {{0, 4, 12, 12, 20, 20, 28, 28, 32, 32, 32, 32, 32, 32, 32, 32},
         {[8] = 4, 4, 12, 12, SLAB, SLAB, 16, 16}}};
    vec8 mode = (vec8)(low & vec32_of(15));
    return vec32_shift_right(low, (vec32)vec8_lookup(vec8_table(used[in_any_mode][0]), mode)) |
           vec32_shift_right(high ^ vec32_of(WV_TAG_STRING_ >> 32),
                             (vec32)vec8_lookup(vec8_table(used[in_any_mode][1]), mode));
}

#endif

/* Boxing and unboxing of doubles, ints and instants with a validity bitmap. */
#ifndef WV_KERNELS_NULLABLE_H
#define WV_KERNELS_NULLABLE_H

#include "kernels/family.h"

/* `tag` is that of ints or of instants, or this. */
#define WV_NULLABLE_DOUBLES WV_DOUBLE_BIAS_

/* Both return the number of values done, and need `n` above 0. The arrays need no alignment.
 * Unless `strict`, unboxing takes words of other types as nulls instead of refusing them. */
struct wv_nullable_kernels {
    size_t (*box)(const void *in, const uint8_t *validity, size_t offset, size_t n, void *out,
                  uint64_t tag);
    size_t (*unbox)(const void *in, size_t n, void *out, uint8_t *validity, size_t offset,
                    uint64_t tag, bool strict);
};
WV_DECLARE_FAMILY(nullable);

#endif

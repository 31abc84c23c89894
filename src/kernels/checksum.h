/* XXH3. xxHash has its own vector code and picks it by the compiler's flags, so a backend with
 * flags of its own compiles the same call again. */
#ifndef WV_KERNELS_CHECKSUM_H
#define WV_KERNELS_CHECKSUM_H

#include "kernels/family.h"

struct wv_checksum_kernels {
    uint64_t (*checksum)(const void *bytes, size_t size, uint64_t seed);
};
WV_DECLARE_FAMILY(checksum);

#endif

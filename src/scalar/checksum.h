/* XXH3. xxHash has its own vector code and picks it by the compiler's flags, so each backend is the
 * same call, compiled in that backend's folder. */
#ifndef WV_SCALAR_CHECKSUM_H
#define WV_SCALAR_CHECKSUM_H

#include "scalar/family.h"

struct wv_checksum_kernels {
    uint64_t (*checksum)(const void *bytes, size_t size, uint64_t seed);
};
WV_DECLARE_FAMILY(checksum);

const struct wv_checksum_kernels *wv_checksum_kernels(void);

#endif

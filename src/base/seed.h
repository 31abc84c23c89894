/* Seeds for the hash tables that untrusted data fills. They must never show in any output. */
#ifndef WV_BASE_SEED_H
#define WV_BASE_SEED_H

#include "base/internal.h"

/* A new one each time, which nobody outside the process can guess. WV_ERR_IO if the system refuses
 * to give randomness. */
wv_status wv_random_seed(uint64_t *out);

#endif

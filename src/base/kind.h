/* Sets of kinds. wv_kind, in heap.h, is the one list of them. */
#ifndef WV_BASE_KIND_H
#define WV_BASE_KIND_H

#include "base/internal.h"

#include <wvcodec/heap.h>

#define WV_KIND_END (WV_KIND_TIME_OF_DAY + 1)

typedef uint64_t wv_kinds;
#define WV_KIND_BIT(kind) ((wv_kinds)1 << (kind))

/* Those that wv_general_kind_of can give. */
#define WV_GENERAL_KINDS                                               \
    ((WV_KIND_BIT(WV_KIND_END) - 1) & ~WV_KIND_BIT(WV_TYPE_RESERVED) & \
     ~WV_KIND_BIT(WV_KIND_DURATION_MONTHS_MS) & ~WV_KIND_BIT(WV_KIND_BIGINT))

/* The lowest of a set that is not empty. */
WV_INLINE wv_kind wv_first_kind(wv_kinds kinds) { return (wv_kind)__builtin_ctzll(kinds); }

#endif

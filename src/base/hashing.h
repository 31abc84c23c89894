/* xxHash, compiled into the file that includes this, so that users have nothing more to link. */
#ifndef WV_BASE_HASHING_H
#define WV_BASE_HASHING_H

#define XXH_INLINE_ALL
#include <xxhash.h>

/* XXH3 gave other hashes before 0.8.0, so no other build could read this one's streams. */
#if XXH_VERSION_NUMBER < 800
#error "wvcodec needs xxHash 0.8.0 or later"
#endif

#endif

/* xxHash, compiled into the file that includes this, so that users have nothing more to link. */
#ifndef WV_XXH3_H
#define WV_XXH3_H

#define XXH_INLINE_ALL
#include <xxhash.h>

#endif

#include "neon/vector.h"

#include "generic/box.h"

WV_INLINE bool vector_prefers_turns(void) { return false; }

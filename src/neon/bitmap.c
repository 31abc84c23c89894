#include "neon/types.h"

#include "generic/bitmap.h"

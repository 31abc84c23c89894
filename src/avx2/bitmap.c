#include "avx2/types.h"

#include "generic/bitmap.h"

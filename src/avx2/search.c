#include "avx2/vector.h"

#include "generic/search.h"

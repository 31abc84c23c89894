#include "avx2/vector.h"

#include "generic/kinds.h"

#include "avx2/vector.h"

#include "generic/reduce.h"

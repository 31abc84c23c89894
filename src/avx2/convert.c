#include "avx2/vector.h"

#include "generic/convert.h"

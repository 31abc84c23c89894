#include "avx2/vector.h"

#include "generic/digest.h"

#include "avx2/vector.h"

#include "generic/scaled.h"

#include "avx2/vector.h"

#include "generic/tungsten.h"

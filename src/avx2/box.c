#include "avx2/vector.h"

#include "generic/box.h"

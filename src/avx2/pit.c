#include "avx2/vector.h"

#include "generic/pit.h"

#include "avx2/vector.h"

#include "generic/nullable.h"

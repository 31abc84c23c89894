#include "avx2/vector.h"

#include "generic/nanbox.h"

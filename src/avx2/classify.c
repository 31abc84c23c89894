#include "avx2/types.h"

#include "generic/classify.h"

#include "avx2/vector.h"

#include "generic/tacit.h"

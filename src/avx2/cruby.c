#include "avx2/vector.h"

#include "generic/cruby.h"

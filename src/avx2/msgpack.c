#include "avx2/vector.h"

#include "generic/msgpack.h"

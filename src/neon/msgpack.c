#include "neon/vector.h"

#include "generic/msgpack.h"

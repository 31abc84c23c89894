#include "neon/vector.h"

#include "generic/reduce.h"

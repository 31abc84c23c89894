#include "neon/vector.h"

#include "generic/convert.h"

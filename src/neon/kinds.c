#include "neon/vector.h"

#include "generic/kinds.h"

#include "neon/vector.h"

#include "generic/tungsten.h"

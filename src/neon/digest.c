#include "neon/vector.h"

#include "generic/digest.h"

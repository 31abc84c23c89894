#include "neon/vector.h"

#include "generic/box.h"

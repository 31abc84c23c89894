#include "neon/vector.h"

#include "generic/nanbox.h"

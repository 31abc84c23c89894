#include "neon/vector.h"

#include "generic/nullable.h"

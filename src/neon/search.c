#include "neon/vector.h"

#include "generic/search.h"

#include "neon/vector.h"

#include "generic/scaled.h"

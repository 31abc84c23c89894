#include "neon/vector.h"

#include "generic/pit.h"

#include "neon/vector.h"

#include "generic/cruby.h"

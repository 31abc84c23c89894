#include "neon/vector.h"

#include "generic/tacit.h"

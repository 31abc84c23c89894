#include "neon/types.h"

#include "generic/classify.h"

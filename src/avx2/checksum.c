#include "kernels/checksum.h"
#include "avx2/vector.h"
#include "base/hashing.h"

VEC_KERNELS(checksum) = {XXH3_64bits_withSeed};

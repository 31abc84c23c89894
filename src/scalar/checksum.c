#include "kernels/checksum.h"
#include "base/hashing.h"

const struct wv_checksum_kernels wv_scalar_checksum = {XXH3_64bits_withSeed};

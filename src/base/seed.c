#include "base/seed.h"
#include "base/hashing.h"

#include <stdatomic.h>

/* Strict C11 hides both from their headers. Each gives 0 on success. */
#ifdef _WIN32
int rand_s(unsigned *out);
#define SEED_DRAW(out) rand_s(out)
#else
int getentropy(void *buffer, size_t length); /* NOLINT(readability-redundant-declaration) */
#define SEED_DRAW(out) getentropy(out, sizeof *(out))
#endif

/* A system call takes longer than making a heap, so the process draws one secret, and hashes a
 * count with it. Threads that draw at once may mix their halves, which are as random as any. */
wv_status wv_random_seed(uint64_t *out)
{
    static atomic_uint halves[2];
    static atomic_uint seeds_given;
    uint64_t secret = 0;
    for (size_t i = 0; i < WV_LENGTH(halves); i++) {
        unsigned half = atomic_load_explicit(&halves[i], memory_order_relaxed);
        if (half == 0) {
            if (SEED_DRAW(&half) != 0)
                return WV_ERR_IO;
            atomic_store_explicit(&halves[i], half, memory_order_relaxed);
        }
        secret = secret << 32 | half;
    }
    uint64_t count = atomic_fetch_add_explicit(&seeds_given, 1, memory_order_relaxed);
    *out = XXH3_64bits_withSeed(&count, sizeof count, secret);
    return WV_OK;
}

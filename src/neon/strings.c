#include "neon/vector.h"

#include "generic/strings.h"

WV_INLINE vec vector_gather_words(const char *const places[2])
{
    return vec_load_pair(places[0], places[1]);
}

WV_INLINE uint64_t vector_lanes_as_bytes(const vec x[4])
{
    return ((vec)neon_narrow(neon_quarter(x, 0), neon_quarter(x, 0)))[0];
}

WV_INLINE void vector_store_offsets(void *offsets, bool large, size_t i, int64_t start,
                                    uint64_t steps)
{
    vec zero = {0};
    vec eight = NEON(8, vzip1q, vec_of(steps), zero);
    VEC_FOR (k, 2) {
        vec32 four =
            (vec32)(k == 0 ? NEON(16, vzip1q, eight, zero) : NEON(16, vzip2q, eight, zero));
        vec words[2];
        vec32_join_halves((vec32)zero, four, words);
        if (large) {
            vec_store((int64_t *)offsets + i + 4 * k, words[0] + (uint64_t)start);
            vec_store((int64_t *)offsets + i + 4 * k + 2, words[1] + (uint64_t)start);
        } else {
            vec_store((int32_t *)offsets + i + 4 * k, (vec)(four + (uint32_t)start));
        }
    }
}

/* The limits: passes that only read or copy. */
#include "job.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

/* A reduction that compilers turn into vector loads. */
PLAIN(read)
{
    const uint64_t *in = job->in;
    uint64_t any = 0;
    for (size_t i = 0, n = job->n; i < n; i++)
        any |= in[i];
    *(uint64_t *)job->out = any;
    return job->n;
}

/* Moves 32 bytes at a time, where memcpy may use wider registers or a string instruction. The
 * output is aligned, and `n` a multiple of 16. */
static inline size_t copy_vectors(const bench_job *job, bool bypass)
{
    const char *in = job->in;
    char *out = job->out;
    for (size_t at = 0, size = 8 * job->n; at < size; at += 128) {
        for (size_t k = at; k < at + 128; k += 32) {
#ifdef __AVX2__
            __m256i x = _mm256_loadu_si256((const void *)(in + k));
            if (bypass)
                _mm256_stream_si256((void *)(out + k), x);
            else
                _mm256_store_si256((void *)(out + k), x);
#else
            (void)bypass;
            memcpy(out + k, in + k, 32);
#endif
        }
        __asm__ volatile("" ::: "memory"); /* or the loop would become a call of memcpy */
    }
#ifdef __AVX2__
    if (bypass)
        _mm_sfence();
#endif
    return job->n;
}

PLAIN(copy) { return copy_vectors(job, false); }
PLAIN(bypassing_copy) { return copy_vectors(job, true); }

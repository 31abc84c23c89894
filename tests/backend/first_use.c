/* The choice of backend, made by several threads at once with no call before it.
 * usage: first_use scalar|avx2|neon|best */
#include <wvcodec/wvcodec.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 8, N = 100 };

static pthread_barrier_t start;

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "on %s, this is false: %s\n", wv_backend(), what);
        exit(EXIT_FAILURE);
    }
}
#define REQUIRE(condition) require(condition, #condition)

/* By the compiler's own detection, not the library's. */
static const char *best_backend(void)
{
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") ? "avx2" : "scalar";
#elif defined(__AARCH64EL__)
    return "neon";
#else
    return "scalar";
#endif
}

static void *use(void *switches)
{
    double numbers[N] = {0};
    WValue words[N];
    uint64_t counts[WV_TYPE_COUNT];
    pthread_barrier_wait(&start);
    for (int i = 0; i < 100; i++) {
        wv_batch_box_doubles(numbers, N, words);
        wv_batch_histogram(words, N, counts);
        REQUIRE(counts[WV_TYPE_DOUBLE] == N);
        if (switches != NULL)
            REQUIRE(wv_backend_use(i % 2 ? NULL : "scalar") == WV_OK);
    }
    return NULL;
}

static void use_from_threads(bool switches)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&threads[i], NULL, use, switches ? &start : NULL) == 0);
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_join(threads[i], NULL) == 0);
}

int main(int argc, char **argv)
{
    const char *best = best_backend();
    const char *expected = argc > 1 && strcmp(argv[1], "best") != 0 ? argv[1] : best;
    REQUIRE(pthread_barrier_init(&start, NULL, THREADS) == 0);
    use_from_threads(false);
    REQUIRE(strcmp(wv_backend(), expected) == 0);

    static const char *const names[] = {"avx2", "neon", "AVX2", ""};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        bool runs = strcmp(names[i], best) == 0;
        REQUIRE(wv_backend_use("scalar") == WV_OK);
        REQUIRE(wv_backend_use(names[i]) == (runs ? WV_OK : WV_ERR_UNSUPPORTED));
        REQUIRE(strcmp(wv_backend(), runs ? best : "scalar") == 0);
    }
    use_from_threads(true);
    REQUIRE(wv_backend_use(NULL) == WV_OK && strcmp(wv_backend(), best) == 0);
    return EXIT_SUCCESS;
}

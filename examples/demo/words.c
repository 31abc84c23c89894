/* The batch calls: classify the words, unbox and box the numbers, and time that. */
#include "buffer.h"
#include "demo.h"

#include <inttypes.h>

static uint8_t *types_of(values leaves)
{
    uint8_t *types = allocate(leaves.count, sizeof *types);
    require(wv_batch_validate(leaves.words, leaves.count).status);
    wv_batch_classify(leaves.words, leaves.count, types);
    return types;
}

static void print_example(const wv_heap *heap, WValue v)
{
    enum { SHOWN = 20 };
    char text[4 * SHOWN + 8];
    size_t length = 0;
    wv_status status = wv_format(heap, v, text, sizeof text, &length);
    require(status == WV_ERR_NO_SPACE ? WV_OK : status);
    const char *quote = wv_type_of(v) == WV_TYPE_STRING ? "\"" : "";
    printf("%016" PRIX64 "  %s", v, quote);
    if (print_short(text, SHOWN) <= SHOWN && strlen(text) < length) /* it has a NUL */
        fputs("...", stdout);
    puts(quote);
}

void show_types(values leaves)
{
    static const char bar[] = "####################";
    if (leaves.count == 0)
        return;
    uint8_t *types = types_of(leaves);
    uint64_t counts[WV_TYPE_COUNT];
    wv_batch_histogram(leaves.words, leaves.count, counts);
    printf("\n   %-9s %9s %-20s  %-16s  %s\n", "type", "count", "", "first word", "its value");
    for (int type = 0; type < WV_TYPE_COUNT; type++) {
        const uint8_t *first = memchr(types, type, leaves.count);
        if (first == NULL)
            continue;
        int length = (int)((strlen(bar) * counts[type] + leaves.count - 1) / leaves.count);
        printf("   %-9s %9" PRIu64 " %-20.*s  ", wv_type_name((wv_type)type), counts[type], length,
               bar);
        print_example(leaves.heap, leaves.words[first - types]);
    }
    if (counts[WV_TYPE_OBJECT] != 0)
        puts("   An object points to a number that no word holds. It keeps every digit.");
    free(types);
}

/* ---- Timing ---- */

/* A small file is repeated to this many words, or the clock would time little but the call. */
#define WORDS_MIN ((size_t)1 << 18)

typedef struct job {
    WValue *words;
    void *plain; /* the unboxed numbers, or the types */
    WValue *boxed;
    size_t count;
} job;

static void unbox_doubles(void *context)
{
    job *j = context;
    require(wv_batch_unbox_doubles(j->words, j->count, j->plain).status);
}

static void box_doubles(void *context)
{
    job *j = context;
    wv_batch_box_doubles(j->plain, j->count, j->boxed);
}

static void unbox_ints(void *context)
{
    job *j = context;
    require(wv_batch_unbox_ints(j->words, j->count, j->plain).status);
}

static void box_ints(void *context)
{
    job *j = context;
    require(wv_batch_box_ints(j->plain, j->count, j->boxed).status);
}

static void classify(void *context)
{
    job *j = context;
    wv_batch_classify(j->words, j->count, j->plain);
}

static void copy(void *context)
{
    job *j = context;
    memcpy(j->boxed, j->words, j->count * sizeof *j->words);
}

static job job_of(const WValue *words, size_t n)
{
    size_t count = n > WORDS_MIN ? n : WORDS_MIN;
    job j = {allocate(count, sizeof *words), allocate(count, sizeof *words),
             allocate(count, sizeof *words), count};
    for (size_t i = 0; i < count; i++)
        j.words[i] = words[i % n];
    return j;
}

static void job_free(job *j)
{
    free(j->words);
    free(j->plain);
    free(j->boxed);
}

/* Leaves the line open, and in the job the output of the backend in use. */
static void race(const char *name, void (*step)(void *), job *j)
{
    const char *backend = wv_backend();
    double copying = best_time(copy, j);
    require(wv_backend_use("scalar"));
    double scalar = best_time(step, j);
    require(wv_backend_use(backend));
    memset(j->boxed, 0, j->count * sizeof *j->boxed);
    double time = best_time(step, j);
    printf("   %-14s %8.1f %9.1fx %9.1fx", name, (double)(j->count * sizeof(WValue)) / time / 1e9,
           scalar / time, copying / time);
}

typedef struct number_type {
    wv_type type;
    const char *unboxing, *boxing;
    void (*unbox)(void *), (*box)(void *);
} number_type;

static void race_numbers(values leaves, const uint8_t *types, const number_type *number)
{
    buffer words = {0};
    for (size_t i = 0; i < leaves.count; i++) {
        if (types[i] == number->type)
            buffer_add(&words, &leaves.words[i], sizeof(WValue));
    }
    if (words.size >= sizeof(WValue)) {
        job j = job_of((const WValue *)words.bytes, words.size / sizeof(WValue));
        race(number->unboxing, number->unbox, &j);
        putchar('\n');
        race(number->boxing, number->box, &j);
        if (memcmp(j.boxed, j.words, j.count * sizeof(WValue)) != 0)
            FAIL("a number came back changed from its box");
        puts("   round trip verified");
        job_free(&j);
    }
    free(words.bytes);
}

void show_speeds(values leaves)
{
    static const number_type numbers[] = {
        {WV_TYPE_DOUBLE, "unbox doubles", "box doubles", unbox_doubles, box_doubles},
        {WV_TYPE_INT, "unbox ints", "box ints", unbox_ints, box_ints}};
    if (leaves.count == 0)
        return;
    printf("\n   Whole arrays of them, repeated to fill at least %zu MiB:\n",
           WORDS_MIN * sizeof(WValue) >> 20);
    printf("\n   %-14s %8s %10s %10s\n", "", "GB/s", "vs scalar", "vs memcpy");
    job all = job_of(leaves.words, leaves.count);
    race("classify", classify, &all);
    putchar('\n');
    job_free(&all);

    uint8_t *types = types_of(leaves);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        race_numbers(leaves, types, &numbers[i]);
    free(types);
}

/* The harness rows of the search, reduce and digest kernels. */
#include "kernels/search.h"
#include "query/pool.h"
#include "support/harness.h"

static const pool *shared;

/* Rare values cost the same on every backend, and far more, so most of them go. */
static void fill_values(rng *r, void *in, size_t n, const void *context)
{
    WValue *words = in;
    (void)context;
    shared = shared != NULL ? shared : pool_new(NULL);
    pool_fill(shared, r, words, n);
    for (size_t i = 1; i < n; i++)
        words[i] = wv_is_common(words[i]) || random_below(r, 16) == 0 ? words[i] : words[i - 1] & 3;
}

static void fill_numbers(rng *r, void *in, size_t n, const void *context)
{
    WValue *words = in;
    fill_values(r, in, n, context);
    for (size_t i = 0; i < n; i++) {
        if (wv_is_instant(words[i]))
            words[i] ^= WV_TAG_INSTANT_ ^ WV_TAG_INT_;
        else if (!wv_is_int(words[i]) && !wv_is_double(words[i]))
            words[i] = WV_NIL;
    }
}

static wv_status spoil_word(rng *r, void *element, const void *context)
{
    WValue *v = element;
    (void)context;
    do
        *v = random_word(r);
    while (wv_is_valid(*v));
    return WV_ERR_MALFORMED;
}

static wv_status spoil_number(rng *r, void *element, const void *context)
{
    if (random_below(r, 2) == 0)
        return spoil_word(r, element, context);
    *(WValue *)element = random_value(r, random_below(r, 2) ? WV_TYPE_INSTANT : WV_TYPE_STRING);
    return WV_ERR_TYPE;
}

static WValue some_value(kernel_call *call)
{
    WValue v = call->n != 0 ? ((const WValue *)call->in)[random_below(&call->random, call->n)] : 0;
    return wv_is_valid(v) && random_below(&call->random, 4) != 0
               ? v
               : shared->values[random_below(&call->random, shared->count)];
}

static wv_result run_find(kernel_call *call)
{
    wv_result found = wv_batch_find(shared->heap, call->in, call->n, some_value(call));
    *(size_t *)kernel_buffer(1, sizeof(size_t)) = found.count;
    return (wv_result){found.status, call->n};
}

static wv_result run_compare(kernel_call *call)
{
    size_t offset = random_below(&call->random, 20);
    wv_test test = (wv_test)random_below(&call->random, WV_GE + 1);
    uint8_t *bits = kernel_buffer((offset + call->n + 7) / 8, 1);
    return wv_batch_compare(shared->heap, call->in, call->n, test, some_value(call), bits, offset);
}

/* It also filters a copy in place. */
static wv_result run_filter(kernel_call *call)
{
    size_t n = call->n;
    size_t offset = random_below(&call->random, 20);
    size_t share = random_below(&call->random, 10);
    size_t end = random_below(&call->random, 2) ? n : random_below(&call->random, n + 1);
    size_t count = 0;
    uint8_t *bits = kernel_buffer((offset + n + 7) / 8, 1);
    for (size_t i = 0; i < n; i++) {
        bool is_kept = i < end && random_below(&call->random, 9) < share;
        size_t at = offset + i;
        bits[at / 8] = (uint8_t)((bits[at / 8] & ~(1U << at % 8)) | (unsigned)is_kept << at % 8);
        count += is_kept;
    }
    WValue *copy = kernel_buffer(n, sizeof *copy);
    if (n != 0)
        memcpy(copy, call->in, n * sizeof *copy);
    EXPECT_EQ(wv_batch_filter(call->in, n, bits, offset, kernel_buffer(count, 8)), count);
    EXPECT_EQ(wv_batch_filter(copy, n, bits, offset, copy), count);
    return (wv_result){WV_OK, n};
}

static wv_result run_mismatch(kernel_call *call)
{
    size_t n = call->n < WV_CHUNK ? call->n : WV_CHUNK;
    WValue *copy = kernel_buffer(n, sizeof *copy);
    uint64_t *marks = kernel_buffer((n + WV_SPAN - 1) / WV_SPAN, sizeof *marks);
    if (n != 0) {
        memcpy(copy, call->in, n * sizeof *copy);
        copy[random_below(&call->random, n)] ^= UINT64_C(1) << random_below(&call->random, 64);
        *(bool *)kernel_buffer(1, 1) = wv_search_kernels()->mismatch(call->in, copy, n, marks);
    }
    return (wv_result){WV_OK, call->n};
}

static wv_result run_sum(kernel_call *call)
{
    WValue sum = WV_NIL;
    wv_result result = wv_batch_sum(shared->heap, call->in, call->n, &sum);
    EXPECT_OK(wv_hash(shared->heap, sum, 0, kernel_buffer(1, 8)));
    return result;
}

static wv_result run_min_max(kernel_call *call)
{
    return wv_batch_min_max(shared->heap, call->in, call->n, kernel_buffer(1, 8),
                            kernel_buffer(1, 8));
}

static wv_result run_hash(kernel_call *call)
{
    return wv_batch_hash(shared->heap, call->in, call->n, random_bits(&call->random), call->out);
}

static wv_result run_sort(kernel_call *call)
{
    return wv_batch_sort_indexes(shared->heap, call->in, call->n, kernel_buffer(call->n, 4));
}

KERNEL_TEST(find, run_find, 8, 0, .fill = fill_values)
KERNEL_TEST(compare, run_compare, 8, 0, fill_values, .spoil = spoil_word)
KERNEL_TEST(filter, run_filter, 8, 0, .fill = fill_values)
KERNEL_TEST(mismatch, run_mismatch, 8, 0, .fill = fill_values)
KERNEL_TEST(sum, run_sum, 8, 0, fill_numbers, .spoil = spoil_number)
KERNEL_TEST(min_max, run_min_max, 8, 0, fill_values, .spoil = spoil_word)
KERNEL_TEST(hash, run_hash, 8, 8, fill_values, .spoil = spoil_word)
KERNEL_TEST(sort, run_sort, 8, 0, fill_values, .spoil = spoil_word)

/* The harness rows of the box, classify and validate kernels. */
#include "kernels/classify.h"
#include "support/harness.h"

#define TYPE(name) (&(const wv_type){WV_TYPE_##name})

static void fill_doubles(rng *r, void *in, size_t n, const void *context)
{
    uint64_t *bits = in;
    bool finite = random_below(r, 2);
    (void)context;
    for (size_t i = 0; i < n; i++)
        bits[i] = random_double_bits(r) & ~((uint64_t)finite << 55);
}

static void fill_ints(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((int64_t *)in)[i] = random_signed(r, 48);
}

static wv_status spoil_int(rng *r, void *element, const void *context)
{
    int64_t beyond = INT64_C(1) << (47 + random_below(r, 16));
    int64_t choices[] = {WV_INT_MAX + 1, WV_INT_MIN - 1, INT64_MAX, INT64_MIN, beyond, -beyond - 1};
    (void)context;
    *(int64_t *)element = choices[random_below(r, LENGTH(choices))];
    return WV_ERR_RANGE;
}

/* Words of the type that `context` points to. */
static void fill_type(rng *r, void *in, size_t n, const void *context)
{
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = random_value(r, *(const wv_type *)context);
}

static wv_status spoil_type(rng *r, void *element, const void *context)
{
    WValue *v = element;
    do
        *v = random_word(r);
    while (wv_type_of(*v) == *(const wv_type *)context);
    return WV_ERR_TYPE;
}

/* Runs of one word broken by others, so that the kernels' short cuts are taken and left. */
static void fill_runs(rng *r, WValue *words, size_t n, bool valid)
{
    WValue common = WV_NIL;
    size_t rarity = (size_t)1 << random_below(r, 10);
    for (size_t i = 0; i < n; i++) {
        words[i] = common;
        if (i == 0 || random_below(r, rarity) == 0) {
            do
                words[i] = random_word(r);
            while (valid && !wv_is_valid(words[i]));
            if (i == 0 || random_below(r, 4) == 0)
                common = words[i];
        }
    }
}

static void fill_words(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    fill_runs(r, in, n, false);
}

static void fill_valid(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    fill_runs(r, in, n, true);
}

static wv_status spoil_validity(rng *r, void *element, const void *context)
{
    WValue *v = element;
    (void)context;
    do
        *v = random_word(r);
    while (wv_is_valid(*v));
    return WV_ERR_MALFORMED;
}

static wv_result run_box_doubles(kernel_call *c)
{
    wv_batch_box_doubles(c->in, c->n, c->out);
    return (wv_result){WV_OK, c->n};
}

static wv_result run_classify(kernel_call *c)
{
    wv_batch_classify(c->in, c->n, c->out);
    return (wv_result){WV_OK, c->n};
}

static wv_result run_histogram(kernel_call *c)
{
    wv_batch_histogram(c->in, c->n, kernel_buffer(WV_TYPE_COUNT, sizeof(uint64_t)));
    return (wv_result){WV_OK, c->n};
}

static void fill_types(rng *r, void *in, size_t n, const void *context)
{
    size_t variety = 1 + random_below(r, WV_TYPE_COUNT);
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((uint8_t *)in)[i] = (uint8_t)((n + random_below(r, variety)) % WV_TYPE_COUNT);
}

static wv_result run_tally(kernel_call *c)
{
    wv_classify_kernels()->tally(c->in, c->n, kernel_buffer(WV_TYPE_COUNT, sizeof(uint64_t)));
    return (wv_result){WV_OK, c->n};
}

static wv_result run_validate(kernel_call *c) { return wv_batch_validate(c->in, c->n); }

#define RUNNER(name) \
    static wv_result run_##name(kernel_call *c) { return wv_batch_##name(c->in, c->n, c->out); }
RUNNER(unbox_doubles)
RUNNER(box_ints)
RUNNER(unbox_ints)
RUNNER(box_instants)
RUNNER(unbox_instants)

KERNEL_TEST(box_doubles, .run = run_box_doubles, 8, 8, fill_doubles, .bypasses = true)
KERNEL_TEST(unbox_doubles, .run = run_unbox_doubles, 8, 8, fill_type, spoil_type, TYPE(DOUBLE))
KERNEL_TEST(box_ints, .run = run_box_ints, 8, 8, fill_ints, spoil_int, .bypasses = true)
KERNEL_TEST(unbox_ints, .run = run_unbox_ints, 8, 8, fill_type, spoil_type, TYPE(INT))
KERNEL_TEST(box_instants, .run = run_box_instants, 8, 8, fill_ints, spoil_int)
KERNEL_TEST(unbox_instants, .run = run_unbox_instants, 8, 8, fill_type, spoil_type, TYPE(INSTANT))
KERNEL_TEST(classify, .run = run_classify, 8, 1, fill_words, .bypasses = true)
KERNEL_TEST(histogram, .run = run_histogram, 8, 0, fill_words, .bypasses = true)
KERNEL_TEST(tally, .run = run_tally, 1, 0, fill_types)
KERNEL_TEST(validate, .run = run_validate, 8, 0, fill_valid, spoil_validity)

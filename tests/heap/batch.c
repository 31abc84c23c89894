/* The batch forms: rows in the harness, with no heap, and agreement with the single-value calls. */
#include "support/harness.h"
#include "support/values.h"

typedef struct column {
    int bits; /* of the inline significand */
    wv_result (*make)(wv_heap *, const int64_t *, size_t, WValue *);
    wv_result (*read)(const wv_heap *, const WValue *, size_t, int64_t *);
    WValue (*one)(wv_heap *, int64_t);
} column;

static wv_result make_decimals(wv_heap *heap, const int64_t *in, size_t n, WValue *out)
{
    return wv_batch_make_decimals(heap, -3, in, n, out);
}
static wv_result read_decimals(const wv_heap *heap, const WValue *in, size_t n, int64_t *out)
{
    return wv_batch_read_decimals(heap, -3, in, n, out);
}
static wv_result make_euros(wv_heap *heap, const int64_t *in, size_t n, WValue *out)
{
    return wv_batch_make_currencies(heap, 1, -2, in, n, out);
}
static wv_result read_euros(const wv_heap *heap, const WValue *in, size_t n, int64_t *out)
{
    return wv_batch_read_currencies(heap, 1, -2, in, n, out);
}
static WValue one_decimal(wv_heap *heap, int64_t sig) { return a_decimal(heap, sig, -3); }
static WValue one_euro(wv_heap *heap, int64_t sig) { return a_currency(heap, 1, sig, -2); }

static const column columns[] = {
    {48, wv_batch_make_ints, wv_batch_read_ints, an_int},
    {47, wv_batch_make_durations_ns, wv_batch_read_durations_ns, nanoseconds},
    {39, make_decimals, read_decimals, one_decimal},
    {37, make_euros, read_euros, one_euro},
};

static void fill_numbers(rng *r, void *in, size_t n, const void *context)
{
    for (size_t i = 0; i < n; i++)
        ((int64_t *)in)[i] = random_signed(r, ((const column *)context)->bits);
}

static wv_status spoil_number(rng *r, void *element, const void *context)
{
    int64_t beyond = INT64_C(1) << (((const column *)context)->bits - 1 + (int)random_below(r, 3));
    *(int64_t *)element = random_below(r, 2) ? beyond : -beyond - 1;
    return WV_ERR_NEEDS_HEAP;
}

static void fill_words(rng *r, void *in, size_t n, const void *context)
{
    const column *c = context;
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = c->one(NULL, random_signed(r, c->bits));
}

static wv_status spoil_word(rng *r, void *element, const void *context)
{
    WValue others[] = {WV_NIL, a_currency(NULL, 0, 1, -2), months_ms(NULL, 1, 1),
                       a_quantity(NULL, 0, 1, -3), random_value(r, WV_TYPE_INSTANT)};
    (void)context;
    *(WValue *)element = others[random_below(r, LENGTH(others))];
    return WV_ERR_TYPE;
}

static wv_result run_make(kernel_call *c)
{
    return ((const column *)c->context)->make(NULL, c->in, c->n, c->out);
}
static wv_result run_read(kernel_call *c)
{
    return ((const column *)c->context)->read(NULL, c->in, c->n, c->out);
}

#define COLUMN_ROWS(name, i)                                                                       \
    KERNEL_TEST(batch_make_##name, .run = run_make, 8, 8, fill_numbers, spoil_number, &columns[i]) \
    KERNEL_TEST(batch_read_##name, .run = run_read, 8, 8, fill_words, spoil_word, &columns[i])
COLUMN_ROWS(ints, 0)
COLUMN_ROWS(durations, 1)
COLUMN_ROWS(decimals, 2)
COLUMN_ROWS(currencies, 3)

BACKEND_TEST(numbers_are_promoted_in_place_and_come_back)
{
    enum { N = 2000 };
    wv_heap *heap = test_heap(NULL);
    rng r = {3};
    for (const column *c = columns; c < columns + LENGTH(columns); c++) {
        int64_t numbers[N];
        WValue words[N];
        for (size_t i = 0; i < N; i++)
            numbers[i] = random_signed(&r, random_below(&r, 20) ? c->bits : 64);
        memcpy(words, numbers, sizeof words);
        EXPECT_RESULT(c->make(heap, (const int64_t *)words, N, words), WV_OK, N);
        for (size_t i = 0; i < N; i++) {
            WValue wanted = c->one(heap, numbers[i]);
            EXPECT(wv_is_object(wanted) ? are_same(heap, words[i], heap, wanted)
                                        : words[i] == wanted);
        }
        EXPECT_RESULT(c->read(heap, words, N, (int64_t *)words), WV_OK, N);
        EXPECT(memcmp(words, numbers, sizeof words) == 0);
    }
}

BACKEND_TEST(other_scales_are_converted_exactly_or_refused)
{
    wv_heap *heap = test_heap(NULL);
    WValue in[] = {a_decimal(heap, 15, -1), a_decimal(heap, 15000, -4),
                   a_decimal(heap, 0, INT32_MIN), a_decimal(heap, 15001, -4),
                   a_decimal(heap, 1, 17)};
    int64_t out[5] = {0};
    EXPECT_RESULT(wv_batch_read_decimals(heap, -2, in, 5, out), WV_ERR_INEXACT, 3);
    EXPECT(out[0] == 150 && out[1] == 150 && out[2] == 0 && out[3] == 0);
    EXPECT_RESULT(wv_batch_read_decimals(heap, -4, in, 5, out), WV_ERR_RANGE, 4);

    EXPECT_RESULT(wv_batch_make_decimals(heap, 64, out, 2, in), WV_OK, 2);
    EXPECT_SHOWS(heap, in[1], "15000e64");
    EXPECT_RESULT(wv_batch_make_currencies(heap, 15, 0, out, 2, in), WV_ERR_RANGE, 0);
}

/* ---- Strings. An element of the harness's input is one string's length. ---- */

static void fill_lengths(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((int8_t *)in)[i] = (int8_t)random_below(r, 6);
}

static wv_status spoil_length(rng *r, void *element, const void *context)
{
    int8_t length = (int8_t)(random_below(r, 2) ? 6 + (int)random_below(r, 3) : -1);
    (void)context;
    *(int8_t *)element = length;
    return length < 0 ? WV_ERR_MALFORMED : WV_ERR_NEEDS_HEAP;
}

static wv_result run_make_strings(kernel_call *c)
{
    int32_t *offsets = kernel_buffer(c->n + 1, 4);
    int64_t *large = kernel_buffer(c->n + 1, 8);
    size_t size = 2;
    large[0] = offsets[0] = 2;
    for (size_t i = 0; i < c->n; i++) {
        large[i + 1] = offsets[i + 1] = offsets[i] + ((const int8_t *)c->in)[i];
        size = (size_t)offsets[i + 1] > size ? (size_t)offsets[i + 1] : size;
    }
    char *bytes = kernel_buffer(size, 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)random_bits(&c->random);
    wv_result result = c->context != NULL
                           ? wv_batch_make_large_strings(NULL, bytes, size, large, c->n, c->out)
                           : wv_batch_make_strings(NULL, bytes, size, offsets, c->n, c->out);
    for (size_t i = 0; i < result.count; i++) {
        WValue wanted = WV_NIL;
        EXPECT_OK(wv_box_string_inline(bytes + offsets[i], (size_t)(offsets[i + 1] - offsets[i]),
                                       &wanted));
        EXPECT_EQ(((WValue *)c->out)[i], wanted);
    }
    return result;
}

static void fill_strings(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = random_value(r, i % 7 ? WV_TYPE_STRING : WV_TYPE_SYMBOL);
}

static wv_status spoil_string(rng *r, void *element, const void *context)
{
    static const WValue words[] = {0xFFF900000000001C, 0xFFF9000000001002, 0xFFFA000000000000, 0};
    static const wv_status reasons[] = {WV_ERR_NEEDS_HEAP, WV_ERR_MALFORMED, WV_ERR_TYPE,
                                        WV_ERR_TYPE};
    size_t which = random_below(r, LENGTH(words));
    (void)context;
    *(WValue *)element = words[which];
    return reasons[which];
}

static wv_result run_read_strings(kernel_call *c)
{
    const WValue *in = c->in;
    size_t size = 0;
    for (size_t i = 0; i < c->n; i++)
        size += in[i] >> 1 & 7;
    char *bytes = memset(kernel_buffer(size, 1), '.', size);
    void *offsets = kernel_buffer(c->n + 1, c->context != NULL ? 8 : 4);
    memset(offsets, 0, c->context != NULL ? 8 : 4);
    wv_result result = c->context != NULL
                           ? wv_batch_read_large_strings(NULL, in, c->n, offsets, bytes, size)
                           : wv_batch_read_strings(NULL, in, c->n, offsets, bytes, size);
    size_t end = 0;
    for (size_t i = 0; i < result.count; i++) {
        char text[8];
        size_t length = wv_unbox_string_inline(in[i], text);
        EXPECT(memcmp(bytes + end, text, length) == 0);
        end += length;
        EXPECT_EQ(c->context != NULL ? ((int64_t *)offsets)[i + 1] : ((int32_t *)offsets)[i + 1],
                  end);
    }
    for (; end < size; end++)
        EXPECT_EQ(bytes[end], '.');
    return result;
}

KERNEL_TEST(batch_make_strings, .run = run_make_strings, 1, 8, fill_lengths, spoil_length)
KERNEL_TEST(batch_make_large_strings, .run = run_make_strings, 1, 8, fill_lengths, spoil_length,
            "large")
KERNEL_TEST(batch_read_strings, .run = run_read_strings, 8, 0, fill_strings, spoil_string)
KERNEL_TEST(batch_read_large_strings, .run = run_read_strings, 8, 0, fill_strings, spoil_string,
            "large")

BACKEND_TEST(strings_of_every_mode_go_there_and_back)
{
    enum { N = 3000, ROOM = N * 100 };
    wv_heap *heap = test_heap(NULL);
    char *bytes = test_memory(ROOM, 1);
    char *back = test_memory(ROOM, 1);
    int32_t offsets[N + 1] = {0};
    int32_t back_offsets[N + 1] = {0};
    WValue words[N];
    rng r = {4};
    for (size_t i = 0; i < ROOM; i++)
        bytes[i] = (char)random_bits(&r);
    for (size_t i = 0; i < N; i++)
        offsets[i + 1] = offsets[i] + (int32_t)random_below(&r, random_below(&r, 9) ? 6 : 100);
    size_t size = (size_t)offsets[N];
    EXPECT_RESULT(wv_batch_make_strings(heap, bytes, size, offsets, N, words), WV_OK, N);

    EXPECT_RESULT(wv_batch_read_strings(heap, words, N, back_offsets, NULL, 0), WV_OK, N);
    EXPECT(memcmp(offsets, back_offsets, sizeof offsets) == 0);
    memset(back_offsets, 0, sizeof back_offsets);
    for (size_t done = 0, room = 0; done < N; room += 37) {
        wv_result part =
            wv_batch_read_strings(heap, words + done, N - done, back_offsets + done, back, room);
        done += part.count;
        EXPECT(done == N || (part.status == WV_ERR_NO_SPACE && (size_t)offsets[done + 1] > room));
        EXPECT_EQ(back[back_offsets[done]], 0);
    }
    EXPECT(memcmp(bytes, back, size) == 0);
}

BACKEND_TEST(reading_slab_strings_writes_nothing_past_the_last_one)
{
    enum { N = 300, ROOM = N * 70 };
    wv_heap *heap = test_heap(NULL);
    char *text = test_memory(ROOM, 1);
    char *back = test_memory(ROOM, 1);
    int32_t offsets[N + 1] = {0};
    WValue words[N];
    rng r = {5};
    for (size_t i = 0; i < ROOM; i++)
        text[i] = (char)('a' + random_below(&r, 26));
    for (size_t i = 0; i < N; i++)
        offsets[i + 1] = offsets[i] + (int32_t)random_below(&r, i % 7 == 0 ? 70 : 34);
    EXPECT_RESULT(wv_batch_make_strings(heap, text, ROOM, offsets, N, words), WV_OK, N);

    for (size_t n = 0; n < N; n++) {
        int32_t ends[N + 1] = {0};
        WValue kept = words[n];
        words[n] = WV_TRUE;
        memset(back, '!', ROOM);
        EXPECT_RESULT(wv_batch_read_strings(heap, words, N, ends, back, ROOM), WV_ERR_TYPE, n);
        EXPECT(memcmp(back, text, (size_t)offsets[n]) == 0);
        for (size_t i = (size_t)offsets[n]; i < ROOM; i++)
            EXPECT_EQ(back[i], '!');
        words[n] = kept;
    }
}

BACKEND_TEST(offsets_cannot_wrap_or_leave_the_buffer)
{
    enum { N = 40 };
    int32_t offsets[N + 1];
    WValue words[N];
    char bytes[100] = {0};
    for (int i = 0; i <= N; i++)
        offsets[i] = 5 * i;
    EXPECT_RESULT(wv_batch_make_strings(NULL, bytes, sizeof bytes, offsets, N, words),
                  WV_ERR_MALFORMED, 20);
    offsets[0] = -1;
    EXPECT_RESULT(wv_batch_make_strings(NULL, bytes, sizeof bytes, offsets, N, words),
                  WV_ERR_MALFORMED, 0);
    EXPECT_RESULT(wv_batch_read_strings(NULL, words, 20, offsets, bytes, sizeof bytes),
                  WV_ERR_MALFORMED, 0);
    offsets[0] = INT32_MAX - 72;
    EXPECT_RESULT(wv_batch_read_strings(NULL, words, 20, offsets, NULL, 0), WV_ERR_RANGE, 14);
}

/* ---- Many strings, which are interned together ---- */

enum { MANY = 20000 };

/* Most are for the slab, and about a third of those repeat. Returns their size. */
static size_t many_strings(char *bytes, int32_t *offsets)
{
    rng r = {1};
    for (size_t i = 0; i < MANY; i++) {
        rng own = {random_below(&r, MANY)};
        size_t length = random_below(&own, 70);
        for (size_t k = 0; k < length; k++)
            bytes[(size_t)offsets[i] + k] = (char)random_bits(&own);
        offsets[i + 1] = offsets[i] + (int32_t)length;
    }
    return (size_t)offsets[MANY];
}

/* With the flags before the text, and the zeros after it. */
static void expect_same_slots(const wv_heap *heap, const wv_heap *twin, WValue v)
{
    char scratch[8];
    const char *bytes[2];
    size_t length = 0;
    EXPECT_OK(wv_read_string(heap, v, scratch, &bytes[0], &length));
    EXPECT_OK(wv_read_string(twin, v, scratch, &bytes[1], &length));
    EXPECT(memcmp(bytes[0] - 2, bytes[1] - 2, length < 30 ? 32 : 64) == 0);
}

TEST(many_strings_get_the_words_that_single_ones_do)
{
    char *bytes = test_memory(MANY, 70);
    int32_t *offsets = test_memory(MANY + 1, sizeof *offsets);
    WValue *words = test_memory(MANY, sizeof *words);
    size_t size = many_strings(bytes, offsets);
    for (size_t trial = 0; trial < 80; trial++) {
        /* The first is whole. Then the memory runs out, or an offset is wrong. */
        wv_heap_options options = {.memory_limit = trial % 2 * (9000 + 700 * trial)};
        wv_heap *heap = test_heap(&options);
        wv_heap *twin = test_heap(NULL);
        size_t bad = trial != 0 && trial % 2 == 0 ? 100 + trial * 3 / 2 : MANY;
        int32_t kept = offsets[bad < MANY ? bad + 1 : 0];
        offsets[bad < MANY ? bad + 1 : 0] = bad < MANY ? -1 : 0;
        memset(words, 0, MANY * sizeof *words);
        wv_result r = wv_batch_make_strings(heap, bytes, size, offsets, MANY, words);
        offsets[bad < MANY ? bad + 1 : 0] = kept;
        if (trial % 2 == 0)
            EXPECT_RESULT(r, trial == 0 ? WV_OK : WV_ERR_MALFORMED, bad);
        else
            EXPECT_STATUS(r.status, WV_ERR_LIMIT);
        for (size_t i = 0; i < MANY; i++) {
            WValue v = WV_NIL;
            if (i < r.count)
                EXPECT_OK(wv_make_string(twin, bytes + offsets[i],
                                         (size_t)(offsets[i + 1] - offsets[i]), &v));
            if (i < r.count && wv_string_mode_of(v) == WV_STRING_SLAB)
                expect_same_slots(heap, twin, v);
            EXPECT(words[i] == v ||
                   (wv_string_mode_of(v) == WV_STRING_HEAP && are_same(heap, words[i], twin, v)));
        }
    }
}

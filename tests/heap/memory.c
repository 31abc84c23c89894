/* Allocators, limits, failure and reuse. */
#include "heap/state.h"
#include "support/allocator.h"
#include "support/random.h"
#include "support/values.h"

enum { STEPS = 900 };

/* One of a series of values that between them reach every allocation that a heap makes. */
static wv_status make_step(wv_heap *heap, int step, WValue *out)
{
    static const WValue nils[600];
    char text[300] = {(char)step, (char)(step >> 8)};
    switch (step % 9) {
    case 0: return wv_make_symbol(heap, text, sizeof text, out);
    case 1: return wv_make_int(heap, INT64_MAX - step, out);
    case 2: return wv_make_decimal(heap, (wv_decimal){step, 100}, out);
    case 3: return wv_make_array(heap, nils, (size_t)step / 2, out);
    case 4: return wv_make_hash(heap, nils, nils, (size_t)step / 2, out);
    case 5:
        *out = WV_NIL;
        return wv_heap_name_unit(heap, WV_UNIT_CUSTOM_FIRST + step % 2, "furlong");
    default: return wv_make_string(heap, text, 40, out);
    }
}

static void expect_steps(const wv_heap *heap, const WValue *values, int count)
{
    wv_heap *reference = test_heap(NULL);
    for (int step = 0; step < count; step++) {
        WValue wanted = WV_NIL;
        EXPECT_OK(make_step(reference, step, &wanted));
        EXPECT(are_same(heap, values[step], reference, wanted));
    }
}

TEST(each_allocation_fails_in_turn)
{
    WValue values[STEPS];
    for (size_t fail_at = 1;; fail_at++) {
        test_allocator *allocator = test_allocator_new();
        wv_heap_options options = {.allocator = &allocator->hooks};
        wv_heap *heap = NULL;
        allocator->fail_at = fail_at;
        wv_status status = wv_heap_new(&options, &heap);
        int failures = status != WV_OK;
        if (status != WV_OK) {
            EXPECT(status == WV_ERR_NO_MEMORY && heap == NULL);
            EXPECT_OK(wv_heap_new(&options, &heap));
        }
        for (int step = 0; step < STEPS; step++) {
            values[step] = WV_NIL;
            status = make_step(heap, step, &values[step]);
            if (status != WV_OK) {
                EXPECT(status == WV_ERR_NO_MEMORY && values[step] == WV_NIL);
                EXPECT_OK(make_step(heap, step, &values[step]));
                failures++;
            }
        }
        EXPECT_EQ(wv_heap_size(heap), allocator->held);
        expect_steps(heap, values, STEPS);
        wv_heap_free(heap);
        EXPECT_EQ(allocator->held, 0);
        EXPECT_EQ(failures, allocator->calls >= fail_at);
        if (failures == 0)
            break;
    }
}

TEST(the_memory_limit_holds)
{
    WValue values[STEPS];
    wv_heap *heap = NULL;
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.memory_limit = 16}, &heap), WV_ERR_LIMIT);
    for (size_t limit = 1000; limit < 300000; limit = limit * 3 / 2) {
        test_allocator *allocator = test_allocator_new();
        heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks, .memory_limit = limit});
        int step = 0;
        wv_status status = WV_OK;
        while (step < STEPS && (status = make_step(heap, step, &values[step])) == WV_OK)
            step++;
        EXPECT_STATUS(status, WV_ERR_LIMIT);
        EXPECT(allocator->peak <= limit && allocator->peak + 8192 > limit);
        expect_steps(heap, values, step);
    }
}

static void expect_reuse(size_t limit)
{
    WValue values[STEPS];
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap =
        test_heap(&(wv_heap_options){.allocator = &allocator->hooks, .memory_limit = limit});
    size_t first_calls = 0;
    for (int round = 0; round < 4; round++) {
        for (int step = 0; step < STEPS; step++) {
            values[step] = WV_NIL;
            if (step % 9 != 5)
                EXPECT_OK(make_step(heap, step, &values[step]));
        }
        expect_steps(heap, values, STEPS);
        first_calls = round == 0 ? allocator->calls : first_calls;
        EXPECT_EQ(allocator->calls, first_calls);
        wv_heap_reset(heap);
    }
}

TEST(a_reset_heap_reuses_its_memory)
{
    expect_reuse(0);
    expect_reuse(64 << 20);
}

/* Makes distinct strings until `most` are made or one is refused, and returns how many. */
static uint32_t make_strings(wv_heap *heap, size_t length, uint32_t most)
{
    char *text = test_memory(length, 1);
    uint32_t count = 0;
    WValue v = WV_NIL;
    while (count < most &&
           wv_make_string(heap, memcpy(text, &count, sizeof count), length, &v) == WV_OK)
        count++;
    return count;
}

TEST(a_reset_does_not_clear_what_an_earlier_peak_made_large)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
    EXPECT_EQ(make_strings(heap, 20, 100000), 100000);
    wv_heap_reset(heap);
    WValue v = a_string(heap, "in the slab");
    wv_heap_reset(heap);
    EXPECT_STATUS(wv_format(heap, v, NULL, 0, &(size_t){0}), WV_ERR_MALFORMED);
    EXPECT_SHOWS(heap, a_string(heap, "also in the slab"), "also in the slab");
    EXPECT(heap->slab.table_size <= 512); /* the entries that the next reset clears */
}

TEST(memory_from_a_rare_peak_is_given_back_and_that_of_a_frequent_one_kept)
{
    for (size_t limit = 0; limit <= 64 << 20; limit += 64 << 20) {
        wv_heap *heap = test_heap(&(wv_heap_options){.memory_limit = limit});
        for (int round = 0; round <= 3 * 60 + 64; round++) {
            bool is_peak = round % 60 == 0 && round <= 3 * 60;
            EXPECT(round == 0 || wv_heap_size(heap) > 2 << 20);
            make_strings(heap, 20, is_peak ? 30000 : 3);
            make_strings(heap, 1000, is_peak ? 2000 : 1);
            wv_heap_reset(heap);
        }
        EXPECT(wv_heap_size(heap) < 1024);
    }
}

TEST(a_reset_heap_takes_as_much_as_a_fresh_one)
{
    static const size_t lengths[] = {20, 50, 100, 5000, 40000, 75000};
    wv_heap_options options = {.memory_limit = 100000};
    wv_heap *reused = test_heap(&options);
    rng r = {1};
    for (int round = 0; round < 300; round++) {
        wv_heap *fresh = test_heap(&options);
        for (int step = 0; step < 4; step++) {
            size_t length = lengths[random_below(&r, LENGTH(lengths))] + (size_t)step;
            uint32_t most = UINT32_C(1) << random_below(&r, 13);
            EXPECT_EQ(make_strings(reused, length, most), make_strings(fresh, length, most));
            EXPECT(wv_heap_size(reused) <= options.memory_limit);
        }
        wv_heap_reset(reused);
    }
}

TEST(memory_kept_by_a_reset_does_not_count_against_new_values)
{
    enum { LIMIT = 100000 };
    wv_heap *heap = test_heap(&(wv_heap_options){.memory_limit = LIMIT});
    WValue v = WV_NIL;
    while (wv_make_int(heap, INT64_MAX, &v) == WV_OK)
        ;
    wv_heap_reset(heap);
    EXPECT_OK(wv_make_string(heap, "in the slab", 11, &v));
    EXPECT_OK(wv_make_string(heap, test_memory(LIMIT, 1), LIMIT * 3 / 4, &v));
}

/* Hands out an address that must never be touched. */
static uint64_t bad_address;
static size_t bad_blocks;

static void *allocate_badly(void *context, size_t size)
{
    const test_allocator *good = context;
    if (bad_address == 0)
        return good->hooks.allocate(context, size);
    bad_blocks++;
    return (void *)(uintptr_t)bad_address;
}

static void release_badly(void *context, void *block, size_t size)
{
    const test_allocator *good = context;
    if ((uintptr_t)block == bad_address)
        bad_blocks--;
    else
        good->hooks.release(context, block, size);
}

TEST(an_address_that_cannot_be_boxed_is_given_back)
{
    static const uint64_t addresses[] = {0x1008, 0xB400007012345670, 0x0001000000000010,
                                         0x0000FFFFFFFFFFF0};
    wv_allocator allocator = {test_allocator_new(), allocate_badly, release_badly, {NULL}};
    wv_heap_options options = {.allocator = &allocator};
    wv_heap *heap = test_heap(&options);
    for (size_t i = 0; i < (sizeof(void *) == 8 ? LENGTH(addresses) : 1); i++) {
        wv_heap *other = NULL;
        WValue v = WV_NIL;
        bad_address = addresses[i];
        EXPECT_STATUS(wv_heap_new(&options, &other), WV_ERR_RANGE);
        for (int step = 0; step < 9; step++)
            EXPECT_STATUS(make_step(heap, step, &v), WV_ERR_RANGE);
        EXPECT_EQ(bad_blocks, 0);
    }
    bad_address = 0;
    EXPECT_SHOWS(heap, a_string(heap, "still usable"), "still usable");
}

TEST(reserved_options_are_refused)
{
    wv_heap *heap = NULL;
    wv_allocator allocator = {.reserved = {[7] = &bad_blocks}};
    wv_host host = {.reserved = {&bad_blocks}};
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.reserved = {[3] = &bad_blocks}}, &heap),
                  WV_ERR_UNSUPPORTED);
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.allocator = &allocator}, &heap),
                  WV_ERR_UNSUPPORTED);
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.host = &host}, &heap), WV_ERR_UNSUPPORTED);
    allocator = (wv_allocator){.allocate = allocate_badly};
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.allocator = &allocator}, &heap),
                  WV_ERR_UNSUPPORTED);
    wv_heap_free(heap);
}

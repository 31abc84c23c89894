/* Section 4: the three string modes, the slab's slots, and interning. */
#include "heap/access.h"
#include "support/allocator.h"
#include "support/values.h"

#include <stdio.h>

static const char *bytes_of(const wv_heap *heap, WValue v, size_t wanted_length)
{
    static char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    EXPECT_OK(wv_read_string(heap, v, scratch, &bytes, &length));
    EXPECT_EQ(length, wanted_length);
    return bytes;
}

static WValue numbered(wv_heap *heap, size_t number, int width)
{
    char text[64];
    (void)snprintf(text, sizeof text, "%0*zu", width, number);
    return a_string(heap, text);
}

TEST(length_picks_the_mode)
{
    wv_heap *heap = test_heap(NULL);
    char text[200];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (char)(i * 37 % 5 == 0 ? 0 : 255 - i);
    for (size_t length = 0; length <= sizeof text; length++) {
        WValue string = WV_NIL;
        WValue symbol = WV_NIL;
        EXPECT_OK(wv_make_string(heap, text, length, &string));
        EXPECT_OK(wv_make_symbol(heap, text, length, &symbol));
        EXPECT(wv_is_string(string) && wv_is_symbol(symbol) && wv_is_valid(string));
        EXPECT_EQ(wv_string_mode_of(string), length <= 5    ? WV_STRING_INLINE
                                             : length <= 61 ? WV_STRING_SLAB
                                                            : WV_STRING_HEAP);
        EXPECT(length > 61 || symbol == (string | 1));
        EXPECT(memcmp(bytes_of(heap, symbol, length), text, length) == 0);
        EXPECT_EQ(bytes_of(heap, string, length)[length], 0);
    }
    EXPECT_EQ(a_string(NULL, "hello"), 0xFFF906F6C6C6568A);
    EXPECT_EQ(a_string(heap, "hello!"), a_string(heap, "hello!"));
}

TEST(slots_are_as_specified)
{
    wv_heap *heap = test_heap(NULL);
    uint32_t next = 1;
    for (int round = 0; round < 2; round++) {
        for (int length = 61; length >= 6; length--) {
            WValue v = numbered(heap, (size_t)round + 1, length);
            const unsigned char *slot =
                (const unsigned char *)bytes_of(heap, v, (size_t)length) - 2;
            int slots = length <= 29 ? 1 : 2;
            EXPECT(wv_unbox_string_slab(v) - next <= 1);
            next = wv_unbox_string_slab(v) + (uint32_t)slots;
            EXPECT_EQ((uintptr_t)slot % 16, 0);
            EXPECT_EQ(slot[0], slots == 1 ? 0x01 : 0x03);
            EXPECT_EQ(slot[1], length);
            for (int i = 2 + length; i < 32 * slots; i++)
                EXPECT_EQ(slot[i], 0);
        }
        wv_heap_reset(heap); /* the second round writes over the first one's bytes */
        next = 1;
    }
}

TEST(a_long_string_is_a_wstring)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = numbered(heap, 7, 62);
    const WString *string = wv_unbox_string_heap(v);
    EXPECT(string->len == 62 && string->data[61] == '7' && string->data[62] == '\0');
}

TEST(indexes_never_given_out_are_refused)
{
    wv_heap *heap = test_heap(NULL);
    char text[40];
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WValue v = WV_NIL;
    /* Its second slot begins like a string's first. */
    memset(text, 0x01, sizeof text);
    EXPECT_OK(wv_make_string(heap, text, sizeof text, &v));
    EXPECT_EQ(wv_unbox_string_slab(v), 1);
    static const int64_t unknown[] = {0, 2, 3, 127, 128, 0xFFFFFF};
    for (size_t i = 0; i < LENGTH(unknown); i++) {
        WValue forged = WV_NIL;
        EXPECT_OK(wv_box_string_slab(unknown[i], &forged));
        EXPECT_STATUS(wv_read_string(heap, forged, scratch, &bytes, &length), WV_ERR_MALFORMED);
    }
    wv_heap_reset(heap);
    EXPECT_STATUS(wv_read_string(heap, v, scratch, &bytes, &length), WV_ERR_MALFORMED);
    EXPECT_STATUS(wv_read_string(NULL, v, scratch, &bytes, &length), WV_ERR_NEEDS_HEAP);
    EXPECT_STATUS(wv_read_string(heap, 0xFFF900000000000E, scratch, &bytes, &length),
                  WV_ERR_MALFORMED);
    EXPECT_STATUS(wv_read_string(heap, WV_TRUE, scratch, &bytes, &length), WV_ERR_TYPE);
}

/* The farthest that an entry of the intern table lies from where its hash points. */
static uint32_t longest_probe(const struct wv_slab *slab)
{
    uint32_t longest = 0;
    for (uint32_t at = 0; at < slab->table_size; at++) {
        uint32_t distance = (at - slab->table[at].hash) & (slab->table_size - 1);
        if (slab->table[at].index != 0 && distance > longest)
            longest = distance;
    }
    return longest;
}

/* Work is counted, not timed: all that is ever allocated, and the probes of a look-up. */
LARGE_TEST(work_and_memory_stay_linear_and_addresses_stay_put)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks, .seed = 1});
    WValue first = a_string(heap, "the first one");
    const char *address = bytes_of(heap, first, 13);
    for (uint64_t i = 1; i <= 1000000; i++) {
        WValue v = WV_NIL;
        EXPECT_OK(wv_make_string(heap, (const char *)&i, sizeof i, &v));
        if (i % 100000 == 0) {
            EXPECT(allocator->total < 100 * i);
            EXPECT(longest_probe(&heap->slab) < 100);
        }
    }
    EXPECT(bytes_of(heap, first, 13) == address);
    EXPECT_EQ(a_string(heap, "the first one"), first);
}

TEST(a_full_slab_gives_wstrings_and_still_finds_old_strings)
{
    wv_heap *heap = test_heap(NULL);
    WValue old = a_string(heap, "already here");
    uint32_t next = heap->slab.next;
    heap->slab.next = 1 << 24; /* filling it would take 512 MiB */
    WValue fresh = a_string(heap, "too late");
    EXPECT_EQ(wv_string_mode_of(fresh), WV_STRING_HEAP);
    EXPECT_SHOWS(heap, fresh, "too late");
    EXPECT_EQ(a_string(heap, "already here"), old);
    heap->slab.next = next;
    EXPECT(are_same(heap, fresh, heap, a_string(heap, "too late")));
}

TEST(heaps_have_their_own_seeds)
{
    EXPECT(wv_heap_seed(test_heap(NULL)) != wv_heap_seed(test_heap(NULL)));
}

TEST(a_slice_becomes_a_string)
{
    wv_heap *heap = test_heap(NULL);
    const char *buffer = "GET /index.html";
    WValue slice = WV_NIL;
    WValue v = WV_NIL;
    EXPECT_OK(wv_box_slice((wv_slice){.length = 11, .offset = 4}, &slice));
    EXPECT_OK(wv_slice_to_string(heap, slice, buffer, 15, &v));
    EXPECT_EQ(v, a_string(heap, "/index.html"));
    EXPECT_STATUS(wv_slice_to_string(heap, slice, buffer, 14, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_slice_to_string(NULL, slice, buffer, 15, &v), WV_ERR_NEEDS_HEAP);
    EXPECT_STATUS(wv_slice_to_string(heap, v, buffer, 15, &v), WV_ERR_TYPE);
    EXPECT_STATUS(wv_slice_to_string(heap, slice | UINT64_C(1) << 40, buffer, 15, &v),
                  WV_ERR_MALFORMED);
}

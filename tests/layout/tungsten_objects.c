/* A walk over objects that are laid out as the Tungsten runtime's are, on a 64-bit host. They are
 * made here, after its headers: the runtime itself is not run. */
#include "cases.h"
#include "support/values.h"

#include <stddef.h>

#define TAG_ARRAY WV_TAG_(0xFFF4, 0, 0)
#define TAG_BIGINT WV_TAG_(0xFFFB, 0, 0)
#define NEGATED WV_BITS_(47, 47)
#define IS_ASCII (UINT32_C(1) << 31)
#define DELETED_KEY 4
enum { OF_WORDS = 65, OF_INTS = 66, OF_DOUBLES = -64 };
enum { SUBTAG_HASH = 5, SUBTAG_SMALL_ARRAY = 9 };

/* An address is a uint64_t, so that the offsets are the same on every host. */
typedef struct array {
    uint8_t flags;
    int8_t code;
    uint32_t start, count, capacity;
    uint64_t storage;
} array;

typedef struct hash {
    uint32_t live, index_size;
    uint8_t flags;
    uint32_t used;
    uint64_t keys, values, index;
} hash;

typedef struct string {
    uint64_t hash;
    uint32_t length, unused;
    char text[80];
} string;

typedef struct bigint {
    uint32_t header;
    int32_t count;
    uint64_t unused, limbs[2];
} bigint;

_Static_assert(offsetof(array, storage) == 16 && offsetof(hash, used) == 12 &&
                   offsetof(hash, values) == 24 && offsetof(string, text) == 16 &&
                   offsetof(bigint, limbs) == 16,
               "Tungsten's offsets");

/* A flag, a length and the text, in slots of 32 bytes. */
static const char slab[3][32] = {"", "\0\7created", "\0\10readings"};

/* ---- The walk ---- */

static const void *at(uint64_t address) { return (const void *)(uintptr_t)address; }

static void put_words(wv_builder *b, wv_heap *heap, const uint64_t *words, size_t n);

static void put_array(wv_builder *b, wv_heap *heap, const array *a)
{
    const void *items = at(a->storage + 8 * (uint64_t)a->start);
    wv_begin_array(b);
    if (a->code == OF_INTS)
        wv_put_ints(b, items, a->count);
    else if (a->code == OF_DOUBLES)
        wv_put_doubles(b, items, a->count);
    else
        put_words(b, heap, items, a->count);
    wv_end(b);
}

static void put_small_array(wv_builder *b, wv_heap *heap, const uint8_t *a)
{
    uint64_t *aligned = memcpy(test_memory(a[1], 8), a + 2, 8 * (size_t)a[1]);
    wv_begin_array(b);
    put_words(b, heap, aligned, a[1]);
    wv_end(b);
}

static void put_hash(wv_builder *b, wv_heap *heap, const hash *h)
{
    const uint64_t *keys = at(h->keys);
    const uint64_t *values = at(h->values);
    wv_begin_hash(b);
    for (size_t i = 0; i < h->used; i++) {
        if (keys[i] != DELETED_KEY)
            put_words(b, heap, (uint64_t[]){keys[i], values[i]}, 2);
    }
    wv_end(b);
}

static void put_reference(wv_builder *b, wv_heap *heap, uint64_t word)
{
    const wv_layout *layout = layout_named("tungsten");
    const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
    if (strcmp(kind, "array") == 0) {
        put_array(b, heap, at(word & WV_BITS_(46, 4)));
    } else if (strcmp(kind, "bigint") == 0) {
        const bigint *n = at(word & WV_BITS_(46, 0));
        bool is_negative = (n->count < 0) != ((word & NEGATED) != 0);
        wv_put(b, a_bigint(heap, is_negative, (size_t)(n->count < 0 ? -n->count : n->count),
                           n->limbs));
    } else if (strcmp(kind, "string") == 0 && wv_string_mode_of(word) == WV_STRING_SLAB) {
        const char *slot = slab[wv_unbox_string_slab(word)];
        wv_put_string(b, slot + 2, (size_t)slot[1]);
    } else if (strcmp(kind, "string") == 0) {
        const string *s = at(word & WV_ADDRESS_);
        wv_put_string(b, s->text, s->length & ~IS_ASCII);
    } else if (word % 16 == SUBTAG_HASH) {
        put_hash(b, heap, at(word & WV_ADDRESS_));
    } else {
        EXPECT_EQ(word % 16, SUBTAG_SMALL_ARRAY);
        put_small_array(b, heap, at(word & WV_ADDRESS_));
    }
}

static void put_words(wv_builder *b, wv_heap *heap, const uint64_t *words, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        wv_result run = wv_put_words(b, layout_named("tungsten"), NULL, words + i, n - i);
        if (run.status != WV_ERR_REFERENCE)
            return;
        i += run.count;
        put_reference(b, heap, words[i]);
    }
}

/* ---- The objects ---- */

/* Objects are aligned to 16 bytes, and their addresses have 47 bits. */
static uint64_t stored(const void *object, size_t size)
{
    static _Alignas(16) char memory[2048];
    static size_t used;
    char *place = memory + used;
    used += (size + 15) / 16 * 16;
    EXPECT(used <= sizeof memory && (uint64_t)(uintptr_t)place < NEGATED);
    return (uintptr_t)memcpy(place, object, size);
}
#define STORED(...) stored(&(__VA_ARGS__), sizeof(__VA_ARGS__))

static uint64_t array_of(int8_t code, uint32_t start, uint32_t count, uint64_t storage)
{
    return TAG_ARRAY | STORED((array){0, code, start, count, start + count, storage});
}

static uint64_t slab_string(uint64_t index)
{
    return WV_TAG_STRING_ | (uint64_t)slab[index][1] << 28 | index << 4 | WV_STRING_MODE_SLAB_ << 1;
}

#define LONG_TEXT "a string that is too long for the slab, which takes up to 61 bytes"

TEST(objects_laid_out_as_tungstens_become_values)
{
    uint8_t small[2 + 16] = {OF_WORDS, 2};
    memcpy(small + 2, (uint64_t[]){0xFFF8019F2A6CC800, 0xFFFE400000100002},
           16); /* an instant, 1/2 */
    uint64_t big = TAG_BIGINT | STORED((bigint){.count = -2, .limbs = {0, 1}});
    uint64_t text =
        STORED((string){.length = (sizeof LONG_TEXT - 1) | IS_ASCII, .text = LONG_TEXT});
    uint64_t items[] = {0xFFF7000000000000, /* before the start, and never read */
                        WV_TRUE,
                        big,
                        big | NEGATED,
                        0xFFFEAC0A80001FC0,
                        WV_TAG_STRING_ | text | WV_STRING_MODE_HEAP_ << 1,
                        STORED(small) | SUBTAG_SMALL_ARRAY,
                        array_of(OF_INTS, 0, 2, STORED((int64_t[]){-1, INT64_MAX})),
                        array_of(OF_DOUBLES, 1, 1, STORED((double[]){1.5, 2.5}))};
    uint64_t keys[] = {slab_string(1), DELETED_KEY, slab_string(2)};
    uint64_t values[] = {0xFFFE97D4E4000000, WV_NIL,
                         array_of(OF_WORDS, 1, LENGTH(items) - 1, STORED(items))};
    uint64_t root = STORED((hash){2, 8, 0, 3, STORED(keys), STORED(values), 0}) | SUBTAG_HASH;

    wv_heap *heap = test_heap(NULL);
    wv_builder *b = NULL;
    const WValue *made = NULL;
    EXPECT_OK(wv_builder_new(heap, NULL, &b));
    put_words(b, heap, &root, 1);
    EXPECT_RESULT(wv_builder_finish(b, &made), WV_OK, 1);
    EXPECT_SHOWS(heap, made[0],
                 "{\"created\": 2026-07-04T00:00:00Z, \"readings\": [true, -18446744073709551616, "
                 "18446744073709551616, 192.168.0.1, \"" LONG_TEXT "\", "
                 "[2026-07-04T00:00:00Z, 1/2], [-1, 9223372036854775807], [2.5]]}");
    wv_builder_free(b);
}

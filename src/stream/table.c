#include "stream/table.h"
#include "hashing.h"

/* No valid word has this tag. */
#define TABLE_HASH_KEY WV_TAG_(0xFFF8, 0, 0)
#define TABLE_FIRST_MAX 1024
/* A collision costs a mispredicted branch, so tables that fit the cache stay a quarter full. */
#define TABLE_SPARSE_MAX 16384

static wv_status table_allocate(struct wv_table *table, struct wv_writer *w, size_t size)
{
    WV_TAKE(w->scratch, table->slots, size);
    memset(table->slots, 0, size * sizeof *table->slots);
    table->mask = size - 1;
    table->room = size < TABLE_SPARSE_MAX ? size / 4 : size / 2;
    return WV_OK;
}

wv_status wv_table_init(struct wv_table *table, struct wv_writer *w, size_t most)
{
    size_t size = 16;
    while (size < TABLE_FIRST_MAX && size / 4 <= most)
        size *= 4;
    *table = (struct wv_table){.most = most, .seed = w->seed};
    return table_allocate(table, w, size);
}

wv_status wv_table_grow(struct wv_table *table, struct wv_writer *w)
{
    const struct wv_table_slot *old = table->slots;
    size_t size = table->mask + 1;
    /* What has outgrown the first table will probably grow on, and moving costs more than clearing.
     */
    size_t larger = 2 * size;
    while (larger < wv_min_size(TABLE_SPARSE_MAX, 16 * size) && larger / 4 <= table->most)
        larger *= 2;
    WV_TRY(table_allocate(table, w, larger));
    for (size_t i = 0; i < size; i++) {
        if (old[i].number == 0)
            continue;
        struct wv_table_slot *slot = wv_table_find(table, old[i].key);
        while (slot->number != 0)
            slot = wv_table_find_next(table, slot);
        *slot = old[i];
    }
    return WV_OK;
}

/* ---- Twins ---- */

WValue wv_usual_word(const wv_heap *heap, WValue v)
{
    char unused[8];
    const char *bytes = NULL;
    size_t length = 0;
    wv_overflow x;
    if (wv_has_subtag(v, WV_SUBTAG_DOMAIN) && wv_read_overflow(heap, v, &x) == WV_OK)
        (void)wv_make_overflow(NULL, x, &v);
    if (!wv_is_heap_text(v) || wv_read_string(heap, v, unused, &bytes, &length) != WV_OK ||
        length > WV_SLAB_STRING_MAX)
        return v;
    WValue tag = v & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_);
    uint32_t index = length > WV_INLINE_STRING_MAX ? wv_slab_look_up(heap, bytes, length) : 0;
    (void)(index != 0 ? wv_box_slab_(tag, index, &v) : wv_box_inline_(tag, bytes, length, &v));
    return v;
}

/* All that tells one string in heap mode, or one BigInt, from another. */
struct table_contents {
    const void *bytes;
    size_t length;
    unsigned sort; /* string, symbol, positive or negative */
};

WV_INLINE wv_status table_open(const struct wv_writer *w, WValue v, struct table_contents *out)
{
    if (wv_is_text(v)) {
        char unused[8];
        const char *bytes = NULL;
        WV_TRY(wv_read_string(w->heap, v, unused, &bytes, &out->length));
        out->bytes = bytes;
        out->sort = wv_is_symbol(v);
    } else {
        uint64_t unused = 0;
        wv_bigint value;
        WV_TRY(wv_read_bigint(w->heap, v, &unused, &value));
        *out = (struct table_contents){value.limbs, 8 * value.count, 2U + value.negative};
    }
    return WV_OK;
}

static bool table_has_contents(const struct wv_writer *w, WValue v, struct table_contents c)
{
    struct table_contents own;
    return table_open(w, v, &own) == WV_OK && own.sort == c.sort && own.length == c.length &&
           memcmp(own.bytes, c.bytes, c.length) == 0;
}

WV_INLINE uint64_t table_hash_key(uint64_t hash) { return (hash & WV_ADDRESS_) | TABLE_HASH_KEY; }

/* A long value's key is the first of its twins that the block met. The memo leads there from each
 * word, so that a word's bytes are read only once, and from the hash of those bytes. */
static wv_status table_find_first_twin(struct wv_writer *w, WValue v, struct table_contents c,
                                       WValue *first)
{
    *first = wv_memo_find(&w->long_values, v);
    if (*first != 0)
        return WV_OK;
    for (uint64_t hash = XXH3_64bits_withSeed(c.bytes, c.length, w->seed);;
         hash = wv_mix(1, hash)) {
        *first = wv_memo_find(&w->long_values, table_hash_key(hash));
        if (*first == 0) {
            *first = v;
            WV_TRY(wv_memo_add(&w->long_values, table_hash_key(hash), v));
        }
        if (*first == v || table_has_contents(w, *first, c))
            return wv_memo_add(&w->long_values, v, *first);
    }
}

wv_status wv_twin_key(struct wv_writer *w, WValue v, uint64_t *key)
{
    struct table_contents c;
    WV_TRY(table_open(w, v, &c));
    if (c.length > WV_SHORT_BYTES_MAX)
        return table_find_first_twin(w, v, c, key);
    *key = wv_is_text(v) && c.length <= WV_SLAB_STRING_MAX ? wv_usual_word(w->heap, v) : v;
    if (*key == v)
        *key = table_hash_key(XXH3_64bits_withSeed(c.bytes, c.length, w->seed));
    return WV_OK;
}

bool wv_are_twins(const struct wv_writer *w, WValue a, WValue b)
{
    struct table_contents c;
    if (a == b)
        return true;
    if (!wv_may_have_twin(a) || !wv_may_have_twin(b) || table_open(w, a, &c) != WV_OK)
        return wv_usual_word(w->heap, a) == wv_usual_word(w->heap, b);
    if (c.length > WV_SHORT_BYTES_MAX)
        return wv_memo_find(&w->long_values, a) == wv_memo_find(&w->long_values, b);
    return table_has_contents(w, b, c);
}

bool wv_are_long(const struct wv_writer *w, const WValue *in, size_t n)
{
    uint64_t total = 0;
    for (size_t i = 0; i < n; i++) {
        struct table_contents c;
        if (wv_may_have_twin(in[i]) && table_open(w, in[i], &c) == WV_OK &&
            c.length > WV_SHORT_BYTES_MAX)
            total += c.length;
    }
    return total > (uint64_t)n * WV_SHORT_BYTES_MAX;
}

/* ---- Numbering ---- */

/* Numbers values from in[i] on, while they are their own keys and the table has fewer than `full`
 * things. */
static size_t table_number_words(struct wv_table *table, const WValue *in, size_t i, size_t n,
                                 size_t full, WValue *entries, uint64_t *indexes)
{
    const struct wv_table copy = *table; /* stays in registers */
    size_t count = copy.count;
    for (; i < n; i++) {
        WValue v = in[i];
        struct wv_table_slot *slot = wv_table_find(&copy, v);
        if (slot->number == 0) {
            if (count == full || wv_may_have_twin(v))
                break;
            entries[count] = v;
            *slot = (struct wv_table_slot){v, ++count};
        }
        indexes[i] = slot->number - 1;
    }
    table->count = count;
    return i;
}

static wv_status table_number_twin(struct wv_table *table, struct wv_writer *w, WValue v,
                                   WValue *entries, uint64_t *index)
{
    uint64_t key = 0;
    WV_TRY(wv_twin_key(w, v, &key));
    struct wv_table_slot *slot = wv_table_find(table, key);
    while (slot->number != 0 && !wv_are_twins(w, v, entries[slot->number - 1]))
        slot = wv_table_find_next(table, slot);
    if (slot->number == 0) {
        entries[table->count] = v;
        *slot = (struct wv_table_slot){key, ++table->count};
    }
    *index = slot->number - 1;
    return WV_OK;
}

wv_status wv_number_values(struct wv_writer *w, const WValue *in, size_t n, size_t most,
                           WValue *entries, uint64_t *indexes, size_t *count)
{
    struct wv_scratch_mark mark = w->scratch->top;
    struct wv_table table;
    WV_TRY(wv_table_init(&table, w, most));
    for (size_t i = 0; i < n && table.count <= most;) {
        WV_TRY(wv_table_make_room(&table, w));
        if (wv_may_have_twin(in[i])) {
            WV_TRY(table_number_twin(&table, w, in[i], entries, &indexes[i]));
            i++;
        } else {
            i = table_number_words(&table, in, i, n, wv_min_size(table.room, most + 1), entries,
                                   indexes);
        }
    }
    *count = table.count <= most ? table.count : 0;
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

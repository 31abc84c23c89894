#include "stream/table.h"
#include "hashing.h"

/* No valid word has this tag. */
#define TABLE_TEXT_KEY WV_TAG_(0xFFF8, 0, 0)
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

wv_status wv_heap_text_key(const struct wv_writer *w, WValue v, uint64_t *key)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_read_string(w->heap, v, scratch, &bytes, &length));
    /* It may have a twin in another mode, except on the stage. */
    if (length <= WV_SLAB_STRING_MAX && !w->staged)
        return WV_ERR_UNSUPPORTED;
    *key = (XXH3_64bits_withSeed(bytes, length, w->seed) & WV_ADDRESS_) | TABLE_TEXT_KEY;
    return WV_OK;
}

bool wv_heap_texts_equal(const struct wv_writer *w, WValue a, WValue b)
{
    char scratch[8];
    const char *bytes[2];
    size_t lengths[2];
    return a == b ||
           (wv_is_heap_text(a) && wv_is_heap_text(b) && wv_is_symbol(a) == wv_is_symbol(b) &&
            wv_read_string(w->heap, a, scratch, &bytes[0], &lengths[0]) == WV_OK &&
            wv_read_string(w->heap, b, scratch, &bytes[1], &lengths[1]) == WV_OK &&
            lengths[0] == lengths[1] && memcmp(bytes[0], bytes[1], lengths[0]) == 0);
}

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
            if (count == full || wv_is_heap_text(v))
                break;
            entries[count] = v;
            *slot = (struct wv_table_slot){v, ++count};
        }
        indexes[i] = slot->number - 1;
    }
    table->count = count;
    return i;
}

static wv_status table_number_text(struct wv_table *table, struct wv_writer *w, WValue v,
                                   WValue *entries, uint64_t *index)
{
    uint64_t key = 0;
    WV_TRY(wv_heap_text_key(w, v, &key));
    struct wv_table_slot *slot = wv_table_find(table, key);
    while (slot->number != 0 && !wv_heap_texts_equal(w, v, entries[slot->number - 1]))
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
        if (wv_is_heap_text(in[i])) {
            WV_TRY(table_number_text(&table, w, in[i], entries, &indexes[i]));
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

#include "stream/table.h"
#include "xxh3.h"

#define TABLE_FIRST_MAX 1024
/* A collision costs a mispredicted branch, so tables stay a quarter full while they fit the cache.
 */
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
    *table = (struct wv_table){.seed = w->seed};
    return table_allocate(table, w, size);
}

wv_status wv_table_grow(struct wv_table *table, struct wv_writer *w)
{
    const struct wv_table_slot *old = table->slots;
    size_t size = table->mask + 1;
    WV_TRY(table_allocate(table, w, size < TABLE_SPARSE_MAX ? 4 * size : 2 * size));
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
    *key = (XXH3_64bits_withSeed(bytes, length, w->seed) & WV_ADDRESS_) | (v & ~WV_ADDRESS_);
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

wv_status wv_number_values(struct wv_writer *w, const WValue *in, size_t n, size_t most,
                           WValue *entries, uint64_t *indexes, size_t *count)
{
    struct wv_scratch_mark mark = w->scratch->top;
    struct wv_table table;
    size_t i = 0;
    WV_TRY(wv_table_init(&table, w, most));
    for (; i < n; i++) {
        uint64_t key = in[i];
        bool by_content = wv_is_heap_text(key);
        if (WV_UNLIKELY(by_content))
            WV_TRY(wv_heap_text_key(w, in[i], &key));
        struct wv_table_slot *slot = wv_table_find(&table, key);
        while (WV_UNLIKELY(by_content) && slot->number != 0 &&
               !wv_heap_texts_equal(w, in[i], entries[slot->number - 1]))
            slot = wv_table_find_next(&table, slot);
        if (slot->number != 0) {
            indexes[i] = slot->number - 1;
            continue;
        }
        if (table.count == most)
            break;
        indexes[i] = table.count;
        entries[table.count] = in[i];
        WV_TRY(wv_table_add(&table, w, slot, key));
    }
    *count = i == n ? table.count : 0;
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

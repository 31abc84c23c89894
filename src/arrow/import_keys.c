/* Import: the keys of a struct's hashes. Two columns may have one name, as after a join, but few
 * readers of a hash could then reach both. So a repeat of `id` gets the first key of id_1, id_2 and
 * so on that no column has, as in DuckDB. */
#include "arrow/import.h"
#include "base/hashing.h"

#define KEYS_SUFFIX_MAX sizeof "_4294967295"

struct keys_entry {
    const char *bytes; /* NULL if the entry is empty */
    size_t length;
    uint32_t last_suffix; /* that a repeat of this key has tried */
};

/* A hash table of the keys so far, and room for their bytes. */
struct keys {
    struct keys_entry *entries;
    size_t mask;
    uint64_t seed;
    char *room, *end;
};

/* The entry that has the key, or the empty one where it belongs. */
static struct keys_entry *keys_probe(const struct keys *keys, const wv_text *key)
{
    size_t length = (size_t)key->length;
    for (size_t at = (size_t)XXH3_64bits_withSeed(key->bytes, length, keys->seed);; at++) {
        struct keys_entry *entry = &keys->entries[at & keys->mask];
        if (entry->bytes == NULL ||
            (entry->length == length && memcmp(entry->bytes, key->bytes, length) == 0))
            return entry;
    }
}

/* It lies in the room, but does not yet take any up. */
static wv_text keys_of_name(const struct keys *keys, const char *name)
{
    wv_text key = {keys->room, (size_t)(keys->end - keys->room), 0};
    wv_key_of_name(&key, name);
    return key;
}

/* Makes the key, unless it is taken: then *out is nil. */
static wv_status keys_claim(wv_heap *heap, struct keys *keys, const wv_text *key, WValue *out)
{
    struct keys_entry *entry = keys_probe(keys, key);
    *out = WV_NIL;
    if (entry->bytes != NULL)
        return WV_OK;
    *entry = (struct keys_entry){key->bytes, (size_t)key->length, 0};
    keys->room += entry->length;
    return wv_make_string(heap, entry->bytes, entry->length, out);
}

static wv_status keys_make(wv_heap *heap, struct keys *keys, const struct wv_arrow_node *node,
                           WValue *out)
{
    for (size_t k = 0; k < node->child_count; k++) {
        wv_text key = keys_of_name(keys, node->children[k].name);
        WV_TRY(keys_claim(heap, keys, &key, &out[k]));
    }
    for (size_t k = 0; k < node->child_count; k++) {
        while (out[k] == WV_NIL) {
            wv_text key = keys_of_name(keys, node->children[k].name);
            uint32_t suffix = ++keys_probe(keys, &key)->last_suffix;
            wv_text_char(&key, '_');
            wv_text_digits(&key, suffix, 10, 1);
            WV_TRY(keys_claim(heap, keys, &key, &out[k]));
        }
    }
    return WV_OK;
}

wv_status wv_import_keys(struct wv_import *import, const struct wv_arrow_node *node, WValue *keys)
{
    size_t entries = 2;
    uint64_t text_size = 0;
    struct wv_buffer block = {0};
    while (entries < 2 * node->child_count)
        entries *= 2;
    for (size_t k = 0; k < node->child_count; k++)
        text_size += strlen(node->children[k].name) + KEYS_SUFFIX_MAX;
    size_t table_size = entries * sizeof(struct keys_entry);
    WV_TRY(wv_buffer_resize(import->allocator, &block, table_size + text_size, 0));
    char *room = (char *)memset(block.data, 0, table_size) + table_size;
    struct keys table = {block.data, entries - 1, wv_heap_seed(import->heap), room,
                         room + text_size};
    wv_status status = keys_make(import->heap, &table, node, keys);
    wv_buffer_free(import->allocator, &block);
    return status;
}

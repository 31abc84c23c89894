/* The dictionaries of the stream that is being scanned. A stream stores each row's value, so that
 * any decoder can give it, and the scan finds its index again. */
#include "table/declared.h"
#include "table/fill.h"

#include <wvcodec/ops.h>

void wv_levels_clear(struct wv_levels *levels)
{
    const wv_allocator *allocator = levels->by_path.allocator;
    while (levels->all != NULL) {
        struct wv_dictionary *d = levels->all;
        levels->all = d->next;
        wv_arrow_discard(NULL, &d->array);
        wv_release(allocator, d, d->size);
    }
    wv_memo_free(&levels->by_path);
    wv_heap_reset(levels->heap);
}

const struct wv_dictionary *wv_levels_of(const struct wv_levels *levels, const struct wv_path *path)
{
    if (levels == NULL || path->type->levels == WV_NIL)
        return NULL;
    return (const void *)(uintptr_t)wv_memo_find(&levels->by_path, (uintptr_t)path);
}

/* Finds the slot that has a value, or the empty one where it belongs. */
static wv_status levels_probe(const struct wv_levels *levels, const struct wv_dictionary *d,
                              const wv_heap *heap, WValue v, size_t *slot)
{
    uint64_t hash = 0;
    bool is_same = false;
    WV_TRY(wv_hash(heap, v, wv_heap_seed(levels->heap), &hash));
    for (*slot = (size_t)hash & d->mask; d->slots[*slot] != 0; *slot = (*slot + 1) & d->mask) {
        WV_TRY(wv_same(heap, v, levels->heap, d->values[d->slots[*slot] - 1], &is_same));
        if (is_same)
            break;
    }
    return WV_OK;
}

wv_status wv_levels_find(const struct wv_levels *levels, const struct wv_dictionary *dictionary,
                         const wv_heap *heap, WValue v, int64_t *index)
{
    size_t slot = 0;
    WV_TRY(levels_probe(levels, dictionary, heap, v, &slot));
    *index = (int64_t)dictionary->slots[slot] - 1;
    return WV_OK;
}

/* ---- Loading ---- */

struct levels_loader {
    struct wv_levels *levels;
    struct wv_table_walk walk;
    struct wv_scratch scratch;
};

static WV_NOINLINE wv_status levels_add(struct levels_loader *l, const struct wv_path *path,
                                        WValue array)
{
    struct wv_levels *levels = l->levels;
    struct wv_buffer block = {0};
    size_t n = 0;
    uint64_t slots = 2;
    const WValue *values = wv_own_array_items(array, &n);
    while (slots < 2 * (uint64_t)n)
        slots *= 2;
    WV_TRY(wv_buffer_resize(levels->by_path.allocator, &block,
                            sizeof(struct wv_dictionary) + slots * sizeof(uint32_t), 0));
    struct wv_dictionary *d = memset(block.data, 0, block.capacity);
    d->next = levels->all;
    d->values = values;
    d->size = block.capacity;
    d->mask = (size_t)slots - 1;
    levels->all = d;

    /* The batch comes first, since its meter bounds the bytes that the values hold. */
    struct wv_column column = wv_column_of(&l->walk.tree, values, n);
    size_t step = path->items != NULL ? 1 : 2; /* an interval is followed by its days */
    WV_REQUIRE(n % step == 0);
    if (path->items != NULL) {
        WV_TRY(wv_open_declared(levels, path->items,
                                &(wv_arrow_column){levels->allocator, "", NULL, &d->array}));
        WV_TRY(wv_fill_column(&l->walk, path->items, &column, n, &d->array));
    }
    for (size_t i = 0, slot = 0; i < n; i += step) {
        wv_overflow unused;
        WV_REQUIRE(step == 1 || wv_read_overflow(levels->heap, values[i], &unused) == WV_OK);
        WV_TRY(levels_probe(levels, d, levels->heap, values[i], &slot));
        d->slots[slot] = d->slots[slot] != 0 ? d->slots[slot] : (uint32_t)i + 1;
    }
    return wv_memo_add(&levels->by_path, (uintptr_t)path, (uintptr_t)d);
}

/* The two trees agree, and `own` has the levels. Those inside a dictionary come first. */
static wv_status levels_add_tree(struct levels_loader *l, const struct wv_path *path,
                                 const struct wv_path *own)
{
    for (size_t k = 0; k < path->field_count; k++)
        WV_TRY(levels_add_tree(l, path->fields[k], own->fields[k]));
    if (path->items != NULL)
        WV_TRY(levels_add_tree(l, path->items, own->items));
    return own->type->levels != WV_NIL ? levels_add(l, path, own->type->levels) : WV_OK;
}

static wv_status levels_add_column(struct levels_loader *l, const struct wv_path *path,
                                   const struct wv_path *own)
{
    return path->declared != NULL && wv_declared_agree(path->declared, own)
               ? levels_add_tree(l, path->declared, own)
               : WV_OK;
}

static wv_status levels_add_all(struct levels_loader *l, const struct wv_path *root,
                                const struct wv_path *own)
{
    if (!wv_declared_is_table(own))
        return levels_add_column(l, root, own);
    for (size_t k = 0; k < own->field_count; k++) {
        const struct wv_path *column = own->fields[k];
        size_t number = wv_path_find(root, column->text, column->key_length, k);
        if (number < root->field_count)
            WV_TRY(levels_add_column(l, root->fields[number], column));
    }
    return WV_OK;
}

wv_status wv_levels_load(struct wv_levels *levels, const wv_table_schema *schema,
                         const WValue *fields, size_t n, uint64_t max_bytes)
{
    const wv_allocator *allocator = levels->by_path.allocator;
    struct levels_loader l = {levels, .scratch = {.allocator = allocator, .meter = WV_UNLIMITED}};
    struct wv_path *own = NULL;
    wv_table_walk_open(&l.walk, schema, &l.scratch, levels->heap);
    l.walk.levels = levels;
    l.walk.bytes = wv_meter_of(max_bytes);
    wv_status status = wv_declared_read(allocator, levels->heap, fields, n, &own);
    if (status == WV_OK)
        status = levels_add_all(&l, schema->root, own);
    wv_path_free(allocator, own);
    wv_table_walk_close(&l.walk);
    wv_scratch_free(&l.scratch);
    return status == WV_ERR_TYPE ? WV_ERR_CORRUPT : status;
}

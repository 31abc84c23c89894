/* Gathering a stream's directory, from the tree of each block as it is written. */
#include "table/directory.h"

/* The index is held in memory until its stream ends. This many entries take about 4 MiB. */
#define DIRECTORY_ENTRIES_MAX 65536
#define DIRECTORY_NEEDLESS_BYTES 1024

wv_status wv_directory_begin(struct wv_directory *d, const struct wv_declaration *declaration,
                             bool has_items)
{
    wv_table_schema_free(d->schema);
    d->has_items = has_items;
    d->failure = WV_OK;
    d->blocks = d->rows = d->bytes = d->entries = 0;
    d->scratch.allocator = d->allocator;
    d->scratch.meter = WV_UNLIMITED;
    WV_TRY(wv_table_schema_new(
        &(wv_table_options){.max_bytes = UINT64_MAX, .allocator = d->allocator}, &d->schema));
    if (d->heap == NULL)
        WV_TRY(wv_heap_new(&(wv_heap_options){.allocator = d->allocator}, &d->heap));
    wv_heap_reset(d->heap);
    /* Declared columns keep their order, and never become pairs. */
    return declaration != NULL ? wv_schema_declare(d->schema, declaration->heap,
                                                   declaration->fields, declaration->count)
                               : WV_OK;
}

void wv_directory_free(struct wv_directory *d)
{
    wv_table_schema_free(d->schema);
    wv_heap_free(d->heap);
    wv_scratch_free(&d->scratch);
    wv_buffer_free(d->allocator, &d->summary);
    wv_buffer_free(d->allocator, &d->index);
}

bool wv_directory_is_full(const struct wv_directory *d)
{
    return d->entries >= DIRECTORY_ENTRIES_MAX;
}

bool wv_directory_is_needless(const struct wv_directory *d)
{
    return d->blocks <= 1 && d->bytes < DIRECTORY_NEEDLESS_BYTES;
}

wv_status wv_directory_add_array(struct wv_directory *d, struct wv_buffer *list, size_t count,
                                 size_t n, WValue **items)
{
    size_t size = count * sizeof(WValue);
    WV_TRY(wv_buffer_reserve(d->allocator, list, size + sizeof(WValue), size));
    return wv_own_array_new(d->heap, n, items, (WValue *)list->data + count);
}

static wv_status directory_add(struct wv_directory *d, struct wv_table_walk *w,
                               struct wv_column *rows, size_t block_size)
{
    WValue *items = NULL;
    if (d->has_items) {
        WV_TRY(wv_column_as_lists(rows, WV_ARRAYS));
        rows = rows->parts->columns[0];
    }
    WV_TRY(wv_infer_rows(w, rows));
    WV_TRY(wv_directory_add_array(d, &d->index, (size_t)d->blocks, WV_INDEX_BLOCK_ITEMS, &items));
    WV_TRY(wv_box_int((int64_t)block_size, &items[0]));
    WV_TRY(wv_box_int((int64_t)rows->n, &items[1]));
    d->blocks++;
    d->rows += rows->n;
    d->bytes += block_size;
    return wv_statistics_write(d, rows, &items[2]);
}

void wv_directory_observe(void *directory, struct wv_column *root, size_t block_size)
{
    struct wv_directory *d = directory;
    struct wv_table_walk w;
    if (d->failure != WV_OK)
        return;
    root->tree->split.check_limits =
        NULL; /* the block has been written, so it is within the limits */
    wv_table_walk_open(&w, d->schema, &d->scratch, root->tree->split.heap);
    w.tree.heap = d->heap;
    w.are_valid = true;
    d->failure = directory_add(d, &w, root, block_size);
    wv_table_walk_close(&w);
    wv_scratch_finish(&d->scratch);
}

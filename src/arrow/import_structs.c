/* Import: structs become hashes, or values if they hold the fields of one of our types. */
#include "arrow/import.h"

/* A struct is read a column at a time into a table of about this many words, then row by row. A
 * low memory limit makes it smaller. */
#define IMPORT_TABLE_WORDS 4096

/* A node's scratch has room for its keys, for one row, and for the table. */
static WV_NOINLINE wv_status import_table_open(struct wv_import *import, struct wv_arrow_node *node)
{
    struct wv_import_table *table = &node->table;
    size_t width = node->child_count;
    size_t words = wv_min_size(IMPORT_TABLE_WORDS, import->heap_room / 1024);
    size_t height = wv_max_size(words / wv_max_size(width, 1) / 64 * 64, 64);
    table->height = wv_min_size(height, wv_min_size(node->length, WV_ARROW_ROWS));
    WV_TRY(wv_import_reserve(import, node, (table->height + 2) * width));
    table->cells = (WValue *)node->scratch.data + 2 * width;
    return WV_OK;
}

typedef wv_status import_row_maker(struct wv_import *import, struct wv_arrow_node *node,
                                   const struct wv_import_table *table, size_t row, WValue *out);

/* Makes values of the table's first `n` rows. */
WV_INLINE wv_result import_table_rows(struct wv_import *import, struct wv_arrow_node *node,
                                      struct wv_import_table table, const uint8_t *live, size_t n,
                                      WValue *out, import_row_maker *make)
{
    for (size_t i = 0; i < n; i++) {
        out[i] = WV_NIL;
        wv_status status =
            live == NULL || wv_bit(live, i) ? make(import, node, &table, i, &out[i]) : WV_OK;
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

/* ---- Hashes ---- */

/* All of a node's hashes share one array of keys. */
static wv_status import_make_keys(struct wv_import *import, struct wv_arrow_node *node)
{
    WV_TRY(wv_import_keys(import, node, node->scratch.data));
    return wv_share_keys(import->heap, node->scratch.data, node->child_count, &node->keys);
}

WV_INLINE wv_status import_hash(struct wv_import *import, struct wv_arrow_node *node,
                                const struct wv_import_table *table, size_t row, WValue *out)
{
    size_t count = node->child_count;
    WValue *values = (WValue *)node->scratch.data + count;
    if (WV_UNLIKELY(node->keys == NULL))
        WV_TRY(import_make_keys(import, node));
    const WValue *cell = table->cells + row;
    if (WV_UNLIKELY(node->shape != NULL))
        return wv_import_shaped_hash(import, node, table->rows.at + row, cell, table->height,
                                     values, out);
    WV_TRY(wv_hash_open(import->heap, node->keys, count, values, &values, out));
    for (size_t k = 0, height = table->height; k < count; k++)
        values[k] = cell[k * height];
    return wv_container_close(import->heap, node->keys, values, count, out);
}

/* ---- Our types ---- */

static wv_status import_form(wv_heap *heap, const struct wv_arrow_form *form, const WValue *words,
                             WValue *out)
{
    wv_arrow_fields fields = {{0}};
    for (size_t f = 0; f < form->field_count; f++) {
        char *field = fields.bytes + form->fields[f].offset;
        int64_t x = wv_unbox_int(words[f]);
        wv_status status = wv_is_int(words[f]) ? WV_OK : wv_read_int(heap, words[f], &x);
        if (status != WV_OK)
            return status == WV_ERR_TYPE ? WV_ERR_MALFORMED : status;
        if (form->fields[f].width == sizeof(int64_t))
            wv_store64(field, (uint64_t)x);
        else if (x >= INT32_MIN && x <= INT32_MAX)
            wv_store32(field, (uint32_t)x);
        else
            return WV_ERR_RANGE;
    }
    return form->make(heap, &fields, out);
}

/* Exactly the fields of one form must be set. */
WV_INLINE wv_status import_composite(struct wv_import *import, struct wv_arrow_node *node,
                                     const struct wv_import_table *table, size_t row, WValue *out)
{
    WValue words[WV_ARROW_FIELDS_MAX] = {WV_NIL};
    uint32_t set = 0;
    for (size_t k = 0; k < node->child_count; k++) {
        uint8_t field = node->children[k].code;
        words[field] = table->cells[k * table->height + row];
        set |= (uint32_t)(words[field] != WV_NIL) << field;
    }
    for (size_t k = 0, first = 0; k < node->composite.form_count; k++) {
        const struct wv_arrow_form *form = &node->composite.forms[k];
        if (set == ((UINT32_C(1) << form->field_count) - 1) << first)
            return import_form(import->heap, form, words + first, out);
        first += form->field_count;
    }
    return WV_ERR_MALFORMED;
}

/* ---- Both ---- */

static WV_NOINLINE void import_make_rows(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->table.rows;
    size_t n = node->result.count;
    wv_import_narrow_own(
        import, &node->result,
        node->format.layout == WV_ARROW_COMPOSITE
            ? import_table_rows(import, node, node->table, rows.live, n, rows.out, import_composite)
            : import_table_rows(import, node, node->table, rows.live, n, rows.out, import_hash));
}

wv_result wv_import_structs(struct wv_import *import, struct wv_arrow_node *node)
{
    const wv_import_rows *rows = &node->rows;
    struct wv_import_table *table = &node->table;
    wv_result *part = &node->result;
    wv_status status = import_table_open(import, node);
    if (status != WV_OK)
        return wv_result_of(status, 0);
    for (size_t i = 0; i < rows->n; i += table->height) {
        *part = wv_result_of(WV_OK, wv_min_size(rows->n - i, table->height));
        table->rows =
            (wv_import_rows){rows->at + i, part->count,
                             rows->live != NULL ? rows->live + i / 8 : NULL, rows->out + i};
        for (size_t k = 0; k < node->child_count && part->count != 0; k++) {
            wv_import_rows column = {table->rows.at, part->count, table->rows.live,
                                     table->cells + k * table->height};
            if (&node->children[k] != node->shape)
                wv_arrow_narrow(part, wv_import_child(import, &node->children[k], column));
        }
        import_make_rows(import, node);
        if (part->status != WV_OK)
            return wv_result_of(part->status, i + part->count);
    }
    return wv_result_of(WV_OK, rows->n);
}

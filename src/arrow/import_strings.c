/* Import: utf8 and binary in all their layouts. Strings are bytes, so UTF-8 is not checked. */
#include "arrow/import.h"
#include "scalar/strings.h"

/* A view is | length | 12 bytes of text | or | length | prefix | buffer | offset |, in int32s. */
#define IMPORT_VIEW_INLINE_MAX 12
#define IMPORT_VIEW_FIRST_BUFFER 2

static wv_status import_text(struct wv_import *import, const struct wv_arrow_node *node,
                             const char *bytes, size_t length, WValue *out)
{
    return node->symbols ? wv_make_symbol(import->heap, bytes, length, out)
                         : wv_make_string(import->heap, bytes, length, out);
}

/* ---- Offsets and bytes ---- */

static const char *import_string_bytes(const struct wv_arrow_node *node)
{
    return node->array->buffers[2] != NULL ? node->array->buffers[2] : "";
}

/* The last offset is all that the interface says about the size of the bytes. */
static size_t import_string_size(const struct wv_arrow_node *node)
{
    int64_t last = wv_import_value(node, node->offset + node->length);
    return node->array->buffers[2] != NULL && (uint64_t)last <= PTRDIFF_MAX ? (size_t)last : 0;
}

static wv_status import_string(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                               WValue *out)
{
    size_t start = (size_t)wv_import_value(node, at);
    size_t end = (size_t)wv_import_value(node, at + 1);
    return import_text(import, node, import_string_bytes(node) + start, end - start, out);
}

/* Lists the live rows in import->places and their offsets in import->aligned. Returns how many
 * they are, or SIZE_MAX if a row between them is not empty. */
WV_INLINE size_t import_pack_offsets(struct wv_import *import, const char *offsets, size_t width,
                                     wv_import_rows rows)
{
    size_t count = 0;
    for (size_t i = 0; i < rows.n; i++) {
        import->places[count] = (uint16_t)i;
        count += wv_bit(rows.live, i);
    }
    int64_t end = wv_import_integer(offsets, rows.at + import->places[0], width, false);
    int64_t gaps = 0;
    import->aligned[0] = end;
    for (size_t k = 0; k < count; k++) {
        size_t at = rows.at + import->places[k];
        gaps |= wv_import_integer(offsets, at, width, false) - end;
        end = wv_import_integer(offsets, at + 1, width, false);
        import->aligned[k + 1] = end;
    }
    return gaps == 0 ? count : SIZE_MAX;
}

static wv_result import_sparse_strings(struct wv_import *import, struct wv_arrow_node *node,
                                       wv_import_rows rows)
{
    size_t count = node->format.width == 8 ? import_pack_offsets(import, node->values, 8, rows)
                                           : import_pack_offsets(import, node->values, 4, rows);
    if (count == SIZE_MAX)
        return wv_import_each(import, node, rows, import_string);
    wv_result made = wv_batch_make_large_strings(import->heap, import_string_bytes(node),
                                                 import_string_size(node), import->aligned, count,
                                                 import->words);
    memset(rows.out, 0, rows.n * sizeof *rows.out);
    for (size_t k = 0; k < made.count; k++)
        rows.out[import->places[k]] = import->words[k];
    return wv_result_of(made.status, made.count < count ? import->places[made.count] : rows.n);
}

static wv_result import_checked_strings(struct wv_import *import, struct wv_arrow_node *node,
                                        wv_import_rows rows)
{
    if (node->symbols || rows.n == 0)
        return wv_import_each(import, node, rows, import_string);
    if (rows.live != NULL)
        return import_sparse_strings(import, node, rows);
    const char *bytes = import_string_bytes(node);
    size_t size = import_string_size(node);
    const void *offsets = wv_import_aligned(import, node, rows.at, rows.n + 1);
    return node->format.width == 8
               ? wv_batch_make_large_strings(import->heap, bytes, size, offsets, rows.n, rows.out)
               : wv_batch_make_strings(import->heap, bytes, size, offsets, rows.n, rows.out);
}

wv_result wv_import_strings(struct wv_import *import, struct wv_arrow_node *node,
                            wv_import_rows rows)
{
    size_t good = wv_import_check_offsets(node, rows, import_string_size(node));
    wv_result result = wv_result_upto(good, rows.n, WV_ERR_MALFORMED);
    rows.n = good;
    wv_arrow_narrow(&result, import_checked_strings(import, node, rows));
    return result;
}

/* ---- Fixed size, and views ---- */

static wv_status import_fixed_string(struct wv_import *import, struct wv_arrow_node *node,
                                     size_t at, WValue *out)
{
    size_t length = node->format.width;
    return import_text(import, node, node->values + at * length, length, out);
}

wv_result wv_import_fixed_strings(struct wv_import *import, struct wv_arrow_node *node,
                                  wv_import_rows rows)
{
    return wv_import_each(import, node, rows, import_fixed_string);
}

WV_INLINE wv_status import_string_view(struct wv_import *import, struct wv_arrow_node *node,
                                       size_t at, WValue *out)
{
    const char *view = node->values + at * node->format.width;
    uint32_t length = wv_load32(view);
    if (length <= WV_INLINE_STRING_MAX && !node->symbols) {
        *out = wv_string_from_word(wv_load64_le(view + 4), length);
        return WV_OK;
    }
    if (length <= IMPORT_VIEW_INLINE_MAX)
        return import_text(import, node, view + 4, length, out);

    /* The buffers of text are followed by one of their sizes. */
    const void *const *buffers = node->array->buffers + IMPORT_VIEW_FIRST_BUFFER;
    size_t count = (size_t)node->array->n_buffers - IMPORT_VIEW_FIRST_BUFFER - 1;
    uint32_t index = wv_load32(view + 8);
    uint32_t start = wv_load32(view + 12);
    if ((length | start) > INT32_MAX || index >= count || buffers[index] == NULL ||
        buffers[count] == NULL ||
        (int64_t)start + length > wv_import_integer(buffers[count], index, 8, false))
        return WV_ERR_MALFORMED;
    return import_text(import, node, (const char *)buffers[index] + start, length, out);
}

wv_result wv_import_string_views(struct wv_import *import, struct wv_arrow_node *node,
                                 wv_import_rows rows)
{
    return wv_import_each(import, node, rows, import_string_view);
}

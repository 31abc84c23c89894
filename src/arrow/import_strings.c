/* Import: utf8 and binary in all their layouts. Strings are bytes, so UTF-8 is not checked. */
#include "arrow/import.h"
#include "kernels/strings.h"

/* A view is | length | 12 bytes of text | or | length | prefix | buffer | offset |, in int32s. */
#define IMPORT_VIEW_INLINE_MAX 12
#define IMPORT_VIEW_FIRST_BUFFER 2

/* `room` bytes may be read from `bytes` on, which lets a short string be loaded as one word. */
WV_INLINE wv_status import_text(struct wv_import *import, struct wv_arrow_node *node,
                                const char *bytes, size_t length, size_t room, WValue *out)
{
    if (node->kind != WV_KIND_STRING)
        return wv_import_spelled(import, node, bytes, length, out);
    if (length > WV_INLINE_STRING_MAX || room < sizeof(uint64_t))
        return wv_make_string(import->heap, bytes, length, out);
    *out = wv_string_from_word(wv_load64_le(bytes), length);
    return WV_OK;
}

/* ---- Offsets and bytes ---- */

WV_INLINE wv_status import_string(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                  size_t width, WValue *out)
{
    size_t start = (size_t)wv_arrow_integer(node->values, at, width, false);
    size_t end = (size_t)wv_arrow_integer(node->values, at + 1, width, false);
    return import_text(import, node, node->text + start, end - start, node->text_size - start, out);
}

WV_INLINE wv_status import_small_string(struct wv_import *import, struct wv_arrow_node *node,
                                        size_t at, WValue *out)
{
    return import_string(import, node, at, sizeof(int32_t), out);
}

WV_INLINE wv_status import_large_string(struct wv_import *import, struct wv_arrow_node *node,
                                        size_t at, WValue *out)
{
    return import_string(import, node, at, sizeof(int64_t), out);
}

static wv_result import_checked_strings(struct wv_import *import, struct wv_arrow_node *node,
                                        wv_import_rows rows)
{
    bool large = node->format.width == sizeof(int64_t);
    if (node->kind != WV_KIND_STRING || rows.live != NULL)
        return large ? wv_import_each(import, node, rows, import_large_string)
                     : wv_import_each(import, node, rows, import_small_string);
    wv_heap *heap = import->heap;
    const void *offsets = wv_import_aligned(import, node, rows.at, rows.n + 1);
    if (large)
        return wv_batch_make_large_strings(heap, node->text, node->text_size, offsets, rows.n,
                                           rows.out);
    return wv_batch_make_strings(heap, node->text, node->text_size, offsets, rows.n, rows.out);
}

wv_result wv_import_strings(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    size_t good = wv_import_check_offsets(node, rows, node->text_size);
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
    return import_text(import, node, node->values + at * length, length, length, out);
}

wv_result wv_import_fixed_strings(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_fixed_string);
}

WV_INLINE wv_status import_open_view(const struct wv_arrow_node *node, size_t at,
                                     const char **bytes, size_t *length)
{
    const char *view = node->values + at * node->format.width;
    *length = wv_load32(view);
    *bytes = view + 4;
    if (*length <= IMPORT_VIEW_INLINE_MAX)
        return WV_OK;

    /* The buffers of text are followed by one of their sizes. */
    const void *const *buffers = node->array->buffers + IMPORT_VIEW_FIRST_BUFFER;
    size_t count = (size_t)node->array->n_buffers - IMPORT_VIEW_FIRST_BUFFER - 1;
    uint32_t index = wv_load32(view + 8);
    uint32_t start = wv_load32(view + 12);
    if ((*length | start) > INT32_MAX || index >= count || buffers[index] == NULL ||
        buffers[count] == NULL ||
        (int64_t)start + (int64_t)*length > wv_arrow_integer(buffers[count], index, 8, false))
        return WV_ERR_MALFORMED;
    *bytes = (const char *)buffers[index] + start;
    return WV_OK;
}

WV_INLINE wv_status import_string_view(struct wv_import *import, struct wv_arrow_node *node,
                                       size_t at, WValue *out)
{
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(import_open_view(node, at, &bytes, &length));
    return import_text(import, node, bytes, length, wv_max_size(length, IMPORT_VIEW_INLINE_MAX),
                       out);
}

wv_result wv_import_string_views(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_string_view);
}

/* ---- Without making a value ---- */

wv_status wv_import_peek_text(const struct wv_arrow_node *node, size_t row, const char **bytes,
                              size_t *length)
{
    size_t at = node->offset + row;
    enum wv_arrow_layout layout = node->format.layout;
    *bytes = NULL;
    *length = 0;
    if (layout == WV_ARROW_NULL || (node->validity != NULL && !wv_bit(node->validity, at)))
        return WV_OK;
    if (layout == WV_ARROW_STRING_VIEW)
        return import_open_view(node, at, bytes, length);
    if (layout == WV_ARROW_RUN_ENDS)
        return wv_import_peek_text(&node->children[1], wv_import_find_run(node, at), bytes, length);
    uint64_t first = (uint64_t)wv_arrow_value(node, at);
    if (layout == WV_ARROW_DICTIONARY)
        return first < node->children->length
                   ? wv_import_peek_text(node->children, (size_t)first, bytes, length)
                   : WV_ERR_MALFORMED;
    if (wv_import_check_offsets(node, (wv_import_rows){at, 1, NULL, NULL}, node->text_size) == 0)
        return WV_ERR_MALFORMED;
    *bytes = node->text + first;
    *length = (size_t)((uint64_t)wv_arrow_value(node, at + 1) - first);
    return WV_OK;
}

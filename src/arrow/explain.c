/* Why an export or import failed, with the column and its format. */
#include "arrow/export.h"
#include "arrow/import.h"
#include "heap/error.h"

static void explain_add_format(wv_error *error, const char *format)
{
    if (format != NULL)
        wv_error_add(error, " (format \"%.*s\")", (int)wv_min_size(strlen(format), INT8_MAX),
                     format);
}

/* ---- Export ---- */

static const char *explain_export_cause(const struct wv_export *export, WValue v, wv_type type,
                                        wv_status status)
{
    if (status == WV_ERR_TYPE && type != WV_TYPE_OBJECT)
        return "the option `types` leaves this value's type out";
    if (status == WV_ERR_TYPE)
        return wv_is_container(v)
                   ? "an array or hash has no column in this export; use wv_table_export"
                   : "an extension has no column in this export; use wv_table_export";
    if (status == WV_ERR_INEXACT)
        return "the decimal has more places than decimal_scale";
    if (status == WV_ERR_RANGE)
        return type == WV_TYPE_INT       ? "the integer does not fit 64 bits"
               : type == WV_TYPE_DECIMAL ? "the decimal does not fit 64 bits at decimal_scale"
                                         : "the strings pass 2 GiB; choose a large form";
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    bool is_readable = wv_read_string(export->heap, v, scratch, &bytes, &length) == WV_OK;
    return status == WV_ERR_MALFORMED && is_readable
               ? "the string is not UTF-8; choose a binary form"
               : NULL;
}

void wv_export_explain(const struct wv_export *export, const struct ArrowSchema *root)
{
    wv_error *error = export->options.error;
    WValue v = export->in[export->rows.count];
    wv_status status = export->rows.status;
    wv_type type = WV_TYPE_OBJECT;
    if (error == NULL)
        return;
    bool has_type = wv_is_valid(v) && wv_arrow_type_of(export->heap, v, &type) == WV_OK;
    const struct ArrowSchema *column = has_type && root->n_children == 0 ? root : NULL;
    for (int64_t i = 0; has_type && i < root->n_children; i++) {
        if (strcmp(root->children[i]->name, wv_type_name(type)) == 0)
            column = root->children[i];
    }
    const char *name = column != NULL ? column->name : "";
    const char *cause = wv_is_valid(v) ? explain_export_cause(export, v, type, status) : NULL;
    WV_EXPLAIN(error, "%s%srow %zu: %s", name, *name != '\0' ? ", " : "", export->rows.count,
               cause != NULL ? cause : "");
    if (cause == NULL)
        wv_error_add_refusal(error, v, status);
    explain_add_format(error, column != NULL ? column->format : NULL);
}

/* ---- Import ---- */

static size_t explain_depth(const struct wv_arrow_node *node)
{
    size_t depth = 0;
    for (; node != NULL; node = node->parent)
        depth++;
    return depth;
}

/* Fields are joined by dots, and a list's items are []. */
static void explain_write_step(wv_error *out, const void *context, size_t i)
{
    const struct wv_arrow_node *node = context;
    for (size_t up = explain_depth(node) - 1 - i; up != 0; up--)
        node = node->parent;
    const struct wv_arrow_node *parent = node->parent;
    enum wv_arrow_layout outer = parent != NULL ? parent->format.layout : WV_ARROW_STRUCT;
    const char *name = node->name != NULL ? node->name : "";
    bool is_first = parent == NULL || (parent->parent == NULL && *parent->name == '\0');
    if (outer >= WV_ARROW_LIST && outer <= WV_ARROW_MAP)
        wv_error_add(out, "[]");
    else if (outer != WV_ARROW_DICTIONARY && outer != WV_ARROW_RUN_ENDS)
        wv_error_add(out, is_first ? "%.*s" : ".%.*s", (int)wv_min_size(strlen(name), INT8_MAX),
                     name);
}

static const char *explain_schema_cause(const struct wv_arrow_node *node, wv_status status)
{
    switch (status) {
    case WV_ERR_UNSUPPORTED:
        return "no value holds this type, or its extension type; cast the column";
    case WV_ERR_MALFORMED:
        return "the field is missing or released, or its buffers, children or lengths are wrong";
    case WV_ERR_LIMIT:
        return explain_depth(node) + node->height > WV_MAX_DEPTH + 1
                   ? "nested deeper than WV_MAX_DEPTH"
                   : "there are over 2^20 fields, or the heap's memory_limit is reached";
    default: return NULL;
    }
}

static const char *explain_row_cause(const struct wv_import *import, wv_status status)
{
    enum wv_arrow_layout layout = import->blamed->format.layout;
    if (status == WV_ERR_INEXACT)
        return import->is_table
                   ? "no duration holds both months and a fraction of a millisecond"
                   : "the time is finer than its value can be; the option `round` allows that";
    if (status == WV_ERR_MALFORMED && import->is_table && wv_arrow_is_text(import->blamed))
        return "an offset is out of bounds, or the text does not spell a value of its kind";
    if (status == WV_ERR_LIMIT && import->too_many_items)
        return "the row has more list items than the heap's visit_limit";
    if (status == WV_ERR_MALFORMED)
        return layout == WV_ARROW_TAGGED || layout == WV_ARROW_COMPOSITE
                   ? "the fields that are set do not make a value of the row's type"
                   : "an offset, length, index or type id is out of bounds";
    if (status != WV_ERR_RANGE)
        return NULL;
    switch (layout) {
    case WV_ARROW_DATE: return "the year is not from -2048 to 2047; wv_table_import takes any";
    case WV_ARROW_TIMESTAMP:
        return "the time is beyond the range of an instant; wv_table_import takes any";
    case WV_ARROW_DECIMAL:
        return "the decimal's digits do not fit 64 bits; wv_table_import takes any";
    case WV_ARROW_DURATION:
    case WV_ARROW_INTERVAL: return "no duration holds this length of time";
    case WV_ARROW_COMPOSITE: return "a field is out of range";
    case WV_ARROW_STRING:
    case WV_ARROW_STRING_VIEW: return "the value is too long";
    default: return NULL;
    }
}

void wv_import_explain(const struct wv_import *import, wv_status status, const size_t *row,
                       wv_error *error)
{
    const struct wv_arrow_node *node = import->blamed;
    if (error == NULL)
        return;
    error->message[0] = '\0';
    wv_error_add_steps(error, explain_depth(node), explain_write_step, node);
    bool has_name = error->message[0] != '\0';
    if (row != NULL)
        wv_error_add(error, "%srow %zu", has_name ? ", " : "", *row);
    const char *cause =
        row != NULL ? explain_row_cause(import, status) : explain_schema_cause(node, status);
    wv_error_add(error, "%s%s", has_name || row != NULL ? ": " : "", cause != NULL ? cause : "");
    if (cause == NULL)
        wv_error_add_status(error, import->heap, status);
    explain_add_format(error, node->format_text);
}

wv_result wv_import_blame(struct wv_import *import, const struct wv_arrow_node *node,
                          wv_result failure)
{
    wv_status status = failure.status;
    const struct wv_arrow_node *above = status == import->blamed_for ? import->blamed : NULL;
    while (above != NULL && above != node)
        above = above->parent;
    if (above == NULL) {
        import->blamed = node;
        import->blamed_for = status;
    }
    return failure;
}

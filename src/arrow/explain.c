/* Why an import failed, with the column and its format. */
#include "heap/explain.h"
#include "arrow/import.h"

static void explain_add_format(wv_error *error, const char *format)
{
    if (format != NULL)
        wv_error_add(error, " (format \"%.*s\")", (int)wv_min_size(strlen(format), INT8_MAX),
                     format);
}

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

static const char *explain_schema_cause(wv_status status)
{
    switch (status) {
    case WV_ERR_UNSUPPORTED:
        return "no value holds this type, or its extension type; cast the column";
    case WV_ERR_MALFORMED:
        return "the field is missing or released, or its buffers, children or lengths are wrong";
    default: return NULL;
    }
}

static const char *explain_row_cause(const struct wv_arrow_node *node, wv_status status)
{
    enum wv_arrow_layout layout = node->format.layout;
    if (status == WV_ERR_INEXACT)
        return "no duration holds both months and a fraction of a millisecond";
    if (status == WV_ERR_MALFORMED && wv_arrow_is_text(node))
        return "an offset is out of bounds, or the text does not spell a value of its kind";
    if (status == WV_ERR_MALFORMED)
        return layout == WV_ARROW_TAGGED || layout == WV_ARROW_COMPOSITE
                   ? "the fields that are set do not make a value of the row's type"
                   : "an offset, length, index or type id is out of bounds";
    if (status != WV_ERR_RANGE)
        return NULL;
    switch (layout) {
    case WV_ARROW_TIME: return "the time of day is not from 00:00 to 24:00";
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
    const struct wv_arrow_node *node = import->blamed.node;
    if (error == NULL)
        return;
    error->message[0] = '\0';
    wv_error_add_steps(error, explain_depth(node), explain_write_step, node);
    bool has_name = error->message[0] != '\0';
    if (row != NULL)
        wv_error_add(error, "%srow %zu", has_name ? ", " : "", *row);
    const char *cause =
        row != NULL ? explain_row_cause(node, status) : explain_schema_cause(status);
    wv_error_add(error, "%s%s", has_name || row != NULL ? ": " : "", cause != NULL ? cause : "");
    if (import->blamed.excess == WV_ARROW_TOO_DEEP)
        wv_error_add_limit(error, WV_LIMIT_DEPTH, WV_MAX_DEPTH);
    else if (import->blamed.excess == WV_ARROW_TOO_MANY)
        wv_error_add(error, "there are more fields than %zu", (size_t)WV_ARROW_NODES_MAX);
    else if (status == WV_ERR_LIMIT && import->items.ran_out)
        wv_error_add_limit(error, WV_LIMIT_VISITS, import->items.limit);
    else if (cause == NULL)
        wv_error_add_status(error, import->heap, status);
    explain_add_format(error, node->schema != NULL ? node->schema->format : NULL);
}

wv_result wv_import_blame(struct wv_import *import, const struct wv_arrow_node *node,
                          wv_result failure)
{
    wv_status status = failure.status;
    const struct wv_arrow_node *above = status == import->blamed_for ? import->blamed.node : NULL;
    while (above != NULL && above != node)
        above = above->parent;
    if (above == NULL) {
        import->blamed.node = node;
        import->blamed_for = status;
    }
    return failure;
}

/* The Arrow columns for a tree of paths. */
#include "arrow/composite.h"
#include "table/declared.h"

bool wv_schema_has_records(const wv_table_schema *schema)
{
    const struct wv_path *root = schema->root;
    wv_kinds kinds = root->extent.kinds & ~WV_KIND_BIT(WV_KIND_NIL);
    return !schema->is_column && root->declared == NULL && kinds == WV_KIND_BIT(WV_KIND_HASH) &&
           wv_path_is_struct(root);
}

/* Would import take the kind's column for that of another kind, if it came with no label? */
static bool layout_needs_label(const struct wv_path *path, wv_kind kind, enum wv_form form,
                               bool exact)
{
    switch (kind) {
    case WV_KIND_STRING: return form == WV_FORM_BINARY;
    case WV_KIND_DECIMAL: return wv_places_of(&path->extent, kind, exact) == 0;
    case WV_KIND_UUID: return true;
    case WV_KIND_HASH: return !wv_path_is_struct(path);
    default: return false;
    }
}

bool wv_path_is_mixed(const wv_table_schema *schema, const struct wv_path *path)
{
    const wv_kinds foreign = WV_KIND_BIT(WV_KIND_UNDEF) | WV_KIND_BIT(WV_KIND_MEMO_MISS) |
                             WV_KIND_BIT(WV_KIND_SYMBOL) | WV_KIND_BIT(WV_KIND_EXTENSION);
    wv_kinds kinds = wv_column_kinds(&path->extent, schema->exact);
    if (path == schema->root && schema->exact && !schema->is_column)
        return !wv_schema_has_records(schema); /* so that `value` is not taken for a key */
    if (kinds == 0)
        return false;
    wv_kind kind = wv_first_kind(kinds);
    enum wv_form form = wv_form_of(&path->extent, kind, schema->exact);
    return kinds != WV_KIND_BIT(kind) || (kinds & foreign) != 0 || form == WV_FORM_FIELDS ||
           form == WV_FORM_DIGITS || (schema->exact && layout_needs_label(path, kind, form, true));
}

bool wv_path_shows_shape(const wv_table_schema *schema, const struct wv_path *path)
{
    bool is_table = wv_path_has_records(schema, path);
    /* A table has no nulls of its own. */
    bool has_nil_rows = is_table && (path->extent.kinds & WV_KIND_BIT(WV_KIND_NIL)) != 0;
    /* Alone, such a column would say that the rows are not hashes. */
    bool looks_lone = is_table && path->field_count == 1 &&
                      strcmp(wv_path_name(path->fields[0]), WV_VALUE_COLUMN) == 0 &&
                      wv_path_is_mixed(schema, path->fields[0]);
    return (schema->exact && (path->is_varied || has_nil_rows)) || looks_lone;
}

/* ---- Opening ----
 *
 * One function recurses, once for each level of containers. The rest is out of line, to keep its
 * frame small. */

static wv_status layout_open_fields(wv_arrow_column column, wv_kind kind)
{
    struct wv_arrow_composite composite = wv_arrow_composite_of(kind);
    size_t child = 0;
    WV_TRY(wv_arrow_open(column, "+s", 1, composite.field_count));
    for (size_t k = 0; k < composite.form_count; k++) {
        for (size_t f = 0; f < composite.forms[k].field_count; f++) {
            const struct wv_arrow_field *field = &composite.forms[k].fields[f];
            WV_TRY(wv_arrow_open(wv_arrow_child(column, child++, field->name),
                                 field->width == sizeof(int64_t) ? "l" : "i", 2, 0));
        }
    }
    return WV_OK;
}

const char *wv_format_of(enum wv_form form, wv_kind kind, bool large)
{
    bool is_ns = form == WV_FORM_NANOSECONDS;
    switch (form) {
    case WV_FORM_NULL: return "n";
    case WV_FORM_BOOL: return "b";
    case WV_FORM_INT64: return "l";
    case WV_FORM_UINT64: return "L";
    case WV_FORM_DOUBLE: return "g";
    case WV_FORM_DAYS: return "tdD";
    case WV_FORM_UUID: return "w:16";
    case WV_FORM_UTF8:
    case WV_FORM_DIGITS: return large ? "U" : "u";
    case WV_FORM_BINARY: return large ? "Z" : "z";
    case WV_FORM_LIST: return large ? "+L" : "+l";
    case WV_FORM_MICROSECONDS:
    case WV_FORM_NANOSECONDS: break;
    default: return NULL;
    }
    switch (kind) {
    case WV_KIND_INSTANT: return is_ns ? "tsn:UTC" : "tsu:UTC";
    case WV_KIND_LOCAL_TIMESTAMP: return is_ns ? "tsn:" : "tsu:";
    case WV_KIND_TIME_OF_DAY: return is_ns ? "ttn" : "ttu";
    default: return is_ns ? "tDn" : "tDu";
    }
}

static wv_status layout_open_form(const wv_table_schema *schema, wv_arrow_column column,
                                  enum wv_form form, wv_kind kind)
{
    bool is_text = form == WV_FORM_UTF8 || form == WV_FORM_BINARY || form == WV_FORM_DIGITS;
    size_t buffers = form == WV_FORM_NULL ? 0 : 2 + (size_t)is_text;
    return wv_arrow_open(column, wv_format_of(form, kind, schema->large), buffers,
                         form == WV_FORM_LIST);
}

static wv_status layout_open_decimal(wv_arrow_column column, unsigned places)
{
    char format[8] = "d:38,";
    wv_text text = {format, sizeof format - 1, strlen(format)};
    wv_text_digits(&text, places, 10, 1);
    return wv_arrow_open(column, format, 2, 0);
}

/* Opens one kind's column, but for the paths inside it. *column becomes the parent of those. */
static WV_NOINLINE wv_status layout_open_kind(const wv_table_schema *schema,
                                              const struct wv_path *path, wv_kind kind,
                                              wv_arrow_column *column)
{
    enum wv_form form = wv_form_of(&path->extent, kind, schema->exact);
    if (form == WV_FORM_FIELDS)
        return layout_open_fields(*column, kind);
    if (form == WV_FORM_HASH && wv_path_is_struct(path)) {
        bool shows_shape = wv_path_shows_shape(schema, path);
        size_t count = path->field_count + shows_shape;
        WV_TRY(wv_path_has_records(schema, path) ? wv_open_declared_table(schema, *column, count)
                                                 : wv_arrow_open(*column, "+s", 1, count));
        return shows_shape
                   ? layout_open_form(schema,
                                      wv_arrow_child(*column, path->field_count, WV_SHAPE_COLUMN),
                                      WV_FORM_UTF8, kind)
                   : WV_OK;
    }
    WV_TRY(
        form == WV_FORM_DECIMAL128
            ? layout_open_decimal(*column, wv_places_of(&path->extent, kind, schema->exact))
            : layout_open_form(schema, *column, form == WV_FORM_HASH ? WV_FORM_LIST : form, kind));
    if (form == WV_FORM_UUID)
        wv_arrow_set_metadata(*column, "ARROW:extension:name", "arrow.uuid");
    else if (layout_needs_label(path, kind, form, schema->exact) && !wv_path_is_mixed(schema, path))
        wv_arrow_set_metadata(*column, WV_KIND_METADATA, wv_kind_name(kind));
    if (form != WV_FORM_HASH)
        return WV_OK;
    *column = wv_arrow_child(*column, 0, "item");
    return wv_arrow_open(*column, "+s", 1, 2);
}

static WV_NOINLINE wv_status layout_open_mixed(const wv_arrow_column *column, wv_kinds kinds)
{
    WV_TRY(wv_arrow_open(*column, "+s", 1, 1 + (size_t)__builtin_popcountll(kinds)));
    return wv_arrow_open(wv_arrow_child(*column, 0, WV_ARROW_TYPE_COLUMN), "C", 2, 0);
}

static WV_NOINLINE void layout_child(const wv_arrow_column *parent, size_t index, const char *name,
                                     wv_arrow_column *out)
{
    *out = wv_arrow_child(*parent, index, name);
}

/* The path for child `index` of a kind's column, with that child; NULL past the last. */
static WV_NOINLINE const struct wv_path *layout_inner(const wv_table_schema *schema,
                                                      const struct wv_path *path, wv_kind kind,
                                                      size_t index, const wv_arrow_column *parent,
                                                      wv_arrow_column *out)
{
    bool is_struct = kind == WV_KIND_HASH && wv_path_is_struct(path);
    size_t count = is_struct ? path->field_count : kind == WV_KIND_HASH ? 2 : kind == WV_KIND_ARRAY;
    if (index == count)
        return NULL;
    if (is_struct) {
        layout_child(parent, index, wv_column_name(schema, path->fields[index]), out);
        return path->fields[index];
    }
    layout_child(parent, index,
                 count == 1   ? "item"
                 : index == 0 ? WV_KEY_COLUMN
                              : WV_VALUE_COLUMN,
                 out);
    return wv_path_or_nothing(count == 1 ? path->items : index == 0 ? path->keys : path->values);
}

static wv_status layout_open_path(const wv_table_schema *schema, const struct wv_levels *levels,
                                  const struct wv_path *path, const wv_arrow_column *column)
{
    if (wv_path_is_declared(path))
        return wv_open_declared_column(schema, levels, path, column);
    wv_kinds kinds = wv_column_kinds(&path->extent, schema->exact);
    bool is_mixed = wv_path_is_mixed(schema, path);
    if (is_mixed)
        WV_TRY(layout_open_mixed(column, kinds));
    else if (kinds == 0)
        kinds = WV_KIND_BIT(WV_KIND_NIL);
    for (size_t child = 1; kinds != 0; kinds &= kinds - 1, child++) {
        wv_kind kind = wv_first_kind(kinds);
        wv_arrow_column own = *column;
        wv_arrow_column inner;
        if (is_mixed)
            layout_child(column, child, wv_kind_name(kind), &own);
        WV_TRY(layout_open_kind(schema, path, kind, &own));
        const struct wv_path *next = NULL;
        for (size_t i = 0; (next = layout_inner(schema, path, kind, i, &own, &inner)) != NULL; i++)
            WV_TRY(layout_open_path(schema, levels, next, &inner));
    }
    return WV_OK;
}

wv_status wv_open_table(const wv_table_schema *schema, const struct wv_levels *levels,
                        wv_arrow_column table)
{
    if (wv_schema_has_no_columns(schema))
        return wv_arrow_open(table, "+s", 1, 0);
    if (!schema->is_column && !wv_schema_has_records(schema)) {
        WV_TRY(wv_arrow_open(table, "+s", 1, 1));
        if (!schema->exact)
            wv_arrow_set_metadata(table, WV_KIND_METADATA, WV_LONE_VALUE);
        table = wv_arrow_child(table, 0, WV_VALUE_COLUMN);
    }
    return layout_open_path(schema, levels, schema->root, &table);
}

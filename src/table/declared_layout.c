/* The Arrow columns for declared types. */
#include "table/declared.h"

/* Names from several declarations might clash, and only those of keys are sure not to. A name that
 * is shorter than its key is a repeat, which in a selection might be taken for the first. */
const char *wv_column_name(const wv_table_schema *schema, const struct wv_path *field)
{
    const struct wv_declared *type = field->declared != NULL ? field->declared->type : NULL;
    if (type == NULL || type->is_given)
        return type != NULL ? type->name : wv_path_name(field);
    bool is_repeat = schema->is_selected && strlen(type->name) < field->key_length;
    return schema->is_altered || is_repeat ? wv_path_name(field) : type->name;
}

/* pandas' metadata tells of each column's type, so it would mislead about an altered table. */
wv_status wv_open_declared_table(const wv_table_schema *schema, wv_arrow_column table,
                                 size_t children)
{
    if (schema->root->type == NULL || (schema->is_altered && !schema->root->type->is_given))
        return wv_arrow_open(table, "+s", 1, children);
    struct wv_arrow_type type = schema->root->type->arrow;
    type.children = children;
    return wv_arrow_open_type(table, &type);
}

/* Opens a field, but not its children. A dictionary that has levels is done too, in the array. */
static WV_NOINLINE wv_status layout_open_field(const struct wv_levels *levels,
                                               const struct wv_path *path, wv_arrow_column *column)
{
    const struct wv_dictionary *dictionary = wv_levels_of(levels, path);
    WV_TRY(wv_arrow_open_type(*column, &path->type->arrow));
    if (dictionary == NULL || path->items == NULL || column->array == NULL)
        return WV_OK;
    struct ArrowArray *values = column->array->dictionary;
    column->array = NULL;
    return wv_arrow_share(&dictionary->array, values);
}

wv_status wv_open_declared(const struct wv_levels *levels, const struct wv_path *path,
                           const wv_arrow_column *column)
{
    wv_arrow_column own = *column;
    WV_TRY(layout_open_field(levels, path, &own));
    for (size_t k = 0; k < path->type->arrow.children; k++) {
        const struct wv_path *inner = path->items != NULL ? path->items : path->fields[k];
        wv_arrow_column child = wv_arrow_child(own, k, inner->type->name);
        WV_TRY(wv_open_declared(levels, inner, &child));
    }
    return WV_OK;
}

wv_status wv_open_declared_column(const wv_table_schema *schema, const struct wv_levels *levels,
                                  const struct wv_path *path, const wv_arrow_column *column)
{
    WV_TRY(wv_open_declared(levels, path->declared, column));
    /* Other streams' rows may lack the column. */
    bool may_be_null =
        schema->is_altered || schema->has_undeclared ||
        ((schema->root->extent.kinds | path->extent.kinds) & WV_KIND_BIT(WV_KIND_NIL));
    if (column->schema != NULL && may_be_null && !path->declared->type->is_given)
        column->schema->flags |= ARROW_FLAG_NULLABLE;
    return WV_OK;
}

/* Options, and a schema's life. */
#include "table/schema.h"

static wv_status schema_settle(wv_table_options *options, wv_allocator *allocator)
{
    WV_TRY(WV_CHECK_RESERVED(options));
    for (size_t i = 0; i < options->column_count; i++) {
        if (options->columns == NULL || options->columns[i] == NULL)
            return WV_ERR_UNSUPPORTED;
    }
    if (options->max_bytes == 0)
        options->max_bytes = WV_DEFAULT_MAX_BYTES;
    WV_TRY(wv_allocator_init(allocator, options->allocator));
    options->allocator = allocator;
    return WV_OK;
}

wv_status wv_table_settle(const wv_table_options *given, wv_table_options *options,
                          wv_allocator *allocator)
{
    *options = given != NULL ? *given : (wv_table_options){0};
    wv_status status = schema_settle(options, allocator);
    const wv_table_schema *schema = options->schema;
    if (status != WV_OK)
        return wv_explain_options(options->error, status);
    if (schema == NULL)
        return WV_OK;
    if (schema->failure != WV_OK) {
        WV_EXPLAIN(options->error, "the schema is of no use, since adding to it failed");
        return schema->failure;
    }
    /* Options that the schema overrules are more likely a mistake than meant. */
    bool agrees = options->exact <= schema->exact && options->large <= schema->large &&
                  (options->column_count == 0 ||
                   (schema->is_selected && options->column_count == schema->root->field_count));
    for (size_t i = 0; agrees && i < options->column_count; i++)
        agrees =
            wv_path_find(schema->root, options->columns[i], strlen(options->columns[i]), i) == i;
    if (!agrees)
        WV_EXPLAIN(options->error,
                   "the schema was not made with these `columns`, `exact` or `large`");
    return agrees ? WV_OK : WV_ERR_UNSUPPORTED;
}

wv_table_options wv_table_options_of(const wv_arrow_options *options)
{
    wv_arrow_options given = options != NULL ? *options : (wv_arrow_options){0};
    wv_table_options table = {.exact = given.exact,
                              .schema = given.schema,
                              .allocator = given.allocator,
                              .error = given.error};
    _Static_assert(sizeof table.reserved == sizeof given.reserved, "all must be checked");
    memcpy((void *)table.reserved, (void *)given.reserved, sizeof table.reserved);
    return table;
}

/* ---- Selected columns ---- */

wv_status wv_schema_select(wv_table_schema *schema, const char *key, size_t length,
                           const char *name)
{
    struct wv_path *root = schema->root;
    if (wv_path_find(root, key, length, 0) != root->field_count) {
        WV_EXPLAIN(schema->error, "the option `columns` has \"%.*s\" twice",
                   (int)wv_min_size(length, INT8_MAX), key);
        return WV_ERR_UNSUPPORTED;
    }
    schema->is_selected = true;
    root->extent.kinds = WV_KIND_BIT(WV_KIND_HASH);
    wv_status status = wv_path_add_named(&schema->paths.allocator, root, key, length, name);
    return status == WV_OK ? WV_OK : wv_explain_options(schema->error, status);
}

size_t wv_schema_first_missing(const wv_table_schema *schema, size_t first)
{
    for (size_t k = first; schema->is_selected && schema->has_rows && k < schema->root->field_count;
         k++) {
        const struct wv_path *field = schema->root->fields[k];
        if (field->extent.kinds == 0 && field->declared == NULL && !field->is_disputed)
            return k;
    }
    return SIZE_MAX;
}

wv_status wv_explain_missing(wv_error *error, const char *key, size_t length)
{
    WV_EXPLAIN(error, "no row has the column \"%.*s\"", (int)wv_min_size(length, INT8_MAX), key);
    return WV_ERR_RANGE;
}

/* ---- A schema's life ---- */

wv_status wv_table_schema_new(const wv_table_options *options, wv_table_schema **out)
{
    wv_table_options settled;
    wv_allocator allocator;
    void *block = NULL;
    *out = NULL;
    WV_TRY(wv_table_settle(options, &settled, &allocator));
    wv_status status = wv_allocate(&allocator, sizeof **out, &block);
    if (status != WV_OK)
        return wv_explain_options(settled.error, status);
    wv_table_schema *schema = block;
    *schema = (wv_table_schema){.allocator = allocator,
                                .error = settled.error,
                                .bytes = wv_meter_of(settled.max_bytes),
                                .exact = settled.exact,
                                .large = settled.large};
    wv_metered_init(&schema->paths, &allocator, &schema->bytes, WV_WORKING_ALLOWANCE);
    status = wv_path_open(&schema->paths.allocator, &schema->root);
    if (status != WV_OK)
        (void)wv_explain_options(settled.error, status);
    for (size_t i = 0; status == WV_OK && i < settled.column_count; i++)
        status = wv_schema_select(schema, settled.columns[i], strlen(settled.columns[i]), NULL);
    if (status == WV_OK)
        *out = schema;
    else
        wv_table_schema_free(schema);
    return status;
}

void wv_table_schema_free(wv_table_schema *schema)
{
    if (schema == NULL)
        return;
    wv_allocator allocator = schema->allocator;
    wv_path_free(&schema->paths.allocator, schema->root);
    wv_release(&allocator, schema, sizeof *schema);
}

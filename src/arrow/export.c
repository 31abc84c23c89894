/* Export: finding the types, and choosing the schema. */
#include "arrow/export.h"
#include "heap/error.h"

/* Words are counted while their validation has left them in the cache. */
#define EXPORT_SURVEY_CHUNK 16384

/* The types that have a child. Nil is a null in all of them. */
#define EXPORT_CHILD_TYPES                 \
    ((WV_TYPE_BIT(WV_TYPE_RESERVED) - 1) & \
     ~(WV_TYPE_BIT(WV_TYPE_NIL) | WV_TYPE_BIT(WV_TYPE_OBJECT)))

/* Validates the words, and returns the set of their types. */
static uint32_t export_survey(struct wv_export *export)
{
    uint32_t present = 0;
    for (size_t i = 0; i < export->rows.count; i += EXPORT_SURVEY_CHUNK) {
        uint64_t counts[WV_TYPE_COUNT];
        size_t chunk = wv_min_size(export->rows.count - i, EXPORT_SURVEY_CHUNK);
        wv_result valid = wv_batch_validate(export->in + i, chunk);
        wv_arrow_narrow(&export->rows, wv_result_of(valid.status, i + valid.count));
        wv_batch_histogram(export->in + i, valid.count, counts);
        for (size_t type = 0; type < WV_TYPE_COUNT; type++)
            present |= (uint32_t)(counts[type] != 0) << type;
    }
    return present;
}

static wv_status export_classify(struct wv_export *export, size_t n)
{
    void *block = NULL;
    if (export->types == NULL) {
        WV_TRY(wv_allocate(&export->allocator, n, &block));
        export->types = block;
        wv_batch_classify(export->in, export->rows.count, export->types);
    }
    return WV_OK;
}

/* Gives each object the type of its child, and returns the set of those. */
static uint32_t export_place_objects(struct wv_export *export)
{
    uint32_t present = 0;
    for (size_t i = 0; i < export->rows.count; i++) {
        if (export->types[i] != WV_TYPE_OBJECT)
            continue;
        wv_type type = WV_TYPE_NIL;
        wv_status status = wv_arrow_type_of(export->heap, export->in[i], &type);
        wv_arrow_narrow(&export->rows, wv_result_of(status, i));
        export->types[i] = (uint8_t)type;
        present |= WV_TYPE_BIT(type);
    }
    return present;
}

static void export_refuse_types(struct wv_export *export, uint32_t unwanted)
{
    for (size_t i = 0; unwanted != 0 && i < export->rows.count; i++) {
        wv_type type = export->types != NULL ? export->types[i] : wv_type_of(export->in[i]);
        if (unwanted & WV_TYPE_BIT(type))
            wv_arrow_narrow(&export->rows, wv_result_of(WV_ERR_TYPE, i));
    }
}

static bool export_is_scaled(const struct wv_export *export, wv_type type)
{
    return type == WV_TYPE_DECIMAL && export->options.decimals == WV_ARROW_DECIMALS_SCALED;
}

static wv_status export_column(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    switch (type) {
    case WV_TYPE_BOOL:
    case WV_TYPE_UNDEF:
    case WV_TYPE_MEMO_MISS: return wv_export_bools(export, type, column);
    case WV_TYPE_DOUBLE:
    case WV_TYPE_INT:
    case WV_TYPE_INSTANT: return wv_export_words(export, type, column);
    case WV_TYPE_STRING:
    case WV_TYPE_SYMBOL: return wv_export_strings(export, type, column);
    default:
        return export_is_scaled(export, type) ? wv_export_decimals(export, column)
                                              : wv_export_composites(export, type, column);
    }
}

/* The struct itself has no nulls, so that engines also take it as a table. */
static wv_status export_struct(struct wv_export *export, uint32_t types, wv_arrow_column root)
{
    size_t n = export->rows.count;
    WV_TRY(wv_arrow_open(root, "+s", n, 1, 1 + (size_t)__builtin_popcount(types)));

    wv_arrow_column first = wv_arrow_child(root, 0, WV_ARROW_TYPE_COLUMN);
    void *bytes = NULL;
    WV_TRY(wv_arrow_open(first, "C", n, 2, 0));
    WV_TRY(wv_arrow_buffer(first, 1, n, 1, &bytes));
    memcpy(bytes, export->types, n);

    for (size_t child = 1; types != 0; types &= types - 1, child++) {
        wv_type type = (wv_type)__builtin_ctz(types);
        WV_TRY(export_column(export, type, wv_arrow_child(root, child, wv_type_name(type))));
    }
    return WV_OK;
}

static wv_status export_all(struct wv_export *export, size_t n, wv_arrow_column root)
{
    uint32_t types = export_survey(export);
    export->has_objects = types & WV_TYPE_BIT(WV_TYPE_OBJECT);
    if (export->has_objects) {
        WV_TRY(export_classify(export, n));
        types |= export_place_objects(export);
    }
    if (export->options.types != 0) {
        export_refuse_types(export, types & ~export->options.types & EXPORT_CHILD_TYPES);
        types = export->options.types;
    }
    types &= EXPORT_CHILD_TYPES;

    if (types == 0) {
        WV_TRY(wv_arrow_open(root, "n", n, 0, 0));
        wv_arrow_set_valid(root, 0);
        return WV_OK;
    }
    bool alone = (types & (types - 1)) == 0;
    wv_type type = (wv_type)__builtin_ctz(types);
    if (alone && (type == WV_TYPE_DOUBLE || type == WV_TYPE_INT || type == WV_TYPE_INSTANT))
        return wv_export_words(export, type, root);

    WV_TRY(export_classify(export, n));
    if (alone && type == WV_TYPE_DECIMAL && export->options.decimals == WV_ARROW_DECIMALS_AUTO)
        wv_export_find_scale(export);
    if (alone && (type == WV_TYPE_BOOL || type == WV_TYPE_STRING || export_is_scaled(export, type)))
        return export_column(export, type, root);
    return export_struct(export, types, root);
}

wv_result wv_arrow_export(const wv_heap *heap, const wv_arrow_options *options, const WValue *in,
                          size_t n, struct ArrowSchema *schema, struct ArrowArray *array)
{
    struct wv_export export = {.heap = heap, .in = in, .rows = {WV_OK, n}};
    *schema = (struct ArrowSchema){0};
    *array = (struct ArrowArray){0};
    wv_status status = wv_arrow_settle(options, &export.options, &export.allocator);
    if (status == WV_OK)
        status = export_all(&export, n, (wv_arrow_column){&export.allocator, "", schema, array});
    wv_release(&export.allocator, export.types, n);

    if (status != WV_OK)
        (void)wv_explain_options(export.options.error, status);
    else if (export.rows.status != WV_OK)
        wv_export_explain(&export, schema);
    wv_result result = status != WV_OK ? wv_result_of(status, 0) : export.rows;
    if (result.status != WV_OK)
        wv_arrow_discard(schema, array);
    return result;
}

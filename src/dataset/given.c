/* A caller's Arrow types as paths of a schema. Most become declared types. Our own mixed struct
 * cannot be one, so it and the containers round it become paths from which it would be inferred. */
#include "dataset/making.h"

#define GIVEN_TOO_MANY_DIGITS (UINT64_C(1) << (WV_ARROW_SCALE_MAX + 1))

/* ---- The option ---- */

/* Gives a path a field for each child of a struct. */
static WV_NOINLINE wv_status given_add_fields(struct wv_types *types, const wv_allocator *allocator,
                                              const struct wv_arrow_node *node,
                                              struct wv_path *path)
{
    WValue *keys = NULL;
    WV_TRY(wv_own_keys_new(types->heap, node->child_count, &keys));
    WV_TRY(wv_import_keys(&types->import, node, keys));
    for (size_t k = 0; k < node->child_count; k++) {
        struct wv_note_text key;
        WV_TRY(wv_note_text(types->heap, keys[k], &key));
        WV_TRY(wv_path_add_named(allocator, path, key.bytes, key.length, node->children[k].name));
    }
    return WV_OK;
}

wv_status wv_types_open(struct wv_making *m)
{
    const wv_allocator *allocator = &m->dataset->allocator;
    struct wv_import_request request = {allocator, m->options.error, .gives_rows = true,
                                        .has_no_array = true};
    void *block = NULL;
    if (m->options.types == NULL)
        return WV_OK;
    WV_TRY(wv_making_fail(m, wv_allocate(allocator, sizeof *m->types, &block)));
    struct wv_types *types = m->types = memset(block, 0, sizeof *m->types);
    WV_TRY(
        wv_making_fail(m, wv_heap_new(&(wv_heap_options){.allocator = allocator}, &types->heap)));
    WV_TRY(wv_import_open(&types->import, types->heap, &request, m->options.types, NULL));
    struct wv_arrow_format *format = &types->import.root.format;
    if (format->layout == WV_ARROW_LONE_VALUE) /* which is one level less deep */
        format->layout = WV_ARROW_STRUCT;
    if (format->layout != WV_ARROW_STRUCT) {
        WV_EXPLAIN(m->options.error, "the schema that was given is not a struct of columns");
        return WV_ERR_UNSUPPORTED;
    }
    WV_TRY(wv_making_fail(m, wv_path_open(allocator, &types->keys)));
    return wv_making_fail(m, given_add_fields(types, allocator, &types->import.root, types->keys));
}

void wv_types_close(struct wv_making *m)
{
    struct wv_types *types = m->types;
    if (types == NULL)
        return;
    if (types->heap != NULL)
        wv_import_close(&types->import);
    wv_heap_free(types->heap);
    wv_path_free(&m->dataset->allocator, types->keys);
    wv_release(&m->dataset->allocator, types, sizeof *types);
}

/* ---- Comparing ---- */

static size_t given_metadata_size(const char *metadata)
{
    const char *at = metadata;
    size_t pairs = 0;
    struct wv_metadata_text text;
    if (metadata == NULL || wv_metadata_take_length(&at, &pairs) != WV_OK || pairs == 0)
        return 0;
    for (size_t i = 0; i < 2 * pairs; i++)
        (void)wv_metadata_take_text(&at, &text); /* import has checked them */
    return (size_t)(at - metadata);
}

static WV_NOINLINE bool given_own_agree(const struct ArrowSchema *a, const struct ArrowSchema *b)
{
    size_t size = given_metadata_size(a->metadata);
    return strcmp(a->format, b->format) == 0 &&
           strcmp(a->name, b->name != NULL ? b->name : "") == 0 && a->flags == (b->flags & 7) &&
           a->n_children == b->n_children && (a->dictionary == NULL) == (b->dictionary == NULL) &&
           size == given_metadata_size(b->metadata) &&
           (size == 0 || memcmp(a->metadata, b->metadata, size) == 0);
}

bool wv_fields_agree(const struct ArrowSchema *a, const struct ArrowSchema *b)
{
    bool do_agree = given_own_agree(a, b);
    for (int64_t k = 0; do_agree && k < a->n_children; k++)
        do_agree = wv_fields_agree(a->children[k], b->children[k]);
    return do_agree && (a->dictionary == NULL || wv_fields_agree(a->dictionary, b->dictionary));
}

/* ---- Declared types ---- */

static bool given_mark(struct wv_path *path)
{
    path->type->is_given = true;
    /* Nothing says what order the values have, so such a type is refused. */
    if (path->type->arrow.has_dictionary)
        path->type->arrow.flags &= ~(int64_t)ARROW_FLAG_DICTIONARY_ORDERED;
    return path->type->arrow.has_dictionary;
}

/* Leaves *out NULL if the type cannot be declared. */
static WV_NOINLINE wv_status given_declare(struct wv_types *types, wv_table_schema *schema,
                                           struct wv_arrow_node *node, struct wv_path **out)
{
    struct wv_declaration note;
    WV_TRY(wv_declare_column(&types->import, node, &note));
    if (note.count == 0)
        return WV_OK;
    WV_TRY(wv_declared_read(&schema->paths.allocator, types->heap, note.fields, note.count, out));
    schema->makes_dictionaries |= given_mark(*out);
    schema->makes_dictionaries |= wv_path_any_inner(*out, given_mark);
    return WV_OK;
}

wv_status wv_give_metadata(struct wv_types *types, wv_table_schema *schema)
{
    struct wv_arrow_node bare = types->import.root;
    struct wv_path *declared = NULL;
    bare.child_count = 0;
    bare.shape = NULL;
    wv_status status = given_declare(types, schema, &bare, &declared);
    if (status == WV_OK && declared != NULL) {
        schema->root->type = declared->type;
        declared->type = NULL;
    }
    wv_path_free(&schema->paths.allocator, declared);
    return status;
}

/* ---- The mixed struct ---- */

/* Adds the traits for which wv_form_of gives a child's type, and that keep numbers apart. */
static WV_NOINLINE void given_add_form(struct wv_extent *e, wv_kind kind,
                                       const struct wv_arrow_format *format)
{
    bool is_text = format->layout == WV_ARROW_STRING;
    bool is_decimal = format->layout == WV_ARROW_DECIMAL;
    bool has_fields = format->layout == WV_ARROW_COMPOSITE;
    e->traits |= WV_INT_NO_DOUBLE;
    e->numbers.wholes = GIVEN_TOO_MANY_DIGITS;
    if (kind == WV_KIND_INT)
        e->traits |= is_text ? WV_INT_BEYOND_INT64 | WV_INT_BEYOND_UINT64 | WV_INT_BEYOND_DECIMAL
                     : is_decimal          ? WV_INT_BEYOND_INT64 | WV_INT_BEYOND_UINT64
                     : format->is_unsigned ? WV_INT_BEYOND_INT64
                                           : 0;
    if (format->is_binary && (kind == WV_KIND_STRING || kind == WV_KIND_SYMBOL))
        e->traits |= kind == WV_KIND_STRING ? WV_STRING_NOT_UTF8 : WV_SYMBOL_NOT_UTF8;
    if (kind == WV_KIND_DATE && has_fields)
        e->traits |= WV_DATE_NO_DAY;
    if (WV_TIME_KINDS & WV_KIND_BIT(kind))
        e->traits |= (uint32_t)(has_fields               ? WV_TIME_BEYOND_US | WV_TIME_BEYOND_NS
                                : format->parameter == 1 ? WV_TIME_NEEDS_NS
                                                         : 0)
                     << wv_time_shift(kind);
    if (kind != WV_KIND_DECIMAL)
        return;
    e->traits |= is_text ? WV_DECIMAL_WIDE : 0;
    if (is_decimal && format->parameter <= 0 && format->parameter >= -WV_ARROW_SCALE_MAX)
        e->decimals.places = UINT64_C(1) << -format->parameter;
    else
        e->decimals.wholes = GIVEN_TOO_MANY_DIGITS;
}

static bool given_has_mixed(const struct wv_arrow_node *node)
{
    bool has_one = node->format.layout == WV_ARROW_TAGGED;
    for (size_t k = 0; k < node->child_count && !has_one; k++)
        has_one = given_has_mixed(&node->children[k]);
    return has_one;
}

static wv_status given_add_containers(struct wv_types *types, wv_table_schema *schema,
                                      struct wv_arrow_node *node, struct wv_path *path)
{
    const wv_allocator *allocator = &schema->paths.allocator;
    bool is_struct = node->format.layout == WV_ARROW_STRUCT;
    if (!is_struct && node->format.layout != WV_ARROW_LIST)
        return WV_OK;
    path->extent.kinds |= WV_KIND_BIT(is_struct || node->has_pairs ? WV_KIND_HASH : WV_KIND_ARRAY);
    path->are_pairs |= node->has_pairs;
    if (is_struct)
        WV_TRY(given_add_fields(types, allocator, node, path));
    const struct wv_arrow_node *outer = node->has_pairs ? node->children : node;
    for (size_t k = 0; k < outer->child_count; k++) {
        struct wv_path **link = is_struct          ? &path->fields[k]
                                : !node->has_pairs ? &path->items
                                : k == 0           ? &path->keys
                                                   : &path->values;
        WV_TRY(wv_path_open(allocator, link));
        WV_TRY(wv_give_type(types, schema, &outer->children[k], *link));
    }
    return WV_OK;
}

wv_status wv_give_type(struct wv_types *types, wv_table_schema *schema, struct wv_arrow_node *node,
                       struct wv_path *path)
{
    if (!given_has_mixed(node))
        return given_declare(types, schema, node, &path->declared);
    if (node->format.layout != WV_ARROW_TAGGED)
        return given_add_containers(types, schema, node, path);
    for (struct wv_arrow_node *child = node->children; child < node->children + node->child_count;
         child++) {
        if (child->code == WV_ARROW_NO_CODE)
            continue;
        wv_kind kind = child->code;
        bool has_contents = kind == WV_KIND_ARRAY || kind == WV_KIND_HASH;
        bool is_struct = child->format.layout == WV_ARROW_STRUCT;
        if (!has_contents) {
            path->extent.kinds |= WV_KIND_BIT(kind);
            given_add_form(&path->extent, kind, &child->format);
        } else if ((kind == WV_KIND_HASH) == (is_struct || child->has_pairs)) {
            WV_TRY(given_add_containers(types, schema, child, path));
        }
    }
    return WV_OK;
}

/* An Arrow schema as the values of a declaration. */
#include "base/utf8.h"
#include "table/declared.h"

#include <wvcodec/ops.h>

struct declaration {
    struct wv_import *import;
    struct wv_buffer fields;
    size_t count;
    bool has_misfit; /* the column at hand has a type, or a level, that cannot be declared */
};

/* The general kind of a node's values; WV_KIND_END if its type cannot be made again from them. */
static unsigned declaration_kind(const struct wv_arrow_node *node)
{
    bool is_fixed = node->format.layout == WV_ARROW_FIXED_STRING;
    switch (node->format.layout) {
    case WV_ARROW_NULL:
    case WV_ARROW_DICTIONARY: return WV_KIND_NIL;
    case WV_ARROW_BOOL:
    case WV_ARROW_BOOL8: return WV_KIND_BOOL;
    case WV_ARROW_INTEGER:
    case WV_ARROW_INTEGER128: return WV_KIND_INT;
    case WV_ARROW_FLOAT: return WV_KIND_DOUBLE;
    case WV_ARROW_DECIMAL:
        return node->format.parameter == 0 && node->kind != WV_KIND_DECIMAL ? WV_KIND_INT
                                                                            : WV_KIND_DECIMAL;
    case WV_ARROW_DATE: return WV_KIND_DATE;
    case WV_ARROW_INTERVAL: return WV_KIND_DURATION_NS;
    case WV_ARROW_TIMESTAMP:
    case WV_ARROW_TIME:
    case WV_ARROW_DURATION: return node->kind;
    case WV_ARROW_STRING:
    case WV_ARROW_FIXED_STRING:
    case WV_ARROW_STRING_VIEW:
        if (node->kind == WV_KIND_BIGINT && !is_fixed)
            return WV_KIND_INT;
        return node->kind == WV_KIND_STRING || node->kind == WV_KIND_BYTES ||
                       (node->kind == WV_KIND_UUID && is_fixed &&
                        node->format.width == WV_UUID_SIZE)
                   ? node->kind
                   : WV_KIND_END;
    case WV_ARROW_LIST:
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_LIST_VIEW:
    case WV_ARROW_MAP: return node->has_pairs ? WV_KIND_HASH : WV_KIND_ARRAY;
    case WV_ARROW_STRUCT:
        return node->shape == NULL && node->child_count <= WV_DECLARED_CHILDREN_MAX ? WV_KIND_HASH
                                                                                    : WV_KIND_END;
    default: return WV_KIND_END;
    }
}

/* ---- One field ---- */

static wv_status declaration_text(struct declaration *d, const char *text, WValue *out)
{
    d->has_misfit |= !wv_is_utf8((const unsigned char *)text, strlen(text));
    return wv_make_string(d->import->heap, text, strlen(text), out);
}

static wv_status declaration_format(struct declaration *d, const struct wv_arrow_node *node,
                                    WValue *out)
{
    const char *format = node->schema->format;
    char zoned[] = "ts?:UTC";
    if (node->format.layout == WV_ARROW_LIST_VIEW)
        format = node->format.width == sizeof(int64_t) ? "+L" : "+l";
    if (node->kind == WV_KIND_INSTANT && !node->format.has_zone) { /* by the option naive_utc */
        zoned[2] = format[2];
        format = zoned;
    }
    return declaration_text(d, format, out);
}

static wv_status declaration_metadata(wv_heap *heap, const char *metadata, WValue *out)
{
    size_t pairs = 0;
    WValue *texts = NULL;
    if (metadata == NULL)
        return WV_OK;
    WV_TRY(wv_metadata_take_length(&metadata, &pairs));
    WV_TRY(wv_own_array_new(heap, 2 * pairs, &texts, out));
    for (size_t i = 0; i < 2 * pairs; i++) {
        struct wv_metadata_text text;
        WV_TRY(wv_metadata_take_text(&metadata, &text));
        WV_TRY(wv_make_string(heap, text.bytes, text.length, &texts[i]));
    }
    return WV_OK;
}

static WV_NOINLINE bool declaration_are_utf8(const wv_heap *heap, const WValue *in, size_t n)
{
    struct wv_meter unlimited = WV_UNLIMITED;
    uint32_t traits = 0;
    return wv_extent_add_texts(heap, in, n, &unlimited, &traits) == WV_OK && traits == 0;
}

/* A scan gives no string column with other text, at any depth. */
static bool declaration_hold_only_utf8(const wv_heap *heap, const WValue *in, size_t n)
{
    for (const WValue *v = in; n != 0 && v < in + n; v++) {
        bool is_hash = wv_has_subtag(*v, WV_SUBTAG_HASH);
        if (!is_hash && !wv_has_subtag(*v, WV_SUBTAG_ARRAY))
            continue;
        struct wv_contents c = wv_contents_of(heap, *v, is_hash);
        if (!declaration_hold_only_utf8(heap, c.values, c.length) ||
            (is_hash && !declaration_hold_only_utf8(heap, c.keys, c.length)))
            return false;
    }
    return declaration_are_utf8(heap, in, n);
}

static wv_status declaration_levels(struct declaration *d, struct wv_arrow_node *values,
                                    WValue *out)
{
    WValue *levels = NULL;
    WV_TRY(wv_own_array_new(d->import->heap, values->length, &levels, out));
    WV_TRY(wv_import_range(d->import, values, 0, values->length, levels).status);
    return declaration_hold_only_utf8(d->import->heap, levels, values->length) ? WV_OK
                                                                               : WV_ERR_TYPE;
}

/* `type` is the node, or what its runs repeat. With none, only the name is declared. */
static WV_NOINLINE wv_status declaration_add(struct declaration *d,
                                             const struct wv_arrow_node *node,
                                             struct wv_arrow_node *type, WValue key)
{
    wv_heap *heap = d->import->heap;
    size_t size = d->count * sizeof(WValue);
    WValue *items = NULL;
    WV_TRY(wv_buffer_reserve(d->import->allocator, &d->fields, size + sizeof(WValue), size));
    WV_TRY(wv_own_array_new(heap, WV_FIELD_ITEMS, &items, (WValue *)d->fields.data + d->count++));
    memset(items, 0, WV_FIELD_ITEMS * sizeof *items);
    int64_t flags = type == NULL ? 0 : type == node ? node->schema->flags : ARROW_FLAG_NULLABLE;
    unsigned kind = type != NULL ? declaration_kind(type) : WV_KIND_NIL;
    d->has_misfit |= kind == WV_KIND_END;
    items[WV_FIELD_KEY] = key;
    WV_TRY(declaration_text(d, node->name, &items[WV_FIELD_NAME]));
    WV_TRY(wv_box_int(flags & 7, &items[WV_FIELD_FLAGS]));
    WV_TRY(wv_box_int(kind, &items[WV_FIELD_KIND]));
    WV_TRY(wv_box_int(type != NULL ? (int64_t)type->child_count : 0, &items[WV_FIELD_CHILDREN]));
    if (type == NULL)
        return WV_OK;
    WV_TRY(declaration_format(d, type, &items[WV_FIELD_FORMAT]));
    WV_TRY(declaration_metadata(heap, node->schema->metadata, &items[WV_FIELD_METADATA]));
    wv_status status = type->format.layout == WV_ARROW_DICTIONARY
                           ? declaration_levels(d, type->children, &items[WV_FIELD_LEVELS])
                       : wv_format_has_days(&type->format)
                           ? wv_list_intervals(d->import, type, &items[WV_FIELD_LEVELS])
                           : WV_OK;
    /* A level that no value holds need not be used by any row, so it only costs the column its
     * type. */
    d->has_misfit |= status != WV_OK;
    return status == WV_ERR_NO_MEMORY ? status : WV_OK;
}

/* ---- The tree ---- */

static WV_NOINLINE wv_status declaration_keys(struct declaration *d,
                                              const struct wv_arrow_node *node, WValue **keys)
{
    WV_TRY(wv_own_keys_new(d->import->heap, node->child_count, keys));
    return wv_import_keys(d->import, node, *keys);
}

static wv_status declaration_add_tree(struct declaration *d, struct wv_arrow_node *node, WValue key,
                                      size_t depth)
{
    struct wv_arrow_node *type = node;
    WValue *keys = NULL;
    while (type->format.layout == WV_ARROW_RUN_ENDS)
        type = &type->children[1];
    WV_TRY(declaration_add(d, node, type, key));
    d->has_misfit |= depth == WV_MAX_DEPTH;
    if (type->format.layout == WV_ARROW_STRUCT)
        WV_TRY(declaration_keys(d, type, &keys));
    for (size_t k = 0; k < type->child_count && !d->has_misfit; k++)
        WV_TRY(declaration_add_tree(d, &type->children[k], keys != NULL ? keys[k] : WV_NIL,
                                    depth + 1));
    return WV_OK;
}

static wv_status declaration_add_table(struct declaration *d, struct wv_arrow_node *root)
{
    WValue *keys = NULL;
    WV_TRY(declaration_add(d, root, root, WV_NIL));
    WV_TRY(declaration_keys(d, root, &keys));
    for (size_t k = 0; k < root->child_count && !d->has_misfit; k++) {
        size_t before = d->count;
        WV_TRY(declaration_add_tree(d, &root->children[k], keys[k], 1));
        if (d->has_misfit) {
            d->has_misfit = false;
            d->count = before;
            WV_TRY(declaration_add(d, &root->children[k], NULL, keys[k]));
        }
    }
    return WV_OK;
}

static wv_status declaration_make(struct wv_import *import, struct wv_arrow_node *node,
                                  bool is_table, struct wv_declaration *out)
{
    struct declaration d = {.import = import};
    wv_status status =
        is_table ? declaration_add_table(&d, node) : declaration_add_tree(&d, node, WV_NIL, 0);
    *out = (struct wv_declaration){.heap = import->heap, .count = d.has_misfit ? 0 : d.count};
    if (status == WV_OK)
        status = wv_share_keys(out->heap, d.fields.data, out->count, &out->fields);
    wv_buffer_free(import->allocator, &d.fields);
    return status;
}

wv_status wv_declare(struct wv_import *import, struct wv_declaration *out)
{
    struct wv_arrow_node *root = &import->root;
    if (root->format.layout == WV_ARROW_LONE_VALUE)
        root = root->children;
    return declaration_make(import, root, root->format.layout == WV_ARROW_STRUCT, out);
}

wv_status wv_declare_column(struct wv_import *import, struct wv_arrow_node *node,
                            struct wv_declaration *out)
{
    return declaration_make(import, node, false, out);
}

/* pandas counts a frame's rows in the table's metadata, so that differs with every append. */
wv_status wv_declaration_print(struct wv_declaration *d, uint64_t seed)
{
    wv_cursor first = {0};
    WValue table = WV_NIL;
    WV_TRY(wv_box_string_inline("+s", 2, &table));
    bool is_table = d->count != 0 && wv_read_array(d->heap, d->fields[0], &first) == WV_OK &&
                    first.length == WV_FIELD_ITEMS && first.values[WV_FIELD_FORMAT] == table;
    for (size_t half = 0; half < WV_LENGTH(d->print); half++) {
        d->print[half] = wv_mix(seed, d->count + half);
        for (size_t i = is_table; i < d->count; i++)
            WV_TRY(wv_hash(d->heap, d->fields[i], d->print[half], &d->print[half]));
    }
    return WV_OK;
}

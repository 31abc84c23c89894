/* Reading a declaration, which is not trusted, and reconciling it with those of other streams. */
#include "table/declared.h"
#include "base/utf8.h"
#include "table/notes.h"

#include <wvcodec/ops.h>

void wv_declared_free(const wv_allocator *allocator, struct wv_declared *type)
{
    if (type != NULL)
        wv_release(allocator, type, type->size);
}

bool wv_path_is_declared(const struct wv_path *path)
{
    return path->declared != NULL && path->declared->type->arrow.format != NULL;
}

/* ---- Reading ---- */

struct declared_reader {
    const wv_allocator *allocator;
    const wv_heap *heap;
    const WValue *next, *end;
};

/* Appends a string and a NUL, or in metadata its length and the string. */
static wv_status declared_copy_text(const wv_heap *heap, WValue v, bool is_metadata, wv_text *out)
{
    struct wv_note_text text;
    WV_TRY(wv_note_text(heap, v, &text));
    WV_REQUIRE(text.length <= INT32_MAX);
    WV_REQUIRE(is_metadata || (memchr(text.bytes, '\0', text.length) == NULL &&
                               wv_is_utf8((const unsigned char *)text.bytes, text.length)));
    wv_text_bytes(out, &(uint32_t){(uint32_t)text.length}, is_metadata ? sizeof(uint32_t) : 0);
    wv_text_bytes(out, text.bytes, text.length);
    wv_text_bytes(out, "", !is_metadata);
    return WV_OK;
}

/* Writes a field's metadata, name and format, or with no room only measures them. Many fields may
 * share one long string, so it stops once they pass `most`. */
static wv_status declared_copy_texts(const wv_heap *heap, const WValue *items, uint64_t most,
                                     wv_text *out, size_t *metadata_size)
{
    wv_cursor texts = {0};
    if (items[WV_FIELD_METADATA] != WV_NIL) {
        WV_REQUIRE(wv_read_array(heap, items[WV_FIELD_METADATA], &texts) == WV_OK &&
                   texts.length % 2 == 0);
        wv_text_bytes(out, &(uint32_t){(uint32_t)(texts.length / 2)}, sizeof(uint32_t));
    }
    for (size_t i = 0; i < texts.length && out->length <= most; i++)
        WV_TRY(declared_copy_text(heap, texts.values[i], true, out));
    *metadata_size = (size_t)out->length;
    WV_TRY(declared_copy_text(heap, items[WV_FIELD_NAME], false, out));
    return items[WV_FIELD_FORMAT] != WV_NIL
               ? declared_copy_text(heap, items[WV_FIELD_FORMAT], false, out)
               : WV_OK;
}

static wv_status declared_new(const struct declared_reader *r, const WValue *items,
                              struct wv_declared **out)
{
    wv_text texts = {0};
    size_t metadata_size = 0;
    struct wv_buffer block = {0};
    WV_TRY(declared_copy_texts(r->heap, items, wv_allocator_room(r->allocator), &texts,
                               &metadata_size));
    WV_TRY(wv_buffer_resize(r->allocator, &block, sizeof **out + texts.length, 0));
    struct wv_declared *type = *out = block.data;
    texts = (wv_text){(char *)(type + 1), (size_t)texts.length, 0};
    *type = (struct wv_declared){.name = texts.bytes + metadata_size, .size = block.capacity};
    WV_TRY(declared_copy_texts(r->heap, items, UINT64_MAX, &texts, &type->arrow.metadata_size));
    type->arrow.metadata = metadata_size != 0 ? texts.bytes : NULL;
    if (items[WV_FIELD_FORMAT] != WV_NIL)
        type->arrow.format = type->name + strlen(type->name) + 1;
    return WV_OK;
}

static wv_status declared_read_type(const struct declared_reader *r, const WValue *items,
                                    struct wv_declared *type)
{
    struct wv_arrow_type *arrow = &type->arrow;
    uint64_t numbers[3];
    WV_TRY(wv_note_numbers(items + WV_FIELD_FLAGS, WV_LENGTH(numbers), numbers));
    WV_REQUIRE(numbers[0] <= 7 && numbers[1] < WV_KIND_END &&
               numbers[2] <= WV_DECLARED_CHILDREN_MAX);
    arrow->flags = (int64_t)numbers[0];
    type->kind = (wv_kind)numbers[1];
    arrow->children = (size_t)numbers[2];
    type->levels = items[WV_FIELD_LEVELS];
    if (arrow->format == NULL)
        return arrow->children == 0 && type->levels == WV_NIL ? WV_OK : WV_ERR_CORRUPT;

    WV_REQUIRE(wv_arrow_parse_format(arrow->format, &type->format) == WV_OK);
    enum wv_arrow_layout layout = type->format.layout;
    WV_REQUIRE(layout <= WV_ARROW_STRUCT && layout != WV_ARROW_LIST_VIEW);
    arrow->buffers = wv_arrow_buffer_count(layout) + (layout == WV_ARROW_STRING_VIEW);
    bool has_days = wv_format_has_days(&type->format);
    WV_REQUIRE(wv_has_subtag(type->levels, WV_SUBTAG_ARRAY) ||
               (type->levels == WV_NIL && !has_days));
    arrow->has_dictionary = type->levels != WV_NIL && !has_days;
    if (arrow->has_dictionary) {
        WV_REQUIRE(layout == WV_ARROW_INTEGER && arrow->children == 1 && type->kind == WV_KIND_NIL);
        return arrow->flags & ARROW_FLAG_DICTIONARY_ORDERED
                   ? wv_hash(r->heap, type->levels, 0, &type->order)
                   : WV_OK;
    }
    bool has_containers = type->kind == WV_KIND_ARRAY || type->kind == WV_KIND_HASH;
    WV_REQUIRE(wv_arrow_has_child_count(layout, (int64_t)arrow->children) &&
               has_containers == (layout >= WV_ARROW_LIST) &&
               (layout < WV_ARROW_MAP || type->kind == WV_KIND_HASH));
    return WV_OK;
}

/* Makes the next field's path, at *link or as a field of `outer`, but not those inside it. */
static WV_NOINLINE wv_status declared_read_field(struct declared_reader *r, struct wv_path *outer,
                                                 struct wv_path **link)
{
    const WValue *items = NULL;
    struct wv_note_text key;
    WV_REQUIRE(r->next != r->end);
    WV_TRY(wv_note_items(r->heap, *r->next++, WV_FIELD_ITEMS, &items));
    if (outer != NULL && outer->type->format.layout == WV_ARROW_STRUCT) {
        WV_TRY(wv_note_text(r->heap, items[WV_FIELD_KEY], &key));
        WV_REQUIRE(wv_path_find(outer, key.bytes, key.length, 0) == outer->field_count);
        WV_TRY(wv_path_add(r->allocator, outer, key.bytes, key.length));
        *link = outer->fields[outer->field_count - 1];
    } else {
        WV_REQUIRE(items[WV_FIELD_KEY] == WV_NIL);
        WV_TRY(wv_path_open(r->allocator, outer != NULL ? &outer->items : link));
        *link = outer != NULL ? outer->items : *link;
    }
    WV_TRY(declared_new(r, items, &(*link)->type));
    return declared_read_type(r, items, (*link)->type);
}

static wv_status declared_read_children(struct declared_reader *r, struct wv_path *path,
                                        size_t depth)
{
    const struct wv_declared *type = path->type;
    bool is_struct = type->format.layout == WV_ARROW_STRUCT;
    for (size_t k = 0; k < type->arrow.children; k++) {
        struct wv_path *child = NULL;
        WV_REQUIRE(depth < WV_MAX_DEPTH);
        WV_TRY(declared_read_field(r, path, &child));
        WV_REQUIRE(child->type->arrow.format != NULL || (depth == 0 && is_struct));
        WV_TRY(declared_read_children(r, child, depth + 1));
    }
    /* Hashes in a list are pairs. */
    WV_REQUIRE(is_struct || type->kind != WV_KIND_HASH || path->items->field_count == 2);
    return WV_OK;
}

wv_status wv_declared_read(const wv_allocator *allocator, const wv_heap *heap, const WValue *fields,
                           size_t n, struct wv_path **out)
{
    struct declared_reader r = {allocator, heap, fields, fields + n};
    *out = NULL;
    WV_TRY(declared_read_field(&r, NULL, out));
    WV_REQUIRE((*out)->type->arrow.format != NULL);
    WV_TRY(declared_read_children(&r, *out, 0));
    return r.next == r.end ? WV_OK : WV_ERR_CORRUPT;
}

/* ---- Declarations that differ ---- */

static bool declared_types_agree(const struct wv_declared *a, const struct wv_declared *b)
{
    /* Equal sizes and equal texts mean the same metadata, name and format. */
    return a->is_given == b->is_given && a->size == b->size &&
           a->arrow.metadata_size == b->arrow.metadata_size &&
           memcmp(a + 1, b + 1, a->size - sizeof *a) == 0 && a->arrow.flags == b->arrow.flags &&
           a->kind == b->kind && a->arrow.children == b->arrow.children &&
           a->arrow.has_dictionary == b->arrow.has_dictionary && a->order == b->order;
}

bool wv_declared_agree(const struct wv_path *a, const struct wv_path *b)
{
    if (!declared_types_agree(a->type, b->type))
        return false;
    for (size_t k = 0; k < a->field_count; k++) {
        if (!wv_declared_agree(a->fields[k], b->fields[k]))
            return false;
    }
    return a->items == NULL || wv_declared_agree(a->items, b->items);
}

static void declared_dispute(wv_table_schema *schema, struct wv_path *path)
{
    wv_path_free(&schema->paths.allocator, path->declared);
    path->declared = NULL;
    path->is_disputed = schema->is_altered = true;
}

/* Takes *declared over, if it is the path's first. */
static void declared_offer(wv_table_schema *schema, struct wv_path *path, struct wv_path **declared)
{
    if (path->is_disputed)
        return;
    if (path->declared == NULL) {
        path->declared = *declared;
        *declared = NULL;
    } else if (!wv_declared_agree(path->declared, *declared)) {
        declared_dispute(schema, path);
    }
}

static wv_status declared_offer_table(wv_table_schema *schema, struct wv_path *table)
{
    struct wv_path *root = schema->root;
    size_t known = root->declared_fields;
    size_t met = 0;
    root->extent.kinds |= WV_KIND_BIT(WV_KIND_HASH);
    for (size_t k = 0; k < table->field_count && !root->are_pairs; k++) {
        const struct wv_path *column = table->fields[k];
        size_t number = wv_path_find(root, column->text, column->key_length, k);
        if (number == root->field_count) {
            if (schema->is_selected || root->declared_fields == WV_DECLARED_CHILDREN_MAX)
                continue;
            WV_TRY(wv_path_add(&schema->paths.allocator, root, column->text, column->key_length));
        }
        struct wv_path *field = root->fields[number];
        root->declared_fields += field->declared == NULL && !field->is_disputed;
        met++;
        declared_offer(schema, field, &table->fields[k]);
    }
    schema->is_altered |= schema->has_declared && (met != known || met != root->declared_fields);
    if (root->type == NULL && !root->are_pairs) {
        root->type = table->type;
        table->type = NULL;
    }
    return WV_OK;
}

wv_status wv_schema_declare(wv_table_schema *schema, const wv_heap *heap, const WValue *fields,
                            size_t n)
{
    struct wv_path *root = schema->root;
    struct wv_path *declared = NULL;
    wv_status status = wv_declared_read(&schema->paths.allocator, heap, fields, n, &declared);
    if (status == WV_OK && !schema->exact) {
        if (wv_declared_is_table(declared)) {
            status = declared_offer_table(schema, declared);
            root->is_disputed = true; /* no other type is that of a table's rows too */
        } else if (!schema->is_selected) {
            declared_offer(schema, root, &declared);
            schema->has_undeclared_columns = true;
        }
        schema->has_declared = true;
    }
    wv_path_free(&schema->paths.allocator, declared);
    return status;
}

/* ---- Values that came with no declaration ---- */

/* Does a declared type hold all that the inferred one does? */
static bool declared_holds(const struct wv_path *declared, const struct wv_path *path)
{
    const struct wv_declared *type = declared->type;
    wv_kinds kinds = path != NULL ? wv_column_kinds(&path->extent, false) : 0;
    struct wv_arrow_format inferred;
    if (type->arrow.has_dictionary || kinds == 0)
        return !type->arrow.has_dictionary;
    wv_kind kind = wv_first_kind(kinds);
    const char *format = wv_format_of(wv_form_of(&path->extent, kind, false), kind, false);
    if (kinds != WV_KIND_BIT(type->kind) || format == NULL ||
        wv_arrow_parse_format(format, &inferred) != WV_OK)
        return false;
    enum wv_arrow_layout layout = type->format.layout;
    if (kind == WV_KIND_ARRAY)
        return layout == WV_ARROW_LIST && declared_holds(declared->items, path->items);
    if (inferred.layout == WV_ARROW_STRING) /* an extension type may promise more of its text */
        return (layout == WV_ARROW_STRING || layout == WV_ARROW_STRING_VIEW) &&
               type->arrow.metadata == NULL;
    bool reaches = (path->extent.traits >> wv_time_shift(kind) & WV_TIME_BEYOND_NS) == 0;
    return layout == inferred.layout && type->format.width == inferred.width &&
           type->format.is_unsigned == inferred.is_unsigned &&
           (type->format.parameter == inferred.parameter ||
            (type->format.parameter == 1 && reaches));
}

static bool declared_has_broken_text(struct wv_path *path)
{
    return (path->extent.traits & WV_STRING_NOT_UTF8) != 0;
}

static void declared_settle(wv_table_schema *schema, struct wv_path *path, bool has_undeclared)
{
    if (!wv_path_is_declared(path))
        return;
    /* Engines do not check that their strings are UTF-8, but rely on it. */
    if ((has_undeclared && !declared_holds(path->declared, path)) ||
        declared_has_broken_text(path) || wv_path_any_inner(path, declared_has_broken_text))
        declared_dispute(schema, path);
}

void wv_schema_settle_types(wv_table_schema *schema)
{
    struct wv_path *root = schema->root;
    if (!schema->has_declared)
        return;
    if (root->is_disputed && root->declared != NULL)
        declared_dispute(schema, root);
    declared_settle(schema, root, schema->has_undeclared);
    for (size_t k = 0; k < root->field_count; k++)
        declared_settle(schema, root->fields[k],
                        schema->has_undeclared || schema->has_undeclared_columns);
    schema->is_altered |= root->field_count != root->declared_fields;
}

static bool declared_has_own_levels(struct wv_path *path)
{
    return path->type->levels != WV_NIL && !path->type->is_given;
}

static bool declared_has_levels(const struct wv_path *path)
{
    return path->declared != NULL && (declared_has_own_levels(path->declared) ||
                                      wv_path_any_inner(path->declared, declared_has_own_levels));
}

bool wv_schema_has_levels(const wv_table_schema *schema)
{
    bool has_some = declared_has_levels(schema->root);
    for (size_t k = 0; k < schema->root->field_count && !has_some; k++)
        has_some = declared_has_levels(schema->root->fields[k]);
    return has_some;
}

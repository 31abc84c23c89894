/* The tree of paths: finding a key's field, and turning fields into pairs. */
#include "base/utf8.h"
#include "table/declared.h"

#define PATHS_CAPACITY_MIN 4
/* A longer key is hashed by this many bytes from each end. */
#define PATHS_HASHED ((size_t)32)

static wv_status paths_new(const wv_allocator *allocator, uint64_t text_size, struct wv_path **out)
{
    void *block = NULL;
    if (text_size > SIZE_MAX / 2)
        return WV_ERR_NO_MEMORY;
    size_t size = sizeof **out + (size_t)text_size;
    WV_TRY(wv_allocate(allocator, size, &block));
    *out = memset(block, 0, size);
    (*out)->size = size;
    return WV_OK;
}

wv_status wv_path_open(const wv_allocator *allocator, struct wv_path **link)
{
    return *link != NULL ? WV_OK : paths_new(allocator, 0, link);
}

const struct wv_path *wv_path_or_nothing(const struct wv_path *path)
{
    static const struct wv_path nothing = {0};
    return path != NULL ? path : &nothing;
}

/* The hash table has two entries for each field there is room for. */
static size_t paths_fields_size(size_t capacity)
{
    return capacity * (sizeof(struct wv_path *) + 2 * sizeof(uint32_t));
}

static void paths_free_fields(const wv_allocator *allocator, struct wv_path *path)
{
    while (path->field_count != 0)
        wv_path_free(allocator, path->fields[--path->field_count]);
    wv_release(allocator, (void *)path->fields, paths_fields_size(path->field_capacity));
    path->fields = NULL;
    path->field_capacity = 0;
}

void wv_path_free(const wv_allocator *allocator, struct wv_path *path)
{
    if (path == NULL)
        return;
    wv_path_free(allocator, path->items);
    wv_path_free(allocator, path->keys);
    wv_path_free(allocator, path->values);
    wv_path_free(allocator, path->declared);
    wv_declared_free(allocator, path->type);
    paths_free_fields(allocator, path);
    wv_release(allocator, path, path->size);
}

/* ---- Keys ---- */

static bool paths_has_key(const struct wv_path *field, const char *key, size_t length)
{
    return field->key_length == length && memcmp(field->text, key, length) == 0;
}

/* The entry that has the key's number, counted from 1, or the empty one where that belongs. The
 * hash ignores case, so the way there passes any key that differs in nothing else, and sets
 * *is_taken. It needs no seed, since the fields are few. */
static uint32_t *paths_probe(const struct wv_path *path, const char *key, size_t length,
                             bool *is_taken)
{
    uint32_t *entries = (uint32_t *)(path->fields + path->field_capacity);
    uint32_t hash = 0;
    for (size_t i = 0; i < length; i++) {
        if (i == PATHS_HASHED && length > 2 * PATHS_HASHED)
            i = length - PATHS_HASHED;
        hash = (hash + wv_fold_case(key[i])) * UINT32_C(0x9E3779B1);
    }
    for (hash ^= hash >> 16;; hash++) {
        uint32_t *entry = &entries[hash & (2 * path->field_capacity - 1)];
        if (*entry == 0 || paths_has_key(path->fields[*entry - 1], key, length))
            return entry;
        const struct wv_path *other = path->fields[*entry - 1];
        if (is_taken != NULL && other->key_length == length)
            *is_taken |= wv_same_but_for_case(other->text, key, length);
    }
}

size_t wv_path_find(const struct wv_path *path, const char *key, size_t length, size_t guess)
{
    if (guess < path->field_count && paths_has_key(path->fields[guess], key, length))
        return guess;
    uint32_t number = path->field_count != 0 ? *paths_probe(path, key, length, NULL) : 0;
    return number != 0 ? number - 1 : path->field_count;
}

static wv_status paths_grow(const wv_allocator *allocator, struct wv_path *path)
{
    struct wv_path **old = path->fields;
    size_t capacity = wv_max_size(2 * path->field_capacity, PATHS_CAPACITY_MIN);
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, paths_fields_size(capacity), &block));
    path->fields = (struct wv_path **)memset(block, 0, paths_fields_size(capacity));
    path->field_capacity = capacity;
    for (size_t i = 0; i < path->field_count; i++) {
        path->fields[i] = old[i];
        *paths_probe(path, old[i]->text, old[i]->key_length, NULL) = (uint32_t)i + 1;
    }
    wv_release(allocator, (void *)old, paths_fields_size(path->field_count));
    return WV_OK;
}

wv_status wv_path_add_named(const wv_allocator *allocator, struct wv_path *path, const char *key,
                            size_t length, const char *name)
{
    bool is_taken = false;
    wv_text text = {.length = name != NULL ? strlen(name) : 0};
    struct wv_path *field = NULL;
    if (path->field_count == path->field_capacity)
        WV_TRY(paths_grow(allocator, path));
    uint32_t *entry = paths_probe(path, key, length, &is_taken);
    if (name == NULL)
        wv_name_of_key(&text, key, length, path->field_count, is_taken);
    WV_TRY(paths_new(allocator, length + text.length + 1, &field));
    field->key_length = length;
    memcpy(field->text, key, length);
    text = (wv_text){field->text + length, (size_t)text.length, 0};
    if (name == NULL)
        wv_name_of_key(&text, key, length, path->field_count, is_taken);
    else
        wv_text_string(&text, name);
    path->fields[path->field_count++] = field;
    *entry = (uint32_t)path->field_count;
    return WV_OK;
}

WV_NOINLINE wv_status wv_path_add(const wv_allocator *allocator, struct wv_path *path,
                                  const char *key, size_t length)
{
    return wv_path_add_named(allocator, path, key, length, NULL);
}

/* ---- Merging ---- */

static WV_NOINLINE wv_status paths_note_key(const wv_allocator *allocator, struct wv_path *pairs,
                                            const struct wv_path *field)
{
    WV_TRY(wv_path_open(allocator, &pairs->keys));
    pairs->keys->extent.kinds |= WV_KIND_BIT(WV_KIND_STRING);
    if (!wv_is_utf8((const unsigned char *)field->text, field->key_length))
        pairs->keys->extent.traits |= WV_STRING_NOT_UTF8;
    return WV_OK;
}

wv_status wv_path_make_pairs(const wv_allocator *allocator, struct wv_path *path)
{
    for (size_t i = 0; i < path->field_count; i++) {
        WV_TRY(paths_note_key(allocator, path, path->fields[i]));
        WV_TRY(wv_path_merge(allocator, &path->values, path->fields[i]));
    }
    paths_free_fields(allocator, path);
    wv_declared_free(allocator, path->type);
    path->type = NULL;
    path->are_pairs = true;
    path->width = 0;
    return WV_OK;
}

static void paths_sum_width(struct wv_path *path)
{
    path->width = path->field_count;
    for (size_t i = 0; i < path->field_count; i++)
        path->width += path->fields[i]->width;
}

static wv_status paths_settle_keys(const wv_allocator *allocator, struct wv_path *path);

static wv_status paths_settle_inner_keys(const wv_allocator *allocator, struct wv_path *path)
{
    WV_TRY(paths_settle_keys(allocator, path->items));
    WV_TRY(paths_settle_keys(allocator, path->keys));
    WV_TRY(paths_settle_keys(allocator, path->values));
    for (size_t i = 0; i < path->field_count; i++)
        WV_TRY(paths_settle_keys(allocator, path->fields[i]));
    paths_sum_width(path);
    return WV_OK;
}

static wv_status paths_settle_keys(const wv_allocator *allocator, struct wv_path *path)
{
    if (path == NULL)
        return WV_OK;
    if (path->field_count > WV_DATA_KEYS_FROM &&
        path->field_count * path->hashes > WV_DATA_KEYS_RATIO * path->pairs)
        WV_TRY(wv_path_make_pairs(allocator, path));
    return paths_settle_inner_keys(allocator, path);
}

/* Keys that are data must not cost the hashes around them their columns, so they go first. */
wv_status wv_path_limit_width(const wv_allocator *allocator, struct wv_path *path)
{
    paths_sum_width(path);
    if (path->declared_fields != 0) /* a frame keeps its columns, however many */
        return WV_OK;
    if (path->width > WV_WIDTH_MAX)
        WV_TRY(paths_settle_inner_keys(allocator, path));
    return path->width > WV_WIDTH_MAX ? wv_path_make_pairs(allocator, path) : WV_OK;
}

wv_status wv_path_merge(const wv_allocator *allocator, struct wv_path **link,
                        const struct wv_path *from)
{
    if (from == NULL)
        return WV_OK;
    WV_TRY(wv_path_open(allocator, link));
    struct wv_path *to = *link;
    wv_extent_add(&to->extent, &from->extent);
    to->hashes += from->hashes;
    to->pairs += from->pairs;
    WV_TRY(wv_path_merge(allocator, &to->items, from->items));
    if (from->are_pairs)
        WV_TRY(wv_path_make_pairs(allocator, to));
    WV_TRY(wv_path_merge(allocator, &to->keys, from->keys));
    WV_TRY(wv_path_merge(allocator, &to->values, from->values));

    to->is_varied |= from->is_varied ||
                     (to->has_shape && from->has_shape && to->field_count != from->field_count);
    to->has_shape |= from->has_shape;
    for (size_t i = 0; i < from->field_count; i++) {
        const struct wv_path *field = from->fields[i];
        size_t number = wv_path_find(to, field->text, field->key_length, i);
        to->is_varied |= number != i;
        if (number == to->field_count && !wv_path_has_room(to))
            WV_TRY(wv_path_make_pairs(allocator, to));
        if (to->are_pairs)
            WV_TRY(paths_note_key(allocator, to, field));
        else if (number == to->field_count)
            WV_TRY(wv_path_add(allocator, to, field->text, field->key_length));
        WV_TRY(wv_path_merge(allocator, to->are_pairs ? &to->values : &to->fields[number], field));
    }
    return wv_path_limit_width(allocator, to);
}

/* ---- The whole tree ---- */

/* A table's own columns stay, however sparse. */
wv_status wv_schema_settle(wv_table_schema *schema)
{
    wv_schema_settle_types(schema);
    return (schema->is_column ? paths_settle_keys
                              : paths_settle_inner_keys)(&schema->paths.allocator, schema->root);
}

bool wv_path_any_inner(const struct wv_path *path, bool (*test)(struct wv_path *))
{
    bool any = false;
    for (size_t i = 0; i < path->field_count + 3; i++) {
        struct wv_path *inner = i >= 3   ? path->fields[i - 3]
                                : i == 0 ? path->items
                                : i == 1 ? path->keys
                                         : path->values;
        if (inner != NULL) {
            any |= test(inner);
            any |= wv_path_any_inner(inner, test);
        }
    }
    return any;
}

static bool paths_has_many_keys(struct wv_path *path)
{
    return path->field_count > WV_DATA_KEYS_FROM;
}

bool wv_schema_has_many_keys(const wv_table_schema *schema)
{
    return (schema->is_column && paths_has_many_keys(schema->root)) ||
           wv_path_any_inner(schema->root, paths_has_many_keys);
}

static bool paths_lacks_digits(struct wv_path *path)
{
    const struct wv_extent *e = &path->extent;
    return (e->traits & WV_DIGITS_UNKNOWN) != 0 && (e->kinds & WV_KIND_BIT(WV_KIND_DECIMAL)) != 0 &&
           wv_may_join_decimals(e->kinds, false);
}

static bool paths_trust_digits(struct wv_path *path)
{
    path->extent.traits &= ~(uint32_t)WV_DIGITS_UNKNOWN;
    return true;
}

bool wv_schema_wants_digits(wv_table_schema *schema)
{
    if (!paths_lacks_digits(schema->root) && !wv_path_any_inner(schema->root, paths_lacks_digits))
        return false;
    (void)wv_path_any_inner(schema->root, paths_trust_digits);
    return paths_trust_digits(schema->root);
}

/* The tree of paths: finding a key's field, and turning fields into pairs. */
#include "table/schema.h"
#include "utf8.h"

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
    (*out)->width = 1;
    return WV_OK;
}

wv_status wv_path_open(const wv_allocator *allocator, struct wv_path **link)
{
    return *link != NULL ? WV_OK : paths_new(allocator, 0, link);
}

const struct wv_path *wv_path_or_nothing(const struct wv_path *path)
{
    static const struct wv_path nothing = {.width = 1};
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

WV_NOINLINE wv_status wv_path_add(const wv_allocator *allocator, struct wv_path *path,
                                  const char *key, size_t length)
{
    bool is_taken = false;
    wv_text name = {0};
    struct wv_path *field = NULL;
    if (path->field_count == path->field_capacity)
        WV_TRY(paths_grow(allocator, path));
    uint32_t *entry = paths_probe(path, key, length, &is_taken);
    wv_name_of_key(&name, key, length, path->field_count, is_taken);
    WV_TRY(paths_new(allocator, length + name.length + 1, &field));
    field->key_length = length;
    memcpy(field->text, key, length);
    name = (wv_text){field->text + length, (size_t)name.length, 0};
    wv_name_of_key(&name, key, length, path->field_count, is_taken);
    path->fields[path->field_count++] = field;
    *entry = (uint32_t)path->field_count;
    return WV_OK;
}

/* ---- Merging ---- */

static wv_status paths_merge(const wv_allocator *allocator, struct wv_path **link,
                             const struct wv_path *from);

static WV_NOINLINE wv_status paths_note_key(const wv_allocator *allocator, struct wv_path *pairs,
                                            const struct wv_path *field)
{
    WV_TRY(wv_path_open(allocator, &pairs->keys));
    pairs->keys->extent.kinds |= WV_KIND_BIT(WV_TYPE_STRING);
    if (!wv_is_utf8((const unsigned char *)field->text, field->key_length))
        pairs->keys->extent.traits |= WV_STRING_NOT_UTF8;
    return WV_OK;
}

wv_status wv_path_make_pairs(const wv_allocator *allocator, struct wv_path *path)
{
    for (size_t i = 0; i < path->field_count; i++) {
        WV_TRY(paths_note_key(allocator, path, path->fields[i]));
        WV_TRY(paths_merge(allocator, &path->values, path->fields[i]));
    }
    paths_free_fields(allocator, path);
    path->are_pairs = true;
    path->width = 1;
    return WV_OK;
}

wv_status wv_path_limit_width(const wv_allocator *allocator, struct wv_path *path)
{
    path->width = 1;
    for (size_t i = 0; i < path->field_count; i++)
        path->width += path->fields[i]->width;
    return path->width > WV_WIDTH_MAX ? wv_path_make_pairs(allocator, path) : WV_OK;
}

/* Widens *link until it holds all that `from` does. */
static wv_status paths_merge(const wv_allocator *allocator, struct wv_path **link,
                             const struct wv_path *from)
{
    if (from == NULL)
        return WV_OK;
    WV_TRY(wv_path_open(allocator, link));
    struct wv_path *to = *link;
    wv_extent_add(&to->extent, &from->extent);
    WV_TRY(paths_merge(allocator, &to->items, from->items));
    if (from->are_pairs)
        WV_TRY(wv_path_make_pairs(allocator, to));
    WV_TRY(paths_merge(allocator, &to->keys, from->keys));
    WV_TRY(paths_merge(allocator, &to->values, from->values));

    to->is_varied |= from->is_varied ||
                     (to->has_shape && from->has_shape && to->field_count != from->field_count);
    to->has_shape |= from->has_shape;
    for (size_t i = 0; i < from->field_count; i++) {
        const struct wv_path *field = from->fields[i];
        size_t number = wv_path_find(to, field->text, field->key_length, i);
        to->is_varied |= number != i;
        if (number == WV_FIELDS_MAX)
            WV_TRY(wv_path_make_pairs(allocator, to));
        if (to->are_pairs)
            WV_TRY(paths_note_key(allocator, to, field));
        else if (number == to->field_count)
            WV_TRY(wv_path_add(allocator, to, field->text, field->key_length));
        WV_TRY(paths_merge(allocator, to->are_pairs ? &to->values : &to->fields[number], field));
    }
    return wv_path_limit_width(allocator, to);
}

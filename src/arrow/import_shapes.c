/* Import: the hashes of a struct that has `wv_shape`. That lists a hash's keys in their order. A
 * query may have changed the columns since, so it only ever leaves out nulls. */
#include "arrow/import.h"
#include "base/hashing.h"

/* It lies in the scratch of the shape's node, whose own reader never runs. The arrays follow it. */
struct import_shapes {
    bool has_last;
    const char *last; /* the text that `order` is for; NULL for a null */
    size_t last_length;
    size_t count;       /* of the children that it lists */
    const WValue *keys; /* of a hash with just those, once one has been made */
    bool is_nil;

    WValue *row_keys;
    uint32_t *order;
    uint32_t *entries; /* a hash table of children by name, counted from 1 */
    size_t mask;
    uint8_t *is_listed;
    char *name; /* room for the longest */
    size_t name_max;
};

/* The entry that has the name, or the empty one where it belongs. */
static uint32_t *shaped_probe(const struct wv_import *import, const struct wv_arrow_node *node,
                              const struct import_shapes *s, const char *name, size_t length)
{
    for (size_t at = (size_t)XXH3_64bits_withSeed(name, length, wv_heap_seed(import->heap));;
         at++) {
        uint32_t *entry = &s->entries[at & s->mask];
        const char *known = *entry != 0 ? node->children[*entry - 1].name : NULL;
        if (known == NULL || (strlen(known) == length && memcmp(known, name, length) == 0))
            return entry;
    }
}

static wv_status shaped_open(struct wv_import *import, const struct wv_arrow_node *node,
                             struct import_shapes **out)
{
    size_t count = node->child_count;
    size_t entries = 2;
    size_t name_max = 0;
    while (entries < 2 * count)
        entries *= 2;
    for (size_t k = 0; k < count; k++)
        name_max = wv_max_size(name_max, strlen(node->children[k].name));
    size_t head = (sizeof(struct import_shapes) + 7) / 8 * 8;
    size_t size = head + count * (sizeof(WValue) + sizeof(uint32_t) + 1) +
                  entries * sizeof(uint32_t) + name_max;
    WV_TRY(wv_import_reserve(import, node->shape, (size + 7) / 8));
    struct import_shapes *s = *out = memset(node->shape->scratch.data, 0, size);
    s->row_keys = (WValue *)node->shape->scratch.data + head / 8;
    s->order = (uint32_t *)(s->row_keys + count);
    s->entries = s->order + count;
    s->mask = entries - 1;
    s->is_listed = (uint8_t *)(s->entries + entries);
    s->name = (char *)s->is_listed + count;
    s->name_max = name_max;
    for (size_t k = count; k-- != 0;) { /* so that the first of a name wins */
        const char *name = node->children[k].name;
        if (&node->children[k] != node->shape)
            *shaped_probe(import, node, s, name, strlen(name)) = (uint32_t)k + 1;
    }
    return WV_OK;
}

static void shaped_list(struct import_shapes *s, size_t child)
{
    if (!s->is_listed[child])
        s->order[s->count++] = (uint32_t)child;
    s->is_listed[child] = true;
}

/* A null lists all the children. A name that no child has is passed over. */
static void shaped_parse(const struct wv_import *import, const struct wv_arrow_node *node,
                         struct import_shapes *s, const char *text, size_t length)
{
    if (s->has_last && length == s->last_length &&
        (text != NULL && s->last != NULL ? memcmp(text, s->last, length) == 0 : text == s->last))
        return;
    s->has_last = true;
    s->last = text;
    s->last_length = length;
    s->count = 0;
    s->keys = NULL;
    memset(s->is_listed, 0, node->child_count);
    s->is_listed[node->shape - node->children] = true;
    for (size_t k = 0; text == NULL && k < node->child_count; k++)
        shaped_list(s, k);
    s->is_nil =
        text != NULL && length == strlen(WV_NIL_SHAPE) && memcmp(text, WV_NIL_SHAPE, length) == 0;
    for (const char *at = text; text != NULL && !s->is_nil && at < text + length;) {
        wv_text name = {s->name, s->name_max, 0};
        wv_shape_take_name(&name, &at, text + length);
        uint32_t number = name.length <= s->name_max
                              ? *shaped_probe(import, node, s, s->name, (size_t)name.length)
                              : 0;
        if (number != 0)
            shaped_list(s, number - 1);
    }
}

wv_status wv_import_shaped_hash(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                const WValue *cells, size_t stride, WValue *values, WValue *out)
{
    const char *text = NULL;
    size_t length = 0;
    if (import->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    struct import_shapes *s = node->shape->scratch.data;
    if (s == NULL)
        WV_TRY(shaped_open(import, node, &s));
    WV_TRY(wv_import_peek_text(node->shape, at, &text, &length));
    shaped_parse(import, node, s, text, length);

    size_t count = s->count;
    for (size_t k = 0; k < node->child_count; k++) {
        if (!s->is_listed[k] && cells[k * stride] != WV_NIL)
            s->order[count++] = (uint32_t)k;
    }
    if (s->is_nil && count == 0) {
        *out = WV_NIL;
        return WV_OK;
    }
    for (size_t i = 0; i < count; i++)
        s->row_keys[i] = node->keys[s->order[i]];
    const WValue *keys = count == s->count ? s->keys : NULL;
    if (keys == NULL)
        WV_TRY(wv_share_keys(import->heap, s->row_keys, count, &keys));
    if (count == s->count)
        s->keys = keys;
    WV_TRY(wv_hash_open(import->heap, keys, count, values, &values, out));
    for (size_t i = 0; i < count; i++)
        values[i] = cells[s->order[i] * stride];
    return wv_container_close(import->heap, keys, values, count, out);
}

/* A tree of paths as the values of a summary, and back. */
#include "table/directory.h"
#include "table/notes.h"

enum summary_step { SUMMARY_ROWS, SUMMARY_ITEMS, SUMMARY_KEYS, SUMMARY_VALUES, SUMMARY_FIELD };
enum { SUMMARY_ARE_PAIRS = 1, SUMMARY_HAS_SHAPE = 2, SUMMARY_IS_VARIED = 4 };

/* A path's items are its depth, step and key, and then these numbers. */
enum {
    SUMMARY_KINDS,
    SUMMARY_TRAITS,
    SUMMARY_DECIMAL_PLACES,
    SUMMARY_DECIMAL_WHOLES,
    SUMMARY_PLACES,
    SUMMARY_WHOLES,
    SUMMARY_HASHES,
    SUMMARY_PAIRS,
    SUMMARY_FLAGS,
    SUMMARY_NUMBERS
};
#define SUMMARY_KEY 2
#define SUMMARY_ITEM_COUNT (SUMMARY_KEY + 1 + SUMMARY_NUMBERS)

#define SUMMARY_STORED_TRAITS UINT32_C(0xFFFF07FF)
#define SUMMARY_DIGIT_BITS (WV_ARROW_SCALE_MAX + 2)

/* ---- Writing ---- */

static WV_NOINLINE wv_status summary_write_path(struct wv_directory *d, const struct wv_path *path,
                                                size_t depth, enum summary_step step)
{
    const struct wv_extent *e = &path->extent;
    const uint64_t numbers[SUMMARY_NUMBERS] = {e->kinds,
                                               e->traits,
                                               e->decimals.places,
                                               e->decimals.wholes,
                                               e->numbers.places,
                                               e->numbers.wholes,
                                               path->hashes,
                                               path->pairs,
                                               (path->are_pairs ? SUMMARY_ARE_PAIRS : 0U) |
                                                   (path->has_shape ? SUMMARY_HAS_SHAPE : 0U) |
                                                   (path->is_varied ? SUMMARY_IS_VARIED : 0U)};
    WValue *items = NULL;
    WV_TRY(wv_directory_add_array(d, &d->summary, d->summary_count++, SUMMARY_ITEM_COUNT, &items));
    WV_TRY(wv_box_int((int64_t)depth, &items[0]));
    WV_TRY(wv_box_int(step, &items[1]));
    items[SUMMARY_KEY] = WV_NIL;
    for (size_t i = 0; i < SUMMARY_NUMBERS; i++)
        WV_TRY(wv_box_int((int64_t)numbers[i], &items[SUMMARY_KEY + 1 + i]));
    return step == SUMMARY_FIELD
               ? wv_make_string(d->heap, path->text, path->key_length, &items[SUMMARY_KEY])
               : WV_OK;
}

static wv_status summary_write_tree(struct wv_directory *d, const struct wv_path *path,
                                    size_t depth, enum summary_step step)
{
    if (path == NULL)
        return WV_OK;
    WV_TRY(summary_write_path(d, path, depth, step));
    WV_TRY(summary_write_tree(d, path->items, depth + 1, SUMMARY_ITEMS));
    WV_TRY(summary_write_tree(d, path->keys, depth + 1, SUMMARY_KEYS));
    WV_TRY(summary_write_tree(d, path->values, depth + 1, SUMMARY_VALUES));
    for (size_t k = 0; k < path->field_count; k++)
        WV_TRY(summary_write_tree(d, path->fields[k], depth + 1, SUMMARY_FIELD));
    return WV_OK;
}

wv_status wv_summary_write(struct wv_directory *d)
{
    WValue *counts = NULL;
    WV_TRY(wv_directory_add_array(d, &d->summary, 0, 2, &counts));
    d->summary_count = 1;
    WV_TRY(wv_box_int((int64_t)d->blocks, &counts[0]));
    WV_TRY(wv_box_int((int64_t)d->rows, &counts[1]));
    return summary_write_tree(d, d->schema->root, 0, SUMMARY_ROWS);
}

/* ---- Reading ---- */

/* Makes the path that lies a step inside another. */
static wv_status summary_open_path(const wv_allocator *allocator, const wv_heap *heap,
                                   struct wv_path *outer, uint64_t step, WValue key,
                                   struct wv_path **out)
{
    struct wv_note_text text;
    wv_kind needed = step == SUMMARY_ITEMS ? WV_KIND_ARRAY : WV_KIND_HASH;
    WV_REQUIRE(step >= SUMMARY_ITEMS && step <= SUMMARY_FIELD &&
               (outer->extent.kinds & WV_KIND_BIT(needed)) != 0 &&
               (step == SUMMARY_ITEMS || outer->are_pairs == (step != SUMMARY_FIELD)));
    if (step != SUMMARY_FIELD) {
        struct wv_path **link = step == SUMMARY_ITEMS  ? &outer->items
                                : step == SUMMARY_KEYS ? &outer->keys
                                                       : &outer->values;
        WV_REQUIRE(*link == NULL && key == WV_NIL);
        WV_TRY(wv_path_open(allocator, link));
        *out = *link;
        return WV_OK;
    }
    WV_TRY(wv_note_text(heap, key, &text));
    WV_REQUIRE(wv_path_has_room(outer) &&
               wv_path_find(outer, text.bytes, text.length, 0) == outer->field_count);
    WV_TRY(wv_path_add(allocator, outer, text.bytes, text.length));
    *out = outer->fields[outer->field_count - 1];
    return WV_OK;
}

static wv_status summary_read_numbers(const WValue *items, struct wv_path *path)
{
    uint64_t n[SUMMARY_NUMBERS];
    WV_TRY(wv_note_numbers(items, SUMMARY_NUMBERS, n));
    uint64_t digits = n[SUMMARY_DECIMAL_PLACES] | n[SUMMARY_DECIMAL_WHOLES] | n[SUMMARY_PLACES] |
                      n[SUMMARY_WHOLES];
    WV_REQUIRE((n[SUMMARY_KINDS] & ~WV_GENERAL_KINDS) == 0 &&
               (n[SUMMARY_TRAITS] & ~(uint64_t)SUMMARY_STORED_TRAITS) == 0 &&
               digits >> SUMMARY_DIGIT_BITS == 0 && n[SUMMARY_FLAGS] < 2 * SUMMARY_IS_VARIED);
    path->extent = (struct wv_extent){n[SUMMARY_KINDS],
                                      (uint32_t)n[SUMMARY_TRAITS],
                                      {n[SUMMARY_DECIMAL_PLACES], n[SUMMARY_DECIMAL_WHOLES]},
                                      {n[SUMMARY_PLACES], n[SUMMARY_WHOLES]}};
    path->hashes = n[SUMMARY_HASHES];
    path->pairs = n[SUMMARY_PAIRS];
    path->are_pairs = n[SUMMARY_FLAGS] & SUMMARY_ARE_PAIRS;
    path->has_shape = n[SUMMARY_FLAGS] & SUMMARY_HAS_SHAPE;
    path->is_varied = n[SUMMARY_FLAGS] & SUMMARY_IS_VARIED;
    return WV_OK;
}

wv_status wv_summary_read(const wv_allocator *allocator, const wv_heap *heap, const WValue *values,
                          size_t n, struct wv_summary *out)
{
    struct wv_path *way[WV_MAX_DEPTH + 1]; /* from the rows down to the latest path */
    const WValue *items = NULL;
    uint64_t head[2];
    *out = (struct wv_summary){0};
    WV_TRY(wv_note_items(heap, values[0], 2, &items));
    WV_TRY(wv_note_numbers(items, 2, head));
    out->blocks = head[0];
    out->rows = head[1];
    for (size_t i = 1, length = 0; i < n; i++) {
        WV_TRY(wv_note_items(heap, values[i], SUMMARY_ITEM_COUNT, &items));
        WV_TRY(wv_note_numbers(items, 2, head));
        WV_REQUIRE(head[0] <= length && head[0] <= WV_MAX_DEPTH && (head[0] == 0) == (i == 1));
        size_t depth = (size_t)head[0];
        if (depth == 0) {
            WV_REQUIRE(head[1] == SUMMARY_ROWS && items[SUMMARY_KEY] == WV_NIL);
            WV_TRY(wv_path_open(allocator, &out->root));
            out->root->declared_fields = WV_DECLARED_CHILDREN_MAX;
            way[0] = out->root;
        } else {
            WV_TRY(summary_open_path(allocator, heap, way[depth - 1], head[1], items[SUMMARY_KEY],
                                     &way[depth]));
        }
        length = depth + 1;
        WV_TRY(summary_read_numbers(items + SUMMARY_KEY + 1, way[depth]));
    }
    return out->root != NULL ? WV_OK : WV_ERR_CORRUPT;
}

/* Hashes as records: finding their shapes, and dealing their values out to fields. */
#include "columns/numbering.h"

/* The most keys that are compared between two looks at the visit limit. */
#define SHAPES_STRETCH ((size_t)1 << 20)

/* ---- Shapes ---- */

struct shapes {
    struct wv_numbering table;
    WValue *samples;
    uint64_t *uses;
    size_t capacity, most;
    size_t slot_count;
};

static bool shapes_agree(const struct wv_splitter *s, WValue sample, const WValue *keys,
                         size_t length)
{
    const WValue *known = NULL;
    size_t width = 0;
    (void)wv_own_hash_values(sample, &known, &width);
    for (size_t i = 0; width == length && i < length; i++) {
        if (keys[i] != known[i] && !wv_are_aliases(s, keys[i], known[i]))
            return false;
    }
    return width == length;
}

static wv_status shapes_grow(struct wv_splitter *s, struct shapes *shapes)
{
    struct shapes old = *shapes;
    shapes->capacity = wv_min_size(shapes->most, wv_max_size(4 * old.capacity, 4));
    WV_TAKE(s->scratch, shapes->samples, 2 * (uint64_t)shapes->capacity);
    shapes->uses = shapes->samples + shapes->capacity;
    wv_copy_words(shapes->samples, old.samples, old.capacity);
    wv_copy_words(shapes->uses, old.uses, old.capacity);
    return WV_OK;
}

static wv_status shapes_find(struct wv_splitter *s, struct shapes *shapes, WValue hash,
                             size_t *number, size_t *length)
{
    struct wv_numbering *table = &shapes->table;
    const WValue *keys = NULL;
    (void)wv_own_hash_values(hash, &keys, length);
    uint64_t sum = *length;
    for (size_t i = 0; i < *length; i++) {
        uint64_t key =
            WV_UNLIKELY(wv_is_object(keys[i])) ? wv_usual_word(s->heap, keys[i]) : keys[i];
        if (wv_may_have_alias(key))
            WV_TRY(wv_alias_key(s, key, &key));
        uint64_t mixed = wv_mix(s->seed + i * UINT64_C(0xBF58476D1CE4E5B9), key);
        sum += mixed ^ mixed >> 32;
    }
    WV_TRY(wv_numbering_make_room(table, s));
    struct wv_number_slot *slot = wv_numbering_find(table, sum);
    while (slot->number != 0 && !shapes_agree(s, shapes->samples[slot->number - 1], keys, *length))
        slot = wv_numbering_find_next(table, slot);
    if (slot->number == 0) {
        if (table->count == shapes->capacity)
            WV_TRY(shapes_grow(s, shapes));
        shapes->samples[table->count] = hash;
        shapes->uses[table->count] = 0;
        shapes->slot_count += *length;
        *slot = (struct wv_number_slot){sum, ++table->count};
    }
    *number = (size_t)slot->number - 1;
    return WV_OK;
}

/* Most hashes have the very keys of the one before. Counts how many in a row do, from the first. */
static size_t shapes_count_alike(const WValue *in, size_t n)
{
    const WValue *known = NULL;
    size_t width = 0;
    (void)wv_own_hash_values(in[0], &known, &width);
    if ((uint64_t)n * width > SHAPES_STRETCH)
        n = SHAPES_STRETCH / width;
    size_t i = 1;
    for (; i < n && wv_is_object(in[i]); i++) {
        const WValue *keys = NULL;
        size_t length = 0;
        (void)wv_own_hash_values(in[i], &keys, &length);
        if (length != width || !wv_same_words(keys, known, width))
            break;
    }
    return i;
}

static wv_status shapes_list_slots(struct wv_splitter *s, const struct shapes *shapes,
                                   struct wv_group *g)
{
    size_t slot = 0;
    WValue *slot_keys = NULL;
    g->shape_count = shapes->table.count;
    g->uses = shapes->uses;
    WV_TAKE(s->scratch, g->starts, g->shape_count + 1);
    WV_TAKE(s->scratch, slot_keys, shapes->slot_count);
    g->slot_keys = slot_keys;
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        const WValue *keys = NULL;
        size_t length = 0;
        (void)wv_own_hash_values(shapes->samples[shape], &keys, &length);
        g->starts[shape] = slot;
        for (size_t i = 0; i < length; i++)
            slot_keys[slot++] =
                WV_UNLIKELY(wv_is_object(keys[i])) ? wv_usual_word(s->heap, keys[i]) : keys[i];
    }
    g->starts[g->shape_count] = slot;
    return WV_OK;
}

wv_status wv_find_shapes(struct wv_splitter *s, const WValue *in, size_t n, struct wv_group *g,
                         const WValue **samples)
{
    struct shapes shapes = {.most = n};
    *g = (struct wv_group){.form = WV_RECORDS, .n = n};
    WV_TRY(wv_split_visit(s, 0));
    WV_TAKE(s->scratch, g->each, n);
    WV_TRY(shapes_grow(s, &shapes));
    WV_TRY(wv_numbering_init(&shapes.table, s, wv_min_size(n, 8)));
    for (size_t i = 0; i < n;) {
        size_t number = 0;
        size_t length = 0;
        if (!wv_is_object(in[i]))
            return WV_ERR_MALFORMED;
        WV_TRY(shapes_find(s, &shapes, in[i], &number, &length));
        size_t alike = shapes_count_alike(in + i, n - i);
        for (size_t end = i + alike; i < end; i++)
            g->each[i] = number;
        shapes.uses[number] += alike;
        WV_TRY(wv_split_visit(s, 2 * (uint64_t)alike * length));
    }
    *samples = shapes.samples;
    return shapes_list_slots(s, &shapes, g);
}

/* ---- Fields ---- */

/* With one shape and a field for each key, value k of hash i goes to row i of that field. */
WV_INLINE void fields_transpose_rows(const WValue *in, size_t rows, const struct wv_group *g,
                                     const size_t *places, WValue *fields)
{
    const WValue *values[WV_TRANSPOSE_ROWS];
    const WValue *keys = NULL;
    size_t width = 0;
    for (size_t i = 0; i < rows; i++)
        values[i] = wv_own_hash_values(in[i], &keys, &width);
    const uint64_t *slot_fields = g->slot_fields;
    for (size_t k = 0, count = g->count; k < width; k++) {
        if (slot_fields[k] >= count)
            continue;
        WValue *field = fields + places[slot_fields[k]];
        for (size_t i = 0; i < rows; i++)
            field[i] = values[i][k];
    }
}

static void fields_transpose(const WValue *in, const struct wv_group *g, const size_t *places,
                             WValue *fields)
{
    size_t i = 0;
    for (; g->n - i >= WV_TRANSPOSE_ROWS; i += WV_TRANSPOSE_ROWS)
        fields_transpose_rows(in + i, WV_TRANSPOSE_ROWS, g, places, fields + i);
    for (; i < g->n; i++)
        fields_transpose_rows(in + i, 1, g, places, fields + i);
}

static void fields_deal(const WValue *in, const struct wv_group *g, size_t *next, WValue *fields)
{
    for (size_t i = 0, count = g->count; i < g->n; i++) {
        const uint64_t *field = g->slot_fields + g->starts[g->each[i]];
        const WValue *keys = NULL;
        size_t length = 0;
        const WValue *values = wv_own_hash_values(in[i], &keys, &length);
        for (size_t k = 0; k < length; k++) {
            if (field[k] < count)
                fields[next[field[k]]++] = values[k];
        }
    }
}

wv_status wv_split_records(struct wv_splitter *s, const WValue *in, struct wv_group *g)
{
    uint64_t total = 0;
    WValue *fields = NULL;
    size_t *places = NULL;
    WV_TRY(wv_size_fields(s->scratch, g, &total));
    WV_TRY(wv_place_fields(s->scratch, g, &places));
    WV_TAKE(s->scratch, fields, total);
    bool is_table = g->shape_count == 1;
    for (size_t f = 0; f < g->count; f++)
        is_table &= g->sizes[f] <= g->n;
    if (is_table)
        fields_transpose(in, g, places, fields);
    else
        fields_deal(in, g, places, fields);
    g->values = fields;
    return WV_OK;
}

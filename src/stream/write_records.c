/* Columns of hashes as records: each list of keys, or shape, is stored once, and the values under
 * a key make a column, or field. */
#include "stream/table.h"

/* A field has its own cost in bytes and time. So keys with fewer values than this share one field,
 * unless the value is a container long enough to make up for it. */
#define RECORDS_USES_MIN 8
#define RECORDS_LONG_CONTAINER 64
/* A lone hash is written as a map, unless it has long containers and at most this many keys. */
#define RECORDS_LONE_KEYS_MAX 256
/* The most keys that are compared between two looks at the visit limit. */
#define RECORDS_STRETCH ((size_t)1 << 20)

struct records_shape {
    const WValue *keys, *values; /* of the first hash that has it */
    size_t length;
    size_t first_slot; /* a slot is one key of one shape */
    uint64_t uses;
};

struct records {
    const WValue *in;
    size_t n;
    uint64_t *shape_of; /* for each hash */
    struct records_shape *shapes;
    size_t shape_count, shape_capacity;
    size_t slot_count;
    uint64_t pairs;
    bool has_object_key;

    WValue *slot_keys;
    uint64_t *slot_fields;
    uint64_t *field_sizes;
    size_t field_count;
};

/* ---- Shapes ---- */

static bool records_same_keys(const struct wv_writer *w, const struct records *r, size_t number,
                              const WValue *keys, size_t length)
{
    const struct records_shape *shape = &r->shapes[number];
    for (size_t i = 0; shape->length == length && i < length; i++) {
        if (keys[i] != shape->keys[i] && !wv_are_twins(w, keys[i], shape->keys[i]))
            return false;
    }
    return shape->length == length;
}

static wv_status records_add_shape(struct wv_writer *w, struct records *r,
                                   struct records_shape shape)
{
    if (r->shape_count == r->shape_capacity) {
        const struct records_shape *old = r->shapes;
        r->shape_capacity = wv_min_size(r->n, 4 * r->shape_capacity);
        WV_TAKE(w->scratch, r->shapes, r->shape_capacity);
        memcpy(r->shapes, old, r->shape_count * sizeof *old);
    }
    shape.first_slot = r->slot_count;
    r->slot_count += shape.length;
    r->shapes[r->shape_count++] = shape;
    return WV_OK;
}

static wv_status records_find_shape(struct wv_writer *w, struct records *r, struct wv_table *table,
                                    WValue hash, size_t *number)
{
    struct records_shape shape = {0};
    shape.values = wv_own_hash_values(hash, &shape.keys, &shape.length);
    uint64_t sum = shape.length;
    for (size_t i = 0; i < shape.length; i++) {
        uint64_t key = shape.keys[i];
        if (WV_UNLIKELY(wv_is_object(key))) {
            key = wv_usual_word(w->heap, key);
            r->has_object_key |= wv_is_object(key);
        }
        if (wv_may_have_twin(key))
            WV_TRY(wv_twin_key(w, key, &key));
        uint64_t mixed = wv_mix(w->seed + i * UINT64_C(0xBF58476D1CE4E5B9), key);
        sum += mixed ^ mixed >> 32;
    }
    WV_TRY(wv_table_make_room(table, w));
    struct wv_table_slot *slot = wv_table_find(table, sum);
    while (slot->number != 0 &&
           !records_same_keys(w, r, (size_t)slot->number - 1, shape.keys, shape.length))
        slot = wv_table_find_next(table, slot);
    if (slot->number == 0) {
        WV_TRY(records_add_shape(w, r, shape));
        *slot = (struct wv_table_slot){sum, ++table->count};
    }
    *number = (size_t)slot->number - 1;
    return WV_OK;
}

/* Most hashes have the very keys of the one before. Counts how many in a row do, from the first. */
static size_t records_count_alike(const WValue *in, size_t n)
{
    const WValue *known = NULL;
    size_t width = 0;
    (void)wv_own_hash_values(in[0], &known, &width);
    if ((uint64_t)n * width > RECORDS_STRETCH)
        n = RECORDS_STRETCH / width;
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

static wv_status records_find_shapes(struct wv_writer *w, struct records *r)
{
    struct wv_table table;
    r->shape_capacity = 4;
    WV_TAKE(w->scratch, r->shapes, r->shape_capacity);
    WV_TAKE(w->scratch, r->shape_of, r->n);
    WV_TRY(wv_table_init(&table, w, wv_min_size(r->n, 8)));
    for (size_t i = 0; i < r->n && !r->has_object_key;) {
        size_t number = 0;
        if (!wv_is_object(r->in[i]))
            return WV_ERR_MALFORMED;
        WV_TRY(records_find_shape(w, r, &table, r->in[i], &number));
        size_t alike = records_count_alike(r->in + i, r->n - i);
        for (size_t end = i + alike; i < end; i++)
            r->shape_of[i] = number;
        uint64_t pairs = (uint64_t)alike * r->shapes[number].length;
        r->shapes[number].uses += alike;
        r->pairs += pairs;
        WV_TRY(wv_writer_visit(w, 2 * pairs));
    }
    return WV_OK;
}

/* ---- Fields ---- */

static bool records_is_long_container(WValue v)
{
    const WValue *keys = NULL;
    size_t length = 0;
    if (wv_has_subtag(v, WV_SUBTAG_ARRAY))
        (void)wv_own_array_items(v, &length);
    else if (wv_has_subtag(v, WV_SUBTAG_HASH))
        (void)wv_own_hash_values(v, &keys, &length);
    return length >= RECORDS_LONG_CONTAINER;
}

/* Turns slot_fields from the numbers of keys into those of fields, in the order of first use. */
static wv_status records_assign_fields(struct wv_writer *w, struct records *r, size_t key_count)
{
    uint64_t *merit = NULL;
    uint64_t *field_of_key = NULL; /* counted from 1; the last entry is for the shared field */
    WV_TAKE(w->scratch, merit, key_count);
    WV_TAKE(w->scratch, field_of_key, key_count + 1);
    memset(merit, 0, key_count * sizeof *merit);
    memset(field_of_key, 0, (key_count + 1) * sizeof *field_of_key);
    memset(r->field_sizes, 0, key_count * sizeof *r->field_sizes);

    const struct records_shape *end = r->shapes + r->shape_count;
    for (const struct records_shape *shape = r->shapes; shape < end; shape++) {
        for (size_t i = 0; i < shape->length; i++) {
            bool is_long = records_is_long_container(shape->values[i]);
            merit[r->slot_fields[shape->first_slot + i]] +=
                is_long ? RECORDS_USES_MIN : shape->uses;
        }
    }
    for (const struct records_shape *shape = r->shapes; shape < end; shape++) {
        for (size_t i = 0; i < shape->length; i++) {
            uint64_t *slot = &r->slot_fields[shape->first_slot + i];
            uint64_t *field = &field_of_key[merit[*slot] >= RECORDS_USES_MIN ? *slot : key_count];
            if (*field == 0)
                *field = ++r->field_count;
            *slot = *field - 1;
            r->field_sizes[*slot] += shape->uses;
        }
    }
    return WV_OK;
}

static wv_status records_find_fields(struct wv_writer *w, struct records *r)
{
    WV_TAKE(w->scratch, r->slot_keys, r->slot_count);
    WV_TAKE(w->scratch, r->slot_fields, r->slot_count);
    WV_TAKE(w->scratch, r->field_sizes, r->slot_count + 1);
    for (size_t s = 0; s < r->shape_count; s++) {
        const struct records_shape *shape = &r->shapes[s];
        for (size_t i = 0; i < shape->length; i++) {
            WValue key = shape->keys[i];
            r->slot_keys[shape->first_slot + i] =
                WV_UNLIKELY(wv_is_object(key)) ? wv_usual_word(w->heap, key) : key;
        }
    }
    struct wv_scratch_mark mark = w->scratch->top;
    size_t key_count = 0;
    /* Nothing needs the distinct keys, so they may pass through field_sizes. */
    WV_TRY(wv_number_values(w, r->slot_keys, r->slot_count, r->slot_count, r->field_sizes,
                            r->slot_fields, &key_count));
    WV_TRY(records_assign_fields(w, r, key_count));
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

/* ---- Writing ---- */

static wv_status records_write_shapes(struct wv_writer *w, const struct records *r)
{
    uint64_t *lengths = NULL;
    WV_TAKE(w->scratch, lengths, r->shape_count);
    for (size_t s = 0; s < r->shape_count; s++)
        lengths[s] = r->shapes[s].length;
    WV_TRY(wv_write_number(w, WV_COLUMN_RECORDS));
    WV_TRY(wv_write_number(w, r->shape_count));
    WV_TRY(wv_write_number(w, r->field_count));
    WV_TRY(wv_write_sequence(w, lengths, r->shape_count));
    WV_TRY(wv_write_sequence(w, r->slot_fields, r->slot_count));
    WV_TRY(wv_write_sequence(w, r->shape_of, r->n));
    w->nested += r->slot_count;
    return wv_write_column(w, r->slot_keys, r->slot_count); /* no key is a container */
}

/* With one shape and a field for each key, value k of hash i goes to k * n + i. */
WV_INLINE void records_transpose_rows(const WValue *in, size_t rows, size_t n, size_t width,
                                      WValue *fields)
{
    const WValue *values[WV_TRANSPOSE_ROWS];
    const WValue *keys = NULL;
    size_t length = 0;
    for (size_t i = 0; i < rows; i++)
        values[i] = wv_own_hash_values(in[i], &keys, &length);
    for (size_t k = 0; k < width; k++, fields += n) {
        for (size_t i = 0; i < rows; i++)
            fields[i] = values[i][k];
    }
}

static void records_transpose(const WValue *in, size_t n, size_t width, WValue *fields)
{
    size_t i = 0;
    for (; n - i >= WV_TRANSPOSE_ROWS; i += WV_TRANSPOSE_ROWS)
        records_transpose_rows(in + i, WV_TRANSPOSE_ROWS, n, width, fields + i);
    for (; i < n; i++)
        records_transpose_rows(in + i, 1, n, width, fields + i);
}

static wv_status records_deal(struct wv_writer *w, const struct records *r, WValue *fields)
{
    size_t *next = NULL;
    WV_TAKE(w->scratch, next, r->field_count);
    for (size_t f = 0, at = 0; f < r->field_count; at += (size_t)r->field_sizes[f++])
        next[f] = at;
    for (size_t i = 0; i < r->n; i++) {
        const uint64_t *field = r->slot_fields + r->shapes[r->shape_of[i]].first_slot;
        const WValue *keys = NULL;
        size_t length = 0;
        const WValue *values = wv_own_hash_values(r->in[i], &keys, &length);
        for (size_t k = 0; k < length; k++)
            fields[next[field[k]]++] = values[k];
    }
    return WV_OK;
}

static wv_status records_open(struct wv_writer *w, struct records *r,
                              struct wv_inner_columns *items)
{
    WValue *fields = NULL;
    WV_TRY(records_find_fields(w, r));
    WV_TRY(records_write_shapes(w, r));
    WV_TAKE(w->scratch, fields, r->pairs);
    if (r->shape_count == 1 && r->field_count == r->slot_count)
        records_transpose(r->in, r->n, r->field_count, fields);
    else
        WV_TRY(records_deal(w, r, fields));
    *items = (struct wv_inner_columns){
        .values = fields, .count = r->field_count, .sizes = r->field_sizes};
    return WV_OK;
}

static bool records_suits_map(WValue hash)
{
    const WValue *keys = NULL;
    size_t length = 0;
    const WValue *values = wv_own_hash_values(hash, &keys, &length);
    for (size_t i = 0; length <= RECORDS_LONE_KEYS_MAX && i < length; i++) {
        if (records_is_long_container(values[i]))
            return false;
    }
    return true;
}

wv_status wv_open_hashes(struct wv_writer *w, const WValue *in, size_t n,
                         struct wv_inner_columns *items)
{
    WV_TRY(wv_writer_visit(w, 0));
    if (n == 1 && wv_is_object(in[0]) && records_suits_map(in[0]))
        return wv_open_maps(w, in, n, items);

    struct records r = {.in = in, .n = n};
    WV_TRY(records_find_shapes(w, &r));
    /* Hashes of one shape share their keys, and objects must not come out shared. */
    return r.has_object_key ? wv_open_maps(w, in, n, items) : records_open(w, &r, items);
}

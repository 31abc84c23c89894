/* Columns of arrays and hashes. The heap's own are built in place, and a host's from a copy. */
#include "stream/reader.h"

/* Takes `n` values out of those that the header promised, and gives room for them. */
static wv_status nested_claim(struct wv_reader *r, uint64_t n, WValue **room)
{
    WV_REQUIRE(n <= r->nested_left);
    r->nested_left -= n;
    WV_TRY(wv_spend(r->meter, 0, 8 * n));
    WV_TAKE(r->scratch, *room, n);
    wv_account(r, WV_PART_CONTAINERS);
    return WV_OK;
}

/* Each length is below 2^32, and so is `n`: the total cannot wrap. */
static wv_status nested_read_lengths(struct wv_reader *r, size_t n, uint64_t *lengths,
                                     uint64_t *total)
{
    WV_TRY(wv_read_indexes(r, n, r->nested_left + 1, lengths));
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += lengths[i];
    *total = sum;
    return WV_OK;
}

/* ---- Arrays, tuples and maps ---- */

/* Arrays have one inner column, and maps two. Until they are made, `out` holds their lengths. */
static wv_status nested_open_lists(struct wv_reader *r, struct wv_open_column *c)
{
    uint64_t total = 0;
    WV_TRY(nested_read_lengths(r, c->n, c->out, &total));
    WV_REQUIRE(total <= r->nested_left);
    c->count = c->tag == WV_COLUMN_MAPS ? 2 : 1;
    c->size = (size_t)total;
    return nested_claim(r, c->count * total, &c->values);
}

static wv_status nested_make_arrays(wv_heap *heap, const WValue *items, size_t n, WValue *out)
{
    bool own = wv_heap_owns_arrays(heap);
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)out[i];
        WValue *to = NULL;
        WV_TRY(own ? wv_own_array_new(heap, length, &to, &out[i])
                   : wv_make_array(heap, items, length, &out[i]));
        if (own)
            wv_copy_words(to, items, length);
        items += length;
    }
    return WV_OK;
}

WV_INLINE wv_status nested_own_some_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                                         size_t width, size_t n, size_t rows, WValue *out)
{
    WValue *values[WV_TRANSPOSE_ROWS];
    for (size_t i = 0; i < rows; i++) {
        WV_TRY(keys != NULL ? wv_own_hash_new(heap, keys, width, &values[i], &out[i])
                            : wv_own_array_new(heap, width, &values[i], &out[i]));
    }
    for (size_t k = 0; k < width; k++, columns += n) {
        for (size_t i = 0; i < rows; i++)
            values[i][k] = columns[i];
    }
    return WV_OK;
}

/* Makes `n` arrays, or with `keys` hashes, whose value k lies in columns[k * n + i]. */
WV_INLINE wv_status nested_own_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                                    size_t width, size_t n, WValue *out)
{
    size_t i = 0;
    for (; n - i >= WV_TRANSPOSE_ROWS; i += WV_TRANSPOSE_ROWS)
        WV_TRY(nested_own_some_rows(heap, keys, columns + i, width, n, WV_TRANSPOSE_ROWS, out + i));
    for (; i < n; i++)
        WV_TRY(nested_own_some_rows(heap, keys, columns + i, width, n, 1, out + i));
    return WV_OK;
}

static wv_status nested_open_tuples(struct wv_reader *r, struct wv_open_column *c)
{
    c->size = c->n;
    WV_TRY(wv_read_number(r, 2, UINT32_MAX, &c->count));
    return nested_claim(r, (uint64_t)c->count * c->n, &c->values);
}

static wv_status nested_make_tuples(struct wv_reader *r, const WValue *columns, size_t width,
                                    size_t n, WValue *out)
{
    if (wv_heap_owns_arrays(r->heap))
        return width == 2 ? nested_own_rows(r->heap, NULL, columns, 2, n, out)
                          : nested_own_rows(r->heap, NULL, columns, width, n, out);

    WValue *row = NULL;
    WV_TAKE(r->scratch, row, width);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < width; k++)
            row[k] = columns[k * n + i];
        WV_TRY(wv_make_array(r->heap, row, width, &out[i]));
    }
    return WV_OK;
}

static wv_status nested_make_maps(wv_heap *heap, const WValue *keys, const WValue *values, size_t n,
                                  WValue *out)
{
    for (size_t i = 0, at = 0; i < n; i++) {
        size_t length = (size_t)out[i];
        WV_TRY(wv_make_hash(heap, keys + at, values + at, length, &out[i]));
        at += length;
    }
    return WV_OK;
}

/* ---- Records ---- */

/* Reads all that comes before the keys, with the shape of each hash into `shape_of`. */
static wv_status nested_read_shapes(struct wv_reader *r, struct wv_records *s, size_t n,
                                    uint64_t *shape_of)
{
    uint64_t slots = 0;
    WV_TRY(wv_read_number(r, 1, n, &s->shape_count));
    WV_TRY(wv_read_number(r, 0, UINT32_MAX, &s->field_count));
    WV_TAKE(r->scratch, s->starts, s->shape_count + 1);
    WV_TRY(nested_read_lengths(r, s->shape_count, s->starts + 1, &slots));
    s->starts[0] = 0;
    for (size_t i = 0; i < s->shape_count; i++)
        s->starts[i + 1] += s->starts[i];
    WV_REQUIRE(s->field_count <= slots);
    WV_TRY(nested_claim(r, slots, &s->slot_keys));
    WV_TAKE(r->scratch, s->slot_fields, slots);
    WV_TRY(wv_read_indexes(r, (size_t)slots, s->field_count, s->slot_fields));
    return wv_read_indexes(r, n, s->shape_count, shape_of);
}

/* Works out the size of each field, and gives room for them all. */
static wv_status nested_size_fields(struct wv_reader *r, struct wv_records *s, size_t n,
                                    const uint64_t *shape_of, WValue **values)
{
    uint64_t *uses = NULL;
    uint64_t total = 0;
    WV_TAKE(r->scratch, uses, s->shape_count);
    WV_TAKE(r->scratch, s->next, s->field_count);
    memset(uses, 0, s->shape_count * sizeof *uses);
    memset(s->next, 0, s->field_count * sizeof *s->next);
    if (s->shape_count == 1)
        uses[0] = n;
    for (size_t i = 0; s->shape_count > 1 && i < n; i++)
        uses[shape_of[i]]++;
    for (size_t shape = 0; shape < s->shape_count; shape++) {
        for (uint64_t slot = s->starts[shape]; slot < s->starts[shape + 1]; slot++)
            s->next[s->slot_fields[slot]] += uses[shape];
        total += uses[shape] * (s->starts[shape + 1] - s->starts[shape]);
    }
    return nested_claim(r, total, values);
}

/* Is there one shape, whose key k has field k to itself? */
static bool nested_is_table(const struct wv_records *s)
{
    for (size_t k = 0; k < s->field_count; k++) {
        if (s->slot_fields[k] != k)
            return false;
    }
    return s->shape_count == 1 && s->starts[1] == s->field_count;
}

static wv_status nested_make_records(struct wv_reader *r, const struct wv_records *s,
                                     const WValue *values, size_t n, WValue *out)
{
    size_t slots = (size_t)s->starts[s->shape_count];
    bool own = wv_heap_owns_hashes(r->heap);
    WValue *keys = s->slot_keys;
    WValue *row = NULL;
    if (own) {
        WV_TRY(wv_own_keys_new(r->heap, slots, &keys));
        memcpy(keys, s->slot_keys, slots * sizeof *keys);
        if (nested_is_table(s))
            return nested_own_rows(r->heap, keys, values, slots, n, out);
    } else {
        WV_TAKE(r->scratch, row, slots);
    }
    for (size_t f = 0, at = 0; f < s->field_count; f++) {
        size_t size = (size_t)s->next[f];
        s->next[f] = at;
        at += size;
    }
    for (size_t i = 0; i < n; i++) {
        size_t first = (size_t)s->starts[out[i]];
        size_t length = (size_t)s->starts[out[i] + 1] - first;
        if (own)
            WV_TRY(wv_own_hash_new(r->heap, keys + first, length, &row, &out[i]));
        for (size_t k = 0; k < length; k++)
            row[k] = values[s->next[s->slot_fields[first + k]]++];
        if (!own)
            WV_TRY(wv_make_hash(r->heap, keys + first, row, length, &out[i]));
    }
    return WV_OK;
}

static wv_status nested_open_records(struct wv_reader *r, struct wv_open_column *c)
{
    struct wv_records *s = &c->records;
    WV_TRY(nested_read_shapes(r, s, c->n, c->out));
    WV_TRY(nested_size_fields(r, s, c->n, c->out, &c->values));
    c->count = s->field_count;
    c->sizes = s->next;
    r->in_keys = true;
    WV_TRY(wv_read_column(r, WV_SHAREABLE_COLUMN, (size_t)s->starts[s->shape_count], s->slot_keys));
    r->in_keys = c->in_keys;
    return WV_OK;
}

wv_status wv_open_containers(struct wv_reader *r, struct wv_open_column *c)
{
    r->too_deep = r->depth_left == 0;
    if (r->too_deep)
        return WV_ERR_LIMIT;
    WV_TRY(wv_spend(r->meter, c->n, 0));
    r->depth_left--;
    switch (c->tag) {
    case WV_COLUMN_TUPLES: return nested_open_tuples(r, c);
    case WV_COLUMN_RECORDS: return nested_open_records(r, c);
    default: return nested_open_lists(r, c);
    }
}

wv_status wv_close_containers(struct wv_reader *r, const struct wv_open_column *c)
{
    r->depth_left++;
    switch (c->tag) {
    case WV_COLUMN_ARRAYS: return nested_make_arrays(r->heap, c->values, c->n, c->out);
    case WV_COLUMN_TUPLES: return nested_make_tuples(r, c->values, c->count, c->n, c->out);
    case WV_COLUMN_RECORDS: return nested_make_records(r, &c->records, c->values, c->n, c->out);
    default: return nested_make_maps(r->heap, c->values, c->values + c->size, c->n, c->out);
    }
}

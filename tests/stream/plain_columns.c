/* The second decoder's columns that are made of others. */
#include "plain.h"

/* ---- Containers ---- */

static WValue *nested_column(plain *p, uint64_t n, int place)
{
    must(p, n <= p->nested);
    p->nested -= n;
    return plain_column(p, n, place);
}

static uint64_t sum(const uint64_t *x, uint64_t n)
{
    uint64_t total = 0;
    while (n-- != 0)
        total += x[n];
    return total;
}

static void array_or_map_column(plain *p, bool maps, uint64_t n, WValue *out)
{
    const uint64_t *lengths = plain_sequence(p, n, p->nested + 1);
    const WValue *keys = maps ? nested_column(p, sum(lengths, n), 0) : NULL;
    const WValue *values = nested_column(p, sum(lengths, n), 0);
    for (uint64_t i = 0, at = 0; i < n; at += lengths[i++]) {
        expect_ok(p,
                  maps ? wv_make_hash(p->heap, keys + at, values + at, (size_t)lengths[i], &out[i])
                       : wv_make_array(p->heap, values + at, (size_t)lengths[i], &out[i]));
    }
}

static void tuple_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t width = varint(p);
    must(p, width >= 2 && width <= p->nested / n);
    WValue *rows = words(p, n * width);
    for (uint64_t k = 0; k < width; k++) {
        const WValue *items = nested_column(p, n, 0);
        for (uint64_t i = 0; i < n; i++)
            rows[i * width + k] = items[i];
    }
    for (uint64_t i = 0; i < n; i++)
        expect_ok(p, wv_make_array(p->heap, rows + i * width, (size_t)width, &out[i]));
}

static void record_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t shapes = varint(p);
    uint64_t fields = varint(p);
    must(p, shapes >= 1 && shapes <= n);
    const uint64_t *lengths = plain_sequence(p, shapes, p->nested + 1);
    uint64_t key_count = sum(lengths, shapes);
    must(p, fields <= key_count && key_count <= p->nested);
    const uint64_t *field_of = plain_sequence(p, key_count, fields);
    const uint64_t *shape_of = plain_sequence(p, n, shapes);
    const WValue *keys = nested_column(p, key_count, SHAREABLE);

    uint64_t *first_key = words(p, shapes);
    uint64_t *next = words(p, fields);
    for (uint64_t s = 1; s < shapes; s++)
        first_key[s] = first_key[s - 1] + lengths[s - 1];
    for (uint64_t i = 0, pairs = 0; i < n; i++) {
        must(p, (pairs += lengths[shape_of[i]]) <= p->nested);
        for (uint64_t k = 0; k < lengths[shape_of[i]]; k++)
            next[field_of[first_key[shape_of[i]] + k]]++;
    }
    WValue *values = words(p, sum(next, fields));
    for (uint64_t f = 0, at = 0; f < fields; f++) {
        uint64_t size = next[f];
        memcpy(values + at, nested_column(p, size, 0), (size_t)size * sizeof *values);
        next[f] = at;
        at += size;
    }
    WValue *row = words(p, key_count);
    for (uint64_t i = 0; i < n; i++) {
        uint64_t first = first_key[shape_of[i]];
        for (uint64_t k = 0; k < lengths[shape_of[i]]; k++)
            row[k] = values[next[field_of[first + k]]++];
        expect_ok(p,
                  wv_make_hash(p->heap, keys + first, row, (size_t)lengths[shape_of[i]], &out[i]));
    }
}

/* ---- Columns made of columns ---- */

static void dictionary_column(plain *p, uint64_t n, int place, WValue *out)
{
    uint64_t count = varint(p);
    must(p, count >= 1 && count <= n);
    const WValue *entries =
        plain_column(p, count, SHAREABLE | IN_DICTIONARY | (place & SHAREABLE ? 0 : MAY_BE_COUNTS));
    const uint64_t *indexes = plain_sequence(p, n, count);
    for (uint64_t i = 0; i < n; i++)
        out[i] = entries[indexes[i]];
}

static void mixed_column(plain *p, uint64_t n, int place, WValue *out)
{
    uint64_t parts = varint(p);
    must(p, parts >= 2 && parts <= 25);
    const WValue *next[25];
    uint64_t left[25];
    for (uint64_t k = 0; k < parts; k++) {
        left[k] = varint(p);
        must(p, left[k] >= 1 && left[k] <= n);
        next[k] = plain_column(p, left[k], place | IS_PART);
    }
    must(p, sum(left, parts) == n);
    const uint64_t *choices = plain_sequence(p, n, parts);
    for (uint64_t i = 0; i < n; i++) {
        must(p, left[choices[i]]-- != 0);
        out[i] = *next[choices[i]]++;
    }
}

WValue *plain_column(plain *p, uint64_t n, int place)
{
    if (n == 0)
        return words(p, 0);
    uint64_t tag = little(p, 1);
    bool is_container = tag >= 10 && tag <= 13;
    bool is_shareable =
        !is_container && tag != 9 && tag != 20 && (tag != 21 || place & MAY_BE_COUNTS);
    must(p, tag <= 25 && !(place & SHAREABLE && !is_shareable) &&
                !(place & IN_DICTIONARY && tag == 14) && !(place & IS_PART && tag == 15) &&
                !(place & IS_SECTION && tag == 23));
    p->forms |= UINT32_C(1) << tag;
    if (tag == 23) {
        uint64_t inner = varint(p);
        return plain_area(p, inner, varint(p), n, place);
    }
    WValue *out = words(p, n);
    expect_ok(p, (p->depth += is_container) <= 256 ? WV_OK : WV_ERR_LIMIT);
    switch (tag) {
    case 10:
    case 13: array_or_map_column(p, tag == 13, n, out); break;
    case 11: tuple_column(p, n, out); break;
    case 12: record_column(p, n, out); break;
    case 14: dictionary_column(p, n, place, out); break;
    case 15: mixed_column(p, n, place & ~(IS_SECTION | MAY_BE_COUNTS), out); break;
    default: plain_leaves(p, tag, n, out); break;
    }
    p->depth -= is_container;
    return out;
}

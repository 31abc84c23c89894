#include "plain_decoder.h"
#include "base/hashing.h"

#include <setjmp.h>
#include <stdlib.h>

#define MASK48 UINT64_C(0xFFFFFFFFFFFF)
#define RUN 256

typedef struct piece {
    struct piece *next;
    uint64_t words[];
} piece;

typedef struct plain {
    wv_heap *heap;
    const uint8_t *at, *end;
    wv_status at_the_end; /* what running out of bytes means */
    uint64_t nested;
    int depth;
    size_t done;
    piece *memory;
    wv_status status;
    jmp_buf failure;
} plain;

/* Where a column stands, which restricts its tag. */
enum { SHAREABLE = 1, IN_DICTIONARY = 2, IS_PART = 4 };

static void expect_ok(plain *p, wv_status status)
{
    p->status = status;
    if (status != WV_OK)
        longjmp(p->failure, 1);
}

static void must(plain *p, bool rule) { expect_ok(p, rule ? WV_OK : WV_ERR_CORRUPT); }

static uint64_t *words(plain *p, uint64_t n)
{
    piece *made = calloc(1, sizeof *made + (size_t)n * sizeof(uint64_t));
    if (made == NULL)
        abort();
    made->next = p->memory;
    p->memory = made;
    return made->words;
}

/* ---- Numbers ---- */

static const uint8_t *bytes(plain *p, uint64_t n)
{
    expect_ok(p, n <= (uint64_t)(p->end - p->at) ? WV_OK : p->at_the_end);
    p->at += n;
    return p->at - n;
}

static uint64_t little(plain *p, int size)
{
    uint64_t x = 0;
    for (int i = 0; i < size; i++)
        x |= (uint64_t)*bytes(p, 1) << 8 * i;
    return x;
}

static uint64_t varint(plain *p)
{
    uint64_t x = 0;
    for (int i = 0;; i++) {
        must(p, i < 7);
        uint64_t byte = little(p, 1);
        x |= byte % 128 << 7 * i;
        if (byte < 128)
            return x;
    }
}

static uint64_t signed_varint(plain *p)
{
    uint64_t z = varint(p);
    return z % 2 == 0 ? z / 2 : 0 - (z + 1) / 2;
}

static int64_t as_signed(uint64_t x) { return (int64_t)x - (x >> 47 ? INT64_C(1) << 48 : 0); }

/* ---- Sequences ---- */

typedef struct sequence_state {
    uint64_t plain_base, delta_base, last;
    int runs;
} sequence_state;

static uint64_t run_length(uint64_t n, uint64_t done) { return n - done < RUN ? n - done : RUN; }

static void run(plain *p, sequence_state *s, uint64_t n, uint64_t *out)
{
    uint64_t head = little(p, 1);
    uint64_t width = head % 64;
    bool delta = head & 64;
    uint64_t *base = delta ? &s->delta_base : &s->plain_base;
    must(p, width <= 48);
    if (head & 128)
        *base += signed_varint(p);
    if (s->runs++ == 0 && delta)
        s->last = signed_varint(p);
    const uint8_t *packed = bytes(p, (n * width + 7) / 8);
    for (uint64_t i = 0; i < n; i++) {
        uint64_t field = 0;
        for (uint64_t k = 0, bit = i * width; k < width; k++, bit++)
            field |= (uint64_t)(packed[bit / 8] >> bit % 8 & 1) << k;
        out[i] = s->last = ((delta ? s->last : 0) + *base + field) & MASK48;
    }
}

static uint64_t *sequence(plain *p, uint64_t n, uint64_t bound)
{
    sequence_state s = {0};
    uint64_t *out = words(p, n);
    for (uint64_t i = 0; i < n; i += RUN)
        run(p, &s, run_length(n, i), out + i);
    for (uint64_t i = 0; i < n; i++)
        must(p, out[i] < bound);
    return out;
}

/* ---- Columns of numbers ---- */

static void word_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t tag = little(p, 1);
    uint64_t shift = little(p, 1);
    uint64_t width = little(p, 1);
    uint64_t common = varint(p);
    sequence_state fields = {0};
    sequence_state rests = {0};
    must(p, tag >= 0xFB && shift + width <= 48);
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t field[RUN];
        uint64_t rest[RUN];
        run(p, &fields, run_length(n, i), field);
        if (common == 0)
            run(p, &rests, run_length(n, i), rest);
        for (uint64_t k = 0; k < run_length(n, i); k++) {
            uint64_t sources[2] = {common != 0 ? common - 1 : rest[k], field[k]};
            out[i + k] = (0xFF00 | tag) << 48;
            for (uint64_t bit = 0; bit < 48; bit++) {
                uint64_t *source = &sources[bit >= shift && bit < shift + width];
                out[i + k] |= (*source & 1) << bit;
                *source >>= 1;
            }
            must(p, wv_is_valid(out[i + k]));
        }
    }
}

static WValue double_of(uint64_t bits)
{
    bool is_nan = bits << 1 > UINT64_C(0x7FF) << 53;
    return (is_nan ? UINT64_C(0x7FF8) << 48 : bits) + (UINT64_C(1) << 48);
}

static void scaled_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t exponent = varint(p);
    volatile double power = 1;
    sequence_state states[2] = {0};
    must(p, exponent <= 22);
    while (exponent-- != 0)
        power *= 10;
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t length = run_length(n, i);
        uint64_t digits[RUN];
        uint64_t corrections[RUN];
        uint64_t exceptions[RUN];
        bool excepted[RUN] = {false};
        uint64_t count = varint(p);
        must(p, count <= length);
        while (count-- != 0) {
            uint64_t place = little(p, 1);
            must(p, place < length);
            exceptions[place] = little(p, 8);
            excepted[place] = true;
        }
        run(p, &states[0], length, digits);
        run(p, &states[1], length, corrections);
        for (uint64_t k = 0; k < length; k++) {
            double quotient = (double)as_signed(digits[k]) / power;
            uint64_t bits = 0;
            memcpy(&bits, &quotient, sizeof bits);
            out[i + k] =
                double_of(excepted[k] ? exceptions[k] : bits + (uint64_t)as_signed(corrections[k]));
        }
    }
}

/* ---- Byte strings ---- */

static int64_t big_endian(const uint8_t *b, int size)
{
    uint64_t x = b[0] >= 128 ? UINT64_MAX : 0;
    for (int i = 0; i < size; i++)
        x = x << 8 | b[i];
    return (int64_t)x;
}

static wv_status overflow_value(plain *p, const uint8_t *b, size_t length, WValue *out)
{
    must(p, length == 22);
    int32_t extra = b[1];
    int32_t scale = (int32_t)big_endian(b + 2, 4);
    int64_t ms = big_endian(b + 6, 8);
    int64_t sig = big_endian(b + 14, 8);
    if (b[0] == 23 && extra == 1) {
        must(p, scale == 0 && sig == (int32_t)sig);
        return wv_make_duration_months_ms(p->heap, (wv_duration_months_ms){(int32_t)sig, ms}, out);
    }
    must(p, ms == 0);
    if (b[0] == 14 && extra == 0)
        return wv_make_decimal(p->heap, (wv_decimal){sig, scale}, out);
    if (b[0] == 15 && extra <= 14)
        return wv_make_currency(p->heap, (wv_currency){extra, sig, scale}, out);
    if (b[0] == 16 && extra != 254)
        return wv_make_quantity(p->heap, (wv_quantity){extra, sig, scale}, out);
    must(p, b[0] == 23 && extra == 0 && scale == 0);
    return wv_make_duration_ns(p->heap, sig, out);
}

static wv_status byte_string_value(plain *p, uint64_t tag, const uint8_t *b, size_t length,
                                   WValue *out)
{
    if (tag == 5 || tag == 6)
        return (tag == 5 ? wv_make_string : wv_make_symbol)(p->heap, (const char *)b, length, out);
    if (tag == 8)
        return overflow_value(p, b, length, out);
    must(p, length >= 1);
    if (tag == 9) {
        must(p, b[0] == 0 || b[0] == 4 || (b[0] >= 6 && b[0] <= 9) || (b[0] >= 12 && b[0] <= 14));
        return wv_make_extension(p->heap, b[0], b + 1, length - 1, out);
    }
    must(p, b[0] <= 1 && length - 1 <= 8192);
    uint64_t *limbs = words(p, length / 8 + 1);
    for (size_t i = 0; i < length - 1; i++)
        limbs[i / 8] |= (uint64_t)b[length - 1 - i] << i % 8 * 8;
    return wv_make_bigint(p->heap, (wv_bigint){b[0] == 1, length / 8 + 1, limbs}, out);
}

static void byte_string_column(plain *p, uint64_t tag, uint64_t n, WValue *out)
{
    sequence_state states[2] = {0};
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t lengths[RUN];
        uint64_t prefixes[RUN];
        const uint8_t *before = p->at;
        run(p, &states[0], run_length(n, i), lengths);
        run(p, &states[1], run_length(n, i), prefixes);
        for (uint64_t k = 0; k < run_length(n, i); k++) {
            must(p, prefixes[k] <= 255 && prefixes[k] <= lengths[k] &&
                        prefixes[k] <= (k == 0 ? 0 : lengths[k - 1]));
            const uint8_t *own = bytes(p, lengths[k] - prefixes[k]);
            uint8_t *whole = (uint8_t *)words(p, lengths[k] / 8 + 1);
            for (uint64_t at = 0; at < lengths[k]; at++)
                whole[at] = at < prefixes[k] ? before[at] : own[at - prefixes[k]];
            expect_ok(p, byte_string_value(p, tag, whole, (size_t)lengths[k], &out[i + k]));
            before = whole;
        }
    }
}

/* ---- Containers ---- */

static WValue *column(plain *p, uint64_t n, int place);

static WValue *nested_column(plain *p, uint64_t n, int place)
{
    must(p, n <= p->nested);
    p->nested -= n;
    return column(p, n, place);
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
    const uint64_t *lengths = sequence(p, n, p->nested + 1);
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
    const uint64_t *lengths = sequence(p, shapes, p->nested + 1);
    uint64_t key_count = sum(lengths, shapes);
    must(p, fields <= key_count && key_count <= p->nested);
    const uint64_t *field_of = sequence(p, key_count, fields);
    const uint64_t *shape_of = sequence(p, n, shapes);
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

static void dictionary_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t count = varint(p);
    must(p, count >= 1 && count <= n);
    const WValue *entries = column(p, count, SHAREABLE | IN_DICTIONARY);
    const uint64_t *indexes = sequence(p, n, count);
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
        next[k] = column(p, left[k], place | IS_PART);
    }
    must(p, sum(left, parts) == n);
    const uint64_t *choices = sequence(p, n, parts);
    for (uint64_t i = 0; i < n; i++) {
        must(p, left[choices[i]]-- != 0);
        out[i] = *next[choices[i]]++;
    }
}

static WValue *column(plain *p, uint64_t n, int place)
{
    WValue *out = words(p, n);
    if (n == 0)
        return out;
    uint64_t tag = little(p, 1);
    bool is_container = tag >= 10 && tag <= 13;
    must(p, tag <= 15 && !(place & SHAREABLE && tag >= 9 && tag <= 13) &&
                !(place & IN_DICTIONARY && tag == 14) && !(place & IS_PART && tag == 15));
    expect_ok(p, (p->depth += is_container) <= 256 ? WV_OK : WV_ERR_LIMIT);
    switch (tag) {
    case 0: out = sequence(p, n, 5); break;
    case 1:
        out = sequence(p, n, UINT64_MAX);
        for (uint64_t i = 0; i < n; i++)
            expect_ok(p, wv_box_int(as_signed(out[i]), &out[i]));
        break;
    case 2: word_column(p, n, out); break;
    case 3:
        for (uint64_t i = 0; i < n; i++)
            out[i] = double_of(little(p, 8));
        break;
    case 4: scaled_column(p, n, out); break;
    case 10:
    case 13: array_or_map_column(p, tag == 13, n, out); break;
    case 11: tuple_column(p, n, out); break;
    case 12: record_column(p, n, out); break;
    case 14: dictionary_column(p, n, out); break;
    case 15: mixed_column(p, n, place, out); break;
    default: byte_string_column(p, tag, n, out); break;
    }
    p->depth -= is_container;
    return out;
}

/* ---- Framing ---- */

static uint64_t check(plain *p, const uint8_t *from, uint64_t seed)
{
    uint64_t hash = XXH3_64bits_withSeed(from, (size_t)(p->at - from), seed);
    must(p, little(p, 4) == (hash & 0xFFFFFFFF));
    return hash;
}

/* Returns false at the end marker. */
static bool block(plain *p, WValue *out, size_t capacity)
{
    const uint8_t *header = p->at;
    p->at -= 4;
    uint64_t link = little(p, 4);
    uint64_t first = little(p, 1);
    bool is_trailer = first == 0x78 || first == 0x1B;
    bool is_end = is_trailer || first == 0xE4 || first == 0x87;
    must(p, first == 0xB1 || first == 0xD2 || is_end);
    (void)bytes(p, is_trailer ? 16 : 0);
    int width = first == 0xB1 ? 1 : first == 0xD2 ? 4 : 0;
    uint64_t count = little(p, width);
    p->nested = little(p, width);
    uint64_t size = little(p, width);
    uint64_t seed = check(p, header, link);
    if (is_end)
        return false;
    must(p, count != 0);
    const uint8_t *start = bytes(p, size);
    check(p, start, seed);
    must(p, count + p->nested <= 512 * size);

    const uint8_t *end = p->end;
    p->at = start;
    p->end = start + size;
    p->at_the_end = WV_ERR_CORRUPT;
    const WValue *values = column(p, count, 0);
    must(p, p->at == p->end && p->nested == 0);
    p->at += 4;
    p->end = end;
    p->at_the_end = WV_ERR_TRUNCATED;
    expect_ok(p, count <= capacity - p->done ? WV_OK : WV_ERR_NO_SPACE);
    for (uint64_t i = 0; i < count; i++)
        out[p->done++] = values[i];
    return true;
}

static void one_stream(plain *p, WValue *out, size_t capacity)
{
    for (const char *magic = "\x89WVS"; *magic != '\0'; magic++)
        must(p, little(p, 1) == (uint8_t)*magic);
    uint64_t version = little(p, 1);
    must(p, version != 0);
    expect_ok(p, version <= 2 || version == 0x82 ? WV_OK : WV_ERR_UNSUPPORTED);
    while (block(p, out, capacity))
        continue;
}

static wv_status all_streams(plain *p, WValue *out, size_t capacity)
{
    if (setjmp(p->failure) != 0)
        return p->status;
    do
        one_stream(p, out, capacity);
    while (p->at != p->end);
    return WV_OK;
}

wv_result plain_decode(wv_heap *heap, const uint8_t *stream, size_t size, WValue *out,
                       size_t capacity)
{
    plain p = {.heap = heap, .at = stream, .end = stream + size, .at_the_end = WV_ERR_TRUNCATED};
    wv_status status = all_streams(&p, out, capacity);
    while (p.memory != NULL) {
        piece *next = p.memory->next;
        free(p.memory);
        p.memory = next;
    }
    return (wv_result){status, p.done};
}

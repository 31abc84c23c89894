#include "columns.h"
#include "buffer.h"

#include <stdbool.h>
#include <stdint.h>

#define RUN 256

enum tag {
    SINGLETONS,
    INTS,
    WORDS,
    DOUBLES,
    SCALED_DOUBLES,
    STRINGS,
    SYMBOLS,
    BIGINTS,
    OVERFLOWS,
    EXTENSIONS,
    ARRAYS,
    TUPLES,
    RECORDS,
    MAPS,
    DICTIONARY,
    MIXED
};

struct column {
    enum tag tag;
    double share; /* each value's equal part of the bytes that are no single value's */
    size_t taken;
    /* For each value: the bytes that a string stores, a record's first slot, or a mixed value's
     * part. A slot is one key of one shape. */
    uint32_t *details;
    uint32_t *slot_parts;
    column *parts;
    size_t part_count;
};

typedef struct cursor {
    const uint8_t *at;
    uint64_t owned; /* bytes so far that values will be charged for */
} cursor;

/* ---- Numbers ---- */

static uint64_t read_varint(cursor *c)
{
    uint64_t x = 0;
    for (int shift = 0;; shift += 7) {
        x |= (uint64_t)(*c->at & 0x7F) << shift;
        if (*c->at++ < 0x80)
            return x;
    }
}

/* Lengths, counts and indexes fit 32 bits, so sums here may wrap at that width too. */
static uint32_t read_signed(cursor *c)
{
    uint64_t z = read_varint(c);
    return (uint32_t)(z % 2 == 0 ? z / 2 : ~(z / 2));
}

static uint32_t read_bits(const uint8_t *bytes, size_t first, size_t width)
{
    uint64_t x = 0;
    for (size_t i = (first + width + 7) / 8; i-- > first / 8;)
        x = x << 8 | bytes[i];
    return (uint32_t)(x >> first % 8 & ((UINT64_C(1) << width) - 1));
}

typedef struct sequence {
    uint32_t bases[2], last;
    bool has_begun;
} sequence;

static size_t run_length(size_t done, size_t n) { return n - done < RUN ? n - done : RUN; }

/* `out` may be NULL, if no run of the sequence is wanted. */
static void read_run(cursor *c, sequence *s, size_t n, uint32_t *out)
{
    size_t width = *c->at & 0x3F;
    bool is_delta = *c->at & 0x40;
    if (*c->at++ & 0x80)
        s->bases[is_delta] += read_signed(c);
    if (is_delta && !s->has_begun)
        s->last = read_signed(c);
    s->has_begun = true;
    for (size_t i = 0; out != NULL && i < n; i++) {
        s->last =
            (is_delta ? s->last : 0) + s->bases[is_delta] + read_bits(c->at, i * width, width);
        out[i] = s->last;
    }
    c->at += (n * width + 7) / 8;
}

/* Passes over sequences whose runs take turns. */
static void skip_sequences(cursor *c, size_t count, size_t n)
{
    sequence s[2] = {0};
    for (size_t done = 0; done < n; done += RUN) {
        for (size_t i = 0; i < count; i++)
            read_run(c, &s[i], run_length(done, n), NULL);
    }
}

static uint32_t *read_sequence(cursor *c, size_t n)
{
    sequence s = {0};
    uint32_t *out = allocate(n, sizeof *out);
    for (size_t done = 0; done < n; done += RUN)
        read_run(c, &s, run_length(done, n), out + done);
    return out;
}

static size_t sum_sequence(cursor *c, size_t n)
{
    size_t sum = 0;
    uint32_t *numbers = read_sequence(c, n);
    for (size_t i = 0; i < n; i++)
        sum += numbers[i];
    free(numbers);
    return sum;
}

/* ---- Columns ---- */

static void measure(cursor *c, size_t n, column *out);

static void release(column *c)
{
    for (size_t i = 0; i < c->part_count; i++)
        release(&c->parts[i]);
    free(c->parts);
    free(c->details);
    free(c->slot_parts);
}

/* For keys and a dictionary's entries, whose bytes count as the enclosing column's own. */
static void skip_column(cursor *c, size_t n)
{
    column unused = {0};
    uint64_t owned = c->owned;
    measure(c, n, &unused);
    release(&unused);
    c->owned = owned;
}

static column *add_parts(column *out, size_t count)
{
    out->part_count = count;
    return out->parts = allocate(count, sizeof *out->parts);
}

static void skip_scaled_doubles(cursor *c, size_t n)
{
    sequence digits = {0};
    sequence corrections = {0};
    (void)read_varint(c);
    for (size_t done = 0; done < n; done += RUN) {
        uint64_t exceptions = read_varint(c);
        c->at += 9 * exceptions;
        read_run(c, &digits, run_length(done, n), NULL);
        read_run(c, &corrections, run_length(done, n), NULL);
    }
}

static void measure_strings(cursor *c, size_t n, column *out)
{
    sequence lengths = {0};
    sequence prefixes = {0};
    out->details = allocate(n, sizeof *out->details);
    for (size_t done = 0; done < n; done += RUN) {
        uint32_t *stored = out->details + done;
        uint32_t shared[RUN];
        size_t count = run_length(done, n);
        read_run(c, &lengths, count, stored);
        read_run(c, &prefixes, count, shared);
        for (size_t i = 0; i < count; i++) {
            stored[i] -= shared[i];
            c->at += stored[i];
            c->owned += stored[i];
        }
    }
}

static void measure_records(cursor *c, size_t n, column *out)
{
    size_t shapes = (size_t)read_varint(c);
    column *fields = add_parts(out, (size_t)read_varint(c));
    uint32_t *lengths = read_sequence(c, shapes);
    uint32_t *first_slots = allocate(shapes + 1, sizeof *first_slots);
    for (size_t s = 0; s < shapes; s++)
        first_slots[s + 1] = first_slots[s] + lengths[s];
    out->slot_parts = read_sequence(c, first_slots[shapes]);
    out->details = read_sequence(c, n);
    skip_column(c, first_slots[shapes]);

    size_t *sizes = allocate(out->part_count, sizeof *sizes);
    for (size_t i = 0; i < n; i++) {
        uint32_t shape = out->details[i];
        out->details[i] = first_slots[shape];
        for (uint32_t slot = first_slots[shape]; slot < first_slots[shape + 1]; slot++)
            sizes[out->slot_parts[slot]]++;
    }
    for (size_t f = 0; f < out->part_count; f++)
        measure(c, sizes[f], &fields[f]);
    free(sizes);
    free(first_slots);
    free(lengths);
}

static void measure_body(cursor *c, size_t n, column *out)
{
    switch (out->tag) {
    case SINGLETONS:
    case INTS: skip_sequences(c, 1, n); break;
    case WORDS:
        c->at += 3;
        skip_sequences(c, read_varint(c) == 0 ? 2 : 1, n);
        break;
    case DOUBLES: c->at += 8 * n; break;
    case SCALED_DOUBLES: skip_scaled_doubles(c, n); break;
    case STRINGS:
    case SYMBOLS:
    case BIGINTS:
    case OVERFLOWS:
    case EXTENSIONS: measure_strings(c, n, out); break;
    case ARRAYS:
    case MAPS: {
        size_t items = sum_sequence(c, n);
        if (out->tag == MAPS)
            skip_column(c, items);
        measure(c, items, add_parts(out, 1));
        break;
    }
    case TUPLES:
    case MIXED:
        add_parts(out, (size_t)read_varint(c));
        for (size_t i = 0; i < out->part_count; i++)
            measure(c, out->tag == MIXED ? (size_t)read_varint(c) : n, &out->parts[i]);
        if (out->tag == MIXED)
            out->details = read_sequence(c, n);
        break;
    case RECORDS: measure_records(c, n, out); break;
    case DICTIONARY:
        skip_column(c, (size_t)read_varint(c));
        skip_sequences(c, 1, n);
        break;
    }
}

static void measure(cursor *c, size_t n, column *out)
{
    if (n == 0)
        return;
    cursor before = *c;
    out->tag = *c->at++;
    measure_body(c, n, out);
    uint64_t size = (uint64_t)(c->at - before.at);
    out->share = (double)(size - (c->owned - before.owned)) / (double)n;
    c->owned = before.owned + size;
}

column *column_of_block(const void *bytes, size_t count)
{
    enum { SHORT_HEADER = 0xB1, CHECK_SIZE = 4 };
    cursor c = {bytes, 0};
    size_t width = *c.at == SHORT_HEADER ? 1 : 4;
    c.at += 1 + 3 * width + CHECK_SIZE;
    column *root = allocate(1, sizeof *root);
    measure(&c, count, root);
    return root;
}

void column_free(column *c)
{
    release(c);
    free(c);
}

/* ---- Handing out ---- */

const column *column_take(column *c, double *bytes)
{
    size_t index = c->taken++;
    *bytes += c->share + (c->tag >= STRINGS && c->tag <= EXTENSIONS ? c->details[index] : 0);
    return c->tag == MIXED ? column_take(&c->parts[c->details[index]], bytes) : c;
}

column *column_of_item(const column *container, size_t index)
{
    if (container->tag == RECORDS)
        return &container->parts[container->slot_parts[container->details[container->taken - 1] +
                                                       index]];
    return &container->parts[container->tag == TUPLES ? index : 0];
}

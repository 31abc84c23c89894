/* The harness rows of the column kernels. */
#include "support/harness.h"

#include "kernels/bitmap.h"
#include "kernels/nullable.h"

#define TYPE(name) (&(const wv_type){WV_TYPE_##name})

/* A guarded bitmap of exactly the bytes that the call's bits touch, with random contents. */
static uint8_t *some_bitmap(kernel_call *c, size_t *offset)
{
    *offset = random_below(&c->random, 19);
    size_t size = (*offset + c->n + 7) / 8;
    uint8_t *bits = kernel_buffer(size, 1);
    for (size_t i = 0; i < size; i++)
        bits[i] = (uint8_t)random_bits(&c->random);
    return c->n != 0 ? bits : NULL;
}

static wv_result all_done(const kernel_call *c) { return (wv_result){WV_OK, c->n}; }

/* Puts a count where the harness compares it. */
static wv_result counted(const kernel_call *c, size_t count)
{
    *(size_t *)kernel_buffer(1, sizeof count) = count;
    return all_done(c);
}

/* Up to twelve types, since the vectors take eight; in runs of any length. */
static void fill_mix(rng *r, void *in, size_t n, const void *context)
{
    WValue samples[12] = {0};
    size_t kinds = 1 + random_below(r, LENGTH(samples));
    size_t run = (size_t)1 << random_below(r, 4) * 3;
    (void)context;
    for (size_t k = 0; k < kinds; k++)
        samples[k] = random_word(r);
    for (size_t i = 0, k = 0; i < n; i++) {
        k = random_below(r, run) == 0 ? random_below(r, kinds) : k;
        WValue varied = samples[k] ^ (random_bits(r) & 0xFFFFFF00);
        ((WValue *)in)[i] = wv_type_of(varied) == wv_type_of(samples[k]) ? varied : samples[k];
    }
}

/* ---- Split and merge ---- */

static wv_result run_split(kernel_call *c)
{
    uint8_t *types = kernel_buffer(c->n, 1);
    wv_batch_split(c->in, c->n, types, c->out, kernel_buffer(WV_TYPE_COUNT, sizeof(uint64_t)));
    return all_done(c);
}

/* A byte with this flag is a type, but no word is put in its column for it. */
enum { UNSUPPLIED = 0xC0 };

static void fill_types(rng *r, void *in, size_t n, const void *context)
{
    static WValue words[20011];
    EXPECT(n <= LENGTH(words));
    fill_mix(r, words, n, context);
    for (size_t i = 0; i < n; i++)
        ((uint8_t *)in)[i] = (uint8_t)wv_type_of(words[i]);
}

static wv_status spoil_types(rng *r, void *element, const void *context)
{
    uint8_t *type = element;
    (void)context;
    if (*type < WV_TYPE_COUNT && random_below(r, 2))
        *type |= UNSUPPLIED;
    else
        *type = (uint8_t)(WV_TYPE_COUNT + random_below(r, 2) * random_below(r, 160));
    return WV_ERR_MALFORMED;
}

static wv_result run_merge(kernel_call *c)
{
    const uint8_t *in = c->in;
    uint8_t *types = kernel_buffer(c->n, 1);
    uint64_t counts[WV_TYPE_COUNT] = {0};
    uint32_t closed = 0;
    size_t total = 0;
    for (size_t i = 0; i < c->n; i++) {
        types[i] = in[i] >= UNSUPPLIED ? (uint8_t)(in[i] - UNSUPPLIED) : in[i];
        if (in[i] >= UNSUPPLIED) {
            closed |= WV_TYPE_BIT(types[i]);
        } else if (in[i] < WV_TYPE_COUNT && (closed & WV_TYPE_BIT(in[i])) == 0) {
            counts[in[i]]++;
            total++;
        }
    }
    WValue *columns = kernel_buffer(total, sizeof *columns);
    for (size_t i = 0; i < total; i++)
        columns[i] = random_bits(&c->random);
    return wv_batch_merge(types, columns, counts, c->n, c->out);
}

KERNEL_TEST(split, .run = run_split, 8, 8, fill_mix, .never_in_place = true)
KERNEL_TEST(merge, .run = run_merge, 1, 8, fill_types, spoil_types)

/* ---- Nullable columns ---- */

/* An int that is out of range, but is given a null. */
#define IGNORED (INT64_MAX - 12345)

static void fill_doubles(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((uint64_t *)in)[i] = random_double_bits(r);
}

static void fill_ints(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((int64_t *)in)[i] = random_below(r, 8) != 0 ? random_signed(r, 48) : IGNORED;
}

static wv_status spoil_int(rng *r, void *element, const void *context)
{
    static const int64_t choices[] = {WV_INT_MAX + 1, WV_INT_MIN - 1, INT64_MAX, INT64_MIN};
    (void)context;
    *(int64_t *)element = choices[random_below(r, LENGTH(choices))];
    return WV_ERR_RANGE;
}

static wv_result run_box_doubles(kernel_call *c)
{
    size_t offset = 0;
    const uint8_t *validity = some_bitmap(c, &offset);
    wv_batch_box_nullable_doubles(c->in, validity, offset, c->n, c->out);
    return all_done(c);
}

static wv_result run_box_ints(kernel_call *c)
{
    const int64_t *in = c->in;
    size_t offset = 0;
    uint8_t *validity = some_bitmap(c, &offset);
    for (size_t i = 0, at = offset; i < c->n; i++, at++) {
        if (in[i] == IGNORED)
            validity[at / 8] &= (uint8_t)~(1U << at % 8);
        else if (in[i] < WV_INT_MIN || in[i] > WV_INT_MAX)
            validity[at / 8] |= (uint8_t)(1U << at % 8);
    }
    return *(const wv_type *)c->context == WV_TYPE_INT
               ? wv_batch_box_nullable_ints(in, validity, offset, c->n, c->out)
               : wv_batch_box_nullable_instants(in, validity, offset, c->n, c->out);
}

/* Nils, and words of the type that `context` points to. */
static void fill_nullable(rng *r, void *in, size_t n, const void *context)
{
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] =
            random_below(r, 4) ? random_value(r, *(const wv_type *)context) : WV_NIL;
}

static wv_status spoil_nullable(rng *r, void *element, const void *context)
{
    WValue *v = element;
    do
        *v = random_word(r);
    while (*v == WV_NIL || wv_type_of(*v) == *(const wv_type *)context);
    return WV_ERR_TYPE;
}

static wv_result run_unbox(kernel_call *c)
{
    size_t offset = 0;
    uint8_t *validity = some_bitmap(c, &offset);
    switch (*(const wv_type *)c->context) {
    case WV_TYPE_INT: return wv_batch_unbox_nullable_ints(c->in, c->n, c->out, validity, offset);
    case WV_TYPE_INSTANT:
        return wv_batch_unbox_nullable_instants(c->in, c->n, c->out, validity, offset);
    default: return wv_batch_unbox_nullable_doubles(c->in, c->n, c->out, validity, offset);
    }
}

static wv_result run_unbox_leniently(kernel_call *c)
{
    size_t offset = 0;
    uint8_t *validity = some_bitmap(c, &offset);
    uint64_t tag = random_below(&c->random, 2) ? WV_TAG_INT_ : WV_NULLABLE_DOUBLES;
    if (c->n == 0)
        return all_done(c);
    return (wv_result){
        WV_OK, wv_nullable_kernels()->unbox(c->in, c->n, c->out, validity, offset, tag, false)};
}

#define UNBOX_ROW(type) run_unbox, 8, 8, fill_nullable, spoil_nullable, TYPE(type)
KERNEL_TEST(box_nullable_doubles, .run = run_box_doubles, 8, 8, fill_doubles, .bypasses = true)
KERNEL_TEST(box_nullable_ints, .run = run_box_ints, 8, 8, fill_ints, spoil_int, TYPE(INT))
KERNEL_TEST(box_nullable_instants, .run = run_box_ints, 8, 8, fill_ints, spoil_int, TYPE(INSTANT))
KERNEL_TEST(unbox_nullable_doubles, .run = UNBOX_ROW(DOUBLE))
KERNEL_TEST(unbox_nullable_ints, .run = UNBOX_ROW(INT), .bypasses = true)
KERNEL_TEST(unbox_nullable_instants, .run = UNBOX_ROW(INSTANT))
KERNEL_TEST(unbox_leniently, .run = run_unbox_leniently, 8, 8, fill_mix)

/* ---- Narrow and mixed numbers ---- */

/* As floats, these are often zeros, subnormals, infinities and NaNs. */
static void fill_halves(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++) {
        uint32_t bits = (uint32_t)random_bits(r);
        uint32_t choices[] = {bits & 0x80000000, bits & 0x807FFFFF, bits | 0x7F800000,
                              (bits & 0x80000001) | 0x7F800000};
        size_t choice = random_below(r, 32);
        ((uint32_t *)in)[i] = choice < LENGTH(choices) ? choices[choice] : bits;
    }
}

static void fill_numbers(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] =
            random_below(r, 2) ? random_value(r, WV_TYPE_INT) : random_value(r, WV_TYPE_DOUBLE);
}

static wv_status spoil_number(rng *r, void *element, const void *context)
{
    WValue *v = element;
    (void)context;
    do
        *v = random_word(r);
    while (wv_is_int(*v) || wv_is_double(*v));
    return WV_ERR_TYPE;
}

static wv_result run_box_floats(kernel_call *c)
{
    wv_batch_box_floats(c->in, c->n, c->out);
    return all_done(c);
}

static wv_result run_box_int32s(kernel_call *c)
{
    wv_batch_box_int32s(c->in, c->n, c->out);
    return all_done(c);
}

static wv_result run_unbox_numbers(kernel_call *c)
{
    return wv_batch_unbox_numbers(c->in, c->n, c->out);
}

KERNEL_TEST(box_floats, .run = run_box_floats, 4, 8, fill_halves, .bypasses = true)
KERNEL_TEST(box_int32s, .run = run_box_int32s, 4, 8, fill_halves)
KERNEL_TEST(unbox_numbers, .run = run_unbox_numbers, 8, 8, fill_numbers, spoil_number)

/* ---- Bitmaps ---- */

static wv_result run_box_bools(kernel_call *c)
{
    size_t offset = 0;
    const uint8_t *bits = some_bitmap(c, &offset);
    wv_batch_box_bools(bits, offset, c->n, c->out);
    return all_done(c);
}

static wv_result run_clear_nulls(kernel_call *c)
{
    size_t offset = 0;
    const uint8_t *bits = some_bitmap(c, &offset);
    if (c->n != 0)
        wv_bitmap_kernels()->clear_nulls(bits, offset, c->n, memmove(c->out, c->in, 8 * c->n));
    return all_done(c);
}

static wv_result run_truthy(kernel_call *c)
{
    size_t offset = 0;
    uint8_t *bits = some_bitmap(c, &offset);
    return counted(c, wv_batch_truthy(c->in, c->n, bits, offset));
}

static wv_result run_match_types(kernel_call *c)
{
    size_t offset = 0;
    uint8_t *bits = some_bitmap(c, &offset);
    uint32_t types = (uint32_t)random_bits(&c->random);
    /* The kernels have a shorter way for a set with all or none of the types that share a tag. */
    const uint32_t text = WV_TYPE_BIT(WV_TYPE_STRING) | WV_TYPE_BIT(WV_TYPE_SYMBOL);
    const uint32_t untagged = WV_TYPE_BIT(WV_TYPE_NIL) | WV_TYPE_BIT(WV_TYPE_BOOL) |
                              WV_TYPE_BIT(WV_TYPE_UNDEF) | WV_TYPE_BIT(WV_TYPE_OBJECT);
    if (random_below(&c->random, 2))
        types = (types & ~text & ~untagged) | (random_below(&c->random, 2) ? text : 0) |
                (random_below(&c->random, 2) ? untagged : 0);
    return counted(c, wv_batch_match_types(c->in, c->n, types, bits, offset));
}

static wv_result run_match_bytes(kernel_call *c)
{
    const uint8_t *in = c->in;
    size_t offset = 0;
    uint8_t *bits = some_bitmap(c, &offset);
    return counted(
        c, c->n != 0 ? wv_bitmap_kernels()->match_bytes(in, c->n, in[c->n / 2], bits, offset) : 0);
}

KERNEL_TEST(box_bools, .run = run_box_bools, 1, 8, fill_types)
KERNEL_TEST(clear_nulls, .run = run_clear_nulls, 8, 8, fill_mix)
KERNEL_TEST(truthy, .run = run_truthy, 8, 0, fill_mix)
KERNEL_TEST(match_types, .run = run_match_types, 8, 0, fill_mix)
KERNEL_TEST(match_bytes, .run = run_match_bytes, 1, 0, fill_types)

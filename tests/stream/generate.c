#include "generate.h"
#include "properties.h"
#include "support/random.h"

#include <wvcodec/extension.h>

#include <stdlib.h>

#define BUDGET 3000
#define DEPTH 6

/* An extension is an array under another sub-tag: its length, then its bytes. */
static wv_status make_extension(void *context, int subtag, const void *bytes, size_t length,
                                WValue *out)
{
    const test_runtime *runtime = context;
    WValue *items = calloc(2 + length / 8, sizeof *items);
    MUST(items != NULL);
    items[0] = length;
    memcpy(items + 1, bytes, length);
    MUST_OK(wv_make_array(runtime->heap, items, 2 + length / 8, out));
    free(items);
    return wv_box_object(wv_unbox_object(*out), subtag, out);
}

static wv_status read_extension(void *context, WValue v, const void **bytes, size_t *length)
{
    const test_runtime *runtime = context;
    wv_cursor cursor;
    MUST_OK(wv_box_object(wv_unbox_object(v), WV_SUBTAG_ARRAY, &v));
    MUST_OK(wv_read_array(runtime->heap, v, &cursor));
    *bytes = cursor.values + 1;
    *length = (size_t)cursor.values[0];
    return WV_OK;
}

void runtime_open(test_runtime *runtime)
{
    wv_host host = {runtime, .read_extension = read_extension, .make_extension = make_extension};
    MUST_OK(wv_heap_new(&(wv_heap_options){.host = &host}, &runtime->heap));
}

void runtime_open_either(test_runtime *runtime, bool has_host)
{
    if (has_host)
        runtime_open(runtime);
    else
        MUST_OK(wv_heap_new(NULL, &runtime->heap));
}

/* The bytes are a program. A container can replay the program of its first item for the others,
 * which then differ only through `noise`. */
typedef struct generator {
    wv_heap *heap;
    const uint8_t *data;
    size_t size, at;
    size_t made;
    rng noise;
} generator;

static unsigned next_byte(generator *g) { return g->at < g->size ? g->data[g->at++] : 0; }

static uint64_t next_bits(generator *g, unsigned bytes)
{
    uint64_t x = 0;
    while (bytes-- != 0)
        x = x << 8 | next_byte(g);
    return x;
}

/* A number from the program, plus a trend or noise, or one of a few that lie far apart. */
static int64_t next_number(generator *g)
{
    unsigned style = next_byte(g);
    uint64_t x = next_bits(g, style % 8);
    uint64_t noise = random_bits(&g->noise) >> 1 >> (63 - next_byte(g) % 64);
    switch (style / 8 % 4) {
    case 0: return (int64_t)(x + noise);
    case 1: return (int64_t)(0 - x - noise);
    case 2: return (int64_t)(x * g->made + noise);
    default: return (int64_t)(x * (noise % 7));
    }
}

static WValue next_double(generator *g)
{
    unsigned style = next_byte(g);
    double power = 1;
    for (unsigned i = 0; i < style % 24; i++)
        power *= 10;
    if (style >= 240 || (style >= 200 && random_below(&g->noise, 16) == 0))
        return random_value(&g->noise, WV_TYPE_DOUBLE);
    WValue v = wv_box_double((double)next_number(g) / power);
    return v + (style >= 144 ? random_below(&g->noise, style) : 0);
}

static size_t next_text(generator *g, char text[600])
{
    size_t length = next_byte(g);
    length = length < 128 ? length % 16 : length < 240 ? length - 128 : 2 * length;
    memset(text, (int)next_byte(g), length);
    for (int64_t x = next_number(g); x != 0; x /= 16)
        text[length++] = (char)(x % 16);
    return length;
}

static WValue next_value(generator *g, int depth);

static WValue *next_items(generator *g, int depth, size_t *n)
{
    unsigned style = next_byte(g);
    size_t start = g->at;
    size_t length = style % 64 < 48 ? style % 6 : (style % 16) * (style % 16) * 3;
    WValue *items = calloc(length + 1, sizeof *items);
    MUST(items != NULL);
    for (*n = 0; *n < length && g->made < BUDGET; (*n)++) {
        if (length > 5 || style >= 192)
            g->at = start;
        items[*n] = next_value(g, depth + 1);
    }
    return items;
}

static WValue next_container(generator *g, bool is_hash, int depth)
{
    size_t n = 0;
    WValue v = WV_NIL;
    WValue *items = next_items(g, depth, &n);
    WValue *keys = calloc(n + 1, sizeof *keys);
    MUST(keys != NULL);
    bool any_keys = is_hash && next_byte(g) >= 160;
    for (size_t i = 0, start = g->at; is_hash && i < n; i++) {
        g->at = start;
        if (any_keys)
            keys[i] = next_value(g, depth + 1);
        else
            MUST_OK(wv_make_symbol(g->heap, "abcdefghijklm", i % 12 + 1, &keys[i]));
    }
    MUST_OK(is_hash ? wv_make_hash(g->heap, keys, items, n, &v)
                    : wv_make_array(g->heap, items, n, &v));
    free(items);
    free(keys);
    return v;
}

static WValue next_either(generator *g, int depth)
{
    unsigned odds = next_byte(g);
    WValue common = next_value(g, depth + 1);
    WValue rare = next_value(g, depth + 1);
    return random_below(&g->noise, 2 + odds * odds / 64) != 0 ? common : rare;
}

static WValue next_extension(generator *g, unsigned detail, char *text)
{
    WValue v = WV_NIL;
    int64_t number = next_number(g);
    uint64_t limbs[] = {(uint64_t)number, detail / 8 % 3};
    size_t length = next_text(g, text);
    switch (detail % 8) {
    case 0: MUST_OK(wv_make_bytes(g->heap, text, length, &v)); break;
    case 1: MUST_OK(wv_make_foreign(g->heap, (int8_t)(detail / 8), text, length, &v)); break;
    case 2:
        MUST_OK(wv_make_timestamp(g->heap,
                                  (wv_timestamp){number, (int32_t)(detail / 8 % 4) * 500000}, &v));
        break;
    case 3:
        MUST_OK(wv_make_date(g->heap, (wv_date){(int32_t)number, 2, 28, 1, 2, 3, 30}, &v));
        break;
    case 4:
        MUST_OK(wv_make_wide_decimal(g->heap, (wv_bigint){number < 0, 2, limbs}, -2, &v));
        break;
    case 5:
        MUST_OK(
            detail / 8 % 2 != 0
                ? wv_make_time_of_day(g->heap, (int64_t)((uint64_t)number % 86400) * 1000000000, &v)
                : wv_make_local_timestamp(
                      g->heap, (wv_timestamp){number, (int32_t)(detail / 16 % 4) * 500}, &v));
        break;
    default:
        MUST_OK(wv_make_extension(g->heap, detail % 2 ? WV_SUBTAG_UUID : WV_SUBTAG_GENERIC, text,
                                  length, &v));
        break;
    }
    return v;
}

static WValue next_value(generator *g, int depth)
{
    unsigned op = next_byte(g) % (depth < DEPTH ? 20 : 13);
    unsigned detail = op >= 6 && op <= 12 ? next_byte(g) : 0;
    uint64_t limbs[3] = {random_bits(&g->noise), detail % 4, detail / 4};
    WValue v = WV_NIL;
    char text[600];
    g->made++;
    switch (op) {
    case 0: return random_below(&g->noise, 1 + next_byte(g) % 5);
    case 1:
    case 2: MUST_OK(wv_make_int(g->heap, next_number(g), &v)); return v;
    case 3: return next_double(g);
    case 4: MUST_OK(wv_make_string(g->heap, text, next_text(g, text), &v)); return v;
    case 5: MUST_OK(wv_make_symbol(g->heap, text, next_text(g, text), &v)); return v;
    case 6:
        return detail < 32 ? random_inline_value(&g->noise)
                           : random_value(&g->noise, (wv_type)(WV_TYPE_DOUBLE + detail % 19));
    case 7: MUST_OK(wv_make_bigint(g->heap, (wv_bigint){detail % 3 == 0, 3, limbs}, &v)); return v;
    case 8:
        MUST_OK(wv_make_decimal(g->heap, (wv_decimal){next_number(g), (int32_t)detail - 128}, &v));
        return v;
    case 9:
        MUST_OK(wv_make_currency(g->heap, (wv_currency){(int32_t)(detail % 15), next_number(g), -2},
                                 &v));
        return v;
    case 10:
        MUST_OK(wv_make_quantity(g->heap, (wv_quantity){(int32_t)(detail % 254), next_number(g), 1},
                                 &v));
        return v;
    case 11:
        MUST_OK(detail % 2 ? wv_make_duration_ns(g->heap, next_number(g), &v)
                           : wv_make_duration_months_ms(
                                 g->heap,
                                 (wv_duration_months_ms){(int32_t)detail - 9, next_number(g)}, &v));
        return v;
    case 12: return next_extension(g, detail, text);
    case 13:
    case 14: return next_either(g, depth);
    default: return next_container(g, op >= 18, depth);
    }
}

WValue *generate_values(wv_heap *heap, const uint8_t *data, size_t size, size_t *n)
{
    generator g = {heap, data, size, .noise = {size}};
    return next_items(&g, 0, n);
}

WValue *generate_column(wv_heap *heap, const uint8_t *data, size_t size, size_t *n)
{
    generator g = {heap, data, size, .noise = {size}};
    size_t length = 225 + 5 * next_byte(&g);
    WValue *values = exact_memory(length * sizeof *values);
    for (*n = 0; *n < length && g.made < 2 * BUDGET; (*n)++) {
        g.at = 1;
        values[*n] = next_value(&g, DEPTH - 2);
    }
    return values;
}

/* The values of the valid golden files. Neither they nor the files may ever change. Doubles are
 * made without arithmetic, so that no compiler flag can move them. */
#include "common.h"

#include <stdio.h>
#include <stdlib.h>

static uint32_t scatter(size_t i)
{
    return (uint32_t)((i + 1) * UINT64_C(0x9E3779B97F4A7C15) >> 32);
}

static WValue a_double(int64_t digits, int exponent)
{
    char text[48];
    (void)snprintf(text, sizeof text, "%" PRId64 "e%d", digits, exponent);
    return wv_box_double(strtod(text, NULL));
}

static values copy_of(const WValue *words, size_t n)
{
    values copy = values_new(n);
    memcpy(copy.words, words, n * sizeof *words);
    return copy;
}

values standard_extensions(wv_heap *heap)
{
    WValue words[] = {some_bytes(heap, "", 0),
                      some_bytes(heap, "\0\xFF and some more bytes", 22),
                      a_uuid(heap, "0123456789abcdef"),
                      a_timestamp(heap, 1767225600, 123456000),
                      a_timestamp(heap, INT64_MIN, 1),
                      a_date(heap, (wv_date){9999, 12, 31, 23, 59, 59, -330}),
                      a_wide_decimal(heap, (wv_bigint){true, 2, (const uint64_t[]){1, 2}}, -18),
                      a_foreign(heap, 5, "foreign", 7)};
    values all = values_new(LENGTH(words));
    memcpy(all.words, words, sizeof words);
    return all;
}

values every_kind(wv_heap *heap, bool extensions)
{
    static const uint64_t limbs[] = {1, 0, UINT64_C(0x123456789)};
    WValue all[48] = {WV_NIL, WV_FALSE, WV_TRUE, WV_UNDEF, WV_MEMO_MISS};
    WValue *v = all + 5;
    *v++ = an_int(NULL, WV_INT_MIN);
    *v++ = an_int(NULL, WV_INT_MAX);
    *v++ = a_double(3, 0);
    *v++ = wv_box_double_bits_(UINT64_C(1) << 63);
    *v++ = wv_box_double_bits_(UINT64_MAX);
    *v++ = a_text(heap, "%s", "");
    *v++ = a_text(heap, "a%cb", 0);
    *v++ = a_string(heap, "in the slab \xFF");
    *v++ = a_text(heap, "%070d", 7);
    EXPECT_OK(wv_make_symbol(heap, "sym", 3, v++));
    EXPECT_OK(wv_make_symbol(heap, "a longer symbol", 15, v++));
    EXPECT_OK(wv_box_instant(-1, v++));
    EXPECT_OK(wv_box_token((wv_token){1, 2, 3, 4}, v++));
    EXPECT_OK(wv_box_lexchar((wv_lexchar){'7', 1, WV_CATEGORY_ND, 7, WV_LEX_HEX}, v++));
    EXPECT_OK(wv_box_slice((wv_slice){5, 0xFFFFFF}, v++));
    EXPECT_OK(
        wv_box_char((wv_char){0, 0, 1, WV_NOT_A_DIGIT, -32, 3, WV_CATEGORY_LL, 2, 0xE9}, v++));
    EXPECT_OK(wv_box_color((wv_color){255, 128, 0, 255, 9}, v++));
    EXPECT_OK(wv_box_complex((wv_complex){3, 0, -4, -1}, v++));
    EXPECT_OK(wv_box_rational((wv_rational){-2, 4}, v++));
    EXPECT_OK(wv_box_date((wv_date){2024, 2, 29, 23, 59, 59, 330}, v++));
    EXPECT_OK(wv_box_ipv4((wv_ipv4){0xC0A80001, 24, 0}, v++));
    EXPECT_OK(wv_box_location_point((wv_location_point){3, -4}, v++));
    EXPECT_OK(wv_box_location_file((wv_location_file){1, 20, 5}, v++));
    for (int64_t sig = -150; sig < 0; sig = sig == -150 ? INT64_MIN : 0) {
        EXPECT_OK(wv_make_decimal(heap, (wv_decimal){sig, -2}, v++));
        EXPECT_OK(wv_make_currency(heap, (wv_currency){14, sig, -2}, v++));
        EXPECT_OK(wv_make_quantity(heap, (wv_quantity){WV_UNIT_PERCENT, sig, 3}, v++));
        EXPECT_OK(wv_make_duration_ns(heap, sig, v++));
        EXPECT_OK(wv_make_duration_months_ms(heap, (wv_duration_months_ms){-14, sig + 200}, v++));
    }
    EXPECT_OK(wv_make_int(heap, WV_INT_MAX + 1, v++));
    EXPECT_OK(wv_make_bigint(heap, (wv_bigint){true, 3, limbs}, v++));
    *v++ = an_array(heap, all, 0);
    *v++ = an_array(heap, all + 10, 4);
    *v++ = a_hash(heap, all + 11, all + 5, 4);
    if (extensions) {
        EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_UUID, "0123456789abcdef", 16, v++));
        EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_GENERIC, "", 0, v++));
    }
    return copy_of(all, (size_t)(v - all));
}

WValue a_record(wv_heap *heap, size_t i)
{
    static const char *const names[] = {"id", "name", "status", "position", "price", "remark"};
    WValue keys[LENGTH(names)];
    for (size_t k = 0; k < LENGTH(names); k++)
        keys[k] = a_text(heap, "%s", names[k]);
    WValue position[] = {an_int(NULL, scatter(i) % 1000), an_int(NULL, -(int64_t)i)};
    WValue items[] = {an_int(NULL, 1000 + (int64_t)i),
                      a_text(heap, "customer %zu", i),
                      i % 5 == 0 ? WV_NIL : a_text(heap, i % 3 == 0 ? "delivered" : "open"),
                      an_array(heap, position, 2),
                      WV_NIL,
                      WV_TRUE};
    EXPECT_OK(wv_box_currency((wv_currency){1, scatter(i) % 5000, -2}, &items[4]));
    return a_hash(heap, keys, items, i % 100 == 7 ? 6 : 5);
}

static values sample_empty(wv_heap *heap)
{
    (void)heap;
    return values_new(0);
}

/* The example in docs/format.md. */
static values sample_example(wv_heap *heap)
{
    WValue items[] = {an_int(NULL, 1), an_int(NULL, 2), an_int(NULL, 3)};
    return copy_of((WValue[]){an_array(heap, items, 3), a_string(heap, "hi")}, 2);
}

static values sample_kinds(wv_heap *heap) { return every_kind(heap, true); }

/* Rising, constant, falling and extreme runs; then a few that lie far apart. */
static values sample_ints(wv_heap *heap)
{
    values ints = values_new(1100);
    values few = values_new(300);
    for (size_t i = 0; i < ints.count; i++) {
        int64_t choices[] = {INT64_C(1700000000000) + 50 * (int64_t)i + scatter(i) % 9, -5,
                             -3 * (int64_t)i, scatter(i) % 100,
                             i % 2 ? WV_INT_MAX : WV_INT_MIN + (int64_t)i};
        ints.words[i] = an_int(NULL, choices[i / 256]);
    }
    for (size_t i = 0; i < few.count; i++)
        few.words[i] = an_int(NULL, scatter(scatter(i) % 5));
    return copy_of(
        (WValue[]){an_array(heap, ints.words, ints.count), an_array(heap, few.words, few.count)},
        2);
}

/* A block for each of some exponents, with corrections and exceptions; then a plain one. */
static values sample_doubles(wv_heap *heap)
{
    static const int exponents[] = {0, 1, 2, 6, 11, 22};
    static const uint64_t odd[] = {UINT64_C(0x43E) << 52,
                                   UINT64_C(0xC3E) << 52,
                                   UINT64_C(0x7FF) << 52,
                                   UINT64_C(1) << 63,
                                   UINT64_MAX,
                                   1};
    values doubles = values_new(300 * LENGTH(exponents) + 20);
    (void)heap;
    for (size_t i = 0; i < doubles.count; i++) {
        WValue *v = &doubles.words[i];
        if (i / 300 == LENGTH(exponents))
            *v = wv_box_double_bits_((uint64_t)scatter(i) * scatter(i + 1));
        else if (i % 97 == 0)
            *v = wv_box_double_bits_(odd[i / 97 % LENGTH(odd)]);
        else
            *v = a_double((int64_t)(scatter(i) % 20000) - 10000, -exponents[i / 300]) +
                 (i / 300 == 3 ? i % 5 : 0);
    }
    return doubles;
}

static values sample_strings(wv_heap *heap)
{
    values strings = values_new(300);
    for (size_t i = 0; i < strings.count; i++) {
        strings.words[i] =
            i < 280 ? a_text(heap, "item/%zu", i * i) : a_text(heap, "%0*zu", (int)i, i);
    }
    return strings;
}

static values sample_records(wv_heap *heap)
{
    values records = values_new(400);
    for (size_t i = 0; i < records.count; i++)
        records.words[i] = a_record(heap, i);
    return records;
}

/* Keys that are containers, and a repeated key. */
static values sample_maps(wv_heap *heap)
{
    WValue keys[] = {a_tower(heap, 2, 2), an_int(NULL, 1), an_int(NULL, 1),
                     a_hash(heap, NULL, NULL, 0)};
    return copy_of((WValue[]){a_hash(heap, keys, keys, 4), a_hash(heap, keys + 1, keys, 2)}, 2);
}

static values sample_deep(wv_heap *heap)
{
    return copy_of((WValue[]){a_tower(heap, WV_MAX_DEPTH, 1)}, 1);
}

const sample samples[] = {
    {"empty", sample_empty, 0, false},
    {"example", sample_example, 0, false},
    {"kinds", sample_kinds, 0, true},
    {"ints", sample_ints, 1, false},
    {"doubles", sample_doubles, 300, false},
    {"strings", sample_strings, 0, false},
    {"records", sample_records, 4000, true},
    {"maps", sample_maps, 0, true},
    {"deep", sample_deep, 0, false},
    {"kinds-1.1", sample_kinds, 0, false},
    {"records-1.1", sample_records, 4000, true},
    {"maps-1.1", sample_maps, 0, false},
    {"standard", standard_extensions, 0, false},
    {"records-2", sample_records, 4000, false},
};
const size_t sample_count = LENGTH(samples);

/* Import of the layouts with children. */
#include "build.h"

#include <stdio.h>

enum { PERIOD = 5 };

static WValue *repeated_sample(size_t n)
{
    const WValue sample[PERIOD] = {int_of(1), wv_box_double(2.5), string_of("abc"), WV_NIL,
                                   WV_TRUE};
    WValue *values = test_memory(n, sizeof *values);
    for (size_t i = 0; i < n; i++)
        values[i] = sample[i % PERIOD];
    return values;
}

/* `n` rows that are all the sample's k-th value, after `skipped` rows that are not. */
static column *sample_child(size_t k, size_t skipped, size_t n)
{
    size_t total = skipped + n;
    int64_t *ints = test_memory(total, sizeof *ints);
    double *doubles = test_memory(total, sizeof *doubles);
    int32_t *offsets = test_memory(total + 1, sizeof *offsets);
    char *text = test_memory(n, 3);
    uint8_t *bits = test_memory((total + 7) / 8, 1);
    for (size_t i = skipped; i < total; i++) {
        ints[i] = 1;
        doubles[i] = 2.5;
        memcpy(text + offsets[i], (const char[]){'a', 'b', 'c'}, 3);
        offsets[i + 1] = offsets[i] + 3;
        bits[i / 8] |= (uint8_t)(1U << i % 8);
    }
    column *children[PERIOD] = {COLUMN("l", total, bits, ints), COLUMN("g", total, NULL, doubles),
                                COLUMN("u", total, bits, offsets, text), nulls(total),
                                COLUMN("b", total, NULL, bits)};
    return sliced(children[k], skipped, n);
}

enum shape { AS_STRUCT, AS_SPARSE_UNION, AS_DENSE_UNION, SHAPE_COUNT };

/* The sample, repeated. With `own_offsets` each child starts at another place in its buffers. */
static column *sample_column(enum shape shape, size_t n, bool own_offsets)
{
    static const uint8_t types[PERIOD] = {8, 5, 6, 0, 1};
    uint8_t *codes = test_memory(n + 1, 1);
    int32_t *places = test_memory(n, sizeof *places);
    for (size_t i = 0; i < n; i++) {
        codes[i + 1] = types[i % PERIOD];
        places[i] = (int32_t)(i / PERIOD);
    }
    column *c = shape == AS_STRUCT         ? COLUMN("+s", n, NULL)
                : shape == AS_SPARSE_UNION ? COLUMN("+us:8,5,6,0,1", n, codes + 1)
                                           : COLUMN("+ud:8,5,6,0,1", n, codes + 1, places);
    for (size_t k = 0; k < PERIOD; k++) {
        size_t length = shape == AS_DENSE_UNION ? n / PERIOD : n;
        with_child(c, wv_type_name(types[k]), sample_child(k, own_offsets ? 3 * k + 1 : 0, length));
    }
    if (shape == AS_STRUCT)
        with_child(c, "wv_type",
                   sliced(COLUMN("C", n + 1, NULL, codes + !own_offsets), own_offsets, n));
    return c;
}

BACKEND_TEST(offsets_apply_at_every_level)
{
    for (enum shape shape = 0; shape < SHAPE_COUNT; shape++) {
        for (int own_offsets = 0; own_offsets < 2; own_offsets++) {
            EXPECT_IMPORT(sliced(sample_column(shape, 5, own_offsets), 2, 3), string_of("abc"),
                          WV_NIL, WV_TRUE);
            expect_import(sliced(sample_column(shape, 5005, own_offsets), 2, 5000), NULL, 5000,
                          repeated_sample(5005) + 2, __LINE__);
        }
    }
}

TEST(type_ids_are_codes_and_not_positions)
{
    column *c = COLUMN("+us:5,7", 3, BUFFER(int8_t, 7, 5, 7));
    with_child(c, "a", VALUES("l", int64_t, 1, 2, 3));
    /* The row that this child does not supply would be refused. */
    with_child(c, "b", VALUES("tDs", int64_t, 0, INT64_MAX, 1));
    EXPECT_IMPORT(c, 0xFFFF000000000000, int_of(2), 0xFFFF00003B9ACA00);
    c->array.buffers[0] = BUFFER(int8_t, 7, 5, 1);
    EXPECT_REFUSED(c, WV_ERR_MALFORMED, 2);
}

static column *words(void)
{
    return COLUMN("u", 4, bitmap_of("1110"), BUFFER(int32_t, 0, 1, 3, 11, 11), TEXT("-ofthe slab"));
}

TEST(dictionaries_with_any_index_type)
{
    column *indexes[] = {VALUES("c", int8_t, 1, 0, 2, 1),  VALUES("C", uint8_t, 1, 0, 2, 1),
                         VALUES("s", int16_t, 1, 0, 2, 1), VALUES("I", uint32_t, 1, 0, 2, 1),
                         VALUES("l", int64_t, 1, 0, 2, 1), VALUES("L", uint64_t, 1, 0, 2, 1)};
    for (size_t i = 0; i < LENGTH(indexes); i++)
        EXPECT_IMPORT(with_dictionary(indexes[i], sliced(words(), 1, 3)), string_of("the slab"),
                      string_of("of"), WV_NIL, string_of("the slab"));
}

TEST(only_the_entries_in_use_are_read)
{
    column *entries = VALUES("tDs", int64_t, INT64_MAX, 1);
    EXPECT_IMPORT(with_dictionary(VALUES("c", int8_t, 1), entries), 0xFFFF00003B9ACA00);
    EXPECT_REFUSED(with_dictionary(VALUES("c", int8_t, 1, 1, 0), entries), WV_ERR_RANGE, 2);
    EXPECT_IMPORT(with_dictionary(VALUES("i", int32_t, 2000000000), nulls(2000000001)), WV_NIL);
}

static column *items(void)
{
    return sliced(COLUMN("s", 6, bitmap_of("111011"), BUFFER(int16_t, 9, 1, 2, 9, 4, 5)), 1, 5);
}

static void expect_nested(column *c, size_t n, const WValue *wanted)
{
    expect_import(c, NULL, n, wanted, __LINE__);
    expect_import_without_memory(c, n, wanted);
}

TEST(lists_become_arrays)
{
    const WValue wanted[] = {array_of(LIST(int_of(2), WV_NIL)), WV_NIL, array_of(0, NULL),
                             array_of(LIST(int_of(5)))};
    const uint8_t *validity = bitmap_of("11011");
    column *lists[] = {
        COLUMN("+l", 5, validity, BUFFER(int32_t, 0, 1, 3, 4, 4, 5)),
        COLUMN("+L", 5, validity, BUFFER(int64_t, 0, 1, 3, 4, 4, 5)),
        COLUMN("+vl", 5, validity, BUFFER(int32_t, 0, 1, 99, 0, 4),
               BUFFER(int32_t, 5, 2, -1, 0, 1)),
        COLUMN("+vL", 5, validity, BUFFER(int64_t, 0, 1, 99, 0, 4),
               BUFFER(int64_t, 5, 2, -1, 0, 1)),
    };
    for (size_t i = 0; i < LENGTH(lists); i++)
        expect_nested(sliced(with_child(lists[i], "item", items()), 1, 4), 4, wanted);
    expect_nested(sliced(with_child(COLUMN("+w:2", 2, NULL), "item", items()), 1, 1),
                  LIST(array_of(LIST(WV_NIL, int_of(4)))));

    column *long_list = COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 1500));
    with_child(long_list, "item", sample_column(AS_STRUCT, 1500, true));
    expect_nested(long_list, LIST(array_of(1500, repeated_sample(1500))));
    WValue out = WV_NIL;
    EXPECT_RESULT(wv_arrow_import(NULL, NULL, &long_list->schema, &long_list->array, &out),
                  WV_ERR_NEEDS_HEAP, 0);
}

TEST(structs_and_maps_become_hashes)
{
    WValue name = string_of("a long name");
    WValue nameless = string_of("");
    column *c = COLUMN("+s", 4, bitmap_of("1011"));
    with_child(with_child(c, "a long name", items()), NULL,
               with_dictionary(VALUES("c", int8_t, 0, 99, 2, 1), words()));
    expect_nested(sliced(c, 1, 3),
                  LIST(WV_NIL, hash_of(LIST(name, nameless, WV_NIL, string_of("the slab"))),
                       hash_of(LIST(name, nameless, int_of(4), string_of("of")))));
    expect_nested(COLUMN("+s", 1, NULL), LIST(hash_of(0, &name)));

    column *pairs = with_child(with_child(COLUMN("+s", 3, NULL), "key", words()), "value", items());
    column *map = COLUMN("+m", 2, NULL, BUFFER(int32_t, 0, 0, 2));
    expect_nested(with_child(map, "entries", sliced(pairs, 1, 2)),
                  LIST(hash_of(0, &name),
                       hash_of(LIST(string_of("of"), string_of("the slab"), int_of(2), WV_NIL))));
}

BACKEND_TEST(a_wide_struct_is_read_in_parts)
{
    enum { WIDTH = 300, N = 40 };
    column *c = COLUMN("+s", N, bitmap_of("1111111111111111111111111111111110111111"));
    int32_t *numbers = test_memory(WIDTH + N, sizeof *numbers);
    WValue pairs[2 * WIDTH];
    WValue wanted[N];
    for (size_t i = 0; i < WIDTH + N; i++)
        numbers[i] = (int32_t)i;
    for (size_t k = 0; k < WIDTH; k++) {
        char *name = test_memory(8, 1);
        (void)snprintf(name, 8, "c%zu", k);
        with_child(c, name, sliced(COLUMN("i", WIDTH + N, NULL, numbers), k, N));
        pairs[k] = string_of(name);
    }
    for (size_t i = 0; i < N; i++) {
        for (size_t k = 0; k < WIDTH; k++)
            pairs[WIDTH + k] = int_of((int64_t)(i + k));
        wanted[i] = i != 33 ? hash_of(LENGTH(pairs), pairs) : WV_NIL;
    }
    expect_import(c, NULL, N, wanted, __LINE__);
}

TEST(our_struct_is_known_however_an_engine_retyped_it)
{
    WValue symbol = WV_NIL;
    WValue ratio = WV_NIL;
    EXPECT_OK(wv_make_symbol(the_heap(), "the slab", 8, &symbol));
    EXPECT_OK(wv_box_rational((wv_rational){-1, 3}, &ratio));
    column *fields = COLUMN("+s", 7, NULL);
    with_child(fields, "denominator", VALUES("C", uint8_t, 0, 0, 3, 0, 0, 0, 0));
    with_child(fields, "numerator", VALUES("l", int64_t, 0, 0, -1, 0, 0, 0, 0));

    column *c = COLUMN("+s", 7, bitmap_of("1111101"));
    with_child(c, "instant", VALUES("tsu:Etc/UTC", int64_t, 5000, 1, 1, 1, 1, 1, 1));
    with_child(c, "symbol", with_dictionary(VALUES("c", int8_t, 0, 2, 0, 0, 0, 0, 0), words()));
    with_child(c, "wv_type",
               COLUMN("C", 7, bitmap_of("1111011"), BUFFER(uint8_t, 9, 7, 19, 2, 99, 99, 0)));
    with_child(with_child(c, "rational", fields), "double", nulls(7));
    expect_nested(c, LIST(0xFFFB000000000005, symbol, ratio, WV_UNDEF, WV_NIL, WV_NIL, WV_NIL));

    column *lookalike = with_child(COLUMN("+s", 1, NULL), "wv_type", VALUES("i", int32_t, 0));
    EXPECT_IMPORT(lookalike, hash_of(LIST(string_of("wv_type"), int_of(0))));
}

TEST(the_first_row_at_fault_in_any_child_is_named)
{
    column *c = COLUMN("+s", 3, NULL);
    with_child(c, "a", VALUES("tDs", int64_t, 0, 0, INT64_MAX));
    with_child(c, "b", VALUES("tts", int32_t, 0, INT32_MAX, 0));
    EXPECT_REFUSED(c, WV_ERR_RANGE, 1);
    column *list = with_child(COLUMN("+l", 3, NULL, BUFFER(int32_t, 0, 0, 1, 3)), "item", c);
    EXPECT_REFUSED(list, WV_ERR_RANGE, 2);
}

static column *runs(size_t length, column *ends)
{
    column *values = COLUMN("u", 3, bitmap_of("101"), BUFFER(int32_t, 0, 1, 1, 3), TEXT("abc"));
    return with_child(with_child(column_new("+r", length, 0, NULL), "run_ends", ends), "values",
                      values);
}

TEST(runs_repeat_their_values)
{
    WValue a = string_of("a");
    WValue bc = string_of("bc");
    EXPECT_IMPORT(runs(6, VALUES("s", int16_t, 2, 3, 6)), a, a, WV_NIL, bc, bc, bc);
    EXPECT_IMPORT(sliced(runs(6, sliced(VALUES("l", int64_t, 9, 2, 3, 9), 1, 3)), 1, 3), a, WV_NIL,
                  bc);

    WValue *out = NULL;
    EXPECT_RESULT(import_column(runs(2000, VALUES("i", int32_t, 512, 1025, 2000)), NULL, &out),
                  WV_OK, 2000);
    for (size_t i = 0; i < 2000; i++)
        EXPECT_EQ(out[i], i < 512 ? a : i < 1025 ? WV_NIL : bc);
}

TEST(runs_must_rise_and_cover_the_rows)
{
    column *bad[] = {VALUES("i", int32_t, 2, 2, 6),
                     VALUES("i", int32_t, 0, 3, 6),
                     VALUES("i", int32_t, 2, 3, 5),
                     VALUES("i", int32_t, 1, 2, 3, 6),
                     VALUES("f", float, 2, 3, 6),
                     sliced(VALUES("i", int32_t, 6), 0, 0),
                     COLUMN("i", 1, bitmap_of("0"), BUFFER(int32_t, 6))};
    for (size_t i = 0; i < LENGTH(bad); i++)
        EXPECT_REFUSED(runs(6, bad[i]), WV_ERR_MALFORMED, 0);
}

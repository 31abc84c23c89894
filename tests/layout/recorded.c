/* The words in tests/vectors/runtime-words.tsv, which the runtimes really produced. */
#include "cases.h"
#include "support/table.h"

#include <stdlib.h>

enum { RUNTIME, VERSION, VALUE, WORD };

#define NOT_A_NUMBER 0x7FF8000000000000

/* Each value that is a number, by the start of its label; the first match counts. */
static const struct number {
    const char *label;
    uint64_t bits; /* of the nearest double */
    bool is_whole;
    int64_t whole;
} numbers[] = {
#define WHOLE(label, bits, i) {label, bits, true, i}
#define OTHER(label, bits) {label, bits, false, 0}
    WHOLE("0.5+0.5", 0x3FF0000000000000, 1),
    OTHER("0.5", 0x3FE0000000000000),
    OTHER("0.1", 0x3FB999999999999A),
    OTHER("0/0", NOT_A_NUMBER),
    WHOLE("0", 0, 0),
    OTHER("1e300", 0x7E37E43C8800759C),
    WHOLE("1", 0x3FF0000000000000, 1),
    WHOLE("-1", 0xBFF0000000000000, -1),
    WHOLE("2.0", 0x4000000000000000, 2),
    WHOLE("2^31-1", 0x41DFFFFFFFC00000, INT32_MAX),
    WHOLE("-2^31", 0xC1E0000000000000, INT32_MIN),
    WHOLE("2^31", 0x41E0000000000000, INT64_C(1) << 31),
    WHOLE("2^47", 0x42E0000000000000, INT64_C(1) << 47),
    WHOLE("2^53", 0x4340000000000000, INT64_C(1) << 53),
    WHOLE("2^62-1", 0x43D0000000000000, (INT64_C(1) << 62) - 1),
    WHOLE("-2^62", 0xC3D0000000000000, -(INT64_C(1) << 62)),
    OTHER("-0.0", 0x8000000000000000),
    OTHER("5e-324", 1),
    OTHER("inf-inf", NOT_A_NUMBER),
    OTHER("inf", 0x7FF0000000000000),
    OTHER("-inf", 0xFFF0000000000000),
    OTHER("NaN", NOT_A_NUMBER),
    OTHER("-NaN", NOT_A_NUMBER),
    OTHER("-(0/0)", NOT_A_NUMBER),
    OTHER("next double above 2^-255", 0x3000000000000001),
    OTHER("-2^-255", 0xB000000000000000),
    OTHER("last double below 2^257", 0x4FFFFFFFFFFFFFFF),
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *layout_of(const table_row *row)
{
    const char *runtime = row->cells[RUNTIME];
    if (strcmp(runtime, "cruby") == 0 && starts_with(row->cells[VERSION], "3.1"))
        return "cruby-3.1";
    if (strcmp(runtime, "javascriptcore") == 0)
        return "jsc";
    if (strcmp(runtime, "spidermonkey") == 0)
        return "spidermonkey-115";
    return strcmp(runtime, "quickjs-ng") == 0 ? "quickjs" : runtime;
}

static void expect(const char *name, call which, uint64_t word, outcome wanted)
{
    conversion c = conversion_of(name, which);
    expect_in_every_lane(&c, word, wanted);
}

static void expect_both_ways(const char *name, uint64_t word, WValue v)
{
    expect(name, IMPORT, word, gives(v));
    expect(name, EXPORT, v, gives(word));
}

static void check_number(const char *name, uint64_t word, const struct number *number)
{
    const wv_layout *layout = layout_named(name);
    const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
    bool is_int = strcmp(kind, "int") == 0 || strcmp(kind, "fixnum") == 0;
    WValue v = wv_box_double_bits_(number->bits);
    EXPECT(number->is_whole || !is_int);
    if (is_int && wv_box_int(number->whole, &v) != WV_OK)
        expect(name, IMPORT, word, refuses(WV_ERR_NEEDS_HEAP));
    else if (number->bits == NOT_A_NUMBER) /* a runtime may have two words for it */
        expect(name, IMPORT, word, gives(v));
    else
        expect_both_ways(name, word, v);

    bool is_either = !is_ruby(layout);
    expect(name, UNBOX_DOUBLES, word,
           is_either || !is_int ? gives(number->bits) : refuses(WV_ERR_TYPE));
    expect(name, UNBOX_INTS, word,
           number->is_whole && (is_either || is_int) ? gives((uint64_t)number->whole)
                                                     : refuses(WV_ERR_TYPE));
    if (is_int)
        expect(name, BOX_INTS, (uint64_t)number->whole, gives(word));
}

/* A pointer has the kind that its label begins with, unless the layout has one kind for all. */
static void check_reference(const char *name, uint64_t word, const char *label)
{
    const wv_layout *layout = layout_named(name);
    const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
    const char *wanted = strcmp(name, "jsc") == 0                       ? "cell"
                         : starts_with(label, "static symbol")          ? "symbol"
                         : strcmp(name, "wren") == 0 || is_ruby(layout) ? "object"
                                                                        : label;
    EXPECT_MSG(starts_with(wanted, kind), "%s: %s is a %s", name, label, kind);
    bool is_short_bigint = strcmp(name, "quickjs") == 0 && starts_with(label, "bigint");
    expect(name, IMPORT, word, refuses(is_short_bigint ? WV_ERR_NO_TWIN : WV_ERR_REFERENCE));
}

static void check_row(const table_row *row)
{
    static const char *const singletons[][2] = {[WV_NIL] = {"nil", "null"},
                                                [WV_FALSE] = {"false", ""},
                                                [WV_TRUE] = {"true", ""},
                                                [WV_UNDEF] = {"undefined", ""}};
    const char *name = layout_of(row);
    const char *label = row->cells[VALUE];
    uint64_t word = strtoull(row->cells[WORD], NULL, 16);
    if (strstr(label, "address") != NULL || starts_with(label, "static symbol")) {
        check_reference(name, word, label);
        return;
    }
    for (size_t i = 0; i < LENGTH(numbers); i++) {
        if (starts_with(label, numbers[i].label)) {
            check_number(name, word, &numbers[i]);
            return;
        }
    }
    for (WValue v = WV_NIL; v <= WV_UNDEF; v++) {
        if (strcmp(label, singletons[v][0]) == 0 || strcmp(label, singletons[v][1]) == 0) {
            expect_both_ways(name, word, v);
            return;
        }
    }
    EXPECT_MSG(starts_with(label, "array hole") || starts_with(label, "undef ("),
               "line %d is unknown", row->line);
    expect(name, IMPORT, word, refuses(WV_ERR_NO_TWIN));
}

BACKEND_TEST(recorded_words_mean_what_their_runtimes_meant)
{
    size_t count = 0;
    size_t checked = 0;
    const table_row *rows = table_read("runtime-words.tsv", &count);
    for (const table_row *row = rows; row < rows + count; row++) {
        if (strcmp(row->cells[RUNTIME], "ocaml") != 0) { /* which has no layout here */
            check_row(row);
            checked++;
        }
    }
    EXPECT_EQ(checked, 379);
}

/* Notes with good checksums that break a rule, or do not describe their stream. */
#include "datasets.h"
#include "stream/forge.h"
#include "stream/notes.h"
#include "support/allocator.h"

#include <stdio.h>
#include <stdlib.h>

enum { DECLARATION = 0x63, SUMMARY = 0x9C, SUMMARY_OF_ITEMS = 0x36, INDEX = 0x4E };

/* What a scan with no options blames. A lie that is HARMLESS leaves the table right. */
typedef enum blame { NOTE, BLOCK, HARMLESS } blame;

/* Where the note has <bad|good>, the good text gives the rows. */
typedef struct lie {
    const char *name;
    blame blame;
    const char *rows, *note;
} lie;

/* The bits of kinds. */
#define NIL "1"
#define DOUBLE "32"
#define STRING "64"
#define INT "256"
#define ARRAYS "134217728"
#define HASHES "268435456"

#define AB "{'a': 1, 'b': 'x'}, {'a': 2, 'b': 'y'}"
#define PATH(place, kinds, rest) "[" place ", " kinds ", 0, 0, 0, 0, 0, " rest "]"
#define FIELD(key, kinds) PATH("1, 4, '" key "'", kinds, "0, 0, 0")
#define TOP(rest) "[1, 2]" PATH("0, 0, nil", HASHES, rest)
#define ROOT TOP("2, 4, 2")
#define A FIELD("a", INT)
#define B FIELD("b", STRING)
#define ROWS(kinds, numbers) "[1, 2] [0, 0, nil, " kinds ", " numbers ", 0, 0, 0]"

/* clang-format off */
static const lie summaries[] = {
    {"too many blocks", NOTE, AB, "[<2|1>, 2]" PATH("0, 0, nil", HASHES, "2, 4, 2") A B},
    {"no blocks", NOTE, AB, "[<0|1>, 2]" PATH("0, 0, nil", HASHES, "2, 4, 2") A B},
    {"too few rows", NOTE, AB, "[1, <1|2>]" PATH("0, 0, nil", HASHES, "2, 4, 2") A B},
    {"huge rows", NOTE, AB, "[1, <99999999999999|2>]" PATH("0, 0, nil", HASHES, "2, 4, 2") A B},
    {"no counts", NOTE, AB, "<|[1, 2]>" PATH("0, 0, nil", HASHES, "2, 4, 2") A B},
    {"no paths", NOTE, AB, "[1, 2] <|" PATH("0, 0, nil", HASHES, "2, 4, 2") A B ">"},
    {"a short path", NOTE, AB, ROOT A PATH("1, 4, 'b'", STRING, "0, 0 <|, 0>")},
    {"a path that is no array", NOTE, AB, ROOT A B "<7|>"},
    {"two roots", NOTE, AB, ROOT A B "<" PATH("0, 0, nil", INT, "0, 0, 0") "|>"},
    {"a root with a key", NOTE, AB, "[1, 2]" PATH("0, 0, <'k'|nil>", HASHES, "2, 4, 2") A B},
    {"a depth that skips", NOTE, AB, ROOT PATH("<2|1>, 4, 'a'", INT, "0, 0, 0") B},
    {"no such step", NOTE, AB, ROOT PATH("1, <5|4>, 'a'", INT, "0, 0, 0") B},
    {"a key that is no string", NOTE, AB, ROOT PATH("1, 4, <1|'a'>", INT, "0, 0, 0") B},
    {"a key twice", NOTE, AB, ROOT A B "<" A "|>"},
    {"items of no array", NOTE, AB, ROOT A B "<" PATH("2, 1, nil", INT, "0, 0, 0") "|>"},
    {"fields of pairs", NOTE, AB, TOP("2, 4, <3|2>") A B},
    {"no such kind", NOTE, AB, ROOT A FIELD("b", "<8589934656|64>")},
    {"no such flag", NOTE, AB, TOP("2, 4, <10|2>") A B},
    {"no such trait", NOTE, "1, 2", ROWS(INT, "<2048|0>, 0, 0, 0, 0")},
    {"too many digits", NOTE, "1, 2", ROWS(INT, "0, <1099511627776|0>, 0, 0, 0")},
    {"a negative number", NOTE, AB, TOP("<-2|2>, 4, 2") A B},

    {"a missing key", BLOCK, AB, ROOT A "<|" B ">"},
    {"another key", BLOCK, AB, ROOT A FIELD("<c|b>", STRING)},
    {"ints as strings", BLOCK, AB, ROOT FIELD("a", "<" STRING "|" INT ">") B},
    {"strings as ints", BLOCK, AB, ROOT A FIELD("b", "<" INT "|" STRING ">")},
    {"strings as nils", BLOCK, AB, ROOT A FIELD("b", "<" NIL "|" STRING ">")},
    {"no kinds", BLOCK, AB, ROOT A FIELD("b", "<0|" STRING ">")},
    {"doubles as ints", BLOCK, "1.5, 2.5", ROWS("<" INT "|" DOUBLE ">", "0, 0, 0, 2, 2")},
    {"hashes as ints", BLOCK, AB, "<" ROWS(INT, "0, 0, 0, 0, 0") "|" ROOT A B ">"},
    {"ints as hashes", BLOCK, "1, 2", "<" ROOT A B "|" ROWS(INT, "0, 0, 0, 0, 0") ">"},
    {"missing items", BLOCK, "[1], [2]",
     ROWS(ARRAYS, "0, 0, 0, 0, 0") "<|" PATH("1, 1, nil", INT, "0, 0, 0") ">"},
    {"missing pairs", BLOCK, "{1: 2}, {3: 4}",
     TOP("0, 0, 3") PATH("1, 2, nil", INT, "0, 0, 0") "<|" PATH("1, 3, nil", INT, "0, 0, 0") ">"},
    {"pairs as fields", BLOCK, "{'a': 1, 'a': 2}, {'a': 3, 'a': 4}",
     "<" ROOT A "|" TOP("0, 0, 3") PATH("1, 2, nil", STRING, "0, 0, 0")
     PATH("1, 3, nil", INT, "0, 0, 0") ">"},
    {"an int that no double equals", BLOCK, "0.5, 9007199254740993",
     ROWS("288", "<0|1040>, 0, 0, 2, 65536")},
    {"text that is not UTF-8", BLOCK, "'a', '\xFF'", ROWS(STRING, "<0|32>, 0, 0, 0, 0")},

    {"a key too many", HARMLESS, AB, ROOT A B "<" FIELD("c", INT) "|>"},
    {"a kind too many", HARMLESS, AB, ROOT FIELD("a", "<320|256>") B},
    {"huge counts of keys", HARMLESS, AB, TOP("<99999999999999, 99999999999999|2, 4>, 2") A B},
    {"keys that vary", HARMLESS, "{'a': 1, 'b': 'x'}, {'a': 2}", TOP("2, 3, <2|6>") A B},
    {"keys in another order", HARMLESS, AB, ROOT "<" B A "|" A B ">"},
};

/* The block's size takes the place of $. Each is read for a filter on `a`. */
#define COLUMNS(rest) "[$, 2, [[0, nil, 4, nil, nil] " rest "]]"
static const lie indexes[] = {
    {"no entry", NOTE, AB, "<nil|[$, 2, []]>"},
    {"a short entry", NOTE, AB, "[$, 2 <|, []>]"},
    {"a wrong size", NOTE, AB, "[<99999999999999|$>, 2, []]"},
    {"wrong rows", NOTE, AB, "[$, <3|2>, []]"},
    {"columns that are no array", NOTE, AB, "[$, 2, <nil|[]>]"},
    {"no column for the rows", NOTE, AB, "[$, 2, [<|[0, nil, 4, nil, nil]> [1, 'a', 0, 1, 2]]]"},
    {"a short column", NOTE, AB, COLUMNS("[1, 'a', 0, 1 <|, 2>]")},
    {"a key that is no string", NOTE, AB, COLUMNS("[1, <1|'a'>, 0, 1, 2]")},
    {"no such flag", NOTE, AB, COLUMNS("[1, 'a', <8|0>, 1, 2]")},
    {"bounds that cross", NOTE, AB, COLUMNS("[1, 'a', 0, <9|1>, 2]")},
    {"one bound", NOTE, AB, COLUMNS("[1, 'a', 0, 1, <nil|2>]")},
    {"too many entries", NOTE, AB, "[$, 2, []] <[40, 2, []]|>"},
    {"wide bounds", HARMLESS, AB, COLUMNS("[1, 'a', 0, 1, <'z'|2>]")},
};

/* [name, key, format, flags, kind, children, metadata, levels] */
#define TABLE(children) "['', nil, '+s', 0, 28, " children ", nil, nil]"
#define TYPED(key, type) "['" key "', '" key "', " type ", nil, nil]"
#define INNER(type) "['item', nil, " type ", nil, nil]"
#define INTS "'l', 2, 8, 0"
#define TEXTS "'u', 2, 6, 0"
#define WITH_A(field) TABLE("2") field TYPED("b", TEXTS)
#define WITH_B(field) TABLE("2") TYPED("a", INTS) field
#define LEVELS(format, levels) WITH_B("['b', 'b', " format ", 2, 0, 1, nil, " levels "]" INNER(TEXTS))

static const lie declarations[] = {
    {"a short field", NOTE, AB, WITH_A("['a', 'a', " INTS ", nil <|, nil>]")},
    {"a name that is no string", NOTE, AB, WITH_A("[<1|'a'>, 'a', " INTS ", nil, nil]")},
    {"a name that is not UTF-8", NOTE, AB, WITH_A("['<\xFF|a>', 'a', " INTS ", nil, nil]")},
    {"no key", NOTE, AB, WITH_A("['a', <nil|'a'>, " INTS ", nil, nil]")},
    {"a key twice", NOTE, AB, WITH_A("['a', '<b|a>', " INTS ", nil, nil]")},
    {"a key outside a struct", NOTE, "1, 2", "['', <'k'|nil>, " INTS ", nil, nil]"},
    {"no such format", NOTE, AB, WITH_A(TYPED("a", "'<?|l>', 2, 8, 0"))},
    {"an empty format", NOTE, AB, WITH_A(TYPED("a", "'<|l>', 2, 8, 0"))},
    {"a huge width", NOTE, AB, WITH_B(TYPED("b", "'<w:99999999999|u>', 2, 6, 0"))},
    {"a union", NOTE, "[1], [2]", INNER("'<+ud:0|+l>', 2, 27, 1") INNER(INTS)},
    {"a list view", NOTE, "[1], [2]", INNER("'<+vl|+l>', 2, 27, 1") INNER(INTS)},
    {"run ends", NOTE, "1, 2", "<" INNER("'+r', 2, 8, 2") INNER(INTS) "|>" INNER(INTS)},
    {"rows with no format", NOTE, "1, 2", INNER("<nil|'l'>, 2, 8, 0")},
    {"items with no format", NOTE, "[1], [2]", INNER("'+l', 2, 27, 1") INNER("<nil|'l'>, 2, 8, 0")},
    {"no such flag", NOTE, AB, WITH_A(TYPED("a", "'l', <8|2>, 8, 0"))},
    {"no such kind", NOTE, AB, WITH_A(TYPED("a", "'l', 2, <99|8>, 0"))},
    {"too many children", NOTE, AB, TABLE("<3|2>") TYPED("a", INTS) TYPED("b", TEXTS)},
    {"too few children", NOTE, AB, TABLE("<1|2>") TYPED("a", INTS) TYPED("b", TEXTS)},
    {"huge children", NOTE, AB, TABLE("<99999999999|2>") TYPED("a", INTS) TYPED("b", TEXTS)},
    {"a child of an int", NOTE, "1, 2", INNER("'l', 2, 8, <1|0>") "<" INNER(INTS) "|>"},
    {"a list with no child", NOTE, "[1], [2]", INNER("'+l', 2, 27, <0|1>") "<|" INNER(INTS) ">"},
    {"a map of ints", NOTE, "1, 2", "<" INNER("'+m', 2, 28, 1") "|>" INNER(INTS)},
    {"odd metadata", NOTE, AB, WITH_A("['a', 'a', " INTS ", ['k' <|, 'v'>], nil]")},
    {"metadata of ints", NOTE, AB, WITH_A("['a', 'a', " INTS ", ['k', <1|'v'>], nil]")},
    {"levels that are no array", NOTE, AB, LEVELS("'c'", "<1|['x', 'y']>")},
    {"levels of another kind", NOTE, AB, LEVELS("'c'", "['x', 'y' <, 1|>]")},
    {"indexes that are doubles", NOTE, AB, LEVELS("'<g|c>'", "['x', 'y']")},

    {"levels that lack a value", BLOCK, AB, LEVELS("'c'", "['x' <|, 'y'>]")},
    {"no levels", BLOCK, AB, LEVELS("'c'", "[<|'x', 'y'>]")},
    {"ints as strings", BLOCK, AB, WITH_A(TYPED("a", "<" TEXTS "|" INTS ">"))},
    {"strings as ints", BLOCK, AB, WITH_B(TYPED("b", "<" INTS "|" TEXTS ">"))},
    {"a format of another kind", BLOCK, AB, WITH_A(TYPED("a", "'<tsu:|l>', 2, 8, 0"))},
    {"a narrow int", BLOCK, "1, 300", INNER("'<c|s>', 2, 8, 0")},
    {"an unsigned int", BLOCK, "1, -1", INNER("'<L|l>', 2, 8, 0")},
    {"a narrow float", BLOCK, "0.5, 0.1", INNER("'<f|g>', 2, 5, 0")},
    {"a narrow decimal", BLOCK, "1, 9999999999", INNER("'d:<9,0,32|18,0,64>', 2, 8, 0")},
    {"a bignum as text", BLOCK, "1, 2", INNER("'<u|l>', 2, 8, 0")},
    {"a wrong width", BLOCK, AB, WITH_B(TYPED("b", "'<w:2|u>', 2, 6, 0"))},
    {"a wrong length", BLOCK, "[1], [2]", INNER("'+w:<2|1>', 2, 27, 1") INNER(INTS)},
    {"nulls that are not", BLOCK, "1, 2", INNER("<'n', 2, 0|'l', 2, 8>, 0")},

    {"a missing column", HARMLESS, AB, TABLE("<1|2>") TYPED("a", INTS) "<|" TYPED("b", TEXTS) ">"},
    {"a level twice", HARMLESS, AB, LEVELS("'c'", "['x', <'x', |>'y']")},
};
/* clang-format on */

/* ---- Streams with a note ---- */

typedef struct told {
    bytes stream;
    size_t offsets[2]; /* by blame */
} told;

static told tell(const wv_heap *heap, values rows, uint8_t first, values said, bool is_late)
{
    bytes plain = encode(heap, rows, 0);
    size_t size = plain.size;
    size_t at = is_late ? size - FORGE_END_SIZE : FORGE_PREAMBLE_SIZE;
    uint8_t *made =
        with_note(plain.data, &size, at, 0, (note){first, heap, said.words, said.count});
    told t = {{memcpy(test_memory(size, 1), made, size), size},
              {at, FORGE_PREAMBLE_SIZE + (is_late ? 0 : size - plain.size)}};
    free(made);
    return t;
}

static const char *text_of(const lie *l, bool good)
{
    char *text = test_memory(strlen(l->note) + 1, 1);
    bool skipping = false;
    for (size_t i = 0, n = 0; l->note[i] != '\0'; i++) {
        if (strchr("<|>", l->note[i]) != NULL)
            skipping = l->note[i] == (good ? '<' : '|');
        else if (!skipping)
            text[n++] = l->note[i];
    }
    return text;
}

static told tell_lie(wv_heap *heap, const lie *l, uint8_t first, bool good)
{
    return tell(heap, parse(heap, l->rows), first, parse(heap, text_of(l, good)),
                first != DECLARATION);
}

/* Fails unless the scan gives this status, and an error that names the offset. */
static void expect_scan(const char *name, bytes stream, wv_table_options options, wv_status wanted,
                        size_t offset)
{
    wv_error error = {""};
    struct ArrowArrayStream batches;
    char place[32];
    options.error = &error;
    wv_status status = wv_table_scan(&options, stream.data, stream.size, &batches);
    for (bool has_more = status == WV_OK; has_more;) {
        struct ArrowArray table = {0};
        int failure = batches.get_next(&batches, &table);
        has_more = table.release != NULL;
        if (failure != 0) {
            (void)snprintf(error.message, sizeof error.message, "%s",
                           batches.get_last_error(&batches));
            status = strstr(error.message, "max_bytes") != NULL ? WV_ERR_LIMIT : WV_ERR_CORRUPT;
        }
        if (has_more)
            table.release(&table);
        else
            batches.release(&batches);
    }
    (void)snprintf(place, sizeof place, "byte %zu:", offset);
    EXPECT_MSG(status == wanted && (wanted == WV_OK || strstr(error.message, place) != NULL),
               "%s: \"%s\", and not \"%s\" at %s %s", name, wv_status_text(status),
               wv_status_text(wanted), place, error.message);
}

static void expect_lies(const lie *all, size_t count, uint8_t first)
{
    wv_heap *heap = test_heap(NULL);
    for (const lie *l = all; l < all + count; l++) {
        told good = tell_lie(heap, l, first, true);
        told bad = tell_lie(heap, l, first, false);
        expect_scan(l->name, good.stream, (wv_table_options){0}, WV_OK, 0);
        if (l->blame == HARMLESS)
            expect_scan(l->name, bad.stream, (wv_table_options){0}, WV_OK, 0);
        else
            expect_scan(l->name, bad.stream, (wv_table_options){0}, WV_ERR_CORRUPT,
                        bad.offsets[l->blame]);
        property_scan(good.stream.data, good.stream.size);
        property_scan(bad.stream.data, bad.stream.size);
    }
}

TEST(a_false_summary_is_refused_or_harmless) { expect_lies(summaries, LENGTH(summaries), SUMMARY); }

TEST(a_false_index_is_refused_or_harmless)
{
    wv_heap *heap = test_heap(NULL);
    told summed = tell(heap, parse(heap, AB), SUMMARY, parse(heap, ROOT A B), true);
    WValue block_size = an_int(heap, (int64_t)(summed.offsets[NOTE] - summed.offsets[BLOCK]));
    wv_filter filter = {&KEY("a"), 1, WV_GT, heap, parse(heap, "1").words, .bound_count = 1};
    wv_dataset_options options = {.filters = &filter, .filter_count = 1};
    for (size_t i = 0; i < 2 * LENGTH(indexes); i++) {
        const lie *l = &indexes[i / 2];
        values said = parse(heap, text_of(l, i % 2), block_size);
        size_t size = summed.stream.size;
        uint8_t *made = with_note(summed.stream.data, &size, size - FORGE_END_SIZE, 0,
                                  (note){INDEX, heap, said.words, said.count});
        shelf s = {{{made, size, NULL}}, .count = 1};
        if (i % 2 || l->blame == HARMLESS) {
            EXPECT_MSG(counted(opened(&s, options)) == 1, "%s", l->name);
        } else {
            EXPECT_STATUS(refused(&s, options), WV_ERR_CORRUPT);
            EXPECT_SAYS(dataset_error, "the directory does not describe its stream");
        }
        property_scan(made, size);
        free(made);
    }
}

TEST(a_false_declaration_is_refused_or_harmless)
{
    expect_lies(declarations, LENGTH(declarations), DECLARATION);
}

/* Each value has a trait, or more digits, that the column's type would have had to allow for. */
TEST(a_summary_that_makes_too_little_of_a_value_is_refused)
{
    wv_heap *heap = test_heap(NULL);
    const WValue cases[] = {a_bigint(heap, false, 1, (const uint64_t[]){UINT64_MAX}),
                            a_bigint(heap, true, 3, (const uint64_t[]){1, 2, 3}),
                            a_decimal(heap, 12345, -4),
                            a_decimal(heap, 1, 60),
                            a_timestamp(heap, 1, 1),
                            a_timestamp(heap, INT64_MAX, 0),
                            a_local_timestamp(heap, 1, 1),
                            a_time_of_day(heap, 1),
                            nanoseconds(heap, 1),
                            months_ms(heap, 1, 1),
                            a_date(heap, (wv_date){2000, 1, 1, .hour = 12})};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        wv_kind kind = WV_KIND_NIL;
        EXPECT_OK(wv_general_kind_of(heap, cases[i], &kind));
        values said = parse(heap, ROWS("$", "0, 2, 2, 0, 0"), an_int(heap, INT64_C(1) << kind));
        told t = tell(heap, parse(heap, "$, $", cases[i], cases[i]), SUMMARY, said, true);
        expect_scan(shown(heap, cases[i]), t.stream, (wv_table_options){0}, WV_ERR_CORRUPT,
                    t.offsets[BLOCK]);
    }
}

TEST(a_summary_of_items_cannot_change_the_rows)
{
    wv_heap *heap = test_heap(NULL);
    values said = parse(heap, ROWS(INT, "0, 0, 0, 0, 0"));
    told two = tell(heap, parse(heap, "[1, 2]"), SUMMARY_OF_ITEMS, said, true);
    told three = tell(heap, parse(heap, "[1, 2, 3]"), SUMMARY_OF_ITEMS, said, true);
    told no_array = tell(heap, parse(heap, "1, 2, 3"), SUMMARY_OF_ITEMS, said, true);
    EXPECT_EQ(scanned(heap, NULL, two.stream).count, 2);
    expect_scan("three", three.stream, (wv_table_options){0}, WV_ERR_CORRUPT, three.offsets[NOTE]);
    expect_scan("no array", no_array.stream, (wv_table_options){0}, WV_ERR_CORRUPT,
                no_array.offsets[NOTE]);
}

TEST(a_declaration_after_a_block_is_refused)
{
    wv_heap *heap = test_heap(NULL);
    told t = tell(heap, parse(heap, "1, 2"), DECLARATION, parse(heap, INNER(INTS)), true);
    expect_scan("late", t.stream, (wv_table_options){0}, WV_ERR_CORRUPT, t.offsets[NOTE]);
}

TEST(an_index_of_a_level_must_fit_its_format)
{
    wv_heap *heap = test_heap(NULL);
    values levels = values_new(200);
    for (size_t i = 0; i < levels.count; i++)
        levels.words[i] = an_int(heap, (int64_t)i);
    values said = parse(heap, "['', nil, 'c', 2, 0, 1, nil, $]" INNER(INTS),
                        an_array(heap, levels.words, levels.count));
    told t = tell(heap, parse(heap, "1, 199"), DECLARATION, said, false);
    expect_scan("int8", t.stream, (wv_table_options){0}, WV_ERR_CORRUPT, t.offsets[BLOCK]);
}

/* ---- Size and depth ---- */

static void expect_within_limit(const char *name, told t, wv_status wanted, blame blamed)
{
    enum { LIMIT = 1 << 20 };
    test_allocator *allocator = test_allocator_new();
    expect_scan(name, t.stream,
                (wv_table_options){.max_bytes = LIMIT, .allocator = &allocator->hooks}, wanted,
                t.offsets[blamed]);
    /* It applies to a block, to a batch and to the schema. */
    EXPECT_MSG(allocator->peak <= 3 * LIMIT, "%s took %zu bytes", name, allocator->peak);
    EXPECT_EQ(allocator->held, 0);
}

TEST(notes_may_be_as_deep_as_values_and_no_deeper)
{
    wv_heap *heap = test_heap(NULL);
    values rows = parse(heap, "[], []");
    for (size_t depth = WV_MAX_DEPTH; depth <= WV_MAX_DEPTH + 1; depth++) {
        wv_status wanted = depth == WV_MAX_DEPTH ? WV_OK : WV_ERR_CORRUPT;
        values paths = values_new(depth + 2);
        values fields = values_new(depth + 1);
        paths.words[0] = parse(heap, "[1, 2]").words[0];
        for (size_t k = 0; k <= depth; k++) {
            paths.words[k + 1] = parse(heap, PATH("$, $, nil", "$", "0, 0, 0"),
                                       an_int(heap, (int64_t)k), an_int(heap, k != 0),
                                       an_int(heap, 1 << (k < depth ? WV_KIND_ARRAY : WV_KIND_INT)))
                                     .words[0];
            fields.words[k] =
                parse(heap, k < depth ? INNER("'+l', 2, 27, 1") : INNER(INTS)).words[0];
        }
        expect_within_limit("paths", tell(heap, rows, SUMMARY, paths, true), wanted, NOTE);
        expect_within_limit("fields", tell(heap, rows, DECLARATION, fields, false), wanted, NOTE);
    }
}

/* A dictionary stores the text once, and each path, field or level would copy it. */
TEST(text_that_a_note_shares_counts_against_max_bytes)
{
    enum { COUNT = 200, LENGTH_OF_TEXT = 50000 };
    wv_heap *heap = test_heap(NULL);
    WValue text = a_string(heap, memset(test_memory(LENGTH_OF_TEXT + 1, 1), 'x', LENGTH_OF_TEXT));
    values rows = parse(heap, "nil, nil");
    values texts = values_new(COUNT);
    values paths = values_new(COUNT);
    values fields = values_new(COUNT);
    for (size_t k = 0; k < COUNT; k++) {
        texts.words[k] = text;
        paths.words[k] =
            parse(heap, PATH("$, 4, $", HASHES, "1, 1, 2"), an_int(heap, (int64_t)k - 1), text)
                .words[0];
        fields.words[k] =
            parse(heap, "[$, $, " INTS ", nil, nil]", text, a_text(heap, "%zu", k)).words[0];
    }
    memcpy(paths.words, parse(heap, ROOT).words, 2 * sizeof(WValue));
    fields.words[0] = parse(heap, TABLE("$"), an_int(heap, COUNT - 1)).words[0];
    WValue all = an_array(heap, texts.words, COUNT);
    values metadata = parse(heap, "['', nil, " INTS ", $, nil]", all);
    values levels = parse(heap, "['', nil, 'i', 2, 0, 1, nil, $]" INNER(TEXTS), all);
    expect_within_limit("keys", tell(heap, rows, SUMMARY, paths, true), WV_ERR_LIMIT, NOTE);
    expect_within_limit("names", tell(heap, rows, DECLARATION, fields, false), WV_ERR_LIMIT, NOTE);
    expect_within_limit("metadata", tell(heap, rows, DECLARATION, metadata, false), WV_ERR_LIMIT,
                        NOTE);
    expect_within_limit("levels", tell(heap, rows, DECLARATION, levels, false), WV_ERR_LIMIT, NOTE);
}

TEST(huge_notes_and_types_are_refused_within_max_bytes)
{
    wv_heap *heap = test_heap(NULL);
    values rows = parse(heap, "nil, nil");
    values nils = values_new(1 << 18);
    values wide = parse(heap, INNER("'w:2000000000', 2, 6, 0"));
    values lists = parse(heap, INNER("'+w:2000000000', 2, 27, 1") INNER("'+w:2000000000', 2, 27, 1")
                                   INNER(INTS));
    expect_within_limit("summary", tell(heap, rows, SUMMARY, nils, true), WV_ERR_LIMIT, NOTE);
    expect_within_limit("fields", tell(heap, rows, DECLARATION, nils, false), WV_ERR_LIMIT, NOTE);
    expect_within_limit("width", tell(heap, rows, DECLARATION, wide, false), WV_ERR_LIMIT, BLOCK);
    expect_within_limit("lists", tell(heap, rows, DECLARATION, lists, false), WV_ERR_LIMIT, BLOCK);
}

TEST(changed_notes_never_give_a_wrong_table)
{
    static const char *const names[] = {"file-small", "file-declared"};
    static uint8_t stream[4096];
    for (size_t i = 0; i < LENGTH(names); i++) {
        bytes file = golden_file(names[i], (bytes){0});
        for (uint64_t seed = 0; seed < 150; seed++) {
            size_t size =
                change_a_note(memcpy(stream, file.data, file.size), file.size, sizeof stream, seed);
            EXPECT(size != 0);
            property_scan(stream, size);
        }
    }
}

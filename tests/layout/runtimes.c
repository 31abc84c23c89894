/* The runtimes' layouts, against a second reading of their tags that uses no ranges. */
#include "cases.h"

#include <stdio.h>

static unsigned type_of(uint64_t word) { return word >> 47 & 0xF; }
static uint64_t payload_of(uint64_t word) { return word & WV_BITS_(46, 0); }
static const char *if_valid(bool valid, const char *kind) { return valid ? kind : "invalid"; }

static const char *jsc(uint64_t word)
{
    static const char *const small[16] = {[0] = "empty", [2] = "null", [4] = "deleted",
                                          [6] = "bool",  [7] = "bool", [10] = "undefined"};
    uint64_t top = word >> 48;
    if (word < 16)
        return if_valid(small[word] != NULL, small[word]);
    if (top == 0)
        return "cell";
    return top >= 2 && top <= 0xFFFD ? "double" : if_valid(word >> 32 == 0xFFFE0000, "int");
}

static const char *spidermonkey(uint64_t word)
{
    static const char *const kinds[16] = {NULL,      "int",    "bool",         "undefined",
                                          "null",    "magic",  "string",       "symbol",
                                          "private", "bigint", [12] = "object"};
    static const uint64_t most[] = {0, UINT32_MAX, 1, 0, 0};
    unsigned type = type_of(word);
    if (word <= 0xFFF80000FFFFFFFF)
        return "double";
    return if_valid(kinds[type] != NULL && (type >= LENGTH(most) || payload_of(word) <= most[type]),
                    kinds[type]);
}

static const char *luajit(uint64_t word)
{
    static const char *const kinds[16] = {
        NULL,       NULL,        NULL,     "userdata", "table",  "cdata",          "trace",
        "function", "prototype", "thread", "upvalue",  "string", "light-userdata", "bool",
        "bool",     "nil"};
    unsigned type = type_of(word);
    if (word >> 48 < 0xFFF9)
        return "number";
    return if_valid(kinds[type] != NULL && (type < 13 || payload_of(~word) == 0), kinds[type]);
}

static const char *dualnum(uint64_t word)
{
    return word >> 32 == 0xFFF90000 ? "int" : luajit(word);
}

static const char *janet(uint64_t word)
{
    static const char *const kinds[16] = {
        "number", "nil",   "bool",   "fiber",  "string",   "symbol",    "keyword",  "array",
        "tuple",  "table", "struct", "buffer", "function", "cfunction", "abstract", "pointer"};
    unsigned type = type_of(word);
    if ((word & WV_DOUBLE_MAGNITUDE_) <= WV_DOUBLE_EXPONENT_ || type == 0)
        return "number";
    bool fits = type > 2 || payload_of(word) == 1 || (type == 2 && payload_of(word) == 0);
    return if_valid(word >> 51 == 0x1FFF && fits, kinds[type]);
}

static const char *wren(uint64_t word)
{
    static const char *const kinds[] = {"invalid", "null", "bool", "bool", "undefined"};
    if ((~word & WV_BITS_(62, 50)) != 0)
        return "number";
    if (word >> 63)
        return "object";
    return (word & WV_BITS_(49, 0)) < LENGTH(kinds) ? kinds[word & 7] : "invalid";
}

static const char *ruby_with(uint64_t nil, uint64_t undef, uint64_t word)
{
    if (word & 3)
        return word & 1 ? "fixnum" : "flonum";
    if (word == nil || word == undef)
        return word == nil ? "nil" : "undef";
    if (word == 0 || word == 0x14)
        return "bool";
    return (uint8_t)word == 0x0C ? "symbol" : if_valid((word & 7) == 0 && word != 8, "object");
}
static const char *cruby(uint64_t word) { return ruby_with(4, 0x24, word); }
static const char *cruby_3_1(uint64_t word) { return ruby_with(8, 0x34, word); }

static wv_status refusal_of(const char *name, const char *kind)
{
    bool is_wren = strcmp(name, "wren") == 0;
    char word[32];
    (void)snprintf(word, sizeof word, " %s ", kind);
    if (strstr(" empty deleted magic undef ", word) != NULL ||
        (is_wren && strcmp(kind, "undefined") == 0))
        return WV_ERR_NO_TWIN;
    if (strstr(" double number int fixnum flonum nil null bool undefined ", word) != NULL)
        return WV_OK;
    return strcmp(kind, "invalid") == 0 ? WV_ERR_MALFORMED : WV_ERR_REFERENCE;
}

static void check_words(const char *name, const char *(*kind_of)(uint64_t word))
{
    static const uint64_t payloads[] = {
        0, 1, 2, 3, 4, 5, UINT32_MAX, UINT64_C(1) << 32, WV_BITS_(46, 1), WV_BITS_(46, 0)};
    enum {
        TAGS = 2 * 48,
        GRID = TAGS * LENGTH(payloads),
        SMALL = 512,
        COUNT = GRID + SMALL + 20000
    };
    conversion import = conversion_of(name, IMPORT);
    uint64_t *words = test_memory(COUNT, 8);
    uint8_t *kinds = test_memory(COUNT, 1);
    import.options.heap = test_heap(NULL);
    fill_input(&(rng){1}, &import, words, COUNT, false);
    for (uint64_t i = 0; i < GRID; i++) /* each tag of 17 bits around the NaNs, with either sign */
        words[i] = ((i % TAGS / 2 + 0xFFDC) << 47 ^ i % 2 << 63) | payloads[i / TAGS];
    for (uint64_t i = 0; i < SMALL; i++)
        words[GRID + i] = i;

    EXPECT_RESULT(wv_layout_classify(import.layout, words, COUNT, kinds), WV_OK, COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        const char *kind = wv_layout_kind_name(import.layout, kinds[i]);
        EXPECT_MSG(strcmp(kind, kind_of(words[i])) == 0, "%s, %#" PRIx64 ": %s, not %s", name,
                   words[i], kind, kind_of(words[i]));
        EXPECT_STATUS(convert_one(&import, words[i]).status, refusal_of(name, kind));
    }
}

TEST(each_word_has_its_kind_and_its_refusal)
{
    check_words("jsc", jsc);
    check_words("spidermonkey-115", spidermonkey);
    check_words("luajit", luajit);
    check_words("luajit-dualnum", dualnum);
    check_words("janet", janet);
    check_words("wren", wren);
    check_words("cruby", cruby);
    check_words("cruby-3.1", cruby_3_1);
}

BACKEND_TEST(exports_write_one_nan_and_lack_some_values)
{
    static const struct {
        const char *name;
        uint64_t nan;
        bool has_undef;
    } all[] = {
        {"jsc", 0x7FFA000000000000, true},     {"spidermonkey-115", 0x7FF8000000000000, true},
        {"luajit", 0xFFF8000000000000, false}, {"luajit-dualnum", 0xFFF8000000000000, false},
        {"janet", 0x7FF8000000000000, false},  {"wren", 0x7FF8000000000000, false},
        {"quickjs", 0xFFFFFFF600000000, true}};
    for (size_t i = 0; i < LENGTH(all); i++) {
        conversion export = conversion_of(all[i].name, EXPORT);
        conversion box = conversion_of(all[i].name, BOX_DOUBLES);
        WValue text = WV_NIL;
        EXPECT_OK(wv_box_string_inline("abc", 3, &text));
        expect_in_every_lane(&export, wv_box_double_bits_(UINT64_MAX), gives(all[i].nan));
        expect_in_every_lane(&export, WV_DOUBLE_LAST_ + WV_DOUBLE_BIAS_, gives(all[i].nan));
        expect_in_every_lane(&box, UINT64_MAX, gives(all[i].nan));
        expect_in_every_lane(&export, text, refuses(WV_ERR_NO_TWIN));
        expect_in_every_lane(&export, 0x100A, refuses(WV_ERR_REFERENCE));
        EXPECT_STATUS(convert_one(&export, WV_UNDEF).status,
                      all[i].has_undef ? WV_OK : WV_ERR_NO_TWIN);
    }
}

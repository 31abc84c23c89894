/* Import, export, box and unbox of the other layouts. A size is that of the array on our side, and
 * memcpy copies that much, also where Tacit's array is half as large. */
#include "bench.h"
#include "layout/quickjs.h"

#include <stdlib.h>
#include <wvcodec/layout.h>

enum { IMPORT, UNBOX_DOUBLES, UNBOX_INTS, EXPORT, BOX_DOUBLES, BOX_INTS, CLASSIFY, CALLS };

/* The plain loops see the options alone. */
typedef struct setting {
    wv_layout_options options;
    const wv_layout *layout;
} setting;

#define LAYOUT_CALL(name)                                                                 \
    static size_t run_##name(const bench_job *job)                                        \
    {                                                                                     \
        const setting *s = job->context;                                                  \
        return wv_layout_##name(s->layout, &s->options, job->in, job->n, job->out).count; \
    }                                                                                     \
    DECLARE_PLAIN(pit_##name);                                                            \
    DECLARE_PLAIN(elle_##name);                                                           \
    DECLARE_PLAIN(qnan_##name);                                                           \
    DECLARE_PLAIN(tacit_##name);                                                          \
    DECLARE_PLAIN(jsc_##name);                                                            \
    DECLARE_PLAIN(cruby_##name);                                                          \
    DECLARE_PLAIN(cruby31_##name);                                                        \
    DECLARE_PLAIN(spidermonkey_##name);                                                   \
    DECLARE_PLAIN(luajit_##name);                                                         \
    DECLARE_PLAIN(dualnum_##name);                                                        \
    DECLARE_PLAIN(janet_##name);                                                          \
    DECLARE_PLAIN(wren_##name);                                                           \
    DECLARE_PLAIN(tungsten_##name);                                                       \
    DECLARE_PLAIN(quickjs_##name)
LAYOUT_CALL(import);
LAYOUT_CALL(unbox_doubles);
LAYOUT_CALL(unbox_ints);
LAYOUT_CALL(export);
LAYOUT_CALL(box_doubles);
LAYOUT_CALL(box_ints);

static size_t run_classify(const bench_job *job)
{
    return wv_layout_classify(((const setting *)job->context)->layout, job->in, job->n, job->out)
        .count;
}
DECLARE_PLAIN(pit_classify);
DECLARE_PLAIN(tacit_classify);
DECLARE_PLAIN(jsc_classify);
DECLARE_PLAIN(cruby_classify);
DECLARE_PLAIN(spidermonkey_classify);
DECLARE_PLAIN(tungsten_classify);

typedef struct subject {
    const char *name;
    int int_bits;
    WValue singletons[2];               /* the first and the last that it has */
    uint64_t pointer;                   /* the word that stands in for every string */
    double doubles_target, ints_target; /* as shares of memcpy's speed */
    struct {
        const char *name;
        bench_fn *library;
        bench_rival rivals[MAX_RIVALS];
    } calls[CALLS];
} subject;

/* clang-format off */
#define CALL(layout, name) \
    {#layout "_" #name, run_##name, {MEMCPY_RIVAL, BOTH_RIVALS(layout##_##name)}}
#define CONVERSIONS(layout)                                                      \
    CALL(layout, import), CALL(layout, unbox_doubles), CALL(layout, unbox_ints), \
    CALL(layout, export), CALL(layout, box_doubles), CALL(layout, box_ints)
#define CALLS_OF(layout) {CONVERSIONS(layout)}
/* One kernel classifies all NaN-boxing layouts, so two of them stand for the rest. */
#define AND_KINDS_OF(layout) \
    {CONVERSIONS(layout), {#layout "_classify", run_classify, {BOTH_RIVALS(layout##_classify)}}}
/* clang-format on */

static const subject subjects[] = {
    {"pit", 31, {WV_NIL, WV_UNDEF}, 0x1001, 0.5, 0.5, AND_KINDS_OF(pit)},
    {"elle", 48, {WV_NIL, WV_UNDEF}, 0x7FFB000000001000, 0.8, 0.8, CALLS_OF(elle)},
    {"qnan", 32, {WV_FALSE, WV_TRUE}, 0x7FF9000000001000, 0.8, 0.8, CALLS_OF(qnan)},
    {"tacit", 16, {WV_NIL, WV_NIL}, 0x7FDB0001, 0.5, 0.5, AND_KINDS_OF(tacit)},
    {"jsc", 32, {WV_NIL, WV_UNDEF}, 0x7F0000001000, 0.8, 0.8, AND_KINDS_OF(jsc)},
    {"cruby", 48, {WV_NIL, WV_TRUE}, 0x1000, 0.6, 0.8, AND_KINDS_OF(cruby)},
    {"cruby-3.1", 48, {WV_NIL, WV_TRUE}, 0x1000, 0.6, 0.8, CALLS_OF(cruby31)},
    {"spidermonkey-115",
     32,
     {WV_NIL, WV_UNDEF},
     0xFFFB000000001000,
     0.8,
     0.8,
     AND_KINDS_OF(spidermonkey)},
    {"luajit", 48, {WV_NIL, WV_TRUE}, 0xFFFD800000001000, 0.8, 0.8, CALLS_OF(luajit)},
    {"luajit-dualnum", 32, {WV_NIL, WV_TRUE}, 0xFFFD800000001000, 0.8, 0.8, CALLS_OF(dualnum)},
    {"janet", 48, {WV_NIL, WV_TRUE}, 0xFFFA000000001000, 0.8, 0.8, CALLS_OF(janet)},
    {"wren", 48, {WV_NIL, WV_TRUE}, 0xFFFC000000001000, 0.8, 0.8, CALLS_OF(wren)},
    {"tungsten", 48, {WV_NIL, WV_NIL}, 0xFFF97F000000100E, 0.5, 0.5, AND_KINDS_OF(tungsten)},
    {"quickjs", 32, {WV_NIL, WV_UNDEF}, 0xFFFFFFF900001000, 0.8, 0.8, CALLS_OF(quickjs)},
};

#define SOME_STRING UINT64_C(0xFFF900000000001C)

static wv_status import_pointer(void *context, wv_status reason, size_t index, uint64_t word,
                                uint64_t *out)
{
    (void)context, (void)reason, (void)index, (void)word;
    *out = SOME_STRING;
    return WV_OK;
}

static wv_status export_pointer(void *context, wv_status reason, size_t index, uint64_t word,
                                uint64_t *out)
{
    (void)reason, (void)index, (void)word;
    *out = *(const uint64_t *)context;
    return WV_OK;
}

/* ---- Inputs, as WValues ---- */

typedef enum input {
    DOUBLES,
    INTS,
    MIX,
    WIDE_INTS,
    FEW_STRINGS,
    SOME_NANS,
    REFERENCES,
    RECORDS,
    WITH_TEXT
} input;
static const char *const input_names[] = {"doubles",        "ints",           "mix",
                                          "48-bit ints",    "1% strings",     "10% NaNs",
                                          "30% references", "30% in records", "mix with text"};

static WValue some_value(rng *r, const subject *s, input which, size_t i)
{
    /* The same types in each record, so that a plain loop's branches are all predicted. */
    static const input record[10] = {INTS, REFERENCES, DOUBLES, DOUBLES,    REFERENCES,
                                     INTS, MIX,        INTS,    REFERENCES, DOUBLES};
    WValue v = WV_NIL;
    size_t sort = which == RECORDS                    ? record[i % 10]
                  : which == MIX || which > SOME_NANS ? random_below(r, 3)
                                                      : which;
    if (sort == REFERENCES || (which == REFERENCES && random_below(r, 10) < 3))
        return SOME_STRING;
    if (which == WITH_TEXT && random_below(r, 4) == 0)
        return wv_box_string_inline("short", random_below(r, 6), &v) == WV_OK ? v : WV_NIL;
    if (which == FEW_STRINGS && random_below(r, 100) == 0)
        return SOME_STRING;
    if (which == SOME_NANS && random_below(r, 10) == 0)
        return wv_box_double_bits_(WV_DOUBLE_NAN_);
    if (sort == MIX)
        return s->singletons[0] + random_below(r, s->singletons[1] - s->singletons[0] + 1);
    if (sort == DOUBLES || sort >= FEW_STRINGS)
        return wv_box_double((double)(int64_t)random_bits(r) / 1e13);
    int bits = sort == WIDE_INTS ? 48 : s->int_bits;
    (void)wv_box_int((int64_t)(random_bits(r) >> (64 - bits)) - (INT64_C(1) << (bits - 1)), &v);
    return v;
}

/* ---- Races ---- */

enum { AT_EVERY_LENGTH = SIZE_COUNT };
static const char every_length[] = "lengths";

/* Times a call on `values`, or on the words or plain numbers that stand for them. */
static void race_on(const subject *s, int call, bench_race race, WValue *values, size_t n)
{
    setting context = {{.round = true, .on_import = import_pointer, .on_export = export_pointer},
                       wv_layout_by_name(s->name)};
    wv_layout *described = NULL; /* as a user's would be */
    if (context.layout == NULL) {
        bench_require(wv_layout_new(&quickjs, NULL, &described));
        context.layout = described;
    }
    size_t word_size = wv_layout_word_size(context.layout);
    char *words = bench_memory(8 * n);
    char *out = bench_memory(8 * n + 2048);
    uint64_t pointer = s->pointer;
    context.options.context = &pointer;
    for (size_t i = 0; i < n;) { /* an integer that is out of range becomes 1 */
        i += wv_layout_export(context.layout, &context.options, values + i, n - i,
                              words + i * word_size)
                 .count;
        if (i < n)
            (void)wv_box_int(1, &values[i]);
    }
    if (call == BOX_DOUBLES)
        (void)wv_batch_unbox_doubles(values, n, (void *)values);
    if (call == BOX_INTS || call == UNBOX_INTS) {
        (void)wv_batch_unbox_ints(values, n, (void *)values);
        (void)wv_layout_box_ints(context.layout, NULL, (void *)values, n, words);
    }

    race.kernel = s->calls[call].name;
    race.library = s->calls[call].library;
    memcpy(race.rivals, s->calls[call].rivals, sizeof race.rivals);
    /* Half a page from the input, so that loads do not wait for stores that only seem to overlap.
     */
    bool reads_words = call < EXPORT || call == CLASSIFY;
    race.job = (bench_job){reads_words ? words : (void *)values, n, out + 2048, &context};
    race.in_bytes = n * (reads_words ? word_size : 8);
    race.out_bytes = n * (call == CLASSIFY ? 1 : reads_words ? 8 : word_size);
    if (race.size == every_length)
        bench_lengths(&race, NULL);
    else
        bench_run(&race);
    wv_layout_free(described);
    free(words);
    free(out);
}

static void race_input(const subject *s, int call, input which, int size)
{
    static const char *const names[] = {"16", "8 KiB", "128 KiB", "2 MiB", "128 MiB", every_length};
    static const size_t counts[] = {16, 1 << 10, 1 << 14, 1 << 18, 1 << 24, LENGTHS_MAX};
    bench_race race = {.input = input_names[which], .size = names[size]};
    if (!bench_wants(s->calls[call].name, race.input, race.size))
        return;
    bool is_unchanged = strcmp(s->name, "tungsten") == 0 && (which == MIX || which == WITH_TEXT);
    if (call == CLASSIFY)
        race.targets[ROLE_LOOP] = 2;
    else if (size == AT_2M && (which <= INTS || is_unchanged))
        race.targets[ROLE_LIMIT] = which == INTS ? s->ints_target : s->doubles_target;
    else if (size == AT_2M && (which == MIX || which >= REFERENCES))
        race.targets[ROLE_LOOP] = which == MIX ? 2 : 1;
    size_t n = counts[bench_check_only && size > AT_8K ? AT_8K : size];
    WValue *values = bench_memory(n * sizeof *values);
    rng r = {1};
    for (size_t i = 0; i < n; i++)
        values[i] = some_value(&r, s, which, i);
    race_on(s, call, race, values, n);
    free(values);
}

static void race_documents(const subject *s, int call)
{
    for (size_t i = 0; i < bench_document_count; i++) {
        const bench_document *document = &bench_documents[i];
        bench_race race = {.input = document->name, .size = "file", .targets[ROLE_LOOP] = 0.9};
        if (!bench_wants(s->calls[call].name, race.input, race.size) || document->leaf_count == 0)
            continue;
        WValue *values = bench_memory(document->leaf_count * sizeof *values);
        race_on(s, call, race, values, document_leaves(document, values));
        free(values);
    }
}

/* The loops are the same for all NaN-boxing layouts with ints, for those without, and for both
 * Rubies. So one of each is enough at the sizes that have no target. */
static bool stands_for_others(const subject *s)
{
    static const char *const names[] = {"pit", "tacit", "jsc", "cruby", "luajit"};
    for (size_t i = 0; i < LENGTH(names); i++) {
        if (strcmp(s->name, names[i]) == 0)
            return true;
    }
    return false;
}

static void race_boxed(const subject *s, int call)
{
    for (input which = DOUBLES; which <= MIX; which++)
        race_input(s, call, which, AT_2M);
    if (strcmp(s->name, "tungsten") == 0)
        race_input(s, call, WITH_TEXT, AT_2M);
    if (call == IMPORT) {
        race_input(s, call, REFERENCES, AT_2M);
        race_input(s, call, RECORDS, AT_2M);
    }
    race_documents(s, call);
    if (!stands_for_others(s))
        return;
    race_input(s, call, DOUBLES, AT_8K);
    race_input(s, call, DOUBLES, AT_EVERY_LENGTH);
    race_input(s, call, MIX, AT_EVERY_LENGTH);
    race_input(s, call, FEW_STRINGS, AT_2M);
    race_input(s, call, SOME_NANS, AT_2M);
    if (call == EXPORT && s->int_bits > 16 && s->int_bits < 48)
        race_input(s, call, WIDE_INTS, AT_2M);
    if (call == IMPORT && strcmp(s->name, "jsc") == 0) {
        race_input(s, call, DOUBLES, AT_16);
        race_input(s, call, DOUBLES, AT_128M);
    }
}

static void race_plain_numbers(const subject *s, int size)
{
    race_input(s, BOX_DOUBLES, DOUBLES, size);
    race_input(s, UNBOX_DOUBLES, DOUBLES, size);
    race_input(s, BOX_INTS, INTS, size);
    race_input(s, UNBOX_INTS, INTS, size);
}

BENCH_SUITE(layout_suite, 50)
{
    for (const subject *s = subjects; s < subjects + LENGTH(subjects); s++) {
        race_boxed(s, IMPORT);
        race_boxed(s, EXPORT);
        race_plain_numbers(s, AT_2M);
        if (s->calls[CLASSIFY].name != NULL) {
            race_input(s, CLASSIFY, DOUBLES, AT_2M);
            race_input(s, CLASSIFY, REFERENCES, AT_2M);
        }
        if (stands_for_others(s))
            race_plain_numbers(s, AT_EVERY_LENGTH);
    }
}

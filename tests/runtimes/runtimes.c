/* The layouts, against the runtimes themselves.
 *
 * Each runtime runs as a peer process. Told to "box", it evaluates an expression on each line and
 * prints the value's word. Told to "show", it reads a word on each line and prints the value. */
#include "support/random.h"
#include "support/test.h"

#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

extern char *
    *environ; /* NOLINT(readability-redundant-declaration): only some C libraries have it */

enum { N = 6000, LINE = 64 };

typedef char line[LINE];

typedef struct runtime {
    const char *program, *script;
    const char *layouts[2]; /* those that its builds may have */
    int int_bits;           /* of the integers that it holds without an object */
    bool has_undefined;
} runtime;

static const runtime jsc = {BUILD_DIR "/jsc_peer", NULL, {"jsc"}, 53, true};
static const runtime ruby = {
    "ruby", TESTS_DIR "/runtimes/ruby.rb", {"cruby", "cruby-3.1"}, 63, false};
static const runtime luajit = {
    "luajit", TESTS_DIR "/runtimes/luajit.lua", {"luajit", "luajit-dualnum"}, 53, false};

/* Gives the peer `n` lines, and puts its answers in their place. */
static void ask(const runtime *peer, const char *task, line *lines, size_t n)
{
    FILE *in = tmpfile();
    FILE *out = tmpfile();
    EXPECT(in != NULL && out != NULL);
    for (size_t i = 0; i < n; i++)
        EXPECT(fprintf(in, "%s\n", lines[i]) > 0);
    EXPECT(fseek(in, 0, SEEK_SET) == 0);

    const char *words[] = {peer->program, peer->script != NULL ? peer->script : task, task, NULL};
    char *arguments[LENGTH(words)] = {NULL};
    memcpy((void *)arguments, (const void *)words, (peer->script != NULL ? 3 : 2) * sizeof *words);
    posix_spawn_file_actions_t files;
    pid_t child = 0;
    int status = -1;
    EXPECT(posix_spawn_file_actions_init(&files) == 0);
    EXPECT(posix_spawn_file_actions_adddup2(&files, fileno(in), STDIN_FILENO) == 0);
    EXPECT(posix_spawn_file_actions_adddup2(&files, fileno(out), STDOUT_FILENO) == 0);
    EXPECT_MSG(posix_spawnp(&child, peer->program, &files, NULL, arguments, environ) == 0 &&
                   waitpid(child, &status, 0) == child && status == 0,
               "%s failed", peer->program);
    EXPECT(posix_spawn_file_actions_destroy(&files) == 0 && fseek(out, 0, SEEK_SET) == 0);

    for (size_t i = 0; i < n; i++) {
        EXPECT(fgets(lines[i], LINE, out) != NULL);
        lines[i][strcspn(lines[i], "\n")] = '\0';
    }
    EXPECT(fclose(in) == 0 && fclose(out) == 0);
}

static uint64_t *ask_words(const runtime *peer, line *expressions, size_t n)
{
    uint64_t *words = test_memory(n, 8);
    ask(peer, "box", expressions, n);
    for (size_t i = 0; i < n; i++)
        words[i] = strtoull(expressions[i], NULL, 16);
    return words;
}

/* As a program would at start-up: the first layout that reads a few of the runtime's own words. */
static const wv_layout *layout_of(const runtime *peer)
{
    line probes[] = {"nil", "false", "true", "0.5", "-7"};
    const WValue wanted[] = {WV_NIL, WV_FALSE, WV_TRUE, wv_box_double(0.5)};
    const uint64_t *words = ask_words(peer, probes, LENGTH(probes));
    for (size_t i = 0; i < LENGTH(peer->layouts); i++) {
        const wv_layout *layout = wv_layout_by_name(peer->layouts[i]);
        WValue got[4];
        int64_t number = 0;
        if (wv_layout_import(layout, NULL, words, 4, got).status == WV_OK &&
            memcmp(got, wanted, sizeof got) == 0 &&
            wv_layout_unbox_ints(layout, NULL, words + 4, 1, &number).status == WV_OK &&
            number == -7)
            return layout;
    }
    FAIL("no layout fits %s", peer->program);
}

/* ---- Seeded values ---- */

#define A_STRING \
    UINT64_C(0xFFF900000000001C) /* stands for whatever the runtime keeps on its heap */

static WValue random_for(const runtime *peer, rng *r, size_t sort, wv_heap *heap)
{
    WValue v = WV_NIL;
    switch (sort) {
    case 0: return wv_box_double_bits_(random_double_bits(r));
    case 1: return wv_box_double((double)random_signed(r, 53) / 1000);
    case 2: /* around the ends of Ruby's flonums */
        return wv_box_double_bits_((random_below(r, 2) ? 0x3000000000000000 : 0x5000000000000000) +
                                   (uint64_t)random_signed(r, 3) +
                                   ((uint64_t)random_below(r, 2) << 63));
    case 3: EXPECT_OK(wv_make_int(heap, random_signed(r, 32), &v)); return v;
    case 4: EXPECT_OK(wv_make_int(heap, random_signed(r, peer->int_bits), &v)); return v;
    case 5: return random_below(r, peer->has_undefined ? 4 : 3);
    default: return A_STRING;
    }
}

/* Runs of one sort, and stretches of all. */
static WValue *random_values(const runtime *peer, wv_heap *heap)
{
    WValue *values = test_memory(N, 8);
    rng r = {1};
    for (size_t i = 0; i < N; i++) {
        size_t sort = i / 100 % 12;
        values[i] = random_for(peer, &r, sort < 7 ? sort : random_below(&r, 7), heap);
    }
    return values;
}

static const char *const singleton_names[] = {"nil", "false", "true", "undefined"};

/* An expression that all three languages read alike. */
static void spell(const wv_heap *heap, WValue v, size_t i, line out)
{
    uint64_t magnitude = (v - WV_DOUBLE_BIAS_) & WV_DOUBLE_MAGNITUDE_;
    int64_t integer = 0;
    if (v <= WV_UNDEF || v == A_STRING)
        (void)snprintf(out, LINE, "%s", v == A_STRING ? "'some text'" : singleton_names[v]);
    else if (wv_read_int(heap, v, &integer) == WV_OK)
        (void)snprintf(out, LINE, "%" PRId64, integer);
    else if (magnitude >
             WV_DOUBLE_EXPONENT_) /* arithmetic may leave another word than the constant */
        (void)snprintf(out, LINE, "%s", i % 2 ? "NaN" : "zero / zero");
    else if (magnitude == WV_DOUBLE_EXPONENT_)
        (void)snprintf(out, LINE, "%sInfinity", wv_unbox_double(v) < 0 ? "-" : "");
    else
        (void)snprintf(out, LINE, "%.17e", wv_unbox_double(v));
}

static WValue parse(const runtime *peer, wv_heap *heap, const char *text)
{
    for (WValue v = 0; v <= WV_UNDEF; v++) {
        if (strcmp(text, singleton_names[v]) == 0)
            return v;
    }
    char *end = NULL;
    WValue v = WV_NIL;
    if (peer == &ruby && strpbrk(text, ".IN") == NULL)
        EXPECT_OK(wv_make_int(heap, strtoll(text, &end, 10), &v));
    else
        v = wv_box_double(strtod(text, &end));
    EXPECT_MSG(end != text && *end == '\0', "%s printed %s", peer->program, text);
    return v;
}

/* Ruby has no flonum for +2^-255, nor where the exponent's top bits are not 011 or 100. */
static bool is_ruby_object(const runtime *peer, WValue v)
{
    uint64_t bits = v - WV_DOUBLE_BIAS_;
    uint64_t top = bits >> 60 & 7;
    return peer == &ruby && wv_is_double(v) && bits != 0 &&
           (bits == 0x3000000000000000 || (top != 3 && top != 4));
}

/* Outside Ruby, an integer is the equal double. */
static void expect_alike(const runtime *peer, const wv_heap *heap, size_t i, WValue got,
                         WValue wanted)
{
    WValue both[] = {got, wanted};
    int64_t integers[] = {0, 0};
    for (size_t k = 0; k < 2; k++) {
        if (wv_read_int(heap, both[k], &integers[k]) != WV_OK)
            continue;
        both[k] = peer == &ruby ? WV_TAG_INT_ : wv_box_double((double)integers[k]);
        integers[k] *= peer == &ruby;
    }
    EXPECT_MSG(both[0] == both[1] && integers[0] == integers[1],
               "%s, value %zu: %#" PRIx64 ", not %#" PRIx64, peer->program, i, got, wanted);
}

static wv_status stand_in(void *context, wv_status reason, size_t index, uint64_t word,
                          uint64_t *out)
{
    (void)reason, (void)index, (void)word;
    *out = *(const uint64_t *)context;
    return WV_OK;
}

/* ---- Both directions ---- */

static void check_import(const runtime *peer)
{
    WValue string = A_STRING;
    wv_layout_options options = {
        .heap = test_heap(NULL), .on_import = stand_in, .context = &string};
    const WValue *values = random_values(peer, options.heap);
    line *lines = test_memory(N, LINE);
    for (size_t i = 0; i < N; i++)
        spell(options.heap, values[i], i, lines[i]);
    uint64_t *words = ask_words(peer, lines, N);
    EXPECT_RESULT(wv_layout_import(layout_of(peer), &options, words, N, words), WV_OK, N);
    for (size_t i = 0; i < N; i++)
        expect_alike(peer, options.heap, i, words[i],
                     is_ruby_object(peer, values[i]) ? A_STRING : values[i]);
}

/* What would be an object goes as nil, since the peer's heap is out of reach. */
static void check_export(const runtime *peer)
{
    const wv_layout *layout = layout_of(peer);
    uint64_t nil = WV_NIL;
    EXPECT_RESULT(wv_layout_export(layout, NULL, &nil, 1, &nil), WV_OK, 1);
    wv_layout_options options = {.heap = test_heap(NULL), .on_export = stand_in, .context = &nil};
    const WValue *values = random_values(peer, options.heap);
    uint64_t *words = test_memory(N, 8);
    line *lines = test_memory(N, LINE);
    EXPECT_RESULT(wv_layout_export(layout, &options, values, N, words), WV_OK, N);
    for (size_t i = 0; i < N; i++)
        (void)snprintf(lines[i], LINE, "%" PRIx64, words[i]);
    ask(peer, "show", lines, N);
    for (size_t i = 0; i < N; i++) {
        bool is_object = values[i] == A_STRING || is_ruby_object(peer, values[i]) ||
                         (peer != &ruby && wv_is_object(values[i]));
        expect_alike(peer, options.heap, i, parse(peer, options.heap, lines[i]),
                     is_object ? WV_NIL : values[i]);
    }
}

BACKEND_TEST(we_read_what_javascriptcore_boxes) { check_import(&jsc); }
BACKEND_TEST(we_read_what_ruby_boxes) { check_import(&ruby); }
BACKEND_TEST(we_read_what_luajit_boxes) { check_import(&luajit); }
BACKEND_TEST(javascriptcore_reads_what_we_export) { check_export(&jsc); }
BACKEND_TEST(ruby_reads_what_we_export) { check_export(&ruby); }

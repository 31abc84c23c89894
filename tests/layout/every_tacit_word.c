/* Checks all 2^32 Tacit words, on the scalar backend and the best one. Each is classified, imported
 * and unboxed both ways, and what comes of it is exported or boxed again. The expected answers come
 * from docs/layout-words.md and the hardware's own conversions, not from the library. */
#include <wvcodec/backend.h>
#include <wvcodec/layout.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { CHUNK = 8192, SLICES = 256 };
enum { IMPORT, DOUBLES, INTS, CALLS };

typedef struct answer {
    wv_status status;
    uint64_t value;
    uint32_t back; /* the word that `value` gives in turn */
} answer;

static const wv_layout *tacit;

static int kind_of(uint32_t word)
{
    uint32_t tag = word >> 16 & 7;
    if ((word & 0x7FFFFFFF) <= 0x7F800000 || word == 0x7FC00000 || word == 0xFFC00000)
        return WV_TACIT_KIND_NUMBER;
    if ((word >> 22 & 1) == 0)
        return WV_TACIT_KIND_INVALID;
    if (word >> 16 == 0x7FC1)
        return word == 0x7FC10000 ? WV_TACIT_KIND_NIL : WV_TACIT_KIND_INT;
    if (word >> 31 || (word >> 19 & 7) >= 6 || tag == 1 || tag == 6)
        return WV_TACIT_KIND_RESERVED;
    return (int)tag;
}

static void answer_number(uint32_t word, answer answers[CALLS])
{
    float narrow = 0;
    memcpy(&narrow, &word, sizeof narrow);
    double d = narrow;
    uint32_t back = word == 0xFFC00000 ? 0x7FC00000 : word;
    answers[IMPORT] = (answer){WV_OK, wv_box_double(d), back};
    answers[DOUBLES] = (answer){WV_OK, wv_box_double(d) - (UINT64_C(1) << 48), back};
    if (word == 0)
        answers[INTS] = (answer){WV_OK, 0, 0x7FC10000};
    else if (d >= -0x1p63 && d < 0x1p63 && (d < -32768 || d > 32767) && (double)(int64_t)d == d)
        answers[INTS] = (answer){WV_OK, (uint64_t)(int64_t)d, word};
}

static void answer_word(uint32_t word, answer answers[CALLS])
{
    int kind = kind_of(word);
    wv_status other = kind == WV_TACIT_KIND_INVALID ? WV_ERR_MALFORMED : WV_ERR_TYPE;
    answers[IMPORT] = answers[DOUBLES] = answers[INTS] = (answer){other, 0, 0};
    if (kind == WV_TACIT_KIND_NUMBER) {
        answer_number(word, answers);
    } else if (kind == WV_TACIT_KIND_INT || kind == WV_TACIT_KIND_NIL) {
        uint64_t i = (uint64_t)(word & 0x7FFF) - (word & 0x8000);
        answers[INTS] = (answer){WV_OK, i, word};
        answers[IMPORT] =
            (answer){WV_OK, i == 0 ? WV_NIL : UINT64_C(0xFFFA) << 48 | i << 16 >> 16, word};
    } else if (kind != WV_TACIT_KIND_INVALID) {
        bool no_twin = kind == WV_TACIT_KIND_RESERVED || kind == WV_TACIT_KIND_TUPLE;
        answers[IMPORT].status = no_twin ? WV_ERR_NO_TWIN : WV_ERR_REFERENCE;
    }
}

static void require(bool holds, uint32_t word, const char *what)
{
    if (holds)
        return;
    printf("0x%08" PRIX32 ": wrong %s on %s\n", word, what, wv_backend());
    exit(EXIT_FAILURE);
}

static wv_result read_words(int call, const uint32_t *words, size_t n, void *values)
{
    if (call == IMPORT)
        return wv_layout_import(tacit, NULL, words, n, values);
    return call == DOUBLES ? wv_layout_unbox_doubles(tacit, NULL, words, n, values)
                           : wv_layout_unbox_ints(tacit, NULL, words, n, values);
}

static wv_result write_words(int call, const void *values, size_t n, uint32_t *words)
{
    if (call == IMPORT)
        return wv_layout_export(tacit, NULL, values, n, words);
    return call == DOUBLES ? wv_layout_box_doubles(tacit, NULL, values, n, words)
                           : wv_layout_box_ints(tacit, NULL, values, n, words);
}

/* A refused word goes in with 15 accepted ones, so that vector code sees it. */
static void check_refusal(int call, uint32_t word, wv_status wanted)
{
    uint32_t words[16];
    uint64_t values[16];
    for (size_t i = 0; i < 16; i++)
        words[i] = call == DOUBLES ? 0 : WV_TACIT_NIL;
    words[word % 16] = word;
    wv_result result = read_words(call, words, 16, values);
    require(result.status == wanted && result.count == word % 16, word, "refusal");
}

static void check_call(int call, const uint32_t *chunk, answer (*answers)[CALLS])
{
    uint32_t words[CHUNK];
    uint32_t back[CHUNK];
    uint64_t values[CHUNK];
    size_t n = 0;
    for (size_t i = 0; i < CHUNK; i++) {
        if (answers[i][call].status == WV_OK)
            words[n++] = chunk[i];
        else
            check_refusal(call, chunk[i], answers[i][call].status);
    }
    if (n == 0)
        return;
    require(read_words(call, words, n, values).count == n, chunk[0], "count");
    require(write_words(call, values, n, back).count == n, chunk[0], "count on the way back");
    for (size_t k = 0; k < n; k++) {
        const answer *wanted = &answers[words[k] - chunk[0]][call];
        require(values[k] == wanted->value, words[k], "value");
        require(back[k] == wanted->back, words[k], "word on the way back");
    }
}

static void check_chunk(uint32_t first)
{
    static answer answers[CHUNK][CALLS];
    uint32_t words[CHUNK];
    uint8_t kinds[CHUNK];
    for (uint32_t i = 0; i < CHUNK; i++) {
        words[i] = first + i;
        answer_word(words[i], answers[i]);
    }
    (void)wv_layout_classify(tacit, words, CHUNK, kinds);
    for (size_t i = 0; i < CHUNK; i++)
        require(kinds[i] == kind_of(words[i]), words[i], "kind");
    for (int best = 0; best < 2; best++) {
        (void)wv_backend_use(best ? NULL : "scalar");
        for (int call = 0; call < CALLS; call++)
            check_call(call, words, answers);
    }
}

int main(int argc, char **argv)
{
    unsigned long first = argc == 3 ? strtoul(argv[1], NULL, 0) : 0;
    unsigned long last = argc == 3 ? strtoul(argv[2], NULL, 0) : SLICES - 1;
    if ((argc != 1 && argc != 3) || first > last || last >= SLICES) {
        (void)fputs("usage: every_tacit_word [FIRST LAST]   (top bytes, from 0 to 255)\n", stderr);
        return 2;
    }
    tacit = wv_layout_by_name("tacit");
    for (uint64_t word = (uint64_t)first << 24; word < (uint64_t)(last + 1) << 24; word += CHUNK)
        check_chunk((uint32_t)word);
    printf("0x%02lX000000 to 0x%02lXFFFFFF are right on scalar and %s.\n", first, last,
           wv_backend());
    return EXIT_SUCCESS;
}

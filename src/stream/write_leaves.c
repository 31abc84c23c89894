/* A column with no inner ones: plain, or as a dictionary and indexes. */
#include "columns/classes.h"
#include "columns/numbering.h"
#include "stream/writer.h"

/* Numbers get a dictionary if a sample repeats itself and the whole then comes out smaller. */
#define LEAVES_SAMPLE 96
#define LEAVES_SAMPLE_DISTINCT 72
#define LEAVES_SAMPLE_DISTINCT_FOR_ZSTD 92 /* beside which a second try costs little */
/* A trial takes an eighth of a column, if that is at least this many strings. */
#define LEAVES_TRIAL_MIN 1024
/* More text than this is not copied. */
#define LEAVES_TEXT_MAX ((uint64_t)16 << 20)

/* Compressing strings takes several passes, and so does a directory. Those are quicker over texts
 * that lie end to end. */
static WV_NOINLINE wv_status leaves_make_texts(struct wv_column *c)
{
    const wv_heap *heap = c->tree->split.heap;
    uint64_t *offsets = NULL;
    uint8_t *text = NULL;
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TAKE(c->tree->split.scratch, offsets, c->n + 1);
    uint64_t size = offsets[0] = 0;
    for (size_t i = 0; i < c->n; i++) {
        WV_TRY(wv_peek_string(heap, c->words[i], scratch, &bytes, &length));
        offsets[i + 1] = size += length;
    }
    if (size > LEAVES_TEXT_MAX)
        return WV_OK;
    WV_TAKE(c->tree->split.scratch, text, size + WV_TEXT_SLACK);
    for (size_t i = 0; i < c->n; i++) {
        WV_TRY(wv_peek_string(heap, c->words[i], scratch, &bytes, &length));
        wv_copy_bytes(text + offsets[i], bytes, length);
    }
    memset(text + size, 0, WV_TEXT_SLACK);
    c->form = WV_COLUMN_TEXTS;
    c->offsets = offsets;
    c->text = text;
    return WV_OK;
}

static wv_status leaves_write_plain(struct wv_writer *w, struct wv_column *c)
{
    if (w->sections != NULL && c->form == WV_COLUMN_WORDS && c->cls == WV_TYPE_STRING &&
        c->n > WV_RUN)
        WV_TRY(leaves_make_texts(c));
    if (c->form == WV_COLUMN_COUNTS)
        return wv_write_counts(w, c);
    switch (c->form == WV_COLUMN_TEXTS ? WV_TYPE_STRING : c->cls) {
    case WV_CLASS_SINGLETON:
    case WV_TYPE_INT:
        WV_TRY(wv_write_number(w, c->cls == WV_TYPE_INT ? WV_CODING_INTS : WV_CODING_SINGLETONS));
        return wv_write_sequence(w, c->words, c->n);
    case WV_TYPE_DOUBLE: return wv_write_doubles(w, c->words, c->n);
    case WV_TYPE_STRING: return wv_write_byte_strings(w, WV_CODING_STRINGS, c);
    case WV_TYPE_SYMBOL: return wv_write_byte_strings(w, WV_CODING_SYMBOLS, c);
    case WV_CLASS_BIGINT: return wv_write_byte_strings(w, WV_CODING_BIGINTS, c);
    case WV_CLASS_OVERFLOW: return wv_write_byte_strings(w, WV_CODING_OVERFLOW, c);
    case WV_CLASS_EXTENSION: return wv_write_byte_strings(w, WV_CODING_EXTENSIONS, c);
    default: return wv_write_words(w, c->words, c->n);
    }
}

/* ---- Dictionaries ---- */

/* Copies the texts at `firsts` to a column of their own, whose offsets take their place. */
static wv_status leaves_gather_texts(const struct wv_column *c, uint64_t *firsts,
                                     struct wv_column *entries)
{
    uint64_t size = 0;
    uint8_t *text = NULL;
    for (size_t k = 0; k < entries->n; k++)
        size += c->offsets[firsts[k] + 1] - c->offsets[firsts[k]];
    WV_TAKE(c->tree->split.scratch, text, size + WV_TEXT_SLACK);
    memset(text + size, 0, WV_TEXT_SLACK);
    for (size_t k = 0, at = 0; k < entries->n; k++) {
        const uint64_t *offset = c->offsets + firsts[k];
        wv_copy_bytes(text + at, c->text + offset[0], (size_t)(offset[1] - offset[0]));
        firsts[k] = at;
        at += (size_t)(offset[1] - offset[0]);
    }
    firsts[entries->n] = size;
    entries->offsets = firsts;
    entries->text = text;
    return WV_OK;
}

static wv_status leaves_number(const struct wv_column *c, size_t most, uint64_t **entries,
                               uint64_t **indexes, size_t *count)
{
    struct wv_splitter *s = &c->tree->split;
    WV_TAKE(s->scratch, *entries, most + 1);
    WV_TAKE(s->scratch, *indexes, c->n);
    return wv_number_column(c, most, *entries, *indexes, count);
}

/* Makes *out the column as a dictionary, unless it has more than `most` distinct values. */
static wv_status leaves_index(struct wv_column *c, size_t most, struct wv_column *out)
{
    struct wv_splitter *s = &c->tree->split;
    struct wv_scratch_mark mark = s->scratch->top;
    bool are_texts = c->form == WV_COLUMN_TEXTS;
    uint64_t *entries = NULL;
    uint64_t *indexes = NULL;
    size_t count = 0;
    WV_TRY(leaves_number(c, most, &entries, &indexes, &count));
    if (count == 0) {
        wv_scratch_restore(s->scratch, mark);
        return WV_OK;
    }
    *out = wv_column_of(c->tree, c->words, c->n);
    out->outer = c->outer;
    out->form = WV_COLUMN_DICTIONARY;
    out->indexes = indexes;
    WV_TRY(wv_column_add_inner(out, 1));
    out->inner->outer = c;
    out->inner->form = c->form;
    out->inner->cls = c->cls;
    out->inner->n = count;
    out->inner->kind = c->kind;
    out->inner->unit = c->unit;
    if (c->form == WV_COLUMN_WORDS)
        out->inner->words = entries;
    else
        out->inner->numbers = entries;
    return are_texts ? leaves_gather_texts(c, entries, out->inner) : WV_OK;
}

static wv_status leaves_write_dictionary(struct wv_writer *w, const struct wv_column *dictionary)
{
    WV_TRY(wv_write_number(w, WV_CODING_DICTIONARY));
    WV_TRY(wv_write_number(w, dictionary->inner->n));
    WV_TRY(leaves_write_plain(w, dictionary->inner));
    return wv_write_sequence(w, dictionary->indexes, dictionary->n);
}

/* ---- Choosing ---- */

/* Do the first `n` values have at most so many distinct ones? */
static WV_NOINLINE wv_status leaves_sample_repeats(const struct wv_column *c, size_t n, size_t most,
                                                   bool *repeats)
{
    struct wv_scratch_mark mark = c->tree->split.scratch->top;
    struct wv_column sample = *c;
    uint64_t *entries = NULL;
    uint64_t *indexes = NULL;
    size_t count = 1;
    sample.n = n;
    if (c->n > n)
        WV_TRY(leaves_number(&sample, most, &entries, &indexes, &count));
    wv_scratch_restore(c->tree->split.scratch, mark);
    *repeats = count != 0;
    return WV_OK;
}

static wv_status leaves_write_numbers(struct wv_writer *w, struct wv_column *c)
{
    struct wv_column dictionary;
    size_t start = wv_written(w);
    uint64_t before = wv_expected_size(w);
    bool repeats = false;
    WV_TRY(leaves_write_plain(w, c));
    uint64_t plain = wv_expected_size(w) - before;
    /* Indexes would hardly beat 6 bits a value. */
    if (c->n <= WV_TINY || plain <= c->n - c->n / 4)
        return WV_OK;
    size_t distinct = wv_compresses(w) ? LEAVES_SAMPLE_DISTINCT_FOR_ZSTD : LEAVES_SAMPLE_DISTINCT;
    WV_TRY(leaves_sample_repeats(c, LEAVES_SAMPLE, distinct, &repeats));
    dictionary.inner = NULL;
    if (repeats)
        WV_TRY(leaves_index(c, c->n / 4, &dictionary));
    if (dictionary.inner == NULL)
        return WV_OK;
    size_t end = wv_written(w);
    WV_TRY(leaves_write_dictionary(w, &dictionary));
    bool is_better = wv_expected_size(w) - before - plain < plain;
    wv_rewind(w, is_better ? start : end);
    if (!is_better)
        return WV_OK;
    *c = dictionary;
    return leaves_write_dictionary(w, c);
}

/* Strings or BigInts. */
static wv_status leaves_write_long(struct wv_writer *w, struct wv_column *c)
{
    struct wv_column dictionary;
    bool are_words = c->form == WV_COLUMN_WORDS;
    dictionary.inner = NULL;
    bool repeats = c->n > WV_TINY && !(are_words && c->cls == WV_CLASS_BIGINT);
    /* zstd finds most of the repeats that a trial misses. */
    size_t trial = c->n / 8;
    if (repeats && wv_compresses(w) && trial >= LEAVES_TRIAL_MIN)
        WV_TRY(leaves_sample_repeats(c, trial, trial - trial / 25, &repeats));
    if (repeats)
        WV_TRY(leaves_index(c, c->n - (c->n + 3) / 4, &dictionary));
    if (dictionary.inner == NULL && c->n > 1 && are_words &&
        wv_are_long(&c->tree->split, c->words, c->n))
        WV_TRY(leaves_index(c, c->n - 1, &dictionary));
    if (dictionary.inner == NULL)
        return leaves_write_plain(w, c);
    *c = dictionary;
    return leaves_write_dictionary(w, c);
}

wv_status wv_write_leaves(struct wv_writer *w, struct wv_column *c)
{
    const uint32_t long_classes = WV_CLASS_TEXTS | WV_CLASS_SET(WV_CLASS_BIGINT);
    bool are_words = c->form == WV_COLUMN_WORDS;
    if (c->form == WV_COLUMN_TEXTS || (are_words && (WV_CLASS_SET(c->cls) & long_classes) != 0))
        return leaves_write_long(w, c);
    return !are_words || c->cls >= WV_TYPE_DOUBLE ? leaves_write_numbers(w, c)
                                                  : leaves_write_plain(w, c);
}

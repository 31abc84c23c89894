/* A column of one class that is not a container: plain, or as a dictionary and indexes. */
#include "columns/numbering.h"
#include "stream/classes.h"

/* Numbers get a dictionary if a sample repeats itself and the whole then comes out smaller. */
#define COLUMN_SAMPLE 96
#define COLUMN_SAMPLE_DISTINCT 72

static wv_status column_write_plain(struct wv_writer *w, unsigned cls, const WValue *in, size_t n)
{
    switch (cls) {
    case WV_CLASS_SINGLETON:
    case WV_TYPE_INT:
        WV_TRY(wv_write_number(w, cls == WV_TYPE_INT ? WV_COLUMN_INTS : WV_COLUMN_SINGLETONS));
        return wv_write_sequence(w, in, n);
    case WV_TYPE_DOUBLE: return wv_write_doubles(w, in, n);
    case WV_TYPE_STRING: return wv_write_byte_strings(w, WV_COLUMN_STRINGS, in, n);
    case WV_TYPE_SYMBOL: return wv_write_byte_strings(w, WV_COLUMN_SYMBOLS, in, n);
    case WV_CLASS_BIGINT: return wv_write_byte_strings(w, WV_COLUMN_BIGINTS, in, n);
    case WV_CLASS_OVERFLOW: return wv_write_byte_strings(w, WV_COLUMN_OVERFLOW, in, n);
    case WV_CLASS_EXTENSION: return wv_write_byte_strings(w, WV_COLUMN_EXTENSIONS, in, n);
    default: return wv_write_words(w, in, n);
    }
}

wv_status wv_try_dictionary(struct wv_writer *w, const WValue *in, size_t n, size_t most)
{
    struct wv_scratch_mark mark = w->scratch->top;
    WValue *entries = NULL;
    uint64_t *indexes = NULL;
    size_t count = 0;
    WV_TAKE(w->scratch, entries, most + 1);
    WV_TAKE(w->scratch, indexes, n);
    WV_TRY(wv_number_values(&w->split, in, n, most, entries, indexes, &count));
    if (count != 0) {
        WV_TRY(wv_write_number(w, WV_COLUMN_DICTIONARY));
        WV_TRY(wv_write_number(w, count));
        WV_TRY(wv_write_column(w, entries, count, false));
        WV_TRY(wv_write_sequence(w, indexes, n));
    }
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

static wv_status column_sample_repeats(struct wv_writer *w, const WValue *in, size_t n,
                                       bool *repeats)
{
    WValue entries[COLUMN_SAMPLE_DISTINCT + 1];
    uint64_t indexes[COLUMN_SAMPLE];
    size_t count = 1;
    if (n > COLUMN_SAMPLE)
        WV_TRY(wv_number_values(&w->split, in, COLUMN_SAMPLE, COLUMN_SAMPLE_DISTINCT, entries,
                                indexes, &count));
    *repeats = count != 0;
    return WV_OK;
}

/* Replaces the plain column at `start` by a dictionary, if that is smaller. */
static wv_status column_improve_numbers(struct wv_writer *w, size_t start, const WValue *in,
                                        size_t n)
{
    size_t plain = wv_written(w) - start;
    bool repeats = false;
    /* Indexes would hardly beat 6 bits a value. */
    if (n <= WV_TINY || plain <= n - n / 4)
        return WV_OK;
    WV_TRY(column_sample_repeats(w, in, n, &repeats));
    if (!repeats)
        return WV_OK;
    WV_TRY(wv_try_dictionary(w, in, n, n / 4));
    size_t indexed = wv_written(w) - start - plain;
    bool better = indexed != 0 && indexed < plain;
    if (better)
        memcpy(w->start + start, w->start + start + plain, indexed);
    w->at = w->start + start + (better ? indexed : plain);
    return WV_OK;
}

/* Writes nothing unless strings or BigInts repeat enough. */
static wv_status column_try_sharing(struct wv_writer *w, unsigned cls, const WValue *in, size_t n)
{
    size_t start = wv_written(w);
    if (cls != WV_CLASS_BIGINT && n > WV_TINY)
        WV_TRY(wv_try_dictionary(w, in, n, n - (n + 3) / 4));
    if (wv_written(w) == start && wv_are_long(&w->split, in, n))
        WV_TRY(wv_try_dictionary(w, in, n, n - 1));
    return WV_OK;
}

wv_status wv_write_leaves(struct wv_writer *w, unsigned cls, const WValue *in, size_t n,
                          bool may_index)
{
    size_t start = wv_written(w);
    bool has_bytes = WV_CLASS_SET(cls) & (WV_CLASS_TEXTS | WV_CLASS_SET(WV_CLASS_BIGINT));
    if (may_index && has_bytes && n > 1)
        WV_TRY(column_try_sharing(w, cls, in, n));
    if (wv_written(w) != start)
        return WV_OK;
    WV_TRY(column_write_plain(w, cls, in, n));
    if (may_index && !has_bytes && cls >= WV_TYPE_DOUBLE)
        return column_improve_numbers(w, start, in, n);
    return WV_OK;
}

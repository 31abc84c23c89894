/* Columns whose values are byte strings: strings, symbols, BigInts, overflow values and extensions.
 * Each is stored as the length that it shares with the one before, and the bytes that follow. */
#include "kernels/strings.h"
#include "stream/writer.h"

/* zstd finds repeats too, so before it prefixes must save this part of a column to be worth their
 * own bytes. */
#define BYTES_PREFIX_DIVISOR 20

struct bytes_view {
    const uint8_t *bytes;
    size_t length;
};

/* ---- Values as bytes ---- */

static wv_status bytes_of_texts(struct wv_writer *w, const WValue *in, size_t n,
                                char (*inline_bytes)[8], struct bytes_view *views)
{
    const wv_heap *heap = w->tree.split.heap;
    for (size_t i = 0; i < n; i++) {
        const char *bytes = inline_bytes[i];
        size_t length = 0;
        if (wv_is_inline_text(in[i]))
            length = wv_unbox_string_inline(in[i], inline_bytes[i]);
        else
            WV_TRY(wv_peek_string(heap, in[i], inline_bytes[i], &bytes, &length));
        views[i] = (struct bytes_view){(const uint8_t *)bytes, length};
    }
    return WV_OK;
}

static wv_status bytes_of_bigint(struct wv_writer *w, WValue v, struct bytes_view *view)
{
    uint64_t limb = 0;
    wv_bigint value;
    uint8_t *at = NULL;
    WV_TRY(wv_read_bigint(w->tree.split.heap, v, &limb, &value));
    WV_TAKE(w->scratch, at, 1 + 8 * value.count);
    *view = (struct bytes_view){at, wv_flatten_bigint(value, at)};
    return WV_OK;
}

static wv_status bytes_of_overflow(struct wv_writer *w, WValue v, struct bytes_view *view)
{
    wv_overflow value;
    uint8_t *at = NULL;
    WV_TRY(wv_read_overflow(w->tree.split.heap, v, &value));
    WV_TAKE(w->scratch, at, WV_FLAT_OVERFLOW_SIZE);
    wv_flatten_overflow(value, at);
    *view = (struct bytes_view){at, WV_FLAT_OVERFLOW_SIZE};
    return WV_OK;
}

static wv_status bytes_of_extension(struct wv_writer *w, WValue v, struct bytes_view *view)
{
    const void *bytes = NULL;
    size_t length = 0;
    uint8_t *at = NULL;
    WV_TRY(wv_read_extension(w->tree.split.heap, v, &bytes, &length));
    WV_TAKE(w->scratch, at, 1 + (uint64_t)length);
    *view = (struct bytes_view){at, 1 + length};
    at[0] = (uint8_t)wv_object_subtag(v);
    memcpy(at + 1, bytes, length);
    return WV_OK;
}

static wv_status bytes_of_objects(struct wv_writer *w, enum wv_coding tag, const WValue *in,
                                  size_t n, struct bytes_view *views)
{
    for (size_t i = 0; i < n; i++) {
        WV_TRY(tag == WV_CODING_BIGINTS    ? bytes_of_bigint(w, in[i], &views[i])
               : tag == WV_CODING_OVERFLOW ? bytes_of_overflow(w, in[i], &views[i])
                                           : bytes_of_extension(w, in[i], &views[i]));
    }
    return WV_OK;
}

/* The strings of one run. */
struct bytes_run {
    size_t n;
    struct bytes_view views[WV_RUN];
    char inline_bytes[WV_RUN][8];
};

/* Those from `first` on. Objects are flattened onto the scratch stack. */
static wv_status bytes_of_run(struct wv_writer *w, enum wv_coding tag, const struct wv_column *c,
                              size_t first, struct bytes_run *run)
{
    run->n = wv_min_size(c->n - first, WV_RUN);
    if (c->form != WV_COLUMN_TEXTS)
        return tag <= WV_CODING_SYMBOLS
                   ? bytes_of_texts(w, c->words + first, run->n, run->inline_bytes, run->views)
                   : bytes_of_objects(w, tag, c->words + first, run->n, run->views);
    const uint64_t *offsets = c->offsets + first;
    for (size_t i = 0; i < run->n; i++)
        run->views[i] =
            (struct bytes_view){c->text + offsets[i], (size_t)(offsets[i + 1] - offsets[i])};
    return WV_OK;
}

/* ---- Lengths, prefixes and bytes ---- */

WV_INLINE size_t bytes_shared(struct bytes_view a, struct bytes_view b)
{
    size_t most = wv_min_size(wv_min_size(a.length, b.length), WV_PREFIX_MAX);
    size_t i = 0;
    if (most < 8) {
        while (i < most && a.bytes[i] == b.bytes[i])
            i++;
        return i;
    }
    for (;; i = wv_min_size(i + 8, most - 8)) {
        uint64_t difference = wv_load64_le(a.bytes + i) ^ wv_load64_le(b.bytes + i);
        if (difference != 0)
            return i + (size_t)__builtin_ctzll(difference) / 8;
        if (i == most - 8)
            return most;
    }
}

/* These two return the sum. */

WV_INLINE uint64_t bytes_find_lengths(const struct bytes_run *run, uint64_t *lengths)
{
    uint64_t total = 0;
    for (size_t i = 0; i < run->n; i++)
        total += lengths[i] = run->views[i].length;
    return total;
}

static uint64_t bytes_find_prefixes(const struct bytes_run *run, uint64_t *prefixes)
{
    uint64_t shared = prefixes[0] = 0;
    for (size_t i = 1; i < run->n; i++)
        shared += prefixes[i] = bytes_shared(run->views[i - 1], run->views[i]);
    return shared;
}

/* There is room for them. `prefixes` is NULL for none. */
static void bytes_emit(struct wv_writer *w, const struct bytes_run *run, const uint64_t *prefixes)
{
    uint8_t *at = w->at;
    for (size_t i = 0; i < run->n; i++) {
        size_t prefix = prefixes != NULL ? (size_t)prefixes[i] : 0;
        size_t length = run->views[i].length - prefix;
        wv_copy_bytes(at, run->views[i].bytes + prefix, length);
        at += length;
    }
    w->at = at;
}

/* ---- Run by run ---- */

static wv_status bytes_write_run(struct wv_writer *w, struct wv_sequence sequences[2],
                                 const struct bytes_run *run)
{
    uint64_t prefixes[WV_RUN];
    uint64_t lengths[WV_RUN];
    uint64_t total = bytes_find_lengths(run, lengths);
    bool is_tiny = run->n <= WV_TINY && total <= WV_PREFIX_MAX;
    uint64_t shared = is_tiny ? 0 : bytes_find_prefixes(run, prefixes);
    /* A prefix costs most of a byte, and a copy when it is read. */
    if (shared <= run->n)
        shared = 0;
    WV_TRY(wv_write_run(w, &sequences[0], lengths, run->n));
    WV_TRY(shared != 0 ? wv_write_run(w, &sequences[1], prefixes, run->n)
                       : wv_write_constant_run(w, &sequences[1], 0));
    WV_TRY(wv_reserve(w, total - shared));
    bytes_emit(w, run, shared != 0 ? prefixes : NULL);
    return WV_OK;
}

static wv_status bytes_write_runs(struct wv_writer *w, enum wv_coding tag,
                                  const struct wv_column *c, struct bytes_run *run)
{
    struct wv_scratch_mark mark = w->scratch->top;
    struct wv_sequence sequences[2] = {0};
    WV_TRY(wv_write_number(w, tag));
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        WV_TRY(bytes_of_run(w, tag, c, i, run));
        WV_TRY(bytes_write_run(w, sequences, run));
        wv_scratch_restore(w->scratch, mark);
    }
    return WV_OK;
}

/* ---- With the bytes apart ---- */

static wv_status bytes_write_apart(struct wv_writer *w, enum wv_coding tag,
                                   const struct wv_column *c, struct bytes_run *run)
{
    struct wv_scratch_mark outer = w->scratch->top;
    uint64_t *lengths = NULL;
    uint64_t *prefixes = NULL;
    uint64_t total = 0;
    uint64_t shared = 0;
    WV_TAKE(w->scratch, lengths, c->n);
    WV_TAKE(w->scratch, prefixes, c->n);
    struct wv_scratch_mark mark = w->scratch->top;
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        WV_TRY(bytes_of_run(w, tag, c, i, run));
        total += bytes_find_lengths(run, lengths + i);
        shared += bytes_find_prefixes(run, prefixes + i);
        wv_scratch_restore(w->scratch, mark);
    }
    if (shared <= c->n || shared < total / BYTES_PREFIX_DIVISOR) {
        shared = 0;
        memset(prefixes, 0, c->n * sizeof *prefixes);
    }
    WV_TRY(wv_write_number(w, (unsigned)tag + WV_CODING_APART));
    WV_TRY(wv_write_sequence(w, lengths, c->n));
    WV_TRY(wv_write_sequence(w, prefixes, c->n));
    WV_TRY(wv_write_number(w, total - shared));
    WV_TRY(wv_reserve(w, total - shared));
    WV_TRY(wv_cut_bytes(w, false));
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        WV_TRY(bytes_of_run(w, tag, c, i, run));
        bytes_emit(w, run, prefixes + i);
        wv_scratch_restore(w->scratch, mark);
    }
    wv_scratch_restore(w->scratch, outer);
    return wv_cut_bytes(w, false);
}

wv_status wv_write_byte_strings(struct wv_writer *w, enum wv_coding tag, const struct wv_column *c)
{
    struct bytes_run run;
    return wv_compresses(w) && c->n > WV_RUN ? bytes_write_apart(w, tag, c, &run)
                                             : bytes_write_runs(w, tag, c, &run);
}

/* Columns whose values are byte strings: strings, symbols, BigInts, overflow values and extensions.
 * Each is stored as the length that it shares with the one before, and the bytes that follow. */
#include "kernels/bitmap.h"
#include "kernels/strings.h"
#include "stream/writer.h"

/* zstd finds repeats too. So before it, prefixes are worth their own bytes only if they save this
 * part of a column, or this much of each string. */
#define BYTES_PREFIX_DIVISOR 20
#define BYTES_PREFIX_MEAN 6
/* Lengths that take more bits than this are cheaper as end marks, which zstd's repeats cover. */
#define BYTES_LENGTH_BITS_MAX 3
/* Planes suit codes such as numbers, times and ids, but are slow to read. So they are tried on a
 * sample of short strings, and must save a part of it. */
#define BYTES_SAMPLE_RUNS 4
#define BYTES_PLANES_MEAN_MAX 40
#define BYTES_PLANES_DIVISOR 16

struct bytes_view {
    const uint8_t *bytes;
    size_t length;
};

/* An extension's view has only its first bytes, which cover any prefix. The rest stay where they
 * are.
 */
#define BYTES_HEAD_MAX (WV_PREFIX_MAX + 1)

/* The strings of one run. */
struct bytes_run {
    size_t n;
    bool has_tails;
    struct bytes_view views[WV_RUN];
    union {
        char inline_bytes[WV_RUN][8];
        const uint8_t *tails[WV_RUN];
    };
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

static wv_status bytes_of_extension(struct wv_writer *w, WValue v, struct bytes_run *run, size_t i)
{
    struct wv_payload payload;
    uint8_t *at = NULL;
    WV_TRY(wv_payload_of(w->tree.split.heap, v, &payload));
    size_t start = 1 + wv_payload_prefix_size(payload);
    size_t copied = wv_min_size(payload.length, BYTES_HEAD_MAX - start);
    WV_TAKE(w->scratch, at, 1 + WV_PREFIX_SIZE + copied);
    at[0] = (uint8_t)wv_object_subtag(v);
    memcpy(at + 1, (const char[]){WV_BINARY_PREFIX}, WV_PREFIX_SIZE);
    wv_copy_bytes(at + start, payload.bytes, copied);
    run->views[i] = (struct bytes_view){at, start + payload.length};
    if (copied != payload.length) {
        run->tails[i] = payload.bytes + copied;
        run->has_tails = true;
    }
    return WV_OK;
}

static wv_status bytes_of_objects(struct wv_writer *w, enum wv_coding tag, const WValue *in,
                                  struct bytes_run *run)
{
    for (size_t i = 0; i < run->n; i++) {
        WV_TRY(tag == WV_CODING_BIGINTS    ? bytes_of_bigint(w, in[i], &run->views[i])
               : tag == WV_CODING_OVERFLOW ? bytes_of_overflow(w, in[i], &run->views[i])
                                           : bytes_of_extension(w, in[i], run, i));
    }
    return WV_OK;
}

/* Those from `first` on. Objects are flattened onto the scratch stack. */
static wv_status bytes_of_run(struct wv_writer *w, enum wv_coding tag, const struct wv_column *c,
                              size_t first, struct bytes_run *run)
{
    run->n = wv_min_size(c->n - first, WV_RUN);
    run->has_tails = false;
    if (c->form != WV_COLUMN_TEXTS)
        return tag <= WV_CODING_SYMBOLS
                   ? bytes_of_texts(w, c->words + first, run->n, run->inline_bytes, run->views)
                   : bytes_of_objects(w, tag, c->words + first, run);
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

static WV_NOINLINE void bytes_emit_with_tails(struct wv_writer *w, const struct bytes_run *run,
                                              const uint64_t *prefixes)
{
    for (size_t i = 0; i < run->n; i++) {
        size_t prefix = prefixes != NULL ? (size_t)prefixes[i] : 0;
        size_t length = run->views[i].length;
        size_t head = wv_min_size(length, BYTES_HEAD_MAX);
        wv_copy_bytes(w->at, run->views[i].bytes + prefix, head - prefix);
        if (head != length)
            memcpy(w->at + head - prefix, run->tails[i], length - head);
        w->at += length - prefix;
    }
}

/* There is room for them. `prefixes` is NULL for none. With `ends`, a zero follows each. */
WV_INLINE void bytes_emit(struct wv_writer *w, const struct bytes_run *run,
                          const uint64_t *prefixes, bool ends)
{
    uint8_t *at = w->at;
    if (run->has_tails) {
        bytes_emit_with_tails(w, run, prefixes);
        return;
    }
    for (size_t i = 0; i < run->n; i++) {
        size_t prefix = prefixes != NULL ? (size_t)prefixes[i] : 0;
        size_t length = run->views[i].length - prefix;
        wv_copy_bytes(at, run->views[i].bytes + prefix, length);
        at += length;
        if (ends)
            *at++ = 0;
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
    bytes_emit(w, run, shared != 0 ? prefixes : NULL, false);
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

/* ---- With the bytes apart, for zstd ---- */

struct bytes_column {
    const struct wv_column *column;
    enum wv_coding tag; /* of the first form */
    struct bytes_run *run;
    uint64_t *lengths, *prefixes;
    uint64_t size; /* of the bytes that are not prefixes */
};

static wv_status bytes_measure(struct wv_writer *w, struct bytes_column *b)
{
    size_t n = b->column->n;
    uint64_t shared = 0;
    WV_TAKE(w->scratch, b->lengths, n);
    WV_TAKE(w->scratch, b->prefixes, n);
    struct wv_scratch_mark mark = w->scratch->top;
    for (size_t i = 0; i < n; i += WV_RUN) {
        WV_TRY(bytes_of_run(w, b->tag, b->column, i, b->run));
        b->size += bytes_find_lengths(b->run, b->lengths + i);
        shared += bytes_find_prefixes(b->run, b->prefixes + i);
        wv_scratch_restore(w->scratch, mark);
    }
    if (shared <= n || (shared < b->size / BYTES_PREFIX_DIVISOR && shared / n < BYTES_PREFIX_MEAN))
        memset(b->prefixes, 0, n * sizeof *b->prefixes);
    else
        b->size -= shared;
    return WV_OK;
}

/* These two emit the bytes of a run in every `step` values. There is room for them. */

static wv_status bytes_emit_in_order(struct wv_writer *w, const struct bytes_column *b, size_t step,
                                     bool ends)
{
    struct wv_scratch_mark mark = w->scratch->top;
    WV_TRY(wv_cut_bytes(w, false));
    for (size_t i = 0; i < b->column->n; i += step) {
        WV_TRY(bytes_of_run(w, b->tag, b->column, i, b->run));
        bytes_emit(w, b->run, b->prefixes + i, ends);
        wv_scratch_restore(w->scratch, mark);
    }
    return wv_cut_bytes(w, false);
}

static WV_NOINLINE wv_status bytes_emit_planes(struct wv_writer *w, const struct bytes_column *b,
                                               size_t step)
{
    size_t n = b->column->n;
    uint32_t changes[WV_STRING_PLANES_MAX + 1] = {0};
    uint8_t *next[WV_STRING_PLANES_MAX];
    uint32_t size = 0;
    for (size_t i = 0; i < n; i += step)
        wv_count_planes(b->lengths + i, b->prefixes + i, wv_min_size(n - i, WV_RUN), changes);
    for (size_t k = 0; k < WV_STRING_PLANES_MAX; k++) {
        size += changes[k];
        WV_TRY(size != 0 ? wv_cut_bytes(w, true) : WV_OK);
        next[k] = w->at;
        w->at += size;
    }
    for (size_t first = 0; first < n; first += step) {
        WV_TRY(bytes_of_run(w, b->tag, b->column, first, b->run));
        for (size_t i = 0; i < b->run->n; i++) {
            struct bytes_view view = b->run->views[i];
            for (size_t k = (size_t)b->prefixes[first + i]; k < view.length; k++)
                *next[k]++ = view.bytes[k];
        }
    }
    return wv_cut_bytes(w, false);
}

static wv_status bytes_try_planes(struct wv_writer *w, const struct bytes_column *b, bool *pay)
{
    size_t n = b->column->n;
    size_t step = (n / WV_RUN / BYTES_SAMPLE_RUNS + 1) * WV_RUN;
    size_t start = wv_written(w);
    size_t sizes[2];
    if (step <= 4 * WV_RUN || b->size > BYTES_PLANES_MEAN_MAX * (uint64_t)n ||
        w->kernels->range(b->lengths, n).max > WV_STRING_PLANES_MAX)
        return WV_OK;
    WV_TRY(wv_reserve(w, b->size));
    for (size_t k = 0; k < 2; k++) {
        WV_TRY(k == 0 ? bytes_emit_in_order(w, b, step, false) : bytes_emit_planes(w, b, step));
        WV_TRY(wv_measure_section(w, start, &sizes[k]));
        wv_rewind(w, start);
    }
    *pay = sizes[1] < sizes[0] - sizes[0] / BYTES_PLANES_DIVISOR;
    return WV_OK;
}

static WV_NOINLINE uint64_t bytes_count_zeros(const uint8_t *bytes, size_t size)
{
    uint8_t bits[WV_RUN];
    uint64_t count = 0;
    for (size_t i = 0; i < size; i += 8 * sizeof bits)
        count += wv_bitmap_kernels()->match_bytes(bytes + i, wv_min_size(size - i, 8 * sizeof bits),
                                                  0, bits, 0);
    return count;
}

/* WV_ERR_TYPE if a string holds a zero. */
static wv_status bytes_write_ended(struct wv_writer *w, const struct bytes_column *b)
{
    size_t n = b->column->n;
    WV_TRY(wv_write_number(w, WV_CODING_ENDED_STRINGS));
    WV_TRY(wv_write_sequence(w, b->prefixes, n));
    WV_TRY(wv_write_number(w, b->size + n));
    WV_TRY(wv_reserve(w, b->size + n));
    const uint8_t *bytes = w->at;
    WV_TRY(bytes_emit_in_order(w, b, WV_RUN, true));
    return bytes_count_zeros(bytes, (size_t)(w->at - bytes)) == n ? WV_OK : WV_ERR_TYPE;
}

static wv_status bytes_write_lengths(struct wv_writer *w, const struct bytes_column *b)
{
    WV_TRY(wv_write_number(w, (unsigned)b->tag + WV_CODING_APART));
    return wv_write_sequence(w, b->lengths, b->column->n);
}

static wv_status bytes_write_apart(struct wv_writer *w, struct bytes_column *b)
{
    size_t n = b->column->n;
    size_t start = wv_written(w);
    uint64_t before = wv_expected_size(w);
    bool are_strings = b->tag == WV_CODING_STRINGS;
    bool has_planes = false;
    WV_TRY(bytes_measure(w, b));
    WV_TRY(bytes_write_lengths(w, b));
    if (are_strings && 8 * (wv_expected_size(w) - before) > BYTES_LENGTH_BITS_MAX * (uint64_t)n) {
        wv_rewind(w, start);
        wv_status status = bytes_write_ended(w, b);
        if (status != WV_ERR_TYPE)
            return status;
        wv_rewind(w, start);
        WV_TRY(bytes_write_lengths(w, b));
    } else if (are_strings) {
        WV_TRY(bytes_try_planes(w, b, &has_planes));
    }
    if (has_planes)
        w->start[start] = WV_CODING_STRING_PLANES;
    WV_TRY(wv_write_sequence(w, b->prefixes, n));
    WV_TRY(wv_write_number(w, b->size));
    WV_TRY(wv_reserve(w, b->size));
    return has_planes ? bytes_emit_planes(w, b, WV_RUN) : bytes_emit_in_order(w, b, WV_RUN, false);
}

wv_status wv_write_byte_strings(struct wv_writer *w, enum wv_coding tag, const struct wv_column *c)
{
    struct bytes_run run;
    if (!wv_compresses(w) || c->n <= WV_RUN)
        return bytes_write_runs(w, tag, c, &run);
    struct wv_scratch_mark mark = w->scratch->top;
    WV_TRY(bytes_write_apart(w, &(struct bytes_column){c, tag, .run = &run}));
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

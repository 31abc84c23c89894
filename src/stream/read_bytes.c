/* Columns of byte strings: strings, symbols, BigInts, overflow values and extensions. */
#include "base/utf8.h"
#include "kernels/strings.h"
#include "stream/reader.h"

/* Strings are copied in pieces of this size where there is room, and not byte for byte. */
#define READ_PIECE 32
#define READ_SLACK ((size_t)2 * READ_PIECE)

/* ---- Values from bytes ---- */

/* These two replace the lengths in `run` by the values whose bytes lie end to end. */

static wv_status read_texts(const struct wv_reader *r, bool symbols, const uint8_t *bytes,
                            const uint8_t *end, size_t n, WValue *run)
{
    wv_heap *heap = r->heap;
    if (r->request != NULL && !r->in_keys && !symbols)
        return wv_make_passing_strings(heap, (const char *)bytes, (size_t)(end - bytes), n, run);
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)run[i];
        if (length <= WV_INLINE_STRING_MAX && end - bytes >= 8)
            run[i] = wv_string_from_word(wv_load64_le(bytes), length) |
                     (symbols ? WV_STRING_SYMBOL_ : 0);
        else if (symbols)
            WV_TRY(wv_make_symbol(heap, (const char *)bytes, length, &run[i]));
        else
            WV_TRY(wv_intern_string(heap, (const char *)bytes, length, &run[i]));
        bytes += length;
    }
    return WV_OK;
}

static wv_status read_objects(struct wv_reader *r, enum wv_column_tag tag, const uint8_t *bytes,
                              size_t n, WValue *run)
{
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)run[i];
        WV_TRY((tag == WV_COLUMN_BIGINTS ? wv_make_flat_bigint
                : tag == WV_COLUMN_OVERFLOW
                    ? wv_make_flat_overflow
                    : wv_make_flat_extension)(r->heap, bytes, length, &run[i]));
        bytes += length;
    }
    return WV_OK;
}

/* ---- Runs of byte strings ---- */

/* Puts each string's prefix, from the one before, in front of its own bytes. */
static void read_expand(const uint8_t *own, const uint8_t *end, const uint64_t *lengths,
                        const uint64_t *prefixes, size_t n, uint8_t *out)
{
    const uint8_t *before = out;
    for (size_t i = 0; i < n; i++) {
        size_t prefix = (size_t)prefixes[i];
        size_t rest = (size_t)lengths[i] - prefix;
        uint8_t piece[READ_PIECE]; /* the two may overlap */
        if (prefix <= READ_PIECE)
            memcpy(out, memcpy(piece, before, READ_PIECE), READ_PIECE);
        else
            wv_copy_bytes(out, before, prefix);
        if (rest <= READ_PIECE && end - own >= READ_PIECE)
            memcpy(out + prefix, own, READ_PIECE);
        else
            wv_copy_bytes(out + prefix, own, rest);
        own += rest;
        before = out;
        out += prefix + rest;
    }
}

static wv_status read_bytes_run(struct wv_reader *r, struct wv_sequence sequences[2],
                                enum wv_column_tag tag, size_t n, size_t runs_left, WValue *out)
{
    uint64_t *lengths = out;
    uint64_t prefixes[WV_RUN];
    uint64_t total = 0;
    uint64_t shared = 0;
    WV_TRY(wv_read_run(r, &sequences[0], n, 0, lengths));
    WV_TRY(wv_read_run(r, &sequences[1], n, 0, prefixes));
    bool is_text = tag <= WV_COLUMN_SYMBOLS;
    uint64_t objects = 0;
    uint64_t most = 0;
    for (size_t i = 0; i < n; i++) {
        WV_REQUIRE(prefixes[i] <= most && prefixes[i] <= lengths[i]);
        most = lengths[i] < WV_PREFIX_MAX ? lengths[i] : WV_PREFIX_MAX;
        objects += !is_text || lengths[i] > WV_INLINE_STRING_MAX;
        total += lengths[i];
        shared += prefixes[i];
    }
    const uint8_t *bytes = NULL;
    const uint8_t *end = r->end;
    WV_TRY(wv_read_raw(r, total - shared, &bytes));
    WV_TRY(wv_spend(r, objects, total));
    /* Without a dictionary, most strings differ. The runs to come are taken to be like this one. */
    if (is_text && n > WV_TINY && r->request == NULL &&
        total <= objects * WV_SLAB_STRING_MAX + n * WV_INLINE_STRING_MAX &&
        objects * runs_left <= r->scratch->meter.left / WV_OBJECT_COST)
        WV_TRY(wv_heap_expect_strings(r->heap, (size_t)objects * runs_left));
    if (shared != 0) {
        uint8_t *whole = NULL;
        WV_TAKE(r->scratch, whole, total + READ_SLACK);
        memset(whole + total, 0, READ_SLACK);
        read_expand(bytes, end, lengths, prefixes, n, whole);
        bytes = whole;
        end = whole + total + READ_SLACK;
    }
    return is_text ? read_texts(r, tag == WV_COLUMN_SYMBOLS, bytes, end, n, out)
                   : read_objects(r, tag, bytes, n, out);
}

/* The sum of a run's integers. */
static wv_status read_sum_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t *sum)
{
    uint64_t run[WV_RUN];
    size_t distinct = wv_next_run_is_constant(r) ? 1 : n;
    uint64_t total = 0;
    WV_TRY(wv_read_run(r, s, distinct, 0, run));
    for (size_t i = 0; i < distinct; i++)
        total += run[i];
    *sum = distinct == n ? total : total * n;
    return WV_OK;
}

/* Passes over the column. With `only_ascii` it gives up at any other byte, and clears *passed. */
static WV_NOINLINE wv_status read_pass_bytes(struct wv_reader *r, size_t n, bool only_ascii,
                                             bool *passed)
{
    struct wv_sequence sequences[2] = {0};
    const uint8_t *start = r->at;
    *passed = true;
    for (size_t i = 0; i < n && *passed; i += WV_RUN) {
        uint64_t total = 0;
        uint64_t shared = 0;
        const uint8_t *bytes = NULL;
        WV_TRY(read_sum_run(r, &sequences[0], wv_min_size(n - i, WV_RUN), &total));
        WV_TRY(read_sum_run(r, &sequences[1], wv_min_size(n - i, WV_RUN), &shared));
        WV_TRY(wv_read_raw(r, total - shared, &bytes));
        *passed = !only_ascii || wv_is_ascii(bytes, (size_t)(total - shared));
    }
    r->at = *passed ? r->at : start;
    return WV_OK;
}

wv_status wv_read_byte_strings(struct wv_reader *r, enum wv_column_tag tag, size_t n, WValue *out)
{
    struct wv_sequence sequences[2] = {0};
    bool passed = false;
    /* All that an outline must tell of strings is whether they are UTF-8. */
    if (r->reading == WV_READ_NOTHING ||
        (r->reading == WV_READ_OUTLINE && tag == WV_COLUMN_STRINGS))
        WV_TRY(read_pass_bytes(r, n, r->reading == WV_READ_OUTLINE, &passed));
    if (passed)
        return wv_stand_in(r, wv_string_from_word(0, 0), n, out);
    for (size_t i = 0; i < n; i += WV_RUN) {
        struct wv_scratch_mark mark = r->scratch->top;
        WV_TRY(read_bytes_run(r, sequences, tag, wv_min_size(n - i, WV_RUN),
                              (n - i - 1) / WV_RUN + 1, out + i));
        wv_scratch_restore(r->scratch, mark);
    }
    return WV_OK;
}

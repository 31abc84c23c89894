/* Columns whose values are byte strings: strings, symbols, BigInts, overflow values and extensions.
 * Each is stored as the length that it shares with the one before, and the bytes that follow. */
#include "kernels/strings.h"
#include "stream/writer.h"

struct bytes_view {
    const uint8_t *bytes;
    size_t length;
};

/* ---- Values as bytes ---- */

static wv_status bytes_of_texts(struct wv_writer *w, const WValue *in, size_t n,
                                char (*inline_bytes)[8], struct bytes_view *views)
{
    const wv_heap *heap = w->split.heap;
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
    WV_TRY(wv_read_bigint(w->split.heap, v, &limb, &value));
    WV_TAKE(w->scratch, at, 1 + 8 * value.count);
    *view = (struct bytes_view){at, wv_flatten_bigint(value, at)};
    return WV_OK;
}

static wv_status bytes_of_overflow(struct wv_writer *w, WValue v, struct bytes_view *view)
{
    wv_overflow value;
    uint8_t *at = NULL;
    WV_TRY(wv_read_overflow(w->split.heap, v, &value));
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
    WV_TRY(wv_read_extension(w->split.heap, v, &bytes, &length));
    WV_TAKE(w->scratch, at, 1 + (uint64_t)length);
    *view = (struct bytes_view){at, 1 + length};
    at[0] = (uint8_t)wv_object_subtag(v);
    memcpy(at + 1, bytes, length);
    return WV_OK;
}

static wv_status bytes_of_objects(struct wv_writer *w, enum wv_column_tag tag, const WValue *in,
                                  size_t n, struct bytes_view *views)
{
    for (size_t i = 0; i < n; i++) {
        WV_TRY(tag == WV_COLUMN_BIGINTS    ? bytes_of_bigint(w, in[i], &views[i])
               : tag == WV_COLUMN_OVERFLOW ? bytes_of_overflow(w, in[i], &views[i])
                                           : bytes_of_extension(w, in[i], &views[i]));
    }
    return WV_OK;
}

/* ---- Runs of byte strings ---- */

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

static wv_status bytes_write_run(struct wv_writer *w, struct wv_sequence sequences[2],
                                 const struct bytes_view *views, size_t n)
{
    uint64_t prefixes[WV_RUN];
    uint64_t lengths[WV_RUN];
    uint64_t total = views[0].length;
    uint64_t shared = 0;
    prefixes[0] = 0;
    lengths[0] = total;
    for (size_t i = 1; i < n; i++)
        total += lengths[i] = views[i].length;
    bool is_tiny = n <= WV_TINY && total <= WV_PREFIX_MAX;
    for (size_t i = 1; !is_tiny && i < n; i++)
        shared += prefixes[i] = bytes_shared(views[i - 1], views[i]);
    /* A prefix costs most of a byte, and a copy when it is read. */
    if (shared <= n)
        shared = 0;
    WV_TRY(wv_write_run(w, &sequences[0], lengths, n));
    WV_TRY(shared != 0 ? wv_write_run(w, &sequences[1], prefixes, n)
                       : wv_write_constant_run(w, &sequences[1], 0));
    WV_TRY(wv_reserve(w, total - shared));
    uint8_t *at = w->at;
    for (size_t i = 0; i < n; i++) {
        size_t prefix = shared != 0 ? (size_t)prefixes[i] : 0;
        size_t length = views[i].length - prefix;
        wv_copy_bytes(at, views[i].bytes + prefix, length);
        at += length;
    }
    w->at = at;
    return WV_OK;
}

wv_status wv_write_byte_strings(struct wv_writer *w, enum wv_column_tag tag, const WValue *in,
                                size_t n)
{
    struct wv_sequence sequences[2] = {0};
    struct bytes_view views[WV_RUN];
    char inline_bytes[WV_RUN][8];
    WV_TRY(wv_write_number(w, tag));
    for (size_t i = 0; i < n; i += WV_RUN) {
        struct wv_scratch_mark mark = w->scratch->top;
        size_t count = wv_min_size(n - i, WV_RUN);
        WV_TRY(tag <= WV_COLUMN_SYMBOLS ? bytes_of_texts(w, in + i, count, inline_bytes, views)
                                        : bytes_of_objects(w, tag, in + i, count, views));
        WV_TRY(bytes_write_run(w, sequences, views, count));
        wv_scratch_restore(w->scratch, mark);
    }
    return WV_OK;
}

/* A column by its tag, and the two forms that are made of other columns. */
#include "stream/reader.h"

static wv_status read_dictionary(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    size_t count = 0;
    WValue *entries = NULL;
    WV_TRY(wv_read_number(r, 1, n, &count));
    WV_TAKE(r->scratch, entries, count);
    allowed = (allowed | WV_TAG_SET(WV_COLUMN_MIXED)) & WV_SHAREABLE_COLUMN &
              ~WV_TAG_SET(WV_COLUMN_DICTIONARY);
    WV_TRY(wv_read_column(r, allowed, count, entries));

    struct wv_sequence s = {0};
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t end = wv_min_size(n, i + WV_RUN);
        WV_TRY(wv_read_run(r, &s, end - i, 0, out + i));
#pragma GCC unroll 4
        for (size_t k = i; k < end; k++) {
            WV_REQUIRE(out[k] < count);
            out[k] = entries[out[k]];
        }
    }
    wv_account(r, r->last_part);
    return WV_OK;
}

/* Where each part's values lie among all of them. */
struct read_parts {
    size_t count;
    size_t next[WV_MIXED_PARTS_MAX], end[WV_MIXED_PARTS_MAX];
};

/* Two parts are the common case, and their places fit in registers. */
static wv_status read_merge_two(struct read_parts *parts, const WValue *sorted, size_t n,
                                WValue *run)
{
    uint64_t any = 0;
    size_t seconds = 0;
    for (size_t k = 0; k < n; k++) {
        any |= run[k];
        seconds += (size_t)run[k];
    }
    WV_REQUIRE(any <= 1 && n - seconds <= parts->end[0] - parts->next[0] &&
               seconds <= parts->end[1] - parts->next[1]);
    size_t first = parts->next[0];
    size_t second = parts->next[1];
    for (size_t k = 0; k < n; k++) {
        size_t choice = (size_t)run[k];
        run[k] = sorted[first ^ ((first ^ second) & (0 - choice))];
        first += 1 - choice;
        second += choice;
    }
    parts->next[0] = first;
    parts->next[1] = second;
    return WV_OK;
}

/* Replaces each choice in a run by the next value of that part. */
static wv_status read_merge(struct read_parts *parts, const WValue *sorted, size_t n, WValue *run)
{
    if (parts->count == 2)
        return read_merge_two(parts, sorted, n, run);
    for (size_t k = 0; k < n; k++) {
        uint64_t part = run[k];
        WV_REQUIRE(part < parts->count && parts->next[part] < parts->end[part]);
        run[k] = sorted[parts->next[part]++];
    }
    return WV_OK;
}

static wv_status read_choices(struct wv_reader *r, struct read_parts *parts, const WValue *sorted,
                              size_t n, WValue *out)
{
    struct wv_sequence s = {0};
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        uint64_t part = UINT64_MAX;
        WV_TRY(wv_read_constant_run(r, &s, &part));
        if (part == UINT64_MAX) {
            WV_TRY(wv_read_run(r, &s, count, 0, out + i));
            WV_TRY(read_merge(parts, sorted, count, out + i));
            continue;
        }
        WV_REQUIRE(part < parts->count && count <= parts->end[part] - parts->next[part]);
        memcpy(out + i, sorted + parts->next[part], count * sizeof *out);
        parts->next[part] += count;
    }
    return WV_OK;
}

static wv_status read_mixed(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    struct read_parts *parts = NULL;
    WValue *sorted = NULL;
    size_t at = 0;
    WV_TAKE(r->scratch, parts, 1);
    WV_TAKE(r->scratch, sorted, n);
    WV_TRY(wv_read_number(r, 2, WV_MIXED_PARTS_MAX, &parts->count));
    for (size_t p = 0; p < parts->count; p++) {
        size_t count = 0;
        WV_TRY(wv_read_number(r, 1, n - at, &count));
        wv_account(r, WV_PART_TYPES);
        WV_TRY(wv_read_column(r, allowed & ~WV_TAG_SET(WV_COLUMN_MIXED), count, sorted + at));
        parts->next[p] = at;
        parts->end[p] = at += count;
    }
    WV_REQUIRE(at == n);
    wv_stream_part last_part = r->last_part;
    WV_TRY(read_choices(r, parts, sorted, n, out));
    wv_account(r, WV_PART_TYPES);
    r->last_part = last_part; /* for the indexes, if these are a dictionary's entries */
    return WV_OK;
}

static wv_status read_leaves(struct wv_reader *r, enum wv_column_tag tag, size_t n, WValue *out)
{
    switch (tag) {
    case WV_COLUMN_SINGLETONS: return wv_read_indexes(r, n, WV_MEMO_MISS + 1, out);
    case WV_COLUMN_INTS: return wv_read_sequence(r, n, WV_TAG_INT_, out);
    case WV_COLUMN_WORDS: return wv_read_words(r, n, out);
    case WV_COLUMN_DOUBLES: return wv_read_doubles(r, n, out);
    case WV_COLUMN_SCALED: return wv_read_scaled(r, n, out);
    default: return wv_read_byte_strings(r, tag, n, out);
    }
}

static wv_stream_part read_part_of(enum wv_column_tag tag)
{
    switch (tag) {
    case WV_COLUMN_INTS:
    case WV_COLUMN_BIGINTS: return WV_PART_INTS;
    case WV_COLUMN_DOUBLES:
    case WV_COLUMN_SCALED: return WV_PART_DOUBLES;
    case WV_COLUMN_STRINGS:
    case WV_COLUMN_SYMBOLS: return WV_PART_STRINGS;
    default: return WV_PART_OTHER;
    }
}

wv_status wv_read_column(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    if (n == 0)
        return WV_OK;
    const uint8_t *byte = NULL;
    WV_TRY(wv_read_bytes(r, 1, &byte));
    WV_REQUIRE(*byte < WV_COLUMN_TAG_END && (allowed & WV_TAG_SET(*byte)));
    enum wv_column_tag tag = *byte;
    struct wv_scratch_mark mark = r->scratch->top;
    if (tag == WV_COLUMN_MIXED) {
        WV_TRY(read_mixed(r, allowed, n, out));
    } else if (tag == WV_COLUMN_DICTIONARY) {
        WV_TRY(read_dictionary(r, allowed, n, out));
    } else if (tag >= WV_COLUMN_ARRAYS) {
        WV_TRY(wv_read_containers(r, tag, n, out));
    } else {
        WV_TRY(read_leaves(r, tag, n, out));
        wv_account(r, read_part_of(tag));
    }
    wv_scratch_restore(r->scratch, mark);
    return WV_OK;
}

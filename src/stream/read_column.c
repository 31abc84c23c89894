/* A column by its tag, and the two forms that are made of other columns. */
#include "stream/reader.h"

#include <wvcodec/batch.h>

_Static_assert(WV_MIXED_PARTS_MAX <= WV_TYPE_COUNT, "parts are merged as if they were types");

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

static wv_status read_choices(struct wv_reader *r, size_t n, uint8_t *choices)
{
    struct wv_sequence s = {0};
    uint64_t run[WV_RUN];
    uint64_t any = 0;
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        bool is_constant = wv_next_run_is_constant(r);
        size_t distinct = is_constant ? 1 : count;
        WV_TRY(wv_read_run(r, &s, distinct, 0, run));
        for (size_t k = 0; k < distinct; k++) {
            choices[i + k] = (uint8_t)run[k];
            any |= run[k];
        }
        if (is_constant)
            memset(choices + i, choices[i], count);
    }
    return any <= UINT8_MAX ? WV_OK : WV_ERR_CORRUPT;
}

static wv_status read_open_mixed(struct wv_reader *r, struct wv_open_column *c)
{
    WV_TAKE(r->scratch, c->sizes, WV_TYPE_COUNT);
    WV_TAKE(r->scratch, c->values, c->n);
    return wv_read_number(r, 2, WV_MIXED_PARTS_MAX, &c->count);
}

static wv_status read_merge_tiny(struct wv_reader *r, const struct wv_open_column *c)
{
    size_t next[WV_MIXED_PARTS_MAX];
    WV_TRY(wv_read_run(r, &(struct wv_sequence){0}, c->n, 0, c->out));
    for (size_t part = 0, at = 0; part < c->count; at += (size_t)c->sizes[part++])
        next[part] = at;
    for (size_t i = 0; i < c->n; i++) {
        uint64_t part = c->out[i];
        WV_REQUIRE(part < c->count && c->sizes[part]-- != 0);
        c->out[i] = c->values[next[part]++];
    }
    return WV_OK;
}

static wv_status read_merge(struct wv_reader *r, const struct wv_open_column *c)
{
    uint8_t *choices = NULL;
    WV_TAKE(r->scratch, choices, c->n);
    WV_TRY(read_choices(r, c->n, choices));
    memset(c->sizes + c->count, 0, (WV_TYPE_COUNT - c->count) * sizeof *c->sizes);
    WV_REQUIRE(wv_batch_merge(choices, c->values, c->sizes, c->n, c->out).status == WV_OK);
    return WV_OK;
}

static wv_status read_close_mixed(struct wv_reader *r, const struct wv_open_column *c)
{
    wv_stream_part last_part = r->last_part;
    WV_TRY(c->n <= WV_TINY ? read_merge_tiny(r, c) : read_merge(r, c));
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

/* Reads a column whole, or opens it. */
static wv_status read_begin(struct wv_reader *r, unsigned allowed, size_t n, WValue *out,
                            struct wv_open_column **top)
{
    if (n == 0)
        return WV_OK;
    const uint8_t *byte = NULL;
    WV_TRY(wv_read_raw(r, 1, &byte));
    WV_REQUIRE(*byte < WV_COLUMN_TAG_END && (allowed & WV_TAG_SET(*byte)));
    enum wv_column_tag tag = *byte;
    struct wv_scratch_mark mark = r->scratch->top;
    if (tag == WV_COLUMN_DICTIONARY) {
        WV_TRY(read_dictionary(r, allowed, n, out));
        wv_scratch_restore(r->scratch, mark);
        return WV_OK;
    }
    if (tag != WV_COLUMN_MIXED && tag < WV_COLUMN_ARRAYS) {
        WV_TRY(read_leaves(r, tag, n, out));
        wv_account(r, read_part_of(tag));
        return WV_OK;
    }
    void *frame = NULL;
    WV_TRY(wv_scratch_take_frame(r->scratch, sizeof **top, &frame));
    struct wv_open_column *c = frame;
    c->outer = *top;
    c->mark = mark;
    c->tag = tag;
    c->allowed = tag == WV_COLUMN_MIXED ? allowed & ~WV_TAG_SET(WV_COLUMN_MIXED) : WV_ANY_COLUMN;
    c->in_keys = r->in_keys;
    c->n = n;
    c->out = out;
    c->done = c->values_done = c->size = 0;
    *top = c;
    return tag == WV_COLUMN_MIXED ? read_open_mixed(r, c) : wv_open_containers(r, c);
}

/* Begins the next inner column of the innermost open one. */
static wv_status read_begin_inner(struct wv_reader *r, struct wv_open_column **top)
{
    struct wv_open_column *c = *top;
    size_t k = c->done++;
    size_t n = c->tag == WV_COLUMN_RECORDS ? (size_t)c->sizes[k] : c->size;
    if (c->tag == WV_COLUMN_MIXED) {
        WV_TRY(wv_read_number(r, 1, c->n - c->values_done, &n));
        wv_account(r, WV_PART_TYPES);
        c->sizes[k] = n;
    }
    r->in_keys = c->in_keys || (c->tag == WV_COLUMN_MAPS && k == 0);
    c->values_done += n;
    return read_begin(r, c->allowed, n, c->values + c->values_done - n, top);
}

wv_status wv_read_column(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    struct wv_open_column *top = NULL;
    WV_TRY(read_begin(r, allowed, n, out, &top));
    while (top != NULL) {
        if (top->done < top->count) {
            WV_TRY(read_begin_inner(r, &top));
            continue;
        }
        WV_TRY(top->tag == WV_COLUMN_MIXED ? read_close_mixed(r, top)
                                           : wv_close_containers(r, top));
        struct wv_scratch_mark mark = top->mark;
        top = top->outer;
        wv_scratch_restore(r->scratch, mark);
    }
    return WV_OK;
}

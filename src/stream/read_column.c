/* A column by its tag, and the two forms that are made of other columns. */
#include "stream/reader.h"

#include <wvcodec/batch.h>

_Static_assert(WV_MIXED_PARTS_MAX <= WV_TYPE_COUNT, "parts are merged as if they were types");

static wv_status read_dictionary(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    size_t count = 0;
    WValue *entries = out;
    WV_TRY(wv_read_number(r, 1, n, &count));
    if (r->reading == WV_READ_ALL)
        WV_TAKE(r->scratch, entries, count);
    allowed = (allowed | WV_TAG_SET(WV_COLUMN_MIXED)) & WV_SHAREABLE_COLUMN &
              ~WV_TAG_SET(WV_COLUMN_DICTIONARY);
    WV_TRY(wv_read_column(r, allowed, count, entries));
    if (r->reading == WV_READ_OUTLINE) /* the entries are the outline */
        memset(out + count, 0, (n - count) * sizeof *out);
    if (r->reading != WV_READ_ALL)
        return wv_skip_sequence(r, n);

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

/* Unless all is wanted, the parts are left end to end. */
static wv_status read_open_mixed(struct wv_reader *r, struct wv_open_column *c)
{
    struct wv_group *parts = &c->group;
    WV_TAKE(r->scratch, parts->sizes, WV_TYPE_COUNT);
    c->next = c->out;
    if (c->reading == WV_READ_ALL)
        WV_TAKE(r->scratch, c->next, parts->n);
    parts->values = c->next;
    return wv_read_number(r, 2, WV_MIXED_PARTS_MAX, &parts->count);
}

static wv_status read_merge_tiny(struct wv_reader *r, const struct wv_group *parts, WValue *out)
{
    size_t next[WV_MIXED_PARTS_MAX];
    WV_TRY(wv_read_run(r, &(struct wv_sequence){0}, parts->n, 0, out));
    for (size_t part = 0, at = 0; part < parts->count; at += (size_t)parts->sizes[part++])
        next[part] = at;
    for (size_t i = 0; i < parts->n; i++) {
        uint64_t part = out[i];
        WV_REQUIRE(part < parts->count && parts->sizes[part]-- != 0);
        out[i] = parts->values[next[part]++];
    }
    return WV_OK;
}

static wv_status read_merge(struct wv_reader *r, const struct wv_group *parts, WValue *out)
{
    uint8_t *choices = NULL;
    WV_TAKE(r->scratch, choices, parts->n);
    WV_TRY(read_choices(r, parts->n, choices));
    memset(parts->sizes + parts->count, 0, (WV_TYPE_COUNT - parts->count) * sizeof *parts->sizes);
    WV_REQUIRE(wv_batch_merge(choices, parts->values, parts->sizes, parts->n, out).status == WV_OK);
    return WV_OK;
}

static wv_status read_close_mixed(struct wv_reader *r, const struct wv_open_column *c)
{
    const struct wv_group *parts = &c->group;
    wv_stream_part last_part = r->last_part;
    WV_REQUIRE(c->next == parts->values + parts->n);
    WV_TRY(c->reading != WV_READ_ALL ? wv_skip_sequence(r, parts->n)
           : parts->n <= WV_TINY     ? read_merge_tiny(r, parts, c->out)
                                     : read_merge(r, parts, c->out));
    wv_account(r, WV_PART_TYPES);
    r->last_part = last_part; /* for the indexes, if these are a dictionary's entries */
    return WV_OK;
}

static wv_status read_leaves(struct wv_reader *r, enum wv_column_tag tag, size_t n, WValue *out)
{
    if (r->reading == WV_READ_NOTHING && tag <= WV_COLUMN_INTS)
        return wv_skip_sequence(r, n);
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
    WV_TRY(r->request != NULL ? wv_scratch_take(r->scratch, 1, sizeof **top, &frame)
                              : wv_scratch_take_frame(r->scratch, sizeof **top, &frame));
    struct wv_open_column *c = frame;
    c->outer = *top;
    c->mark = mark;
    c->tag = tag;
    c->allowed = tag == WV_COLUMN_MIXED ? allowed & ~WV_TAG_SET(WV_COLUMN_MIXED) : WV_ANY_COLUMN;
    c->in_keys = r->in_keys;
    c->reading = r->reading;
    c->field_readings = NULL;
    c->out = out;
    c->group.n = n;
    c->done = c->group.size = 0;
    *top = c;
    return tag == WV_COLUMN_MIXED ? read_open_mixed(r, c) : wv_open_containers(r, c);
}

/* Begins the next inner column of the innermost open one. */
static wv_status read_begin_inner(struct wv_reader *r, struct wv_open_column **top)
{
    struct wv_open_column *c = *top;
    struct wv_group *g = &c->group;
    size_t k = c->done++;
    size_t n = c->tag == WV_COLUMN_RECORDS ? (size_t)g->sizes[k] : g->size;
    if (c->tag == WV_COLUMN_MIXED) {
        WV_TRY(wv_read_number(r, 1, g->n - (size_t)(c->next - g->values), &n));
        wv_account(r, WV_PART_TYPES);
        g->sizes[k] = n;
    }
    r->in_keys = c->in_keys || (c->tag == WV_COLUMN_MAPS && k == 0);
    r->reading = c->field_readings != NULL ? c->field_readings[k] : c->reading;
    if (c->tag == WV_COLUMN_MAPS && r->reading == WV_READ_OUTLINE)
        r->reading = WV_READ_ALL; /* it matters which value is whose */
    c->next += n;
    return read_begin(r, c->allowed, n, c->next - n, top);
}

wv_status wv_read_column(struct wv_reader *r, unsigned allowed, size_t n, WValue *out)
{
    struct wv_open_column *top = NULL;
    WV_TRY(read_begin(r, allowed, n, out, &top));
    while (top != NULL) {
        if (top->done < top->group.count) {
            WV_TRY(read_begin_inner(r, &top));
            continue;
        }
        WV_TRY(top->tag == WV_COLUMN_MIXED ? read_close_mixed(r, top)
                                           : wv_close_containers(r, top));
        struct wv_scratch_mark mark = top->mark;
        r->reading = top->reading;
        top = top->outer;
        if (r->request == NULL || r->reading == WV_READ_NOTHING) /* a tree keeps its columns */
            wv_scratch_restore(r->scratch, mark);
    }
    return WV_OK;
}

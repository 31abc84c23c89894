/* Decoding one column, or passing over it, by its tag. */
#include "stream/reader.h"

static WV_NOINLINE wv_status read_choices(struct wv_reader *r, const struct wv_column *c,
                                          uint8_t *choices)
{
    struct wv_sequence s;
    uint64_t run[WV_RUN];
    WV_TRY(wv_begin_sequence(r, &s, c->n));
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        size_t count = wv_min_size(c->n - i, WV_RUN);
        size_t distinct = wv_next_run_is_constant(r, &s) ? 1 : count;
        WV_TRY(wv_read_index_run(r, &s, distinct, c->inner_count, run));
        for (size_t k = 0; k < distinct; k++)
            choices[i + k] = (uint8_t)run[k];
        if (distinct != count)
            memset(choices + i, choices[i], count);
    }
    return WV_OK;
}

wv_status wv_read_column(struct wv_reader *r, struct wv_column *c, enum wv_decoding what, void *out)
{
    bool boxes = what == WV_DECODE_WORDS;
    switch (c->stored.coding) {
    case WV_CODING_SINGLETONS: return wv_read_indexes(r, c->n, WV_MEMO_MISS + 1, out);
    case WV_CODING_INTS:
        return boxes ? wv_read_sequence(r, c->n, WV_TAG_INT_, out) : wv_read_int64s(r, c->n, out);
    case WV_CODING_COUNTS: return wv_read_counts(r, c, out);
    case WV_CODING_WORDS: return wv_read_words(r, c->n, out);
    case WV_CODING_DOUBLES:
    case WV_CODING_DOUBLE_PLANES:
    case WV_CODING_SCALED: return wv_read_doubles(r, c, boxes, out);
    case WV_CODING_DICTIONARY: return wv_read_indexes(r, c->n, c->inner->n, out);
    case WV_CODING_MIXED: return read_choices(r, c, out);
    default: return wv_read_byte_strings(r, c, what, out);
    }
}

wv_status wv_skip_leaf(struct wv_reader *r, struct wv_column *c)
{
    switch (c->stored.coding) {
    case WV_CODING_SINGLETONS:
    case WV_CODING_INTS: return wv_skip_sequence(r, c->n);
    case WV_CODING_COUNTS: return wv_read_counts(r, c, NULL);
    case WV_CODING_WORDS: return wv_read_words(r, c->n, NULL);
    default:
        return c->form == WV_COLUMN_DOUBLES ? wv_read_doubles(r, c, false, NULL)
                                            : wv_skip_byte_strings(r, c);
    }
}

/* Testing the values of one typed column. Each way gives the answers of wv_batch_compare. WV_NE is
 * found as WV_EQ, and then turned round. */
#include "columns/classes.h"
#include "columns/counts.h"
#include "kernels/common.h"
#include "ops/compare.h"
#include "scan/condition.h"

/* Up to this many bounds take a pass each. With more, each value is looked up among them. */
#define TEST_PASSES_MAX 8
#define TEST_CHUNK ((size_t)4096)

static wv_test test_of(const struct wv_tester *t)
{
    return t->condition->test == WV_NE ? WV_EQ : t->condition->test;
}

static wv_status test_one(const struct wv_tester *t, WValue v, wv_test test, WValue bound,
                          bool *holds)
{
    uint8_t bits = 0;
    wv_status status = wv_batch_compare(t->blocks->heap, &v, 1, test, bound, &bits, 0).status;
    *holds = bits & 1;
    return status;
}

/* ---- Words ---- */

/* Sets the bytes whose bits are set. There is room for a multiple of 8. */
static void test_add_bits(const uint8_t *bits, size_t n, uint8_t *out)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    for (size_t i = 0; i < n; i += 8) {
        uint64_t own = bits[i / 8] * ones & UINT64_C(0x8040201008040201);
        wv_store64_le(out + i, wv_load64_le(out + i) | ((own + 0x7F * ones) >> 7 & ones));
    }
}

static WV_NOINLINE wv_status test_by_passes(struct wv_tester *t, const WValue *in, size_t n,
                                            uint8_t *out)
{
    uint8_t bits[TEST_CHUNK / 8] = {0};
    uint8_t bytes[TEST_CHUNK];
    WV_TRY(wv_tester_bounds(t));
    for (size_t first = 0; first < n; first += TEST_CHUNK) {
        size_t count = wv_min_size(n - first, TEST_CHUNK);
        memset(bytes, 0, (count + 7) / 8 * 8);
        for (size_t k = 0; k < t->condition->count; k++) {
            WV_TRY(wv_batch_compare(t->blocks->heap, in + first, count, test_of(t), t->bounds[k],
                                    bits, 0)
                       .status);
            test_add_bits(bits, count, bytes);
        }
        memcpy(out + first, bytes, count);
    }
    return WV_OK;
}

/* Two common words have equal keys just if they tie. The search has no branch to mispredict. */
static bool test_has_rank(const struct wv_condition *c, int64_t rank)
{
    const int64_t *at = c->ranks;
    for (size_t left = c->count; left > 1; left -= left / 2)
        at += at[left / 2] <= rank ? left / 2 : 0;
    return *at == rank;
}

/* A value may tie with a bound that it does not equal, as a hash of 1 does with one of 1.0. */
static wv_status test_by_search(struct wv_tester *t, WValue v, uint8_t *out)
{
    const struct wv_condition *c = t->condition;
    bool holds = false;
    int order = 0;
    size_t i = 0;
    if (c->ranks != NULL && wv_is_common(v)) {
        *out = v != WV_NAN && test_has_rank(c, wv_key_of_common(v));
        return WV_OK;
    }
    WV_TRY(wv_tester_place(t, v, &i));
    for (; i < c->count && !holds && order == 0; i++) {
        WV_TRY(wv_order(t->blocks->heap, t->bounds[c->order[i]], v, &order));
        if (order == 0)
            WV_TRY(test_one(t, v, WV_EQ, t->bounds[c->order[i]], &holds));
    }
    *out = holds;
    return WV_OK;
}

static wv_status test_words(struct wv_tester *t, struct wv_column *c, uint8_t *out)
{
    const WValue *words = c->words;
    WValue *made = NULL;
    if (words == NULL) {
        WV_TRY(wv_column_open_all(c));
        WV_TAKE(&t->blocks->scratch, made, c->n);
        WV_TRY(wv_column_box(c, made));
        words = made;
    }
    if (t->kinds != NULL) {
        struct wv_extent found = {0};
        WV_TRY(wv_extent_add_values(t->blocks->heap, words, c->n, true, &found));
        *t->kinds |= found.kinds;
        memset(out, 0, c->n);
    } else if (t->condition->count <= TEST_PASSES_MAX) {
        WV_TRY(test_by_passes(t, words, c->n, out));
    } else {
        for (size_t i = 0; i < c->n; i++)
            WV_TRY(test_by_search(t, words[i], &out[i]));
    }
    for (size_t i = 0; t->condition->test == WV_NE && i < c->n; i++)
        out[i] |= words[i] == WV_NIL;
    return WV_OK;
}

/* ---- Times, most of which would take an object each ---- */

struct test_range {
    int64_t first, last; /* empty if the first is the greater */
};

/* Narrows a range of counts to those that pass an ordering test, which lie at one of its ends. */
static wv_status test_narrow(struct wv_tester *t, const struct wv_column *c, wv_test test,
                             WValue bound, struct test_range *range)
{
    bool keeps_low = test == WV_LT || test == WV_LE;
    struct test_range open = *range; /* those not yet known */
    struct test_range kept = {1, 0};
    while (open.first <= open.last) {
        int64_t middle = open.first + (int64_t)(((uint64_t)open.last - (uint64_t)open.first) / 2);
        WValue v = WV_NIL;
        bool holds = false;
        WV_TRY(wv_make_count(t->blocks->heap, c->kind, c->unit, middle, &v));
        WV_TRY(test_one(t, v, test, bound, &holds));
        if (holds)
            kept = keeps_low ? (struct test_range){range->first, middle}
                             : (struct test_range){middle, range->last};
        bool goes_up = holds == keeps_low;
        if (middle == (goes_up ? open.last : open.first))
            break;
        *(goes_up ? &open.first : &open.last) = goes_up ? middle + 1 : middle - 1;
    }
    *range = kept;
    return WV_OK;
}

static wv_status test_counts(struct wv_tester *t, struct wv_column *c, uint8_t *out)
{
    struct test_range all;
    wv_test test = test_of(t);
    WV_TRY(wv_column_numbers(c));
    WV_TRY(wv_tester_bounds(t));
    const int64_t *counts = c->numbers;
    wv_range_of_counts(counts, c->n, &all.first, &all.last);
    memset(out, 0, c->n);
    for (size_t k = 0; k < t->condition->count; k++) {
        struct test_range range = all;
        WV_TRY(test_narrow(t, c, test == WV_EQ ? WV_GE : test, t->bounds[k], &range));
        if (test == WV_EQ)
            WV_TRY(test_narrow(t, c, WV_LE, t->bounds[k], &range));
        uint64_t span = (uint64_t)range.last - (uint64_t)range.first;
        for (size_t i = 0, n = range.first <= range.last ? c->n : 0; i < n; i++)
            out[i] |= (uint64_t)counts[i] - (uint64_t)range.first <= span;
    }
    return WV_OK;
}

/* ---- Strings, which would have to be interned ---- */

/* How a text compares with the last bound that is not above it, or else with the first. */
WV_INLINE int test_place_text(const struct wv_condition *c, const char *bytes, size_t length)
{
    const struct wv_note_text *at = c->texts;
    for (size_t left = c->text_count; left > 1; left -= left / 2) {
        const struct wv_note_text *middle = at + left / 2;
        at = wv_compare_bytes(bytes, length, middle->bytes, middle->length) >= 0 ? middle : at;
    }
    return wv_compare_bytes(bytes, length, at->bytes, at->length);
}

static wv_status test_texts(const struct wv_tester *t, struct wv_column *c, uint8_t *out)
{
    const struct wv_condition *condition = t->condition;
    wv_test test = test_of(t);
    bool below = test == WV_LT || test == WV_LE;
    bool equal = test != WV_LT && test != WV_GT;
    bool above = test == WV_GT || test == WV_GE;
    memset(out, 0, c->n);
    if (condition->text_count == 0)
        return WV_OK;
    WV_TRY(wv_column_text(c));
    for (size_t i = 0; i < c->n; i++) {
        int order = test_place_text(condition, (const char *)c->text + c->offsets[i],
                                    (size_t)(c->offsets[i + 1] - c->offsets[i]));
        out[i] = order < 0 ? below : order == 0 ? equal : above;
    }
    return WV_OK;
}

/* ---- Any ---- */

wv_status wv_test_leaves(struct wv_tester *t, struct wv_column *c, uint8_t *out)
{
    bool has_times = c->form == WV_COLUMN_COUNTS && c->cls != WV_TYPE_INT &&
                     t->condition->count <= TEST_PASSES_MAX;
    WV_TRY(t->kinds != NULL             ? test_words(t, c, out)
           : c->form == WV_COLUMN_TEXTS ? test_texts(t, c, out)
           : has_times                  ? test_counts(t, c, out)
                                        : test_words(t, c, out));
    for (size_t i = 0, n = t->condition->test == WV_NE ? c->n : 0; i < n; i++)
        out[i] ^= 1;
    return WV_OK;
}

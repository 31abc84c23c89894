/* Comparing an array with a bound. The bound becomes ranges of common words for the kernel, and
 * each rare word is compared by itself. */
#include "kernels/search.h"
#include "query/keys.h"

#define BOUND_INFINITY ((int64_t)WV_DOUBLE_EXPONENT_) /* as a rank */

/* ---- Ranges ---- */

/* Where a bound falls among some integers that stand for values: the first that is not below it,
 * and the first that is above it. */
struct bound_place {
    int64_t at, past;
};

/* Both ends are included. */
struct bound_range {
    int64_t first, last;
};

static struct bound_range bound_range_of(wv_test test, struct bound_place place,
                                         struct bound_range all)
{
    switch (test) {
    case WV_LT: return (struct bound_range){all.first, place.at - 1};
    case WV_LE: return (struct bound_range){all.first, place.past - 1};
    case WV_GT: return (struct bound_range){place.past, all.last};
    case WV_GE: return (struct bound_range){place.at, all.last};
    default: return (struct bound_range){place.at, place.past - 1};
    }
}

/* Negative payloads lie above the others. So a range round zero goes by way of all the other tags,
 * which the kernel leaves out. */
static struct wv_arc bound_payloads(wv_test test, uint64_t tag, struct bound_place place,
                                    struct bound_range all)
{
    struct bound_range r = bound_range_of(test, place, all);
    if (r.first > r.last)
        return WV_NO_ARC;
    if (r.last - r.first == (int64_t)WV_PAYLOAD_)
        return wv_arc_of(tag, tag | WV_PAYLOAD_);
    return wv_arc_of(tag | ((uint64_t)r.first & WV_PAYLOAD_),
                     tag | ((uint64_t)r.last & WV_PAYLOAD_));
}

/* By their bits, doubles go from zero up to infinity, and then from minus zero down. So here such a
 * range goes by way of the NaNs on one side, unless it has only the two zeros. */
static void bound_doubles(wv_test test, struct bound_place place, struct wv_word_test *out)
{
    struct bound_range r =
        bound_range_of(test, place, (struct bound_range){-BOUND_INFINITY, BOUND_INFINITY});
    uint64_t negative = wv_magnitude(r.first) | WV_SIGN;
    uint64_t first = wv_bits_of_rank(r.first);
    uint64_t last = wv_bits_of_rank(r.last);
    if (r.first > r.last)
        return;
    if (r.first == 0 && r.last == 0) {
        out->double_mask = ~WV_SIGN;
    } else if (r.last < 0) {
        first = last;
        last = negative;
    } else if (r.first <= 0 && r.last == BOUND_INFINITY) {
        first = 0;
        last = negative;
    } else if (r.first <= 0) {
        first = WV_SIGN;
    }
    out->doubles = wv_arc_of(first + WV_DOUBLE_BIAS_, last + WV_DOUBLE_BIAS_);
}

/* ---- Numbers ---- */

/* The first rank whose double compares with the bound as `least` or higher. It is near `guess`. */
static wv_status bound_search(const wv_heap *heap, WValue bound, int64_t guess, int least,
                              int64_t *out)
{
    int64_t low = guess - WV_KEY_SLACK > -BOUND_INFINITY ? guess - WV_KEY_SLACK : -BOUND_INFINITY;
    int64_t high = guess + WV_KEY_SLACK < BOUND_INFINITY ? guess + WV_KEY_SLACK : BOUND_INFINITY;
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        int order = 0;
        WV_TRY(wv_compare(heap, wv_bits_of_rank(middle) + WV_DOUBLE_BIAS_, bound, &order));
        if (order < least)
            low = middle + 1;
        else
            high = middle;
    }
    *out = low;
    return WV_OK;
}

/* The least int that is not below the double of this rank, or else one past the greatest. */
static int64_t bound_ceiling(int64_t rank)
{
    int exponent = 0;
    uint64_t mantissa = wv_double_parts(wv_magnitude(rank), &exponent);
    if (exponent >= -5) /* 2^47 or more */
        return rank < 0 ? WV_INT_MIN : WV_INT_MAX + 1;
    int shift = exponent > -63 ? -exponent : 63;
    int64_t whole = (int64_t)(mantissa >> shift);
    return rank < 0 ? -whole : whole + (mantissa << (64 - shift) != 0);
}

static wv_status bound_of_number(const wv_heap *heap, wv_test test, const wv_operand *bound,
                                 struct wv_word_test *out)
{
    int64_t rank = wv_rank_of_key(wv_key_of_operand(bound));
    struct bound_place place = {rank, rank + 1};
    if (!wv_is_common(bound->word)) {
        WV_TRY(bound_search(heap, bound->word, rank, 0, &place.at));
        WV_TRY(bound_search(heap, bound->word, rank, 1, &place.past));
    }
    bound_doubles(test, place, out);
    out->tagged = (struct wv_pattern){WV_TAG_FIELD_, WV_TAG_INT_};
    out->payloads = bound_payloads(
        test, WV_TAG_INT_, (struct bound_place){bound_ceiling(place.at), bound_ceiling(place.past)},
        (struct bound_range){WV_INT_MIN, WV_INT_MAX});
    return WV_OK;
}

/* ---- Any bound ---- */

static wv_status bound_of_moment(const wv_heap *heap, wv_test test, const wv_operand *bound,
                                 struct wv_word_test *out)
{
    WValue nearest = (uint64_t)wv_key_of_operand(bound) ^ WV_INSTANT_FLIP;
    int64_t ms = wv_unbox_instant(nearest);
    int order = 0;
    WV_TRY(wv_compare(heap, nearest, bound->word, &order));
    out->tagged = (struct wv_pattern){WV_TAG_FIELD_, WV_TAG_INSTANT_};
    out->payloads = bound_payloads(test, WV_TAG_INSTANT_,
                                   (struct bound_place){ms + (order < 0), ms + (order <= 0)},
                                   (struct bound_range){WV_INT_MIN, WV_INT_MAX});
    return WV_OK;
}

/* No inline text has the key of a longer one. */
static void bound_of_text(wv_test test, const wv_operand *bound, struct wv_word_test *out)
{
    const uint64_t mask = WV_TAG_FIELD_ | WV_STRING_SYMBOL_;
    int64_t at = wv_get_((uint64_t)wv_key_of_operand(bound), WV_PAYLOAD_);
    out->is_for_texts = true;
    out->tagged = (struct wv_pattern){mask, bound->word & mask};
    out->payloads = bound_payloads(test, 0, (struct bound_place){at, at + 1},
                                   (struct bound_range){0, (int64_t)WV_PAYLOAD_});
}

static void bound_of_singleton(wv_test test, WValue bound, struct wv_word_test *out)
{
    struct bound_place place = {(int64_t)bound, (int64_t)bound + 1};
    if (wv_is_bool(bound) || test == WV_EQ || test == WV_NE) {
        out->tagged = (struct wv_pattern){WV_TAG_FIELD_, 0};
        out->payloads = bound_payloads(test, 0, place, (struct bound_range){WV_FALSE, WV_TRUE});
    }
}

static wv_status bound_of(const wv_heap *heap, wv_test test, WValue word, struct wv_word_test *out)
{
    wv_operand bound;
    if ((unsigned)test > WV_GE)
        return WV_ERR_UNSUPPORTED;
    WV_TRY(wv_operand_open(heap, word, &bound));
    *out = (struct wv_word_test){WV_NO_PATTERN, WV_NO_ARC, WV_NO_ARC,
                                 UINT64_MAX,    false,     test == WV_NE};
    if (wv_operand_is_real(&bound))
        return word != WV_NAN ? bound_of_number(heap, test, &bound, out) : WV_OK;
    if (wv_operand_general_kind(&bound) == WV_KIND_INSTANT)
        return bound_of_moment(heap, test, &bound, out);
    if (wv_is_text(word))
        bound_of_text(test, &bound, out);
    else if (word <= WV_MEMO_MISS)
        bound_of_singleton(test, word, out);
    return WV_OK;
}

/* ---- Rare words ---- */

/* Settles a text in the heap's own slab by the two words alone, if they show that it does not
 * compare with the bound, or whether it is the bound. */
WV_INLINE bool bound_settles_text(const wv_heap *heap, WValue v, wv_test test, WValue bound,
                                  bool *holds)
{
    bool is_alike = ((v ^ bound) & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_)) == 0;
    bool is_unique = wv_string_mode_of(bound) != WV_STRING_HEAP;
    *holds = (v == bound) != (test == WV_NE);
    return (!is_alike || (is_unique && test <= WV_NE)) && wv_own_slot(heap, v) != NULL;
}

/* Comparing a decimal with a double exactly is slow, and only near ties need it. */
WV_INLINE bool bound_settles_decimal(WValue v, WValue bound, int *order)
{
    int64_t key = 0;
    if (!wv_is_decimal(v) || !wv_is_ordered_double(bound) || wv_key_of(NULL, v, &key) != WV_OK)
        return false;
    int64_t other = wv_key_of_common(bound);
    *order = key < other ? -1 : 1;
    return !(key < other ? wv_keys_are_close(key, other) : wv_keys_are_close(other, key));
}

static wv_status bound_test_rare(const wv_heap *heap, WValue v, wv_test test, WValue bound,
                                 bool *holds)
{
    /* A bit for each of below, equal and above. */
    static const uint8_t orders[] = {
        [WV_EQ] = 2, [WV_NE] = 5, [WV_LT] = 1, [WV_LE] = 3, [WV_GT] = 4, [WV_GE] = 6};
    int order = 0;
    bool same = false;
    wv_status status =
        bound_settles_decimal(v, bound, &order) ? WV_OK : wv_compare(heap, v, bound, &order);
    if (status != WV_ERR_TYPE && status != WV_ERR_UNORDERED) {
        *holds = orders[test] >> (order + 1) & 1;
        return status;
    }
    if (test <= WV_NE && wv_type_of(v) == wv_type_of(bound))
        WV_TRY(wv_same(heap, v, heap, bound, &same));
    *holds = test <= WV_NE && same != (test == WV_NE);
    return WV_OK;
}

/* Returns how many words of the chunk are done. */
static wv_result bound_test_all_rare(const wv_heap *heap, const WValue *in, size_t n, wv_test test,
                                     WValue bound, const uint64_t *rare, uint64_t *bits)
{
    size_t i = 0;
    for (struct wv_marks each = wv_marks_of(rare, n); wv_marks_next(&each, &i);) {
        bool holds = false;
        if (!bound_settles_text(heap, in[i], test, bound, &holds)) {
            wv_status status = bound_test_rare(heap, in[i], test, bound, &holds);
            if (status != WV_OK)
                return wv_result_of(status, i);
        }
        bits[i / WV_SPAN] |= (uint64_t)holds << i % WV_SPAN;
    }
    return wv_result_of(WV_OK, n);
}

static void bound_put_bits(wv_bit_writer *writer, const uint64_t *spans, size_t n)
{
    wv_bit_writer own = *writer; /* which the bytes cannot alias */
    size_t i = 0;
    if (own.count == 0 && !WV_BIG_ENDIAN) {
        i = n - n % WV_SPAN;
        own.next = (uint8_t *)memcpy(own.next, spans, i / 8) + i / 8;
    }
    for (; n - i >= WV_SPAN; i += WV_SPAN) {
        wv_bits_put(&own, (uint32_t)spans[i / WV_SPAN], 32);
        wv_bits_put(&own, (uint32_t)(spans[i / WV_SPAN] >> 32), 32);
    }
    for (; i < n; i += 16) {
        size_t count = wv_min_size(n - i, 16);
        wv_bits_put(&own, (uint32_t)(spans[i / WV_SPAN] >> i % WV_SPAN) & ((1U << count) - 1),
                    count);
    }
    *writer = own;
}

wv_result wv_batch_compare(const wv_heap *heap, const WValue *in, size_t n, wv_test test,
                           WValue bound, uint8_t *bits, size_t offset)
{
    const struct wv_search_kernels *kernels = wv_search_kernels();
    struct wv_word_test ranges;
    wv_result result = {bound_of(heap, test, bound, &ranges), 0};
    if (result.status != WV_OK || n == 0)
        return result;
    wv_bit_writer writer = wv_bits_begin(bits, offset);
    while (result.status == WV_OK && result.count < n) {
        uint64_t spans[WV_CHUNK_SPANS];
        uint64_t rare[WV_CHUNK_SPANS];
        const WValue *words = in + result.count;
        wv_result chunk = {WV_OK, wv_min_size(n - result.count, WV_CHUNK)};
        if (kernels->test(words, chunk.count, &ranges, spans, rare))
            chunk = bound_test_all_rare(heap, words, chunk.count, test, bound, rare, spans);
        bound_put_bits(&writer, spans, chunk.count);
        result = wv_result_of(chunk.status, result.count + chunk.count);
    }
    wv_bits_end(&writer);
    return result;
}

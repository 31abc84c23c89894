/* The least and the greatest value. The kernel finds the extreme keys of the common words, and the
 * rare ones have extremes of their own. The two meet at the end. */
#include "kernels/reduce.h"
#include "kernels/search.h"
#include "query/keys.h"

#define EXTREME_NONE SIZE_MAX

struct extreme {
    int sign;     /* -1 for the least, 1 for the greatest */
    int64_t key;  /* of the best common word */
    size_t chunk; /* the index of the first chunk that has that key */
    size_t rare;  /* the index of the best rare word */
};

/* The index of the first word that has a common key. A number may have up to three words. */
static size_t extreme_find(const WValue *in, size_t n, int64_t key)
{
    const struct wv_search_kernels *kernels = wv_search_kernels();
    uint64_t slot = ((uint64_t)key - WV_KEY_OF_SLOT(0)) >> 48;
    uint64_t payload = (uint64_t)key & WV_PAYLOAD_;
    WValue word = payload;
    if (key < WV_KEY_OF_NAN) {
        word = wv_bits_of_rank(wv_rank_of_key(key)) + WV_DOUBLE_BIAS_;
        int exponent = 0;
        uint64_t mantissa = wv_double_parts(word - WV_DOUBLE_BIAS_, &exponent);
        int64_t whole = exponent < 0 && exponent > -64 ? (int64_t)(mantissa >> -exponent) : 0;
        WValue as_int = WV_NIL;
        if (wv_box_int(wv_rank_of_key(key) < 0 ? -whole : whole, &as_int) == WV_OK &&
            wv_key_of_common(as_int) == key)
            n = kernels->find(in, n, as_int, WV_NO_PATTERN);
        if (wv_rank_of_key(key) == 0)
            n = kernels->find(in, n, word ^ WV_SIGN, WV_NO_PATTERN);
    } else if (slot == WV_SLOT_INSTANTS) {
        word = (uint64_t)key ^ WV_INSTANT_FLIP;
    } else if (slot != WV_SLOT_SINGLETONS) {
        word = WV_TAG_STRING_ |
               __builtin_bswap64(payload >> 8 << 24) << WV_SHIFT(WV_STRING_BYTES_) |
               (payload & WV_STRING_MODE_) | (slot == WV_SLOT_SYMBOLS);
    }
    return kernels->find(in, n, word, WV_NO_PATTERN);
}

/* Makes *best the better of two indexes, or in a tie the lower. */
static wv_status extreme_choose(const wv_heap *heap, const WValue *in, int sign, size_t other,
                                size_t *best)
{
    int order = sign;
    if (*best != EXTREME_NONE)
        WV_TRY(wv_order(heap, in[other], in[*best], &order));
    if (order == sign || (order == 0 && other < *best))
        *best = other;
    return WV_OK;
}

/* `keys` are those of the rare extremes, and settle most words without wv_order. */
static wv_status extremes_add_rare(const wv_heap *heap, const WValue *in, size_t i,
                                   struct extreme e[2], int64_t keys[2])
{
    int64_t key = 0;
    WV_TRY(wv_key_of(heap, in[i], &key));
    if (key <= keys[0] || wv_keys_are_close(keys[0], key))
        WV_TRY(extreme_choose(heap, in, -1, i, &e[0].rare));
    if (key >= keys[1] || wv_keys_are_close(key, keys[1]))
        WV_TRY(extreme_choose(heap, in, 1, i, &e[1].rare));
    for (size_t k = 0; k < 2; k++)
        keys[k] = e[k].rare == i ? key : keys[k];
    return WV_OK;
}

wv_result wv_batch_min_max(const wv_heap *heap, const WValue *in, size_t n, WValue *min,
                           WValue *max)
{
    const struct wv_reduce_kernels *kernels = wv_reduce_kernels();
    struct extreme e[2] = {{-1, 0, EXTREME_NONE, EXTREME_NONE}, {1, 0, EXTREME_NONE, EXTREME_NONE}};
    int64_t rare_keys[2] = {INT64_MAX, INT64_MIN};
    for (size_t first = 0; first < n; first += WV_CHUNK) {
        uint64_t rare[WV_CHUNK_SPANS];
        struct wv_extremes found;
        size_t count = wv_min_size(n - first, WV_CHUNK);
        size_t i = 0;
        bool has_rare = kernels->extremes(in + first, count, &found, rare);
        for (size_t k = 0; k < 2 && found.least <= found.most; k++) {
            int64_t key = k == 0 ? found.least : found.most;
            if (e[k].chunk == EXTREME_NONE || wv_compare_ints(key, e[k].key) == e[k].sign)
                e[k] = (struct extreme){e[k].sign, key, first, e[k].rare};
        }
        for (struct wv_marks each = wv_marks_of(rare, count);
             has_rare && wv_marks_next(&each, &i);) {
            wv_status status = extremes_add_rare(heap, in, first + i, e, rare_keys);
            if (status != WV_OK)
                return wv_result_of(status, first + i);
        }
    }

    size_t best[2] = {e[0].rare, e[1].rare};
    for (size_t k = 0; k < 2 && e[k].chunk != EXTREME_NONE; k++) {
        size_t count = wv_min_size(n - e[k].chunk, WV_CHUNK);
        size_t common = e[k].chunk + extreme_find(in + e[k].chunk, count, e[k].key);
        wv_status status = extreme_choose(heap, in, e[k].sign, common, &best[k]);
        if (status != WV_OK)
            return wv_result_of(status, e[k].rare);
    }
    *min = best[0] != EXTREME_NONE ? in[best[0]] : WV_NIL;
    *max = best[1] != EXTREME_NONE ? in[best[1]] : WV_NIL;
    return wv_result_of(WV_OK, n);
}

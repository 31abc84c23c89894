#include "stream/weigh.h"
#include "scalar/validate.h"

/* Top-level values are surveyed this many at a time, in the hope that they are plain numbers. */
#define WEIGH_STRETCH 2048
#define WEIGH_STRETCH_MIN 16

struct weigh_walk {
    const wv_heap *heap;
    uint64_t visits_left;
    uint64_t bytes_weight;
};

static WV_NOINLINE wv_status weigh_leaf(struct weigh_walk *walk, WValue v)
{
    size_t length = 0;
    if (wv_is_text(v)) {
        char scratch[8];
        const char *bytes = NULL;
        WV_TRY(wv_peek_string(walk->heap, v, scratch, &bytes, &length));
        length = length > WV_SLAB_STRING_MAX ? length : 0;
    } else if (wv_object_subtag(v) == WV_SUBTAG_BIGINT) {
        uint64_t limb = 0;
        wv_bigint value;
        WV_TRY(wv_read_bigint(walk->heap, v, &limb, &value));
        length = value.count > 1 ? 8 * value.count : 0;
    } else if (wv_object_subtag(v) == WV_SUBTAG_DOMAIN) {
        wv_overflow value;
        WV_TRY(wv_read_overflow(walk->heap, v, &value));
    } else {
        const void *bytes = NULL;
        WV_TRY(wv_read_extension(walk->heap, v, &bytes, &length));
    }
    walk->bytes_weight += length / 8;
    return length == (uint32_t)length ? WV_OK : WV_ERR_LIMIT;
}

WV_INLINE wv_status weigh_visit(struct weigh_walk *walk, size_t n, bool is_hash, unsigned depth)
{
    if (depth == WV_MAX_DEPTH || n > walk->visits_left >> is_hash)
        return WV_ERR_LIMIT;
    walk->visits_left -= (uint64_t)n << is_hash;
    return WV_OK;
}

/* ---- Quickly, over the heap's own containers ---- */

static wv_status weigh_own_container(struct weigh_walk *walk, WValue v, unsigned depth);

WV_INLINE wv_status weigh_own(struct weigh_walk *walk, const WValue *in, size_t n, unsigned depth)
{
    for (size_t i = 0; i < n; i++) {
        if (wv_is_object(in[i]))
            WV_TRY(wv_is_container(in[i]) ? weigh_own_container(walk, in[i], depth)
                                          : weigh_leaf(walk, in[i]));
        else if (WV_UNLIKELY(wv_is_heap_text(in[i])))
            WV_TRY(weigh_leaf(walk, in[i]));
    }
    return WV_OK;
}

static wv_status weigh_own_container(struct weigh_walk *walk, WValue v, unsigned depth)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    const WValue *keys = NULL;
    size_t n = 0;
    const WValue *values = is_hash ? wv_own_hash_values(v, &keys, &n) : wv_own_array_items(v, &n);
    WV_TRY(weigh_visit(walk, n, is_hash, depth));
    if (is_hash)
        WV_TRY(weigh_own(walk, keys, n, depth + 1));
    return weigh_own(walk, values, n, depth + 1);
}

/* ---- Thoroughly, over anyone's ---- */

static wv_status weigh_any_container(struct weigh_walk *walk, WValue v, unsigned depth);

WV_INLINE wv_status weigh_any(struct weigh_walk *walk, WValue v, unsigned depth)
{
    if (wv_is_int(v) || v <= WV_MEMO_MISS)
        return WV_OK;
    if (wv_is_text(v) && wv_string_mode_of(v) != WV_STRING_INLINE)
        return weigh_leaf(walk, v);
    if (wv_is_container(v))
        return weigh_any_container(walk, v, depth);
    if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    return wv_is_object(v) ? weigh_leaf(walk, v) : WV_OK;
}

static wv_status weigh_any_container(struct weigh_walk *walk, WValue v, unsigned depth)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_cursor cursor;
    WV_TRY((is_hash ? wv_read_hash : wv_read_array)(walk->heap, v, &cursor));
    WV_TRY(weigh_visit(walk, cursor.length, is_hash, depth));
    for (size_t i = 0; i < cursor.length; i++) {
        WValue key = WV_NIL;
        WValue value = WV_NIL;
        WV_TRY(wv_step(&cursor, i, &key, &value));
        WV_TRY(weigh_any(walk, key, depth + 1));
        WV_TRY(weigh_any(walk, value, depth + 1));
    }
    return WV_OK;
}

/* ---- Top-level values ---- */

/* Are they all finite doubles, all ints or all instants? Each then is valid and weighs 1. */
static bool weigh_is_plain(const WValue *in, size_t n)
{
    if (n < WEIGH_STRETCH_MIN || wv_is_object(in[0]))
        return false;
    struct wv_survey survey = wv_pack_kernels()->survey(in, n);
    return survey.finite ||
           (wv_all_agree(survey, WV_TAG_FIELD_) && (wv_is_int(in[0]) || wv_is_instant(in[0])));
}

wv_result wv_weigh(const wv_heap *heap, const WValue *in, size_t n, bool thorough, uint64_t enough,
                   uint64_t *weight)
{
    uint64_t limit = wv_heap_visit_limit(heap);
    uint64_t sum = *weight;
    wv_status status = WV_OK;
    size_t i = 0;
    thorough = thorough || heap == NULL;
    while (i < n && sum < enough && status == WV_OK) {
        size_t end = i + wv_min_size(n - i, wv_min_size((size_t)(enough - sum), WEIGH_STRETCH));
        if (weigh_is_plain(in + i, end - i)) {
            sum += end - i;
            i = end;
        }
        for (; i < end && sum < enough; i++) {
            struct weigh_walk walk = {heap, limit - 1, 0};
            status = thorough ? weigh_any(&walk, in[i], 0) : weigh_own(&walk, in + i, 1, 0);
            if (status != WV_OK)
                break;
            sum += limit - walk.visits_left + walk.bytes_weight;
        }
    }
    *weight = sum;
    return wv_result_of(status, i);
}

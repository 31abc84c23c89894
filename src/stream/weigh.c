#include "stream/weigh.h"
#include "scalar/strings.h"
#include "scalar/validate.h"

/* Top-level values are surveyed this many at a time, in the hope that they are plain numbers. */
#define WEIGH_STRETCH 2048
#define WEIGH_STRETCH_MIN 16
#define WEIGH_KEY_LISTS 8

struct weigh_walk {
    const wv_heap *heap;
    bool thorough;
    uint64_t visits_left;
    uint64_t bytes_weight;
    struct wv_contents
        *plain_keys; /* by length: lists of keys found to be valid and to weigh 1 each */
};

static WV_NOINLINE wv_status weigh_leaf(struct weigh_walk *walk, WValue v)
{
    size_t length = 0;
    if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    if (!wv_is_text(v) && !wv_is_object(v))
        return WV_OK;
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

static wv_status weigh_container(struct weigh_walk *walk, WValue v, unsigned depth);

/* Is it valid, of a common type, and of weight 1? Objects do not come here. */
WV_INLINE bool weigh_is_usual(const wv_heap *heap, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    if (wv_is_text(v) && wv_string_mode_of(v) == WV_STRING_SLAB)
        return wv_peek_string(heap, v, scratch, &bytes, &length) == WV_OK &&
               length <= WV_SLAB_STRING_MAX;
    if (wv_is_text(v))
        return wv_is_inline_text(v);
    return wv_is_int(v) || v <= WV_MEMO_MISS || wv_box_double_bits_(v - WV_DOUBLE_BIAS_) == v;
}

WV_INLINE wv_status weigh_values(struct weigh_walk *walk, const WValue *in, size_t n,
                                 unsigned depth)
{
    bool thorough = walk->thorough;
    for (size_t i = 0; i < n; i++) {
        WValue v = in[i];
        if (wv_is_object(v))
            WV_TRY(wv_is_container(v) ? weigh_container(walk, v, depth) : weigh_leaf(walk, v));
        else if (WV_UNLIKELY(thorough ? !weigh_is_usual(walk->heap, v) : wv_is_heap_text(v)))
            WV_TRY(weigh_leaf(walk, v));
    }
    return WV_OK;
}

static WV_NOINLINE wv_status weigh_hosted(struct weigh_walk *walk, WValue v, bool is_hash,
                                          unsigned depth)
{
    wv_cursor cursor;
    WV_TRY((is_hash ? wv_read_hash : wv_read_array)(walk->heap, v, &cursor));
    WV_TRY(weigh_visit(walk, cursor.length, is_hash, depth));
    for (size_t i = 0; i < cursor.length; i++) {
        WValue pair[2];
        WV_TRY(wv_cursor_next(&cursor, &pair[1], &pair[0]));
        WV_TRY(weigh_values(walk, pair, is_hash ? 2 : 1, depth + 1));
    }
    return WV_OK;
}

/* Most hashes have keys that were seen before, and comparing is quicker than checking. */
WV_INLINE wv_status weigh_keys(struct weigh_walk *walk, struct wv_contents c, unsigned depth)
{
    struct wv_contents *seen = &walk->plain_keys[c.length % WEIGH_KEY_LISTS];
    if (seen->length == c.length && wv_same_words(seen->keys, c.keys, c.length))
        return WV_OK;
    uint64_t bytes_weight = walk->bytes_weight;
    WV_TRY(weigh_values(walk, c.keys, c.length, depth));
    for (size_t i = 0; i < c.length; i++) {
        if (wv_is_object(c.keys[i]) || walk->bytes_weight != bytes_weight)
            return WV_OK;
    }
    *seen = c;
    return WV_OK;
}

static wv_status weigh_container(struct weigh_walk *walk, WValue v, unsigned depth)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    struct wv_contents c = wv_own_contents(walk->heap, v, is_hash);
    if (c.values == NULL)
        return weigh_hosted(walk, v, is_hash, depth);
    WV_TRY(weigh_visit(walk, c.length, is_hash, depth));
    if (is_hash)
        WV_TRY(weigh_keys(walk, c, depth + 1));
    return weigh_values(walk, c.values, c.length, depth + 1);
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
    struct wv_contents plain_keys[WEIGH_KEY_LISTS] = {0};
    uint64_t sum = *weight;
    wv_status status = WV_OK;
    size_t i = 0;
    while (i < n && sum < enough && status == WV_OK) {
        size_t end = i + wv_min_size(n - i, wv_min_size((size_t)(enough - sum), WEIGH_STRETCH));
        if (weigh_is_plain(in + i, end - i)) {
            sum += end - i;
            i = end;
        }
        for (; i < end && sum < enough; i++) {
            struct weigh_walk walk = {heap, thorough, limit - 1, 0, plain_keys};
            status = weigh_values(&walk, in + i, 1, 0);
            if (status != WV_OK)
                break;
            sum += limit - walk.visits_left + walk.bytes_weight;
        }
    }
    *weight = sum;
    return wv_result_of(status, i);
}

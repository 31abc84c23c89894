#include "stream/weigh.h"

/* Top-level values are surveyed this many at a time, in the hope that they are plain numbers. */
#define WEIGH_STRETCH 2048
#define WEIGH_KEY_LISTS 8

struct weigh_walk {
    const wv_heap *heap;
    uint64_t visits_left;
    uint64_t bytes_weight;
    struct wv_contents *plain_keys; /* by length: lists of keys found to weigh 1 each */
};

/* What cannot be read weighs 1. It is refused later. */
static WV_NOINLINE void weigh_leaf(struct weigh_walk *walk, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    uint64_t limb = 0;
    wv_bigint value;
    if (wv_heap_has_host(walk->heap))
        return;
    if (wv_read_string(walk->heap, v, scratch, &bytes, &length) == WV_OK)
        walk->bytes_weight += wv_text_weight(length);
    else if (wv_read_bigint(walk->heap, v, &limb, &value) == WV_OK)
        walk->bytes_weight += wv_bigint_weight(value);
}

static wv_status weigh_container(struct weigh_walk *walk, WValue v, unsigned depth);

WV_INLINE wv_status weigh_values(struct weigh_walk *walk, const WValue *in, size_t n,
                                 unsigned depth)
{
    for (size_t i = 0; i < n; i++) {
        WValue v = in[i];
        if (wv_is_object(v) && wv_is_container(v))
            WV_TRY(weigh_container(walk, v, depth));
        else if (WV_UNLIKELY(wv_is_object(v) || wv_is_heap_text(v)))
            weigh_leaf(walk, v);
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
        return WV_OK;
    WV_TRY(wv_visit(&walk->visits_left, c.length, is_hash, depth));
    if (is_hash)
        WV_TRY(weigh_keys(walk, c, depth + 1));
    return weigh_values(walk, c.values, c.length, depth + 1);
}

wv_result wv_weigh(const wv_heap *heap, const WValue *in, size_t n, uint64_t enough,
                   uint64_t *weight)
{
    uint64_t limit = wv_heap_visit_limit(heap);
    struct wv_contents plain_keys[WEIGH_KEY_LISTS] = {0};
    uint64_t sum = *weight;
    wv_status status = WV_OK;
    size_t i = 0;
    while (i < n && sum < enough && status == WV_OK) {
        size_t end = i + wv_min_size(n - i, wv_min_size((size_t)(enough - sum), WEIGH_STRETCH));
        if (wv_are_plain(in + i, end - i)) {
            sum += end - i;
            i = end;
        }
        for (; i < end && sum < enough; i++) {
            struct weigh_walk walk = {heap, limit - 1, 0, plain_keys};
            status = weigh_values(&walk, in + i, 1, 0);
            if (status != WV_OK)
                break;
            sum += limit - walk.visits_left + walk.bytes_weight;
        }
    }
    *weight = sum;
    return wv_result_of(status, i);
}

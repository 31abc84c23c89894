#include "heap/weigh.h"
#include "heap/trail.h"
#include "kernels/validate.h"

/* Top-level values are surveyed this many at a time, in the hope that they are plain numbers. */
#define WEIGH_STRETCH 2048
#define WEIGH_KEY_LISTS 8

struct weigh_walk {
    const wv_heap *heap;
    bool every_word; /* otherwise only those that may weigh more than 1 are read */
    uint64_t bytes_weight;
    struct wv_contents plain_keys[WEIGH_KEY_LISTS]; /* by length: lists found to weigh 1 a key */
    struct wv_trail trail;
};

static wv_status weigh_read(const wv_heap *heap, WValue v, uint64_t *weight)
{
    char scratch[8];
    const char *text = NULL;
    struct wv_payload payload;
    size_t length = 0;
    uint64_t limb = 0;
    wv_bigint value;
    wv_overflow overflow;
    if (wv_is_text(v)) {
        WV_TRY(wv_read_string(heap, v, scratch, &text, &length));
        *weight += wv_text_weight(length);
    } else if (!wv_word_is_valid(v)) {
        return WV_ERR_MALFORMED;
    } else if (wv_has_subtag(v, WV_SUBTAG_BIGINT)) {
        WV_TRY(wv_read_bigint(heap, v, &limb, &value));
        *weight += wv_bigint_weight(value);
    } else if (wv_has_subtag(v, WV_SUBTAG_DOMAIN)) {
        return wv_read_overflow(heap, v, &overflow);
    } else if (wv_is_object(v)) {
        WV_TRY(wv_is_container(v) ? WV_ERR_NEEDS_HEAP : wv_payload_of(heap, v, &payload));
        length = wv_payload_size(payload);
        *weight += length / 8;
    }
    return length == (uint32_t)length ? WV_OK : WV_ERR_LIMIT;
}

static WV_NOINLINE wv_status weigh_leaf(struct weigh_walk *walk, WValue v, size_t depth)
{
    wv_status status =
        wv_heap_is_direct(walk->heap) ? weigh_read(walk->heap, v, &walk->bytes_weight) : WV_OK;
    return status == WV_OK ? WV_OK : wv_trail_refuse(&walk->trail, depth, v, status);
}

static wv_status weigh_array(struct weigh_walk *walk, WValue v, size_t depth);
static wv_status weigh_hash(struct weigh_walk *walk, WValue v, size_t depth);

/* Returns how many of the values, which lie at `depth`, were good. */
WV_INLINE wv_result weigh_values(struct weigh_walk *walk, const WValue *in, size_t n, size_t depth)
{
    bool every_word = walk->every_word;
    for (size_t i = 0; i < n; i++) {
        WValue v = in[i];
        wv_status status = WV_OK;
        if (wv_has_subtag(v, WV_SUBTAG_HASH))
            status = weigh_hash(walk, v, depth);
        else if (wv_has_subtag(v, WV_SUBTAG_ARRAY))
            status = weigh_array(walk, v, depth);
        else if (WV_UNLIKELY(wv_is_object(v) || wv_is_heap_text(v) || every_word))
            status = weigh_leaf(walk, v, depth);
        if (WV_UNLIKELY(status != WV_OK))
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

/* Most hashes have keys that were seen before, and comparing is quicker than checking. */
WV_INLINE wv_status weigh_keys(struct weigh_walk *walk, struct wv_contents c, size_t depth)
{
    struct wv_contents *seen = &walk->plain_keys[c.length % WEIGH_KEY_LISTS];
    if (seen->length == c.length && wv_same_words(seen->keys, c.keys, c.length))
        return WV_OK;
    uint64_t bytes_weight = walk->bytes_weight;
    wv_result keys = weigh_values(walk, c.keys, c.length, depth + 1);
    if (keys.status != WV_OK)
        return wv_trail_pass(&walk->trail, depth, 2 * keys.count, WV_NIL, keys.status);
    for (size_t i = 0; i < c.length; i++) {
        if (wv_is_object(c.keys[i]) || walk->bytes_weight != bytes_weight)
            return WV_OK;
    }
    *seen = c;
    return WV_OK;
}

WV_INLINE wv_status weigh_container(struct weigh_walk *walk, WValue v, bool is_hash, size_t depth)
{
    struct wv_contents c = wv_contents_of(walk->heap, v, is_hash);
    bool is_lent = !is_hash && c.values == NULL && wv_heap_lends_arrays(walk->heap);
    if ((is_lent && wv_contents_open(walk->heap, v, false, &walk->trail.asked, &c) != WV_OK) ||
        c.values == NULL)
        return weigh_leaf(walk, v, depth);
    WV_TRY(wv_trail_enter(&walk->trail, depth, v, c.length));
    if (is_hash)
        WV_TRY(weigh_keys(walk, c, depth));
    else if (wv_are_plain(c.values, c.length))
        return WV_OK;
    wv_result values = weigh_values(walk, c.values, c.length, depth + 1);
    if (WV_LIKELY(values.status == WV_OK))
        return WV_OK;
    return wv_trail_pass(&walk->trail, depth, is_hash ? 2 * values.count + 1 : values.count,
                         is_hash ? c.keys[values.count] : WV_NIL, values.status);
}

/* Each gets its own inlined body, which then has no test of `is_hash`. */
static wv_status weigh_array(struct weigh_walk *walk, WValue v, size_t depth)
{
    return weigh_container(walk, v, false, depth);
}

static wv_status weigh_hash(struct weigh_walk *walk, WValue v, size_t depth)
{
    return weigh_container(walk, v, true, depth);
}

static void weigh_begin(struct weigh_walk *walk, const wv_heap *heap, bool every_word)
{
    walk->heap = heap;
    walk->every_word = every_word;
    walk->bytes_weight = 0;
    memset(walk->plain_keys, 0, sizeof walk->plain_keys);
}

size_t wv_weigh(const wv_heap *heap, const WValue *in, size_t n, uint64_t enough, uint64_t *weight)
{
    struct weigh_walk walk;
    uint64_t limit = wv_heap_visits(heap).limit;
    uint64_t sum = *weight;
    size_t i = 0;
    weigh_begin(&walk, heap, false);
    while (i < n && sum < enough) {
        size_t end = i + wv_min_size(n - i, wv_min_size((size_t)(enough - sum), WEIGH_STRETCH));
        if (wv_are_plain(in + i, end - i)) {
            sum += end - i;
            i = end;
        }
        for (; i < end && sum < enough; i++) {
            walk.trail.visits = wv_meter_of(enough - sum < limit ? enough - sum : limit);
            walk.bytes_weight = 0;
            bool is_weighed = weigh_values(&walk, in + i, 1, 0).status == WV_OK;
            sum += is_weighed ? 1 + wv_meter_used(&walk.trail.visits) + walk.bytes_weight : enough;
        }
    }
    *weight = sum;
    return i;
}

wv_result wv_vet(const wv_heap *heap, const WValue *in, size_t first, size_t end,
                 enum wv_vetting vetting, wv_error *error)
{
    struct weigh_walk walk;
    weigh_begin(&walk, heap, vetting == WV_VET_ALL);
    for (size_t i = first; i < end; i++) {
        walk.trail.visits = wv_heap_visits(heap);
        wv_status status = weigh_values(&walk, in + i, 1, 0).status;
        if (status != WV_OK) {
            wv_trail_explain(&walk.trail, heap, i, status, NULL, error);
            return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, end);
}

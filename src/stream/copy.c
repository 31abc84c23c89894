/* Copying values to or from a stage. */
#include "kernels/strings.h"
#include "kernels/validate.h"
#include "stream/format.h"
#include "stream/memo.h"
#include "stream/stage.h"
#include "stream/weigh.h"

struct copy_walk {
    struct wv_copy job;
    struct wv_memo long_values; /* the copy of each */
    unsigned depth;
    uint64_t visits_left, bytes_weight; /* of the top-level value at hand */
};

WV_INLINE size_t copy_hash(uint64_t x) { return (size_t)(x * UINT64_C(0x9E3779B97F4A7C15) >> 40); }

WV_INLINE wv_status copy_spend(const struct copy_walk *walk, uint64_t objects, uint64_t bytes)
{
    return walk->job.meter != NULL ? wv_spend(walk->job.meter, objects, bytes) : WV_OK;
}

/* ---- Leaves ---- */

static WV_NOINLINE wv_status copy_new_text(struct copy_walk *walk, WValue v, struct wv_copied *seen)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_peek_string(walk->job.from, v, scratch, &bytes, &length));
    if (length != (uint32_t)length)
        return WV_ERR_LIMIT;
    bool is_long = length > WV_SHORT_BYTES_MAX;
    WValue made = is_long ? wv_memo_find(&walk->long_values, v) : 0;
    if (made == 0) {
        WV_TRY(copy_spend(walk, 1, length));
        WV_TRY((wv_is_symbol(v) ? wv_make_symbol : wv_make_string)(walk->job.to, bytes, length,
                                                                   &made));
        if (is_long)
            WV_TRY(wv_memo_add(&walk->long_values, v, made));
    }
    *seen = (struct wv_copied){v, made, wv_text_weight(length), walk->job.stage->call};
    return WV_OK;
}

WV_INLINE wv_status copy_text(struct copy_walk *walk, WValue v, WValue *out)
{
    struct wv_stage *stage = walk->job.stage;
    struct wv_copied *seen = &stage->cache[copy_hash(v) % WV_COPY_CACHE];
    if (seen->from != v || seen->call != stage->call)
        WV_TRY(copy_new_text(walk, v, seen));
    walk->bytes_weight += seen->weight;
    *out = seen->to;
    return WV_OK;
}

static wv_status copy_bigint(struct copy_walk *walk, WValue v, WValue *out)
{
    uint64_t limb = 0;
    wv_bigint value;
    WV_TRY(wv_read_bigint(walk->job.from, v, &limb, &value));
    walk->bytes_weight += wv_bigint_weight(value);
    bool is_long = 8 * value.count > WV_SHORT_BYTES_MAX;
    WValue made = is_long ? wv_memo_find(&walk->long_values, v) : 0;
    if (made == 0) {
        WV_TRY(copy_spend(walk, 1, 8 * value.count));
        WV_TRY(wv_make_bigint(walk->job.to, value, &made));
        if (is_long)
            WV_TRY(wv_memo_add(&walk->long_values, v, made));
    }
    *out = made;
    return WV_OK;
}

/* Any word but a container, or a string that is not inline. */
static WV_NOINLINE wv_status copy_rare(struct copy_walk *walk, WValue v, WValue *out)
{
    if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    if (!wv_is_object(v)) {
        *out = v;
        return WV_OK;
    }
    if (wv_object_subtag(v) == WV_SUBTAG_BIGINT)
        return copy_bigint(walk, v, out);
    if (wv_object_subtag(v) == WV_SUBTAG_DOMAIN) {
        wv_overflow value;
        WV_TRY(wv_read_overflow(walk->job.from, v, &value));
        WV_TRY(copy_spend(walk, 1, WV_OVERFLOW_BYTES));
        return wv_make_overflow(walk->job.to, value, out);
    }
    const void *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_read_extension(walk->job.from, v, &bytes, &length));
    if (length != (uint32_t)length)
        return WV_ERR_LIMIT;
    walk->bytes_weight += length / 8;
    WV_TRY(copy_spend(walk, 1, length));
    return wv_make_extension(walk->job.to, wv_object_subtag(v), bytes, length, out);
}

/* ---- Containers ---- */

static wv_status copy_container(struct copy_walk *walk, WValue v, WValue *out);

WV_INLINE wv_status copy_value(struct copy_walk *walk, WValue v, WValue *out)
{
    if (wv_is_object(v))
        return wv_is_container(v) ? copy_container(walk, v, out) : copy_rare(walk, v, out);
    if (wv_is_text(v) && !wv_is_inline_text(v))
        return copy_text(walk, v, out);
    if (WV_UNLIKELY(!wv_is_text(v) && !wv_is_int(v) && v > WV_MEMO_MISS &&
                    wv_box_double_bits_(v - WV_DOUBLE_BIAS_) != v))
        return copy_rare(walk, v, out);
    *out = v;
    return WV_OK;
}

WV_INLINE wv_status copy_items(struct copy_walk *walk, const WValue *in, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        WV_TRY(copy_value(walk, in[i], &out[i]));
    return WV_OK;
}

static bool copy_plain_items(const WValue *in, size_t n, WValue *out)
{
    if (!wv_are_plain(in, n))
        return false;
    memcpy(out, in, n * sizeof *in);
    return true;
}

/* All that the recursion keeps for a container. */
struct copy_level {
    struct wv_scratch_mark mark;
    struct wv_contents from;
    WValue *keys, *values; /* room for the copies; NULL for a side that is done */
    WValue made;           /* nil until then, if it is for a host to make */
};

/* Reads a host's container onto the scratch stack. */
static wv_status copy_from_host(struct copy_walk *walk, WValue v, bool is_hash,
                                struct wv_contents *c)
{
    wv_cursor cursor;
    WValue *words = NULL;
    WV_TRY((is_hash ? wv_read_hash : wv_read_array)(walk->job.from, v, &cursor));
    size_t n = cursor.length;
    WV_TRY(wv_visit(&walk->visits_left, n, is_hash, walk->depth));
    WV_TAKE(walk->job.scratch, words, (uint64_t)n << is_hash);
    for (size_t i = 0; i < n; i++)
        WV_TRY(wv_cursor_next(&cursor, is_hash ? &words[n + i] : NULL, &words[i]));
    *c = (struct wv_contents){words + n, words, n};
    return WV_OK;
}

/* Copies keys that are not in the cache. Containers count against the limits each time they are
 * met, so keys with one among them are left to the recursion. */
static wv_status copy_new_keys(struct copy_walk *walk, struct copy_level *level,
                               struct wv_copied_keys *seen, const WValue **out)
{
    const WValue *keys = level->from.keys;
    size_t n = level->from.length;
    /* A host's keys are only on the scratch stack, so the originals are kept too. */
    bool keep = !wv_heap_owns_hashes(walk->job.from);
    uint64_t weight = walk->bytes_weight;
    WValue *made = NULL;
    WV_TRY(copy_spend(walk, 0, 8 * (uint64_t)n));
    WV_TRY(wv_own_keys_new(walk->job.to, n << keep, &made));
    *out = made;
    for (size_t i = 0; i < n; i++) {
        if (wv_is_container(keys[i])) {
            level->keys = made;
            return WV_OK;
        }
    }
    WV_TRY(copy_items(walk, keys, n, made));
    if (keep)
        keys = memcpy(made + n, keys, n * sizeof *keys);
    *seen =
        (struct wv_copied_keys){keys, made, n, walk->bytes_weight - weight, walk->job.stage->call};
    return WV_OK;
}

static wv_status copy_open_own_hash(struct copy_walk *walk, struct copy_level *level)
{
    struct wv_stage *stage = walk->job.stage;
    const WValue *keys = level->from.keys;
    size_t n = level->from.length;
    size_t hash = n != 0 ? copy_hash(keys[0] + 3 * keys[n - 1] + n) : 0;
    struct wv_copied_keys *seen = &stage->key_cache[hash % WV_COPY_KEY_CACHE];
    const WValue *copies = seen->to;
    if (seen->call == stage->call && seen->length == n && wv_same_words(seen->from, keys, n))
        walk->bytes_weight += seen->weight;
    else
        WV_TRY(copy_new_keys(walk, level, seen, &copies));
    return wv_own_hash_new(walk->job.to, copies, n, &level->values, &level->made);
}

/* Finds a container's items, and room for their copies. Out of line, to keep its frame out of the
 * recursion. */
static WV_NOINLINE wv_status copy_open(struct copy_walk *walk, WValue v, struct copy_level *level)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_heap *to = walk->job.to;
    level->mark = walk->job.scratch->top;
    level->from = wv_own_contents(walk->job.from, v, is_hash);
    level->keys = NULL;
    WV_TRY(level->from.values != NULL
               ? wv_visit(&walk->visits_left, level->from.length, is_hash, walk->depth)
               : copy_from_host(walk, v, is_hash, &level->from));
    size_t n = level->from.length;
    WV_TRY(copy_spend(walk, 1, 8 * (uint64_t)n));
    if (is_hash && wv_heap_owns_hashes(to))
        return copy_open_own_hash(walk, level);
    if (!is_hash && wv_heap_owns_arrays(to)) {
        WV_TRY(wv_own_array_new(to, n, &level->values, &level->made));
        if (copy_plain_items(level->from.values, n, level->values))
            level->values = NULL;
        return WV_OK;
    }
    WV_TAKE(walk->job.scratch, level->values, (uint64_t)n << is_hash);
    level->keys = is_hash ? level->values + n : NULL;
    level->made = WV_NIL;
    return WV_OK;
}

static wv_status copy_container(struct copy_walk *walk, WValue v, WValue *out)
{
    struct copy_level level;
    WV_TRY(copy_open(walk, v, &level));
    size_t n = level.from.length;
    walk->depth++;
    if (level.keys != NULL)
        WV_TRY(copy_items(walk, level.from.keys, n, level.keys));
    if (level.values != NULL)
        WV_TRY(copy_items(walk, level.from.values, n, level.values));
    walk->depth--;
    if (level.made == WV_NIL)
        WV_TRY(level.keys != NULL
                   ? wv_make_hash(walk->job.to, level.keys, level.values, n, &level.made)
                   : wv_make_array(walk->job.to, level.values, n, &level.made));
    if (walk->job.scratch->top.used != level.mark.used)
        wv_scratch_restore(walk->job.scratch, level.mark);
    *out = level.made;
    return WV_OK;
}

wv_result wv_copy_values(struct wv_copy *copy, const WValue *in, size_t n, WValue *out)
{
    struct copy_walk walk = {.job = *copy, .long_values = {.allocator = copy->scratch->allocator}};
    struct wv_scratch_mark mark = copy->scratch->top;
    wv_status status = WV_OK;
    size_t i = 0;
    copy->stage->call++;
    if (n <= copy->enough - copy->weight && copy_plain_items(in, n, out)) {
        copy->weight += n;
        i = n;
    }
    for (; i < n && copy->weight < copy->enough; i++) {
        walk.visits_left = copy->visit_limit - 1;
        walk.bytes_weight = 0;
        status = copy_value(&walk, in[i], &out[i]);
        if (status != WV_OK)
            break;
        copy->weight += copy->visit_limit - walk.visits_left + walk.bytes_weight;
    }
    wv_scratch_restore(copy->scratch, mark);
    wv_memo_free(&walk.long_values);
    return wv_result_of(status, i);
}

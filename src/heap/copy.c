#include "heap/copy.h"
#include "base/memo.h"
#include "heap/flat.h"
#include "heap/trail.h"
#include "heap/weigh.h"
#include "kernels/strings.h"
#include "kernels/validate.h"

struct copy_walk {
    struct wv_copy job;
    wv_builder *builder;
    struct wv_memo long_values; /* the copy of each */
    uint64_t bytes_weight;      /* of the top-level value at hand */
    struct wv_trail trail;
};

WV_INLINE wv_status copy_spend(const struct copy_walk *walk, uint64_t objects, uint64_t bytes)
{
    struct wv_scratch *payer = walk->job.payer;
    return payer != NULL ? wv_scratch_pay(payer, objects * WV_OBJECT_COST + bytes) : WV_OK;
}

/* ---- Leaves ---- */

static wv_status copy_text(struct copy_walk *walk, WValue v, WValue *out)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_peek_string(walk->job.from, v, scratch, &bytes, &length));
    if (length != (uint32_t)length)
        return WV_ERR_LIMIT;
    bool is_long = length > WV_SHORT_BYTES_MAX;
    *out = is_long ? wv_memo_find(&walk->long_values, v) : 0;
    if (*out == 0) {
        WV_TRY(copy_spend(walk, 1, length));
        WV_TRY(wv_is_symbol(v) ? wv_make_symbol(walk->builder->heap, bytes, length, out)
                               : wv_intern_string(walk->builder->heap, bytes, length, out));
        if (is_long)
            WV_TRY(wv_memo_add(&walk->long_values, v, *out));
    }
    struct wv_stage *stage = walk->job.stage;
    stage->cache[wv_cache_place(v, WV_COPY_CACHE)] =
        (struct wv_copied){v, *out, wv_text_weight(length), stage->call};
    walk->bytes_weight += wv_text_weight(length);
    return WV_OK;
}

static wv_status copy_bigint(struct copy_walk *walk, WValue v, WValue *out)
{
    uint64_t limb = 0;
    wv_bigint value;
    WV_TRY(wv_read_bigint(walk->job.from, v, &limb, &value));
    walk->bytes_weight += wv_bigint_weight(value);
    bool is_long = 8 * value.count > WV_SHORT_BYTES_MAX;
    *out = is_long ? wv_memo_find(&walk->long_values, v) : 0;
    if (*out == 0) {
        WV_TRY(copy_spend(walk, 1, 8 * value.count));
        WV_TRY(wv_make_bigint(walk->builder->heap, value, out));
        if (is_long)
            WV_TRY(wv_memo_add(&walk->long_values, v, *out));
    }
    return WV_OK;
}

static wv_status copy_any_leaf(struct copy_walk *walk, WValue v, WValue *out)
{
    if (wv_is_text(v))
        return copy_text(walk, v, out);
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
        WV_TRY(copy_spend(walk, 1, WV_FLAT_OVERFLOW_SIZE));
        return wv_make_overflow(walk->builder->heap, value, out);
    }
    struct wv_payload payload;
    WV_TRY(wv_payload_of(walk->job.from, v, &payload));
    size_t length = wv_payload_size(payload);
    if (length != (uint32_t)length)
        return WV_ERR_LIMIT;
    walk->bytes_weight += length / 8;
    WV_TRY(copy_spend(walk, 1, length));
    return wv_make_payload(walk->builder->heap, wv_object_subtag(v), payload, out);
}

static WV_NOINLINE wv_status copy_leaf(struct copy_walk *walk, WValue v, size_t depth, WValue *out)
{
    wv_status status = copy_any_leaf(walk, v, out);
    return status == WV_OK ? WV_OK : wv_trail_refuse(&walk->trail, depth, v, status);
}

/* ---- Containers ---- */

static wv_status copy_array(struct copy_walk *walk, WValue v, size_t depth, WValue *out);
static wv_status copy_hash(struct copy_walk *walk, WValue v, size_t depth, WValue *out);

/* Adds a copy at *top, where there is room. The builder has that place only during calls. */
WV_INLINE wv_status copy_value(struct copy_walk *walk, WValue **top, WValue v, size_t depth)
{
    WValue made = v;
    if (wv_is_text(v) && !wv_is_inline_text(v)) {
        const struct wv_stage *stage = walk->job.stage;
        const struct wv_copied *seen = &stage->cache[wv_cache_place(v, WV_COPY_CACHE)];
        if (seen->from == v && seen->call == stage->call) {
            walk->bytes_weight += seen->weight;
            made = seen->to;
        } else {
            WV_TRY(copy_leaf(walk, v, depth, &made));
        }
    } else if (wv_is_container(v)) {
        walk->builder->top = *top;
        WV_TRY(wv_object_subtag(v) == WV_SUBTAG_HASH ? copy_hash(walk, v, depth, &made)
                                                     : copy_array(walk, v, depth, &made));
        *top = walk->builder->top;
    } else if (WV_UNLIKELY(!wv_is_int(v) && !wv_is_inline_text(v) && v > WV_MEMO_MISS &&
                           !wv_is_finite(v))) {
        WV_TRY(copy_leaf(walk, v, depth, &made));
    }
    *(*top)++ = made;
    return WV_OK;
}

WV_INLINE wv_status copy_item(struct copy_walk *walk, WValue **top, WValue v, size_t depth,
                              size_t slot, WValue key)
{
    wv_status status = copy_value(walk, top, v, depth + 1);
    return WV_LIKELY(status == WV_OK) ? WV_OK
                                      : wv_trail_pass(&walk->trail, depth, slot, key, status);
}

static void copy_plain(wv_builder *b, const WValue *in, size_t n)
{
    memcpy(b->top, in, n * sizeof *in);
    b->top += n;
}

/* A failure of the container itself, and not of an item. */
WV_INLINE wv_status copy_own_step(struct copy_walk *walk, WValue v, size_t depth, wv_status status)
{
    return WV_LIKELY(status == WV_OK) ? WV_OK : wv_trail_refuse(&walk->trail, depth, v, status);
}

WV_INLINE wv_status copy_open(struct copy_walk *walk, bool is_hash, size_t n)
{
    WV_TRY(copy_spend(walk, 1, 8 * (uint64_t)n));
    WV_TRY(n <= SIZE_MAX / 2 ? wv_builder_reserve(walk->builder, n << is_hash) : WV_ERR_NO_MEMORY);
    return wv_builder_open(walk->builder, is_hash);
}

/* Keys cost nothing where an earlier hash has the same. */
WV_INLINE wv_status copy_close(struct copy_walk *walk, bool is_hash, WValue *out)
{
    wv_builder *b = walk->builder;
    if (!is_hash)
        return wv_builder_close_as(b, false, out);
    uint64_t keys_made = b->keys_made;
    WV_TRY(wv_builder_close_as(b, true, out));
    return copy_spend(walk, 0, 8 * (b->keys_made - keys_made));
}

static WV_NOINLINE wv_status copy_by_cursor(struct copy_walk *walk, WValue v, size_t n,
                                            size_t depth, WValue *out)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_cursor cursor;
    wv_cursor_start(&cursor, walk->job.from, v, (struct wv_contents){.length = n});
    WV_TRY(copy_own_step(walk, v, depth, copy_open(walk, is_hash, cursor.length)));
    for (size_t i = 0; i < cursor.length; i++) {
        WValue key = WV_NIL;
        WValue value = WV_NIL;
        WV_TRY(copy_own_step(walk, v, depth, wv_cursor_next(&cursor, &key, &value)));
        if (is_hash)
            WV_TRY(copy_item(walk, &walk->builder->top, key, depth, 2 * i, WV_NIL));
        WV_TRY(copy_item(walk, &walk->builder->top, value, depth, is_hash ? 2 * i + 1 : i, key));
    }
    return copy_own_step(walk, v, depth, copy_close(walk, is_hash, out));
}

/* An array of plain numbers needs no look at each, and goes straight to its place. */
static wv_status copy_plain_array(struct copy_walk *walk, const WValue *items, size_t n,
                                  WValue *out)
{
    WV_TRY(copy_spend(walk, 1, 8 * (uint64_t)n));
    return wv_make_array(walk->builder->heap, items, n, out);
}

WV_INLINE wv_status copy_container(struct copy_walk *walk, WValue v, bool is_hash, size_t depth,
                                   WValue *out)
{
    struct wv_contents c;
    WV_TRY(copy_own_step(walk, v, depth,
                         wv_contents_open(walk->job.from, v, is_hash, &walk->trail.asked, &c)));
    WV_TRY(wv_trail_enter(&walk->trail, depth, v, c.length));
    if (c.values == NULL)
        return copy_by_cursor(walk, v, c.length, depth, out);
    if (!is_hash && wv_are_plain(c.values, c.length))
        return copy_own_step(walk, v, depth, copy_plain_array(walk, c.values, c.length, out));
    WV_TRY(copy_own_step(walk, v, depth, copy_open(walk, is_hash, c.length)));
    WValue *top = walk->builder->top;
    for (size_t i = 0; is_hash && i < c.length; i++) {
        WV_TRY(copy_item(walk, &top, c.keys[i], depth, 2 * i, WV_NIL));
        WV_TRY(copy_item(walk, &top, c.values[i], depth, 2 * i + 1, c.keys[i]));
    }
    for (size_t i = 0; !is_hash && i < c.length; i++)
        WV_TRY(copy_item(walk, &top, c.values[i], depth, i, WV_NIL));
    walk->builder->top = top;
    return copy_own_step(walk, v, depth, copy_close(walk, is_hash, out));
}

/* Each gets its own inlined body, which then has no test of `is_hash`. */
static wv_status copy_array(struct copy_walk *walk, WValue v, size_t depth, WValue *out)
{
    return copy_container(walk, v, false, depth, out);
}

static wv_status copy_hash(struct copy_walk *walk, WValue v, size_t depth, WValue *out)
{
    return copy_container(walk, v, true, depth, out);
}

wv_result wv_copy_values(struct wv_copy *copy, const WValue *in, size_t first, size_t end)
{
    struct copy_walk walk; /* not zeroed: most of it is the trail */
    wv_builder *b = &copy->stage->builder;
    size_t held = wv_builder_count(b);
    size_t i = first;
    walk.job = *copy;
    walk.builder = b;
    walk.long_values = (struct wv_memo){.allocator = copy->stage->allocator};
    copy->stage->call++;

    wv_status status = copy_own_step(&walk, WV_NIL, 0, wv_builder_reserve(b, end - i));
    if (status == WV_OK && end - i <= copy->enough - copy->weight &&
        wv_are_plain(in + i, end - i)) {
        copy_plain(b, in + i, end - i);
        copy->weight += end - i;
        i = end;
    }
    while (status == WV_OK && i < end && copy->weight < copy->enough) {
        walk.trail.visits = copy->visits;
        walk.bytes_weight = 0;
        status = copy_value(&walk, &b->top, in[i], 0);
        if (status == WV_OK) {
            copy->weight += 1 + wv_meter_used(&walk.trail.visits) + walk.bytes_weight;
            i++;
        }
    }
    wv_memo_free(&walk.long_values);
    if (status != WV_OK) {
        wv_builder_rewind(b, held + i - first);
        wv_trail_explain(&walk.trail, copy->from, i, status, NULL, copy->error);
    }
    return wv_result_of(status, i);
}

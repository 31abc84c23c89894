/* Writing MessagePack: the walk. Long arrays go through the kernel. The types in hashes and short
 * arrays mostly repeat from one to the next, so there a branch for each is quicker. */
#include "msgpack/writer.h"

/* After a run that ended early, this many values go one by one. */
#define MPW_PAUSE 32

/* A string of the heap's own slab, whose slots are copied whole. */
WV_INLINE uint8_t *mpw_put_slab(const void *heap, WValue v, uint8_t *at)
{
    const unsigned char *slot = wv_is_string(v) ? wv_own_slot(heap, v) : NULL;
    if (slot == NULL)
        return NULL;
    size_t length = slot[1];
    if (WV_LIKELY(length < 32)) {
        memcpy(at, slot + 1, WV_SLOT_BYTES);
        at[0] = (uint8_t)(WV_MP_FIXSTR + length);
        return at + 1 + length;
    }
    memcpy(at, slot, 2 * WV_SLOT_BYTES);
    at[0] = WV_MP_STR8;
    return at + 2 + length;
}

/* One that is as short, but was not interned. */
WV_INLINE uint8_t *mpw_put_wstring(const void *heap, WValue v, uint8_t *at)
{
    const WString *string = wv_own_wstring(heap, v);
    if (string == NULL)
        return NULL;
    size_t length = string->len;
    if (length == 0 || length > WV_MP_WORD_ROOM - 2)
        return NULL;
    at[0] = (uint8_t)(length < 32 ? WV_MP_FIXSTR + length : WV_MP_STR8);
    at[1] = (uint8_t)length;
    at += 1 + (length >= 32);
    wv_copy_bytes(at, string->data, length);
    return at + length;
}

static uint8_t *mpw_other(const void *heap, WValue v, uint8_t *at)
{
    uint8_t *next = mpw_put_slab(heap, v, at);
    return next != NULL ? next : mpw_put_wstring(heap, v, at);
}

/* Writes one of the heap's own arrays with no call, if it is short and simple, as a point's
 * coordinates are. Otherwise it returns NULL. */
WV_INLINE uint8_t *mpw_put_tuple(struct wv_mp_writer *w, WValue v, size_t depth, uint8_t *at)
{
    if (!wv_has_subtag(v, WV_SUBTAG_ARRAY))
        return NULL;
    struct wv_contents c = wv_contents_of(w->heap, v, false);
    if (c.values == NULL || c.length >= WV_MP_RUN_MIN || c.length > w->trail.visits.left ||
        depth == WV_MAX_DEPTH || w->end - at <= WV_MP_RUN_MIN * WV_MP_NUMBER_SIZE)
        return NULL;
    *at++ = (uint8_t)(WV_MP_FIXARRAY + c.length);
    for (size_t i = 0; i < c.length && at != NULL; i++)
        at = wv_mp_put_simple(at, c.values[i]);
    w->trail.visits.left -= at != NULL ? c.length : 0;
    return at;
}

static wv_status mpw_array(struct wv_mp_writer *w, WValue v, size_t depth);
static wv_status mpw_hash(struct wv_mp_writer *w, WValue v, size_t depth);

static wv_status mpw_leaf(struct wv_mp_writer *w, WValue v, size_t depth)
{
    wv_status status = wv_mp_write_leaf(w, v);
    return WV_LIKELY(status == WV_OK) ? WV_OK : wv_trail_refuse(&w->trail, depth, v, status);
}

WV_INLINE void mpw_reserve(struct wv_mp_writer *w, uint8_t **at)
{
    if (WV_UNLIKELY(w->end - *at < WV_MP_WORD_ROOM)) {
        w->at = *at;
        wv_mp_make_room(w, WV_MP_WORD_ROOM);
        *at = w->at;
    }
}

/* The loops keep the place in *at, a register. w->at has it only during calls. */
WV_INLINE wv_status mpw_value(struct wv_mp_writer *w, uint8_t **at, WValue v, size_t depth)
{
    mpw_reserve(w, at);
    uint8_t *next = mpw_put_slab(w->heap, v, *at);
    if (next == NULL && !wv_is_object(v))
        next = wv_mp_put_simple(*at, v);
    if (next == NULL)
        next = wv_is_object(v) ? mpw_put_tuple(w, v, depth, *at) : mpw_put_wstring(w->heap, v, *at);
    if (next != NULL) {
        *at = next;
        return WV_OK;
    }
    w->at = *at;
    wv_status status = wv_has_subtag(v, WV_SUBTAG_ARRAY)  ? mpw_array(w, v, depth)
                       : wv_has_subtag(v, WV_SUBTAG_HASH) ? mpw_hash(w, v, depth)
                                                          : mpw_leaf(w, v, depth);
    *at = w->at;
    return status;
}

/* An item of a container, with its place in the path. */
WV_INLINE wv_status mpw_item(struct wv_mp_writer *w, uint8_t **at, WValue v, size_t depth,
                             size_t slot, WValue key)
{
    wv_status status = mpw_value(w, at, v, depth + 1);
    return WV_LIKELY(status == WV_OK) ? WV_OK : wv_trail_pass(&w->trail, depth, slot, key, status);
}

/* Writes values from in[i] on with the kernel, if that looks worth it, and returns where it got. */
WV_INLINE size_t mpw_run(struct wv_mp_writer *w, uint8_t **at, const WValue *in, size_t i, size_t n,
                         size_t *paused_until)
{
    if (i < *paused_until || n - i < WV_MP_RUN_MIN || !wv_mp_is_inline(in[i]) ||
        !wv_mp_is_inline(in[i + 1]))
        return i;
    w->at = *at;
    if (w->start == w->spare)
        wv_mp_flush(w);
    size_t most = wv_min_size(n - i, (size_t)(w->end - w->at) / WV_MP_WORD_ROOM);
    size_t done = wv_msgpack_kernels()->write(in + i, most, &w->at, mpw_other, w->heap);
    *at = w->at;
    if (done < WV_MP_RUN_MIN)
        *paused_until = i + done + MPW_PAUSE;
    return i + done;
}

WV_INLINE wv_status mpw_open(struct wv_mp_writer *w, WValue v, bool is_hash, size_t depth,
                             struct wv_contents *c)
{
    wv_status status = wv_contents_open(w->heap, v, is_hash, &w->trail.asked, c);
    if (WV_UNLIKELY(status != WV_OK))
        return wv_trail_refuse(&w->trail, depth, v, status);
    size_t n = c->length;
    WV_TRY(wv_trail_enter(&w->trail, depth, v, n));
    if (WV_UNLIKELY(n != (uint32_t)n))
        return wv_trail_refuse(&w->trail, depth, v, WV_ERR_LIMIT);
    w->at = wv_mp_put_count(w->at, is_hash, n);
    return WV_OK;
}

/* For a host's container that was just opened. It has its callers' parameters, so that on any
 * machine they can jump here, and give up their frames. */
static WV_NOINLINE wv_status mpw_by_cursor(struct wv_mp_writer *w, WValue v, size_t depth)
{
    size_t n = w->trail.asked.length;
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_cursor cursor;
    wv_cursor_start(&cursor, w->heap, v, (struct wv_contents){.length = n});
    wv_status status = WV_OK;
    WValue pair[2] = {WV_NIL, WV_NIL};
    for (size_t slot = 0; status == WV_OK && slot < cursor.length << is_hash; slot++) {
        bool is_key = is_hash && slot % 2 == 0;
        if (is_key || !is_hash)
            status = wv_cursor_next(&cursor, &pair[0], &pair[1]);
        if (status == WV_OK)
            WV_TRY(mpw_item(w, &w->at, pair[!is_key], depth, slot, pair[0]));
    }
    return status == WV_OK ? WV_OK : wv_trail_refuse(&w->trail, depth, v, status);
}

static WV_NOINLINE wv_status mpw_long_array(struct wv_mp_writer *w, const WValue *items, size_t n,
                                            size_t depth)
{
    uint8_t *at = w->at;
    for (size_t i = 0, pause = 0; (i = mpw_run(w, &at, items, i, n, &pause)) < n; i++)
        WV_TRY(mpw_item(w, &at, items[i], depth, i, WV_NIL));
    w->at = at;
    return WV_OK;
}

static wv_status mpw_array(struct wv_mp_writer *w, WValue v, size_t depth)
{
    struct wv_contents c;
    WV_TRY(mpw_open(w, v, false, depth, &c));
    const WValue *items = c.values;
    size_t n = c.length;
    if (WV_UNLIKELY(items == NULL))
        return mpw_by_cursor(w, v, depth);
    if (n >= WV_MP_RUN_MIN)
        return mpw_long_array(w, items, n, depth);
    uint8_t *at = w->at;
    for (size_t i = 0; i < n; i++)
        WV_TRY(mpw_item(w, &at, items[i], depth, i, WV_NIL));
    w->at = at;
    return WV_OK;
}

/* Keys are never dropped, since a hash further out may be using them. */
static WV_NOINLINE uint32_t mpw_prepare_keys(struct wv_mp_writer *w, const WValue *keys, size_t n)
{
    size_t first = w->key_count;
    if (n > WV_MP_KEYS - first)
        return WV_MP_KEYS;
    for (size_t i = 0; i < n; i++) {
        uint8_t bytes[WV_MP_WORD_ROOM] = {0};
        struct wv_mp_key *key = &w->keys[first + i];
        const uint8_t *end = wv_mp_put_any(bytes, keys[i], mpw_other, w->heap);
        if (end == NULL || (size_t)(end - bytes) > sizeof key->bytes)
            return WV_MP_KEYS;
        memcpy(key->bytes, bytes, sizeof key->bytes);
        key->size = (uint8_t)(end - bytes);
    }
    w->key_count += n;
    return (uint32_t)first;
}

/* NULL unless the keys are all short, and there was room for them. */
WV_INLINE const struct wv_mp_key *mpw_find_keys(struct wv_mp_writer *w, struct wv_contents c)
{
    if (WV_UNLIKELY(!w->has_shapes)) {
        memset(w->shapes, 0, sizeof w->shapes);
        w->has_shapes = true;
    }
    struct wv_mp_shape *shape = &w->shapes[wv_cache_place((uintptr_t)c.keys, WV_MP_SHAPES)];
    if (WV_UNLIKELY(shape->keys == NULL))
        *shape =
            (struct wv_mp_shape){c.keys, (uint32_t)c.length, mpw_prepare_keys(w, c.keys, c.length)};
    return shape->keys == c.keys && shape->length == c.length && shape->first < WV_MP_KEYS
               ? &w->keys[shape->first]
               : NULL;
}

WV_INLINE wv_status mpw_pairs(struct wv_mp_writer *w, struct wv_contents c, size_t depth)
{
    uint8_t *at = w->at;
    for (size_t i = 0; i < c.length; i++) {
        WV_TRY(mpw_item(w, &at, c.keys[i], depth, 2 * i, WV_NIL));
        WV_TRY(mpw_item(w, &at, c.values[i], depth, 2 * i + 1, c.keys[i]));
    }
    w->at = at;
    return WV_OK;
}

WV_INLINE wv_status mpw_ready_pairs(struct wv_mp_writer *w, struct wv_contents c,
                                    const struct wv_mp_key *keys, size_t depth)
{
    uint8_t *at = w->at;
    for (size_t i = 0; i < c.length; i++) {
        mpw_reserve(w, &at);
        memcpy(at, &keys[i], sizeof *keys);
        at += keys[i].size;
        WV_TRY(mpw_item(w, &at, c.values[i], depth, 2 * i + 1, c.keys[i]));
    }
    w->at = at;
    return WV_OK;
}

static wv_status mpw_hash(struct wv_mp_writer *w, WValue v, size_t depth)
{
    struct wv_contents c;
    WV_TRY(mpw_open(w, v, true, depth, &c));
    if (WV_UNLIKELY(c.values == NULL))
        return mpw_by_cursor(w, v, depth);
    const struct wv_mp_key *keys = wv_keys_seem_shared(c) ? mpw_find_keys(w, c) : NULL;
    return keys != NULL ? mpw_ready_pairs(w, c, keys, depth) : mpw_pairs(w, c, depth);
}

WV_INLINE uint64_t mpw_size(const struct wv_mp_writer *w, const uint8_t *at)
{
    return w->before + (size_t)(at - w->start);
}

/* Without a failure, the count is of the values that fitted. */
static wv_result mpw_all(struct wv_mp_writer *w, const WValue *in, size_t n)
{
    struct wv_meter visits = wv_heap_visits(w->heap);
    uint8_t *at = w->at;
    size_t fitted = 0;
    for (size_t i = 0, pause = 0; i < n;) {
        /* A run in the spare buffer would not show which of its values was the last to fit. */
        bool is_near_end = w->start == w->spare && fitted == i;
        size_t next = is_near_end ? i : mpw_run(w, &at, in, i, n, &pause);
        if (next == i) {
            w->trail.visits = visits;
            wv_status status = mpw_value(w, &at, in[next++], 0);
            if (WV_UNLIKELY(status != WV_OK))
                return wv_result_of(wv_refusal_to_write(status), i);
        }
        i = next;
        fitted = mpw_size(w, at) <= w->capacity ? i : fitted;
    }
    w->at = at;
    wv_mp_flush(w);
    return wv_result_of(WV_OK, fitted);
}

/* Writes to the `capacity` bytes at `dst`, which are those of `grown` if that is not NULL. */
static wv_result mpw_write(const wv_heap *heap, const wv_msgpack_options *options, const WValue *in,
                           size_t n, void *dst, size_t capacity, wv_msgpack_buffer *grown,
                           size_t *size)
{
    struct wv_mp_writer w; /* not zeroed: most of it is working memory */
    *size = 0;
    if (options == NULL)
        options = &wv_mp_defaults;
    else if (WV_CHECK_RESERVED(options) != WV_OK)
        return wv_result_of(wv_explain_options(options->error, WV_ERR_UNSUPPORTED), 0);
    w.start = w.at = capacity != 0 ? dst : w.spare;
    w.end = w.start + (capacity != 0 ? capacity : sizeof w.spare);
    w.before = 0;
    w.dst = dst;
    w.capacity = capacity;
    w.heap = heap;
    w.portable = options->portable;
    w.cause = NULL;
    w.grown = grown;
    w.has_shapes = false;
    w.key_count = 0;
    if (grown != NULL && capacity == 0)
        wv_mp_make_room(&w, WV_MP_WORD_ROOM);

    wv_result result = mpw_all(&w, in, n);
    if (result.status != WV_OK) {
        wv_trail_explain(&w.trail, heap, result.count, result.status, w.cause, options->error);
    } else if (w.before != (size_t)w.before) {
        result.status = WV_ERR_LIMIT;
        WV_EXPLAIN(options->error, "the output is larger than the address space");
    } else if (grown != NULL && w.before > w.capacity) {
        result.status = WV_ERR_NO_MEMORY;
        WV_EXPLAIN(options->error, "the output, of %zu bytes, does not fit in memory",
                   (size_t)w.before);
    } else {
        *size = (size_t)w.before;
        if (*size > w.capacity)
            result.status = wv_explain_space(options->error, *size, capacity);
    }
    return result;
}

wv_result wv_msgpack_write(const wv_heap *heap, const wv_msgpack_options *options, const WValue *in,
                           size_t n, void *dst, size_t capacity, size_t *size)
{
    return mpw_write(heap, options, in, n, dst, capacity, NULL, size);
}

wv_result wv_msgpack_write_buffered(const wv_heap *heap, const wv_msgpack_options *options,
                                    const WValue *in, size_t n, wv_msgpack_buffer *buffer)
{
    if (wv_should_give_back(&buffer->light_uses_, buffer->size, buffer->capacity))
        wv_msgpack_buffer_free(buffer);
    return mpw_write(heap, options, in, n, buffer->bytes, buffer->capacity, buffer, &buffer->size);
}

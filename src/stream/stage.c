#include "stream/stage.h"
#include "stream/format.h"

/* The stage hosts its own extensions, and keeps each as an array: the length, then the bytes. */
static wv_status stage_make_extension(void *context, int subtag, const void *bytes, size_t length,
                                      WValue *out)
{
    const struct wv_stage *stage = context;
    WValue *items = NULL;
    WValue array = WV_NIL;
    WV_TRY(wv_own_array_new(stage->heap, 2 + length / 8, &items, &array));
    items[0] = length;
    if (length != 0)
        memcpy(items + 1, bytes, length);
    return wv_box_object(wv_unbox_object(array), subtag, out);
}

static wv_status stage_read_extension(void *context, WValue v, const void **bytes, size_t *length)
{
    size_t n = 0;
    const WValue *items = wv_own_array_items(v, &n);
    (void)context;
    *bytes = items + 1;
    *length = (size_t)items[0];
    return WV_OK;
}

wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator, const wv_heap *user)
{
    if (*stage != NULL)
        return WV_OK;
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, sizeof **stage, &block));
    struct wv_stage *made = memset(block, 0, sizeof *made);
    wv_host host = {.context = made,
                    .read_extension = stage_read_extension,
                    .make_extension = stage_make_extension};
    wv_heap_options options = {.allocator = allocator, .host = &host, .seed = wv_heap_seed(user)};
    wv_status status = wv_heap_new(&options, &made->heap);
    if (status == WV_OK)
        *stage = made;
    else
        wv_stage_free(made, allocator);
    return status;
}

void wv_stage_clear(struct wv_stage *stage)
{
    if (stage == NULL)
        return;
    wv_heap_reset(stage->heap);
    stage->count = 0;
    stage->call++;
}

void wv_stage_free(struct wv_stage *stage, const wv_allocator *allocator)
{
    if (stage == NULL)
        return;
    wv_heap_free(stage->heap);
    wv_buffer_free(allocator, &stage->roots);
    wv_release(allocator, stage, sizeof *stage);
}

/* ---- Copying ---- */

WV_INLINE size_t copy_hash(uint64_t x) { return (size_t)(x * UINT64_C(0x9E3779B97F4A7C15) >> 40); }

static wv_status copy_text(const struct wv_copy *copy, WValue v, WValue *out)
{
    struct wv_stage *stage = copy->stage;
    struct wv_copied *seen = &stage->cache[copy_hash(v) % WV_COPY_CACHE];
    if (seen->from != v || seen->call != stage->call) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        WValue made = WV_NIL;
        WV_TRY(wv_peek_string(copy->from, v, scratch, &bytes, &length));
        WV_TRY(wv_spend(&copy->scratch->budget, 1, length));
        WV_TRY((wv_is_symbol(v) ? wv_make_symbol : wv_make_string)(copy->to, bytes, length, &made));
        *seen = (struct wv_copied){v, made, stage->call};
    }
    *out = seen->to;
    return WV_OK;
}

static wv_status copy_object(const struct wv_copy *copy, WValue v, WValue *out);

WV_INLINE wv_status copy_value(const struct wv_copy *copy, WValue v, WValue *out)
{
    if (wv_is_object(v))
        return copy_object(copy, v, out);
    if (wv_is_text(v) && wv_string_mode_of(v) != WV_STRING_INLINE)
        return copy_text(copy, v, out);
    *out = v;
    return WV_OK;
}

WV_INLINE wv_status copy_items(const struct wv_copy *copy, const WValue *in, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        WV_TRY(copy_value(copy, in[i], &out[i]));
    return WV_OK;
}

/* Gives a copy of some keys that the target heap's own hashes can use. */
static wv_status copy_keys(const struct wv_copy *copy, const WValue *keys, size_t n,
                           const WValue **out)
{
    struct wv_stage *stage = copy->stage;
    size_t hash = n != 0 ? copy_hash(keys[0] + 3 * keys[n - 1] + n) : 0;
    struct wv_copied_keys *seen = &stage->key_cache[hash % WV_COPY_KEY_CACHE];
    if (seen->call != stage->call || seen->length != n || !wv_same_words(seen->from, keys, n)) {
        /* A host's keys are only on the scratch stack, so the originals are kept too. */
        bool keep = !wv_heap_owns_hashes(copy->from);
        WValue *made = NULL;
        WV_TRY(wv_spend(&copy->scratch->budget, 0, 8 * (uint64_t)n));
        WV_TRY(wv_own_keys_new(copy->to, n << keep, &made));
        WV_TRY(copy_items(copy, keys, n, made));
        if (keep)
            keys = memcpy(made + n, keys, n * sizeof *keys);
        *seen = (struct wv_copied_keys){keys, made, n, stage->call};
    }
    *out = seen->to;
    return WV_OK;
}

static WV_NOINLINE wv_status copy_from_host(const struct wv_copy *copy, WValue v, bool is_hash,
                                            struct wv_contents *c)
{
    wv_cursor cursor;
    WValue *words = NULL;
    WV_TRY((is_hash ? wv_read_hash : wv_read_array)(copy->from, v, &cursor));
    size_t n = cursor.length;
    WV_TAKE(copy->scratch, words, (uint64_t)n << is_hash);
    for (size_t i = 0; i < n; i++)
        WV_TRY(wv_cursor_next(&cursor, is_hash ? &words[n + i] : NULL, &words[i]));
    *c = (struct wv_contents){words + n, words, n};
    return WV_OK;
}

static WV_NOINLINE wv_status copy_to_host(const struct wv_copy *copy, const struct wv_contents *c,
                                          bool is_hash, WValue *out)
{
    size_t n = c->length;
    WValue *words = NULL;
    WV_TAKE(copy->scratch, words, (uint64_t)n << is_hash);
    WV_TRY(copy_items(copy, c->values, n, words));
    if (!is_hash)
        return wv_make_array(copy->to, words, n, out);
    WV_TRY(copy_items(copy, c->keys, n, words + n));
    return wv_make_hash(copy->to, words + n, words, n, out);
}

WV_INLINE wv_status copy_to_own(const struct wv_copy *copy, const struct wv_contents *c,
                                bool is_hash, WValue *out)
{
    const WValue *keys = NULL;
    WValue *values = NULL;
    WValue made = WV_NIL;
    if (is_hash)
        WV_TRY(copy_keys(copy, c->keys, c->length, &keys));
    WV_TRY(is_hash ? wv_own_hash_new(copy->to, keys, c->length, &values, &made)
                   : wv_own_array_new(copy->to, c->length, &values, &made));
    WV_TRY(copy_items(copy, c->values, c->length, values));
    *out = made;
    return WV_OK;
}

WV_INLINE wv_status copy_container(const struct wv_copy *copy, WValue v, bool is_hash, WValue *out)
{
    struct wv_scratch_mark mark = copy->scratch->top;
    struct wv_contents c = wv_own_contents(copy->from, v, is_hash);
    bool from_own = c.values != NULL;
    bool to_own = is_hash ? wv_heap_owns_hashes(copy->to) : wv_heap_owns_arrays(copy->to);
    if (!from_own)
        WV_TRY(copy_from_host(copy, v, is_hash, &c));
    WV_TRY(wv_spend(&copy->scratch->budget, 1, 8 * (uint64_t)c.length));
    WV_TRY(to_own ? copy_to_own(copy, &c, is_hash, out) : copy_to_host(copy, &c, is_hash, out));
    if (!from_own || !to_own)
        wv_scratch_restore(copy->scratch, mark);
    return WV_OK;
}

static WV_NOINLINE wv_status copy_leaf_object(const struct wv_copy *copy, WValue v, WValue *out)
{
    uint64_t *budget = &copy->scratch->budget;
    if (wv_object_subtag(v) == WV_SUBTAG_BIGINT) {
        uint64_t limb = 0;
        wv_bigint value;
        WV_TRY(wv_read_bigint(copy->from, v, &limb, &value));
        WV_TRY(wv_spend(budget, 1, 8 * value.count));
        return wv_make_bigint(copy->to, value, out);
    }
    if (wv_object_subtag(v) == WV_SUBTAG_DOMAIN) {
        wv_overflow value;
        WV_TRY(wv_read_overflow(copy->from, v, &value));
        WV_TRY(wv_spend(budget, 1, WV_OVERFLOW_BYTES));
        return wv_make_overflow(copy->to, value, out);
    }
    const void *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_read_extension(copy->from, v, &bytes, &length));
    WV_TRY(wv_spend(budget, 1, length));
    return wv_make_extension(copy->to, wv_object_subtag(v), bytes, length, out);
}

static wv_status copy_object(const struct wv_copy *copy, WValue v, WValue *out)
{
    if (wv_is_container(v))
        return copy_container(copy, v, wv_object_subtag(v) == WV_SUBTAG_HASH, out);
    return copy_leaf_object(copy, v, out);
}

wv_result wv_copy_values(const struct wv_copy *copy, const WValue *in, size_t n, WValue *out)
{
    struct wv_scratch_mark mark = copy->scratch->top;
    for (size_t i = 0; i < n; i++) {
        wv_status status = copy_value(copy, in[i], &out[i]);
        if (status != WV_OK) {
            wv_scratch_restore(copy->scratch, mark);
            return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, n);
}

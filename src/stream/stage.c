#include "stream/stage.h"
#include "stream/format.h"

/* The stage is its own host for extensions, and keeps each as an array: the length, then the bytes.
 */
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

static wv_status copy_text(const struct wv_copy *copy, WValue v, WValue *out)
{
    struct wv_stage *stage = copy->stage;
    struct wv_copied *seen =
        &stage->cache[(v * UINT64_C(0x9E3779B97F4A7C15) >> 32) % WV_COPY_CACHE];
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

static wv_status copy_container(const struct wv_copy *copy, WValue v, bool is_hash, WValue *out)
{
    wv_cursor cursor;
    WValue *values = NULL;
    WV_TRY((is_hash ? wv_read_hash : wv_read_array)(copy->from, v, &cursor));
    size_t n = cursor.length;
    WV_TRY(wv_spend(&copy->scratch->budget, 1, 8 * (uint64_t)n));
    struct wv_scratch_mark mark = copy->scratch->top;
    WV_TAKE(copy->scratch, values, (uint64_t)n << is_hash);
    WValue *keys = values + n;
    for (size_t i = 0; i < n; i++) {
        WValue key = WV_NIL;
        WValue value = WV_NIL;
        WV_TRY(wv_step(&cursor, i, &key, &value));
        if (is_hash)
            WV_TRY(copy_value(copy, key, &keys[i]));
        WV_TRY(copy_value(copy, value, &values[i]));
    }
    WV_TRY(is_hash ? wv_make_hash(copy->to, keys, values, n, out)
                   : wv_make_array(copy->to, values, n, out));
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

/* Arrays and hashes, the heap's own or the host's. */
#include "heap/access.h"

/* A few words were likely stored just now, one by one, and a wider load would wait for them. */
static void container_copy(WValue *to, const WValue *from, size_t n)
{
    if (n > 4)
        memcpy(to, from, n * sizeof *to);
    for (size_t i = 0; n <= 4 && i < n; i++)
        to[i] = wv_alone(from[i]);
}

wv_status wv_make_array(wv_heap *heap, const WValue *items, size_t n, WValue *out)
{
    WValue made = WV_NIL;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (wv_heap_owns_arrays(heap)) {
        WValue *own = NULL;
        WV_TRY(wv_own_array_new(heap, n, &own, &made));
        container_copy(own, items, n);
    } else {
        WV_TRY(WV_HOST_CALL(heap, make_array, items, n, &made));
    }
    return wv_accept_object(made, WV_SUBTAG_ARRAY, out);
}

wv_status wv_make_hash(wv_heap *heap, const WValue *keys, const WValue *values, size_t n,
                       WValue *out)
{
    WValue made = WV_NIL;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (wv_heap_owns_hashes(heap)) {
        WValue *own_keys = NULL;
        WValue *own_values = NULL;
        WV_TRY(wv_own_keys_new(heap, n, &own_keys));
        WV_TRY(wv_own_hash_new(heap, own_keys, n, &own_values, &made));
        container_copy(own_keys, keys, n);
        container_copy(own_values, values, n);
    } else {
        WV_TRY(WV_HOST_CALL(heap, make_hash, keys, values, n, &made));
    }
    return wv_accept_object(made, WV_SUBTAG_HASH, out);
}

wv_status wv_share_keys(wv_heap *heap, const WValue *keys, size_t n, const WValue **shared)
{
    WValue *own = NULL;
    if (wv_heap_owns_hashes(heap)) {
        WV_TRY(wv_own_keys_new(heap, n, &own));
        container_copy(own, keys, n);
    }
    *shared = own != NULL ? own : keys;
    return WV_OK;
}

wv_status wv_pairs_open(wv_heap *heap, size_t n, const wv_allocator *allocator,
                        struct wv_buffer *spare, WValue **keys, WValue **values, WValue *out)
{
    if (wv_heap_owns_hashes(heap)) {
        WV_TRY(wv_own_keys_new(heap, n, keys));
        return wv_own_hash_new(heap, *keys, n, values, out);
    }
    WV_TRY(wv_buffer_reserve(allocator, spare, (2 * (uint64_t)n + 1) * sizeof(WValue), 0));
    *keys = spare->data;
    *values = *keys + n;
    *out = WV_NIL;
    return WV_OK;
}

static wv_status container_open(const wv_heap *heap, WValue v, int subtag, wv_cursor *out)
{
    struct wv_contents c;
    if (!wv_has_subtag(v, subtag))
        return WV_ERR_TYPE;
    WV_TRY(wv_contents_open(heap, v, subtag == WV_SUBTAG_HASH, &(struct wv_loan){0}, &c));
    wv_cursor_start(out, heap, v, c);
    return WV_OK;
}

wv_status wv_read_array(const wv_heap *heap, WValue v, wv_cursor *out)
{
    return container_open(heap, v, WV_SUBTAG_ARRAY, out);
}

wv_status wv_read_hash(const wv_heap *heap, WValue v, wv_cursor *out)
{
    return container_open(heap, v, WV_SUBTAG_HASH, out);
}

wv_status wv_cursor_next(wv_cursor *cursor, WValue *key, WValue *value)
{
    const wv_heap *heap = cursor->heap_;
    WValue container = cursor->container_;
    WValue k = WV_NIL;
    WValue v = WV_NIL;
    if (cursor->index_ >= cursor->length)
        return WV_ERR_RANGE;
    if (cursor->values != NULL) {
        k = cursor->keys != NULL ? cursor->keys[cursor->index_] : WV_NIL;
        v = cursor->values[cursor->index_];
    } else if (wv_object_subtag(container) == WV_SUBTAG_ARRAY) {
        WV_TRY(WV_HOST_CALL(heap, array_next, container, &cursor->position_, &v));
    } else {
        WV_TRY(WV_HOST_CALL(heap, hash_next, container, &cursor->position_, &k, &v));
    }
    cursor->index_++;
    if (key != NULL)
        *key = k;
    *value = v;
    return WV_OK;
}

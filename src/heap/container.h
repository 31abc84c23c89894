/* Reading and making arrays and hashes, with no more copying than their heap needs. */
#ifndef WV_HEAP_CONTAINER_H
#define WV_HEAP_CONTAINER_H

#include "base/buffer.h"
#include "base/scratch.h"
#include "heap/state.h"

WV_INLINE bool wv_is_container(WValue v)
{
    return wv_has_subtag(v, WV_SUBTAG_ARRAY) || wv_has_subtag(v, WV_SUBTAG_HASH);
}

/* Keeps the compiler from turning a loop that copies words into a call of memcpy. */
WV_INLINE WValue wv_alone(WValue v)
{
    __asm__("" : "+r"(v));
    return v;
}

/* Spreads a word over the places of a cache, whose size is a power of two. */
WV_INLINE size_t wv_cache_place(uint64_t x, size_t size)
{
    return (size_t)(x * UINT64_C(0x9E3779B97F4A7C15) >> (64 - __builtin_ctzll(size)));
}

/* ---- The heap's own, in place. Outside this folder, the heap must be direct. ---- */

/* An array whose `n` items the caller then writes. */
WV_INLINE wv_status wv_own_array_new(wv_heap *heap, size_t n, WValue **items, WValue *out)
{
    void *room = NULL;
    WV_TRY(wv_arena_take(heap, sizeof(struct wv_array_object), n, sizeof(WValue), &room));
    struct wv_array_object *array = room;
    array->length = n;
    *items = array->items;
    *out = wv_arena_word(array, WV_SUBTAG_ARRAY);
    return WV_OK;
}

/* Room for `n` keys, which any number of hashes may then share until the heap is reset. */
WV_INLINE wv_status wv_own_keys_new(wv_heap *heap, size_t n, WValue **keys)
{
    void *room = NULL;
    WV_TRY(wv_arena_take(heap, 0, wv_max_size(n, 1), sizeof(WValue), &room));
    *keys = room;
    return WV_OK;
}

WV_INLINE WValue wv_own_hash_at(struct wv_hash_object *hash, const WValue *keys, size_t n)
{
    hash->length = n;
    hash->keys = keys;
    return wv_arena_word(hash, WV_SUBTAG_HASH);
}

/* A hash with keys from wv_own_keys_new, whose `n` values the caller then writes. */
WV_INLINE wv_status wv_own_hash_new(wv_heap *heap, const WValue *keys, size_t n, WValue **values,
                                    WValue *out)
{
    void *room = NULL;
    WV_TRY(wv_arena_take(heap, sizeof(struct wv_hash_object), n, sizeof(WValue), &room));
    *values = ((struct wv_hash_object *)room)->values;
    *out = wv_own_hash_at(room, keys, n);
    return WV_OK;
}

WV_INLINE const WValue *wv_own_array_items(WValue v, size_t *n)
{
    const struct wv_array_object *array = wv_unbox_object(v);
    *n = (size_t)array->length;
    return array->items;
}

WV_INLINE const WValue *wv_own_hash_values(WValue v, const WValue **keys, size_t *n)
{
    const struct wv_hash_object *hash = wv_unbox_object(v);
    *n = hash->length;
    *keys = hash->keys;
    return hash->values;
}

/* ---- In any heap ---- */

/* An array's or hash's words. If `values` is NULL, only a cursor can give them. */
struct wv_contents {
    const WValue *keys, *values; /* no keys in an array */
    size_t length;
};

/* A hint, for the heap's own hashes: keys that were made for just this one lie right before it. */
WV_INLINE bool wv_keys_seem_shared(struct wv_contents c)
{
    return (uintptr_t)c.values - (uintptr_t)c.keys >
           sizeof(struct wv_hash_object) + wv_arena_padded(sizeof(WValue) * (c.length + 1));
}

WV_INLINE struct wv_contents wv_contents_of(const wv_heap *heap, WValue v, bool is_hash)
{
    struct wv_contents c = {0};
    if (is_hash && wv_heap_owns_hashes(heap))
        c.values = wv_own_hash_values(v, &c.keys, &c.length);
    else if (!is_hash && wv_heap_owns_arrays(heap))
        c.values = wv_own_array_items(v, &c.length);
    return c;
}

/* An array that a host has given in place. */
struct wv_loan {
    const WValue *items;
    size_t length;
};

/* The contents of any array or hash, or just the length of one that only a cursor can give. A
 * host's answer passes through *asked. A walk keeps that off its stack, so that its frames stay
 * small and its last calls can be jumps. */
WV_INLINE wv_status wv_contents_open(const wv_heap *heap, WValue v, bool is_hash,
                                     struct wv_loan *asked, struct wv_contents *out)
{
    *out = wv_contents_of(heap, v, is_hash);
    if (WV_LIKELY(is_hash ? wv_heap_owns_hashes(heap) : wv_heap_owns_arrays(heap)))
        return WV_OK;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    *asked = (struct wv_loan){0};
    wv_status status = is_hash ? WV_HOST_CALL(heap, hash_length, v, &asked->length)
                       : wv_heap_lends_arrays(heap)
                           ? WV_HOST_CALL(heap, array_items, v, &asked->items, &asked->length)
                           : WV_HOST_CALL(heap, array_length, v, &asked->length);
    *out = (struct wv_contents){.values = is_hash ? NULL : asked->items, .length = asked->length};
    return status;
}

WV_INLINE void wv_cursor_start(wv_cursor *out, const wv_heap *heap, WValue v, struct wv_contents c)
{
    /* One by one, or gcc builds it on the stack, and then stalls as it copies that. */
    out->length = c.length;
    out->keys = c.keys;
    out->values = c.values;
    out->heap_ = heap;
    out->container_ = v;
    out->index_ = 0;
    out->position_ = 0;
}

/* Gives `n` keys that any number of hashes can be opened with, while `keys` stays as it is. */
wv_status wv_share_keys(wv_heap *heap, const WValue *keys, size_t n, const WValue **shared);

/* These three give room for a container's `n` values: in its final place if they can, and otherwise
 * in `spare`. The caller writes them, and then calls wv_container_close with the same `out`. */
WV_INLINE wv_status wv_array_open(wv_heap *heap, size_t n, const wv_allocator *allocator,
                                  struct wv_buffer *spare, WValue **items, WValue *out)
{
    if (wv_heap_owns_arrays(heap))
        return wv_own_array_new(heap, n, items, out);
    WV_TRY(wv_buffer_reserve(allocator, spare, (uint64_t)wv_max_size(n, 1) * sizeof(WValue), 0));
    *items = spare->data;
    *out = WV_NIL;
    return WV_OK;
}

WV_INLINE wv_status wv_hash_open(wv_heap *heap, const WValue *shared_keys, size_t n, WValue *spare,
                                 WValue **values, WValue *out)
{
    if (wv_heap_owns_hashes(heap))
        return wv_own_hash_new(heap, shared_keys, n, values, out);
    *values = spare;
    *out = WV_NIL;
    return WV_OK;
}

/* For a hash whose keys are to be written too. */
wv_status wv_pairs_open(wv_heap *heap, size_t n, const wv_allocator *allocator,
                        struct wv_buffer *spare, WValue **keys, WValue **values, WValue *out);

/* `keys` is NULL for an array. */
WV_INLINE wv_status wv_container_close(wv_heap *heap, const WValue *keys, const WValue *values,
                                       size_t n, WValue *out)
{
    return WV_LIKELY(*out != WV_NIL) ? WV_OK
           : keys != NULL            ? wv_make_hash(heap, keys, values, n, out)
                                     : wv_make_array(heap, values, n, out);
}

/* ---- batch_containers.c: `n` at once ---- */

/* Asks a heap that lends arrays about each of these. WV_ERR_NEEDS_HEAP if it withholds one. */
wv_status wv_borrow_arrays(const wv_heap *heap, const WValue *in, size_t n, struct wv_loan *loans);

/* Rows turn into columns, and back, this many at a time: a cache line of each column. */
#define WV_TRANSPOSE_ROWS 8

/* Arrays whose items lie end to end. `out` may be `lengths`. */
wv_status wv_make_arrays(wv_heap *heap, const WValue *items, const uint64_t *lengths, size_t n,
                         WValue *out);
/* Arrays, or with `shared_keys` hashes, of `width` values. Value k of number i is columns[k * n +
 * i]. */
wv_status wv_make_rows(wv_heap *heap, struct wv_scratch *scratch, const WValue *shared_keys,
                       const WValue *columns, size_t width, size_t n, WValue *out);

#endif

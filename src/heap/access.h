/* The heap as the rest of the library sees it: heap.h, and short cuts for the hot paths that give
 * the same results. All of these honour the host's callbacks. */
#ifndef WV_HEAP_ACCESS_H
#define WV_HEAP_ACCESS_H

#include "heap/state.h"

/* ---- Working memory for encoders, decoders and exports ---- */

/* Copies an allocator from a caller's options, or the default one for NULL. */
wv_status wv_allocator_init(wv_allocator *allocator, const wv_allocator *given);
/* WV_ERR_NO_MEMORY if the allocator fails, and WV_ERR_RANGE if its block is misaligned. */
wv_status wv_allocate(const wv_allocator *allocator, size_t size, void **out);
/* The same for a heap, which also refuses a block that is tagged or does not lie below 2^48. */
wv_status wv_allocate_boxable(const wv_allocator *allocator, size_t size, void **out);
/* Accepts NULL. */
void wv_release(const wv_allocator *allocator, void *block, size_t size);

/* This much working memory is always allowed: no limit counts it, and it is never given back. */
#define WV_WORKING_ALLOWANCE ((size_t)64 << 10)

/* Memory that is kept for reuse is given back after this many uses in a row that each needed less
 * than a quarter of it. So a rare peak is not paid for for ever, and a frequent one only once. */
#define WV_LIGHT_USES_MAX 64

/* To be asked at the end of each use. *light_uses starts at 0. */
WV_INLINE bool wv_should_give_back(unsigned *light_uses, size_t used, size_t held)
{
    bool is_light = held > WV_WORKING_ALLOWANCE && used < held / 4;
    *light_uses = is_light ? *light_uses % WV_LIGHT_USES_MAX + 1 : 0;
    return *light_uses == WV_LIGHT_USES_MAX;
}

/* Counts working memory from another allocator against the heap's memory limit, until it is repaid.
 * These three take a null heap too. */
wv_status wv_heap_borrow(wv_heap *heap, size_t size);
void wv_heap_repay(wv_heap *heap, size_t size);
/* The bytes that the limit leaves; SIZE_MAX if there is none. */
size_t wv_heap_room(const wv_heap *heap);

/* ---- Limits on reading untrusted bytes ---- */

#define WV_DEFAULT_MAX_VALUES (UINT64_C(1) << 27)
#define WV_DEFAULT_MAX_BYTES (UINT64_C(1) << 31)
/* Roughly what an object costs beyond its contents. */
#define WV_OBJECT_COST 32

/* A host that finds an extension's bytes too few or too many must not seem to speak of the caller's
 * buffers. These give the status to pass on, when reading bytes and when writing them. */
WV_INLINE wv_status wv_refusal_to_read(wv_status status)
{
    return status == WV_ERR_TRUNCATED || status == WV_ERR_NO_SPACE ? WV_ERR_CORRUPT : status;
}
WV_INLINE wv_status wv_refusal_to_write(wv_status status)
{
    return status == WV_ERR_NO_SPACE ? WV_ERR_TYPE : status;
}

/* Say what is about to be made, so that the heap grows in one step and not in many. They are only
 * hints, and a heap with a memory limit or a host ignores them. They take a null heap too. */
void wv_heap_expect_objects(wv_heap *heap, size_t bytes);
wv_status wv_heap_expect_strings(wv_heap *heap, size_t count);

WV_INLINE bool wv_heap_takes_hints(const wv_heap *heap)
{
    return heap != NULL && heap->hosted == 0 && !wv_heap_is_limited(heap);
}

/* ---- Settings; each takes a null heap too ---- */

WV_INLINE bool wv_heap_has_host(const wv_heap *heap) { return heap != NULL && heap->hosted != 0; }
/* How often it has been reset. */
WV_INLINE uint64_t wv_heap_resets(const wv_heap *heap) { return heap != NULL ? heap->resets : 0; }
/* NULL for a null heap. */
WV_INLINE const wv_allocator *wv_heap_allocator(const wv_heap *heap)
{
    return heap != NULL ? &heap->allocator : NULL;
}
uint64_t wv_heap_visit_limit(const wv_heap *heap);
/* For hash tables that untrusted data fills. It must never show in any output. */
uint64_t wv_heap_seed(const wv_heap *heap);
/* NULL if the unit has no custom name. */
const char *wv_heap_unit_name(const wv_heap *heap, int32_t unit_id);

/* ---- Strings ---- */

#define WV_SLAB_STRING (WV_TAG_STRING_ | WV_STRING_MODE_SLAB_ * WV_ONE_(WV_STRING_MODE_))

/* Is it a string or a symbol? */
WV_INLINE bool wv_is_text(WValue v) { return (v & WV_TAG_FIELD_) == WV_TAG_STRING_; }

/* The first slot of a string or symbol in the heap's own slab; NULL for any other word. With a
 * host's strings the slab is empty. */
WV_INLINE const unsigned char *wv_own_slot(const wv_heap *heap, WValue v)
{
    if ((v & ~(WV_STRING_INDEX_ | WV_STRING_SYMBOL_)) != WV_SLAB_STRING || heap == NULL)
        return NULL;
    return wv_slab_find(&heap->slab, wv_unbox_string_slab(v));
}

/* wv_make_string, with one call less for the heap's own slab. */
WV_INLINE wv_status wv_intern_string(wv_heap *heap, const char *bytes, size_t length, WValue *out)
{
    wv_result interned = {WV_OK, 0};
    if (WV_LIKELY(length > WV_INLINE_STRING_MAX && length <= WV_SLAB_STRING_MAX && heap != NULL &&
                  (heap->hosted & WV_HOST_STRINGS) == 0))
        interned = wv_slab_intern(heap, bytes, length);
    if (WV_UNLIKELY(interned.count == 0))
        return interned.status != WV_OK ? interned.status
                                        : wv_make_string(heap, bytes, length, out);
    *out = WV_SLAB_STRING | (WValue)interned.count << WV_SHIFT(WV_STRING_INDEX_);
    return WV_OK;
}

/* Replaces `n` lengths by strings whose bytes lie end to end, in a heap with no host; `size` bytes
 * may be read. They need not be interned, nor end in a NUL: they must only be read. */
wv_status wv_make_passing_strings(wv_heap *heap, const char *bytes, size_t size, size_t n,
                                  WValue *run);

/* wv_read_string, inline for the heap's own slab. */
WV_INLINE wv_status wv_peek_string(const wv_heap *heap, WValue v, char scratch[8],
                                   const char **bytes, size_t *length)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    if (slot == NULL)
        return wv_read_string(heap, v, scratch, bytes, length);
    *bytes = (const char *)slot + WV_SLOT_HEADER;
    *length = slot[1];
    return WV_OK;
}

/* ---- Integers ---- */

/* Drops leading zero limbs, and the sign of zero. WV_ERR_LIMIT beyond WV_BIGINT_MAX_BITS. */
wv_status wv_bigint_trim(wv_bigint *value);
wv_bigint wv_bigint_of_int64(int64_t i, uint64_t *limb);
/* For a value that is trimmed. */
bool wv_bigint_to_int64(wv_bigint value, int64_t *out);

/* ---- Overflow values: decimals, currencies, quantities and durations in one shape ---- */

/* A duration's `extra`. */
enum { WV_MODE_NS = 0, WV_MODE_MONTHS_MS = 1 };

WV_INLINE wv_kind wv_overflow_kind(wv_overflow x)
{
    bool has_months = x.type == WV_TYPE_DURATION && x.extra == WV_MODE_MONTHS_MS;
    return has_months ? WV_KIND_DURATION_MONTHS_MS : (wv_kind)x.type;
}

/* These take inline values too. Fields that no value has are WV_ERR_RANGE to the first, and
 * WV_ERR_MALFORMED to the second. */
wv_status wv_make_overflow(wv_heap *heap, wv_overflow value, WValue *out);
wv_status wv_read_overflow(const wv_heap *heap, WValue v, wv_overflow *out);

/* ---- Extensions ---- */

WV_INLINE bool wv_subtag_is_extension(int subtag)
{
    return subtag <= (int)WV_SUBTAG_ && wv_subtag_ok_(subtag) && subtag != WV_SUBTAG_ARRAY &&
           subtag != WV_SUBTAG_HASH && subtag != WV_SUBTAG_BIGINT && subtag != WV_SUBTAG_DOMAIN;
}
WV_INLINE bool wv_heap_owns_extensions(const wv_heap *heap)
{
    return heap != NULL && (heap->hosted & WV_HOST_EXTENSIONS) == 0;
}
/* wv_make_extension for a payload in two pieces, the first of them short. */
wv_status wv_make_joined_extension(wv_heap *heap, int subtag, const void *head, size_t head_size,
                                   const void *bytes, size_t length, WValue *out);
/* "closure", for instance. */
const char *wv_extension_name(int subtag);

/* ---- Containers ---- */

WV_INLINE bool wv_is_container(WValue v)
{
    return wv_has_subtag(v, WV_SUBTAG_ARRAY) || wv_has_subtag(v, WV_SUBTAG_HASH);
}

/* If a heap makes a kind of container itself, the calls below build and read it in place.
 * Otherwise use wv_make_array, wv_make_hash and cursors. */
WV_INLINE bool wv_heap_owns_arrays(const wv_heap *heap)
{
    return heap != NULL && (heap->hosted & WV_HOST_ARRAYS) == 0;
}
WV_INLINE bool wv_heap_owns_hashes(const wv_heap *heap)
{
    return heap != NULL && (heap->hosted & WV_HOST_HASHES) == 0;
}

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

/* An array's or hash's words, if the heap keeps it in its own way; otherwise `values` is NULL. */
struct wv_contents {
    const WValue *keys, *values; /* no keys in an array */
    size_t length;
};

WV_INLINE struct wv_contents wv_own_contents(const wv_heap *heap, WValue v, bool is_hash)
{
    struct wv_contents c = {0};
    if (is_hash && wv_heap_owns_hashes(heap))
        c.values = wv_own_hash_values(v, &c.keys, &c.length);
    else if (!is_hash && wv_heap_owns_arrays(heap))
        c.values = wv_own_array_items(v, &c.length);
    return c;
}

#endif

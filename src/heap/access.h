/* The heap as the rest of the library sees it: heap.h, and short cuts for the hot paths that give
 * the same results. Only this folder knows which objects a host keeps. */
#ifndef WV_HEAP_ACCESS_H
#define WV_HEAP_ACCESS_H

#include "heap/container.h"

/* ---- Memory ---- */

/* Gives an allocator of working memory that counts, beyond an allowance, against the heap's memory
 * limit. It lasts as long as `source` and `metered` do. This and the next take a null heap too. */
const wv_allocator *wv_heap_lend(wv_heap *heap, const wv_allocator *source, size_t allowance,
                                 struct wv_metered *metered);
/* The bytes that the limit leaves; SIZE_MAX if there is none. */
size_t wv_heap_room(const wv_heap *heap);

/* Forgets all that was made since `mark`, unless a host may have kept some of it. */
WV_INLINE void wv_heap_take_back(wv_heap *heap, struct wv_arena_mark mark)
{
    if (heap->hosted == 0)
        wv_arena_go_back(heap, mark);
}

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

/* Can all its values be read in place, and any number of times? If not, copy them to a stage. */
WV_INLINE bool wv_heap_is_direct(const wv_heap *heap) { return heap == NULL || heap->hosted == 0; }
/* How often it has been reset. */
WV_INLINE uint64_t wv_heap_resets(const wv_heap *heap) { return heap != NULL ? heap->resets : 0; }
/* NULL for a null heap. */
WV_INLINE const wv_allocator *wv_heap_allocator(const wv_heap *heap)
{
    return heap != NULL ? &heap->allocator : NULL;
}
/* A meter for the items and keys in one value, at every depth. */
WV_INLINE struct wv_meter wv_heap_visits(const wv_heap *heap)
{
    return wv_meter_of(heap != NULL ? heap->visit_limit : WV_DEFAULT_VISIT_LIMIT);
}
/* See base/seed.h. A null heap has no strings or containers to hash, and gives 0. */
WV_INLINE uint64_t wv_heap_seed(const wv_heap *heap) { return heap != NULL ? heap->seed : 0; }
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

/* A string, not a symbol, in heap mode, unless a host keeps it; NULL for any other word. One that
 * seems empty may be borrowed. */
WV_INLINE const WString *wv_own_wstring(const wv_heap *heap, WValue v)
{
    bool is_own = (v & ~WV_ADDRESS_) == (WV_TAG_STRING_ | WV_STRING_MODE_) && heap != NULL &&
                  (heap->hosted & WV_HOST_STRINGS) == 0;
    return is_own ? wv_unbox_string_heap(v) : NULL;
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
/* The same, if it is not zero. False unless the double equals it. */
bool wv_bigint_to_double(wv_bigint value, WValue *out);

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

/* It begins each standard payload but a UUID's, and the bytes of our MessagePack ext. */
#define WV_MAGIC "\x8AWVX"
#define WV_MAGIC_SIZE 4
/* A standard payload's prefix is the magic and the number of its kind. */
#define WV_PREFIX_SIZE (WV_MAGIC_SIZE + 1)
#define WV_BINARY_PREFIX WV_MAGIC "\x01"

/* An extension's payload. Binary data may be borrowed, and then lies apart from its prefix. So its
 * `bytes` always leave that out. */
struct wv_payload {
    const uint8_t *bytes;
    size_t length;
    bool is_binary;
};
WV_INLINE size_t wv_payload_prefix_size(struct wv_payload p)
{
    return p.is_binary ? WV_PREFIX_SIZE : 0;
}
WV_INLINE size_t wv_payload_size(struct wv_payload p)
{
    return wv_payload_prefix_size(p) + p.length;
}

/* wv_read_extension and wv_make_extension, for such a payload. */
wv_status wv_payload_of(const wv_heap *heap, WValue v, struct wv_payload *out);
wv_status wv_make_payload(wv_heap *heap, int subtag, struct wv_payload payload, WValue *out);
/* wv_make_extension for a payload in two pieces, the first of them short. */
wv_status wv_make_joined_extension(wv_heap *heap, int subtag, const void *head, size_t head_size,
                                   const void *bytes, size_t length, WValue *out);
/* "closure", for instance. */
const char *wv_extension_name(int subtag);

#endif

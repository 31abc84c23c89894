/* The inside of a builder, for the codecs that make their values through one.
 *
 * It is a stack of words: the top-level values, then the items so far of each open container.
 * Closing a container moves its items into the heap. Unlike the public calls, these return their
 * status, and a failure does not stick. */
#ifndef WV_HEAP_BUILDER_H
#define WV_HEAP_BUILDER_H

#include "heap/explain.h"

#include <wvcodec/builder.h>

#define WV_BUILDER_FIRST_WORDS 256
#define WV_BUILDER_KEYS 128
#define WV_BUILDER_KEY_MAX 56 /* bytes that a remembered key keeps at hand */
#define WV_BUILDER_SHAPES 64
#define WV_BUILDER_QUICK_MAX 60 /* items or pairs */

struct wv_builder {
    WValue *base, *top, *end;
    uintptr_t key_bit;     /* see wv_builder_wants_key */
    size_t capacity, peak; /* in words */
    unsigned light_uses;
    bool interns;      /* strings other than keys */
    bool recalls_keys; /* without interning, not before a hash has ended that they could repeat */

    wv_heap *heap;
    wv_allocator allocator;
    const wv_allocator *stack_allocator; /* that one, or `lent` */
    size_t depth, max_depth;
    wv_status status; /* of the public calls */
    wv_error *error;

    uint64_t resets; /* the heap's count when the two caches were cleared */
    unsigned keys_replaced;
    uint64_t keys_made; /* in lists that no earlier hash could share */

    uint8_t key_lengths[WV_BUILDER_KEYS]; /* 0 where there is none, and 255 for any long one */
    const struct wv_hash_object *shapes[WV_BUILDER_SHAPES]; /* recent hashes, by their keys */

    /* The rest need not be cleared. open[0] stands for the top level. */
    struct wv_metered lent;
    struct wv_open {
        size_t start;
        uintptr_t key_bit;
    } open[WV_MAX_DEPTH + 1];
    struct wv_key {
        WValue word;
        char bytes[WV_BUILDER_KEY_MAX];
    } keys[WV_BUILDER_KEYS];
    _Alignas(WV_OBJECT_ALIGNMENT) WValue first_words[WV_BUILDER_FIRST_WORDS]; /* a small stack */
};

/* A builder must stay put, and holds memory until wv_builder_release. */
void wv_builder_init(wv_builder *b, wv_heap *heap, const wv_allocator *allocator);
void wv_builder_release(wv_builder *b);

/* Makes a new builder's stack count against the heap's memory limit. */
WV_INLINE void wv_builder_borrow(wv_builder *b)
{
    b->stack_allocator = wv_heap_lend(b->heap, &b->allocator, 0, &b->lent);
}

WV_INLINE size_t wv_builder_count(const wv_builder *b) { return (size_t)(b->top - b->base); }
/* Drops the open containers, and all but the first `count` top-level values. */
void wv_builder_rewind(wv_builder *b, size_t count);

wv_status wv_builder_grow(wv_builder *b, size_t n);

/* Makes room for `n` words at b->top, which may move. */
WV_INLINE wv_status wv_builder_reserve(wv_builder *b, size_t n)
{
    return WV_LIKELY(n <= (size_t)(b->end - b->top)) ? WV_OK : wv_builder_grow(b, n);
}

/* For the public calls, whose first failure sticks. `cause` may replace the status's usual one. */
WV_COLD void wv_builder_fail(wv_builder *b, wv_status status, const char *cause);
/* Makes room for `n` words, unless the builder has failed or does so now. */
bool wv_builder_has_room(wv_builder *b, size_t n);

void wv_builder_forget(wv_builder *b); /* the keys and hashes that it remembers */

/* A hash's keys lie at every other word, and the stack is aligned to two. So one bit of the top's
 * address tells if a key comes next. Outside a hash it is compared with what it never is. */
#define WV_BUILDER_NO_KEYS 1
WV_INLINE uintptr_t wv_builder_top_bit(const wv_builder *b)
{
    return (uintptr_t)b->top & sizeof(WValue);
}
WV_INLINE bool wv_builder_wants_key(const wv_builder *b)
{
    return wv_builder_top_bit(b) == b->key_bit;
}

/* Opens a container, unless that takes more than a few stores. */
WV_INLINE bool wv_builder_open_quickly(wv_builder *b, bool is_hash)
{
    if (WV_UNLIKELY(b->depth == b->max_depth || b->heap == NULL || b->resets != b->heap->resets))
        return false;
    b->key_bit = is_hash ? wv_builder_top_bit(b) : WV_BUILDER_NO_KEYS;
    b->open[++b->depth] = (struct wv_open){wv_builder_count(b), b->key_bit};
    return true;
}

WV_INLINE wv_status wv_builder_open(wv_builder *b, bool is_hash)
{
    if (WV_UNLIKELY(b->resets != wv_heap_resets(b->heap)))
        wv_builder_forget(b);
    if (WV_LIKELY(wv_builder_open_quickly(b, is_hash)))
        return WV_OK;
    return b->depth == b->max_depth ? WV_ERR_LIMIT : WV_ERR_NEEDS_HEAP;
}

/* ---- Closing ----
 *
 * These make the innermost container, and take its items off the stack. They do not add it. */

/* The general case, for either kind. */
wv_status wv_builder_close(wv_builder *b, WValue *out);

WV_INLINE wv_status wv_builder_leave(wv_builder *b, WValue *items)
{
    b->top = items;
    b->key_bit = b->open[--b->depth].key_bit;
    return WV_OK;
}

WV_INLINE size_t wv_builder_shape_place(const WValue *pairs, size_t n)
{
    return wv_cache_place(pairs[0] + 3 * pairs[n / 2 * 2] + 5 * pairs[2 * n - 2] + n,
                          WV_BUILDER_SHAPES);
}

/* Closes a small container of the heap's own, with no call: an array, or a hash with the keys of a
 * recent one. Otherwise it returns false, and has changed nothing. */
WV_INLINE bool wv_builder_close_quickly(wv_builder *b, bool is_hash, WValue *out)
{
    wv_heap *heap = b->heap;
    WValue *items = b->base + b->open[b->depth].start;
    size_t n = (size_t)(b->top - items) >> is_hash;
    if (WV_UNLIKELY(n > WV_BUILDER_QUICK_MAX || heap->room_size < 8 * (WV_BUILDER_QUICK_MAX + 4) ||
                    (heap->hosted & (is_hash ? WV_HOST_HASHES : WV_HOST_ARRAYS))))
        return false;
    if (is_hash) {
        const struct wv_hash_object *like =
            n != 0 ? b->shapes[wv_builder_shape_place(items, n)] : NULL;
        if (WV_UNLIKELY(like == NULL || like->length != n))
            return false;
        const WValue *keys = like->keys;
        WValue *words = ((struct wv_hash_object *)heap->room)->values; /* where the hash will be */
        for (size_t i = 0; i < n; i++) {
            if (WV_UNLIKELY(keys[i] != items[2 * i]))
                return false;
            words[i] = items[2 * i + 1];
        }
        *out = wv_own_hash_at(wv_arena_cut(heap, sizeof *like + 8 * n), keys, n);
    } else {
        struct wv_array_object *array = wv_arena_cut(heap, sizeof *array + 8 * n);
        array->length = n;
        *out = wv_arena_word(array, WV_SUBTAG_ARRAY);
        for (size_t i = 0; i < n; i++)
            array->items[i] = wv_alone(items[i]);
    }
    (void)wv_builder_leave(b, items);
    return true;
}

WV_INLINE wv_status wv_builder_close_as(wv_builder *b, bool is_hash, WValue *out)
{
    return WV_LIKELY(wv_builder_close_quickly(b, is_hash, out)) ? WV_OK : wv_builder_close(b, out);
}

/* ---- Strings ---- */

/* For the option of that name. A host's strings are its own affair. */
WV_INLINE void wv_builder_set_no_interning(wv_builder *b, bool no_interning)
{
    b->interns = !no_interning || b->heap == NULL || (b->heap->hosted & WV_HOST_STRINGS);
    b->recalls_keys = b->interns;
}

/* Makes a string that is not inline, for a builder that does not intern. */
WV_INLINE wv_status wv_builder_copy_string(wv_builder *b, const char *bytes, size_t length,
                                           WValue *out)
{
    if (WV_UNLIKELY(length > WV_SLAB_STRING_MAX))
        return wv_make_string(b->heap, bytes, length, out);
    if (WV_UNLIKELY(b->heap->room_size <= sizeof(WString) + WV_SLAB_STRING_MAX))
        return wv_arena_string(b->heap, WV_TAG_STRING_, bytes, length, out);
    *out = wv_arena_string_at(wv_arena_cut(b->heap, sizeof(WString) + length + 1), WV_TAG_STRING_,
                              bytes, length);
    return WV_OK;
}

/* ---- Keys ---- */

/* For a key that is not inline. Its start, middle and end say where to look for it. */
WV_INLINE size_t wv_builder_key_place(const char *bytes, size_t length)
{
    uint64_t ends = (uint64_t)wv_load32(bytes) << 32 | wv_load32(bytes + length - 4);
    return wv_cache_place(ends + wv_load32(bytes + length / 2 - 2), WV_BUILDER_KEYS);
}

/* Finds such a key by one comparison, as it nearly always can if a recent hash had it. */
WV_INLINE bool wv_builder_recall_key(const wv_builder *b, const char *bytes, size_t length,
                                     WValue *out)
{
    size_t place = wv_builder_key_place(bytes, length);
    if (WV_UNLIKELY(length > WV_BUILDER_KEY_MAX || b->key_lengths[place] != length ||
                    !wv_same_bytes(b->keys[place].bytes, bytes, length)))
        return false;
    *out = b->keys[place].word;
    return true;
}

/* Otherwise this tries harder, and at last makes the string and remembers it. */
wv_status wv_builder_make_key(wv_builder *b, const char *bytes, size_t length, WValue *out);

/* Appends the path of the next value, counting the top-level ones from `first`. */
WV_COLD void wv_builder_add_path(const wv_builder *b, size_t first, wv_error *error);

#endif

/* The inside of a heap. Code outside this folder goes through access.h. */
#ifndef WV_HEAP_STATE_H
#define WV_HEAP_STATE_H

#include "base/allocator.h"

#include <wvcodec/spec_names.h>

/* A slab string takes one slot or two: | flags | length | bytes, then zeros to the end | */
#define WV_SLOT_BYTES 32
#define WV_SLOT_HEADER 2
#define WV_SLAB_STRING_MAX (2 * WV_SLOT_BYTES - WV_SLOT_HEADER - 1)
#define WV_PAGE_SLOTS 128

/* The slab grows a page at a time, so slots never move. */
struct wv_slab_page {
    unsigned char slots[WV_PAGE_SLOTS][WV_SLOT_BYTES];
    /* A bit for each slot that begins a string. The flags byte cannot tell: in a second slot it is
     * part of the text. These bytes also let a whole slot's worth be read from the last string. */
    uint32_t starts[WV_PAGE_SLOTS / 32];
};

struct wv_slab_entry {
    uint32_t hash;
    uint32_t index; /* 0 if the entry is empty */
};

struct wv_slab {
    struct wv_slab_page **pages;
    uint32_t page_count, page_capacity;
    uint32_t next;               /* the first index not given out */
    struct wv_slab_entry *table; /* open addressing, at most half full */
    uint32_t table_size, strings;
};

struct wv_array_object {
    uint64_t length;
    WValue items[];
};

/* Hashes with the same keys may share them. */
struct wv_hash_object {
    size_t length;
    const WValue *keys;
    WValue values[];
};

/* The groups of callbacks in wv_host. */
enum {
    WV_HOST_STRINGS = 1 << 0,
    WV_HOST_BIGINTS = 1 << 1,
    WV_HOST_OVERFLOW = 1 << 2,
    WV_HOST_ARRAYS = 1 << 3,
    WV_HOST_HASHES = 1 << 4,
    WV_HOST_EXTENSIONS = 1 << 5
};

#define WV_CUSTOM_UNITS (WV_UNIT_CUSTOM_LAST - WV_UNIT_CUSTOM_FIRST + 1)

/* The head of a chunk of the arena, and of any block that waits to be reused. */
struct wv_block {
    _Alignas(WV_OBJECT_ALIGNMENT) struct wv_block *next;
    size_t size; /* with this head */
};

/* An index is the slab's table, or its list of pages. */
enum wv_block_use { WV_BLOCK_CHUNK, WV_BLOCK_PAGE, WV_BLOCK_INDEX, WV_BLOCK_USES };

struct wv_heap {
    char *room;       /* the unused part of the newest chunk */
    size_t room_size; /* a multiple of the alignment */
    unsigned hosted;  /* WV_HOST_* */
    struct wv_slab slab;
    uint64_t seed;

    struct wv_block *chunks; /* in use, newest first */
    struct wv_block *spares[WV_BLOCK_USES];
    size_t size;           /* bytes held from the allocator */
    size_t spare_size;     /* those of them in spares */
    size_t arena_used;     /* bytes of chunks in use */
    size_t arena_wanted;   /* the least size for the next chunk; see wv_heap_expect_objects */
    struct wv_meter meter; /* of `size`, and of what is lent; its limit is SIZE_MAX for none */
    uint64_t resets;
    unsigned light_uses; /* for wv_should_give_back */
    uint64_t visit_limit;
    char **unit_names; /* WV_CUSTOM_UNITS of them, or NULL */
    uintptr_t offer;   /* see wv_heap_borrow */
    size_t offer_size;
    wv_allocator allocator;
    wv_host host;
};

/* May a value refer to these bytes, and keep no copy? */
WV_INLINE bool wv_heap_can_borrow(const wv_heap *heap, const void *bytes, size_t length)
{
    return length >= WV_BORROW_MIN && length <= heap->offer_size &&
           (uintptr_t)bytes - heap->offer <= heap->offer_size - length;
}

/* It stands in the arena where a WString would, none of which is empty there. */
struct wv_borrowed_string {
    uint32_t zero, length;
    const char *bytes;
};

WV_INLINE bool wv_heap_is_limited(const wv_heap *heap)
{
    return heap != NULL && heap->meter.limit != SIZE_MAX;
}

WV_INLINE bool wv_heap_owns_arrays(const wv_heap *heap)
{
    return heap != NULL && (heap->hosted & WV_HOST_ARRAYS) == 0;
}
/* Can its host give arrays in place? */
WV_INLINE bool wv_heap_lends_arrays(const wv_heap *heap)
{
    return heap != NULL && heap->host.array_items != NULL;
}
WV_INLINE bool wv_heap_owns_hashes(const wv_heap *heap)
{
    return heap != NULL && (heap->hosted & WV_HOST_HASHES) == 0;
}

/* Blocks from the allocator, counted against the limit. */
wv_status wv_heap_acquire(wv_heap *heap, size_t size, void **out);
void wv_heap_release(wv_heap *heap, void *block, size_t size);
/* Makes a block a spare. */
void wv_heap_keep(wv_heap *heap, enum wv_block_use use, void *memory, size_t size);
/* Gives a spare of at least `least` bytes and sets *size, or else acquires *size bytes. */
wv_status wv_heap_reuse(wv_heap *heap, enum wv_block_use use, size_t least, size_t *size,
                        void **out);
void wv_heap_drop_spares(wv_heap *heap);

wv_status wv_arena_grow(wv_heap *heap, size_t size);
/* Makes a WString, of fewer than 2^32 bytes, with the tag of a string or a symbol. */
wv_status wv_arena_string(wv_heap *heap, WValue tag, const char *bytes, size_t length, WValue *out);
/* Is this address, which is aligned, inside a chunk that is in use? */
bool wv_arena_holds(const wv_heap *heap, uint64_t address);

/* How far the arena was filled. Going back to that forgets all that was made in it since. */
struct wv_arena_mark {
    struct wv_block *chunk;
    char *room;
    size_t room_size;
};
WV_INLINE struct wv_arena_mark wv_arena_now(const wv_heap *heap)
{
    return (struct wv_arena_mark){heap->chunks, heap->room, heap->room_size};
}
void wv_arena_go_back(wv_heap *heap, struct wv_arena_mark mark);

WV_INLINE size_t wv_arena_padded(size_t size)
{
    return (size + WV_OBJECT_ALIGNMENT - 1) & (0 - WV_OBJECT_ALIGNMENT);
}

/* Takes bytes from the room, which has that many. */
WV_INLINE void *wv_arena_cut(wv_heap *heap, size_t size)
{
    void *object = heap->room;
    heap->room += wv_arena_padded(size);
    heap->room_size -= wv_arena_padded(size);
    return object;
}

/* Room for an object of `header` bytes and `count` elements of `width` bytes. */
WV_INLINE wv_status wv_arena_take(wv_heap *heap, size_t header, size_t count, size_t width,
                                  void **out)
{
    if (WV_UNLIKELY(count > SIZE_MAX / 4 / width))
        return WV_ERR_NO_MEMORY;
    size_t size = wv_arena_padded(header + count * width);
    if (WV_UNLIKELY(size > heap->room_size))
        WV_TRY(wv_arena_grow(heap, size));
    *out = wv_arena_cut(heap, size);
    return WV_OK;
}

/* Every address in a chunk was found boxable when the chunk was acquired. */
WV_INLINE WValue wv_arena_word(const void *object, WValue tag_bits)
{
    return (uintptr_t)object | tag_bits;
}

WV_INLINE WValue wv_arena_string_at(WString *string, WValue tag, const char *bytes, size_t length)
{
    string->len = (uint32_t)length;
    string->data[length] = '\0';
    wv_copy_bytes(string->data, bytes, length);
    return wv_arena_word(string, tag | WV_STRING_MODE_);
}

/* For a string too long to be inline, of up to WV_SLAB_STRING_MAX bytes. The count is its index, or
 * 0 after a failure, or if it is new and the slab full. */
wv_result wv_slab_intern(wv_heap *heap, const char *bytes, size_t length);
/* The same for several, which is quicker. `number` becomes the index. It stops at a failure, and
 * with WV_OK at a new string that the slab has no room for. All may be read on up to `end`. */
struct wv_slab_text {
    const char *bytes;
    uint32_t length, number;
};
wv_result wv_slab_intern_many(wv_heap *heap, struct wv_slab_text *texts, size_t n, const char *end);
/* A hint that `sure` strings are about to come, and `likely` new ones in all. */
wv_status wv_slab_make_room(wv_heap *heap, size_t sure, size_t likely);
/* The index of such a string if it is there, and otherwise 0. */
uint32_t wv_slab_look_up(const wv_heap *heap, const char *bytes, size_t length);
/* Roughly the bytes that the slab's strings need. */
size_t wv_slab_used(const struct wv_slab *slab);
/* With `give_back`, all of the slab's memory is released or becomes spare. */
void wv_slab_reset(wv_heap *heap, bool give_back);

/* The first slot of a string, or NULL if the index was not given out. */
WV_INLINE const unsigned char *wv_slab_find(const struct wv_slab *slab, uint32_t index)
{
    if (index >= slab->next)
        return NULL;
    const struct wv_slab_page *page = slab->pages[index / WV_PAGE_SLOTS];
    uint32_t slot = index % WV_PAGE_SLOTS;
    return page->starts[slot / 32] >> slot % 32 & 1 ? page->slots[slot] : NULL;
}

/* Calls one of the host's callbacks, if it has it. */
#define WV_HOST_CALL(heap, callback, ...)               \
    ((heap)->host.callback == NULL ? WV_ERR_UNSUPPORTED \
                                   : (heap)->host.callback((heap)->host.context, __VA_ARGS__))

WV_INLINE bool wv_has_subtag(WValue v, int subtag)
{
    return wv_is_object(v) && wv_object_subtag(v) == subtag;
}

/* Passes on an object that the host made. A tagged, oversized or misaligned address shows as a
 * word that is no object, or has another sub-tag. */
WV_INLINE wv_status wv_accept_object(WValue made, int subtag, WValue *out)
{
    return wv_finish_(wv_has_subtag(made, subtag), made, out);
}

#endif

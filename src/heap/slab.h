/* The slab's slots and table, for slab.c and slab_many.c. */
#ifndef WV_HEAP_SLAB_H
#define WV_HEAP_SLAB_H

#include "base/hashing.h"
#include "heap/access.h"

WV_INLINE unsigned char *slab_slot(const struct wv_slab *slab, uint32_t index)
{
    return (unsigned char *)slab->pages[index / WV_PAGE_SLOTS] +
           (size_t)(index % WV_PAGE_SLOTS) * WV_SLOT_BYTES;
}

WV_INLINE uint32_t slab_slots_for(size_t length)
{
    return (uint32_t)(WV_SLOT_HEADER + length) / WV_SLOT_BYTES + 1;
}

/* Writes the header, and returns where the text goes. */
WV_INLINE unsigned char *slab_head(unsigned char *slot, size_t length)
{
    slot[0] = (unsigned char)(2 * slab_slots_for(length) - 1); /* 0x01 or 0x03 */
    slot[1] = (unsigned char)length;
    return slot + WV_SLOT_HEADER;
}

WV_INLINE uint32_t slab_hash(const wv_heap *heap, const char *bytes, size_t length)
{
    if (length <= WV_INLINE_STRING_MAX || length > WV_SLAB_STRING_MAX)
        __builtin_unreachable(); /* lets the compiler drop most of XXH3 */
    return (uint32_t)XXH3_64bits_withSeed(bytes, length, heap->seed);
}

/* The string's entry, or the empty one where it belongs. */
WV_INLINE struct wv_slab_entry *slab_probe(const struct wv_slab *slab, uint32_t hash,
                                           const char *bytes, size_t length)
{
    uint32_t mask = slab->table_size - 1;
    struct wv_slab_entry *entry = &slab->table[hash & mask];
    for (uint32_t at = hash; entry->index != 0; entry = &slab->table[++at & mask]) {
        if (entry->hash != hash)
            continue;
        const unsigned char *slot = slab_slot(slab, entry->index);
        if (slot[1] == length && wv_same_bytes(slot + WV_SLOT_HEADER, bytes, length))
            break;
    }
    return entry;
}

/* A hint to make room for this many strings in all, or for as many as a slab holds. */
wv_status wv_slab_expect(wv_heap *heap, size_t strings);
/* wv_slab_intern, for a new string. `entry` is where it belongs, or NULL if there is no table yet.
 */
wv_result wv_slab_add(wv_heap *heap, const char *bytes, size_t length, uint32_t hash,
                      struct wv_slab_entry *entry);

#endif

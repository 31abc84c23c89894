/* Interning many strings at once. */
#include "heap/slab.h"

#define SLAB_GROWTH_MAX 16 /* on a guess */
#define SLAB_CACHED 8192   /* about as many strings as stay in the nearer caches */

wv_status wv_slab_make_room(wv_heap *heap, size_t sure, size_t likely)
{
    const struct wv_slab *slab = &heap->slab;
    if (slab->strings + sure <= slab->table_size / 2)
        return WV_OK;
    size_t most = SLAB_GROWTH_MAX * (slab->strings + sure);
    return wv_slab_expect(heap, wv_min_size(slab->strings + wv_max_size(sure, likely), most));
}

/* Fills a string's slots with no branch on its length, which would mispredict. It reads two slots'
 * worth. The second is written first, where a string that has only one writes over it. */
WV_INLINE void slab_fill_blindly(unsigned char *slot, const char *bytes, size_t length)
{
    typedef uint64_t piece __attribute__((vector_size(16), aligned(1), may_alias));
    static const uint64_t ones_then_zeros[16] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                                 UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    static const size_t from[] = {30, 46, 0, 14};
    const char *mask = (const char *)ones_then_zeros + 2 * WV_SLOT_BYTES - length;
    unsigned char *last = slot + (size_t)(slab_slots_for(length) - 1) * WV_SLOT_BYTES;
    unsigned char *to[] = {last, last + 16, slot + WV_SLOT_HEADER, slot + 16};
#pragma GCC unroll 4
    for (size_t k = 0; k < WV_LENGTH(from); k++)
        *(piece *)to[k] = *(const piece *)(bytes + from[k]) & *(const piece *)(mask + from[k]);
    (void)slab_head(slot, length);
}

/* Adds strings for as long as they are new and need no new page or table, which is the usual case.
 * The slab's state stays in registers. Returns the index of the first text that it has left. */
WV_INLINE size_t slab_add_run(struct wv_slab *slab, struct wv_slab_text *texts, size_t i, size_t n,
                              const char *end)
{
    uint32_t next = slab->next;
    if (next % WV_PAGE_SLOTS == 0)
        return i;
    struct wv_slab_page *page = slab->pages[next / WV_PAGE_SLOTS];
    struct wv_slab_entry *table = slab->table;
    uint32_t mask = slab->table_size - 1;
    uint32_t last = next | (WV_PAGE_SLOTS - 1);
    size_t first = i;
    for (n = wv_min_size(n, i + slab->table_size / 2 - slab->strings); i < n && next < last; i++) {
        struct wv_slab_text text = texts[i];
        uint32_t at = text.number & mask;
        while (table[at].index != 0 && table[at].hash != text.number)
            at = (at + 1) & mask;
        if (table[at].index != 0 || end - text.bytes < 2 * WV_SLOT_BYTES)
            break;
        table[at] = (struct wv_slab_entry){text.number, next};
        page->starts[next % WV_PAGE_SLOTS / 32] |= 1U << next % 32;
        slab_fill_blindly(page->slots[next % WV_PAGE_SLOTS], text.bytes, text.length);
        texts[i].number = next;
        next += slab_slots_for(text.length);
    }
    slab->next = next;
    slab->strings += (uint32_t)(i - first);
    return i;
}

/* A large table is far from the CPU, and so are the strings that it points to. All the entries are
 * asked for first, and then all the strings, so that the waits overlap. */
__attribute__((flatten)) wv_result wv_slab_intern_many(wv_heap *heap, struct wv_slab_text *texts,
                                                       size_t n, const char *end)
{
    struct wv_slab *slab = &heap->slab;
    const struct wv_slab_entry *table = slab->table;
    uint32_t mask = slab->table_size - 1;
    for (size_t i = 0; i < n; i++) {
        texts[i].number = slab_hash(heap, texts[i].bytes, texts[i].length);
        if (table != NULL)
            __builtin_prefetch(&table[texts[i].number & mask]);
    }
    for (size_t i = 0; table != NULL && slab->strings > SLAB_CACHED && i < n; i++) {
        struct wv_slab_entry entry = table[texts[i].number & mask];
        if (entry.hash == texts[i].number)
            __builtin_prefetch(slab_slot(slab, entry.index));
    }
    for (size_t i = 0; i < n;) {
        struct wv_slab_text *text = &texts[i];
        struct wv_slab_entry *entry =
            slab->table_size != 0 ? slab_probe(slab, text->number, text->bytes, text->length)
                                  : NULL;
        if (entry != NULL && entry->index != 0) {
            texts[i++].number = entry->index;
            continue;
        }
        wv_result index = wv_slab_add(heap, text->bytes, text->length, text->number, entry);
        if (WV_UNLIKELY(index.count == 0))
            return wv_result_of(index.status, i);
        text->number = (uint32_t)index.count;
        i = slab_add_run(slab, texts, i + 1, n, end);
    }
    return wv_result_of(WV_OK, n);
}

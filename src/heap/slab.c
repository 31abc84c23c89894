/* The string slab (section 4.2), and the table that interns its strings. */
#include "heap/slab.h"
#include "kernels/strings.h"

#define SLAB_SLOTS ((uint32_t)WV_MAX_(WV_STRING_INDEX_) + 1)
#define SLAB_TABLE_MIN 64
#define SLAB_PAGES_MIN 8
#define SLAB_EXPECTED_MAX 65536
/* A reset clears the table if it has at most this many entries, and as many more for each string.
 */
#define SLAB_CLEARED_FREELY 512
#define SLAB_CLEARED_EACH 32

/* Under a memory limit the table and the list of pages grow anew after each reset, as in a fresh
 * heap, so each size is kept for the next time. */
static void slab_retire_index(wv_heap *heap, void *block, size_t size)
{
    if (block != NULL && wv_heap_is_limited(heap))
        wv_heap_keep(heap, WV_BLOCK_INDEX, block, size);
    else
        wv_heap_release(heap, block, size);
}

static wv_status slab_acquire(wv_heap *heap, enum wv_block_use use, size_t size, void **out)
{
    return wv_heap_reuse(heap, use, size, &size, out);
}

/* The first empty entry on a hash's probe sequence. */
static struct wv_slab_entry *slab_vacancy(struct wv_slab_entry *table, uint32_t size, uint32_t hash)
{
    uint32_t at = hash & (size - 1);
    while (table[at].index != 0)
        at = (at + 1) & (size - 1);
    return &table[at];
}

/* Makes room for this many strings in all. */
static WV_NOINLINE wv_status slab_grow_table(wv_heap *heap, size_t strings)
{
    struct wv_slab *slab = &heap->slab;
    uint32_t size = SLAB_TABLE_MIN;
    while (size / 2 < strings)
        size *= 2;
    void *block = NULL;
    WV_TRY(slab_acquire(heap, WV_BLOCK_INDEX, size * sizeof *slab->table, &block));
    struct wv_slab_entry *table = memset(block, 0, size * sizeof *table);
    for (uint32_t i = 0; i < slab->table_size; i++) {
        if (slab->table[i].index != 0)
            *slab_vacancy(table, size, slab->table[i].hash) = slab->table[i];
    }
    slab_retire_index(heap, slab->table, slab->table_size * sizeof *table);
    slab->table = table;
    slab->table_size = size;
    return WV_OK;
}

wv_status wv_slab_expect(wv_heap *heap, size_t strings)
{
    strings = wv_min_size(strings, SLAB_SLOTS);
    return wv_heap_takes_hints(heap) && strings > heap->slab.table_size / 2
               ? slab_grow_table(heap, strings)
               : WV_OK;
}

wv_status wv_heap_expect_strings(wv_heap *heap, size_t count)
{
    return heap != NULL
               ? wv_slab_expect(heap, heap->slab.strings + wv_min_size(count, SLAB_EXPECTED_MAX))
               : WV_OK;
}

static WV_NOINLINE wv_status slab_add_page(wv_heap *heap)
{
    struct wv_slab *slab = &heap->slab;
    size_t pointer = sizeof(struct wv_slab_page *);
    void *block = NULL;
    if (slab->page_count == slab->page_capacity) {
        uint32_t capacity = slab->page_capacity != 0 ? 2 * slab->page_capacity : SLAB_PAGES_MIN;
        WV_TRY(slab_acquire(heap, WV_BLOCK_INDEX, capacity * pointer, &block));
        if (slab->page_count != 0)
            memcpy(block, (void *)slab->pages, slab->page_count * pointer);
        slab_retire_index(heap, (void *)slab->pages, slab->page_capacity * pointer);
        slab->pages = (struct wv_slab_page **)block;
        slab->page_capacity = capacity;
    }
    WV_TRY(slab_acquire(heap, WV_BLOCK_PAGE, sizeof(struct wv_slab_page), &block));
    struct wv_slab_page *page = block;
    memset(page->starts, 0, sizeof page->starts);
    slab->pages[slab->page_count++] = page;
    return WV_OK;
}

/* Gives out fresh slots for a string. *out is 0 if there are none left. */
WV_INLINE wv_status slab_claim(wv_heap *heap, size_t length, uint32_t *out)
{
    struct wv_slab *slab = &heap->slab;
    uint32_t slots = slab_slots_for(length);
    uint32_t index = slab->next != 0 ? slab->next : 1;
    if (index % WV_PAGE_SLOTS + slots > WV_PAGE_SLOTS)
        index++; /* two slots must be contiguous */
    *out = 0;
    if (index + slots > SLAB_SLOTS)
        return WV_OK;
    if (index / WV_PAGE_SLOTS == slab->page_count)
        WV_TRY(slab_add_page(heap));
    slab->pages[index / WV_PAGE_SLOTS]->starts[index % WV_PAGE_SLOTS / 32] |= 1U << index % 32;
    slab->next = index + slots;
    *out = index;
    return WV_OK;
}

/* Copies a string into fresh slots, if there are any. */
WV_INLINE wv_status slab_append(wv_heap *heap, const char *bytes, size_t length, uint32_t *out)
{
    WV_TRY(slab_claim(heap, length, out));
    if (*out != 0) {
        unsigned char *slot = slab_slot(&heap->slab, *out);
        memset(slot + (size_t)(slab_slots_for(length) - 1) * WV_SLOT_BYTES, 0, WV_SLOT_BYTES);
        wv_copy_bytes(slab_head(slot, length), bytes, length);
    }
    return WV_OK;
}

uint32_t wv_slab_look_up(const wv_heap *heap, const char *bytes, size_t length)
{
    if (heap->slab.table_size == 0)
        return 0;
    return slab_probe(&heap->slab, slab_hash(heap, bytes, length), bytes, length)->index;
}

WV_NOINLINE wv_result wv_slab_add(wv_heap *heap, const char *bytes, size_t length, uint32_t hash,
                                  struct wv_slab_entry *entry)
{
    struct wv_slab *slab = &heap->slab;
    uint32_t index = 0;
    wv_status status = WV_OK;
    if (WV_UNLIKELY(slab->strings == slab->table_size / 2)) {
        status = slab_grow_table(heap, slab->strings + 1);
        if (status == WV_OK)
            entry = slab_vacancy(slab->table, slab->table_size, hash);
    }
    if (status == WV_OK)
        status = slab_append(heap, bytes, length, &index);
    if (index != 0) {
        *entry = (struct wv_slab_entry){hash, index};
        slab->strings++;
    }
    return wv_result_of(status, index);
}

__attribute__((flatten)) wv_result wv_slab_intern(wv_heap *heap, const char *bytes, size_t length)
{
    uint32_t hash = slab_hash(heap, bytes, length);
    struct wv_slab_entry *entry =
        heap->slab.table_size != 0 ? slab_probe(&heap->slab, hash, bytes, length) : NULL;
    if (entry == NULL || entry->index == 0)
        return wv_slab_add(heap, bytes, length, hash, entry);
    return wv_result_of(WV_OK, entry->index);
}

size_t wv_slab_used(const struct wv_slab *slab)
{
    return slab->page_count * sizeof(struct wv_slab_page) +
           (size_t)slab->strings * 2 * sizeof *slab->table;
}

void wv_slab_reset(wv_heap *heap, bool give_back)
{
    struct wv_slab *slab = &heap->slab;
    while (slab->page_count != 0)
        wv_heap_keep(heap, WV_BLOCK_PAGE, slab->pages[--slab->page_count], sizeof **slab->pages);

    /* Clearing a table that an earlier use made large would cost more than growing a new one. */
    size_t table_bytes = slab->table_size * sizeof *slab->table;
    bool is_sparse = slab->strings != 0 &&
                     slab->table_size > SLAB_CLEARED_FREELY + SLAB_CLEARED_EACH * slab->strings;
    if (give_back || is_sparse || wv_heap_is_limited(heap)) {
        slab_retire_index(heap, slab->table, table_bytes);
        slab_retire_index(heap, (void *)slab->pages,
                          slab->page_capacity * sizeof(struct wv_slab_page *));
        *slab = (struct wv_slab){0};
    } else {
        if (slab->strings != 0)
            memset(slab->table, 0, table_bytes);
        slab->next = 0;
        slab->strings = 0;
    }
}

/* The string slab (section 4.2), and the table that interns its strings. */
#include "base/hashing.h"
#include "heap/access.h"
#include "kernels/strings.h"

#define SLAB_SLOTS ((uint32_t)WV_MAX_(WV_STRING_INDEX_) + 1)
#define SLAB_TABLE_MIN 64
#define SLAB_PAGES_MIN 8
#define SLAB_EXPECTED_MAX 65536
#define SLAB_GROWTH_MAX 16 /* on a guess */
#define SLAB_CACHED 8192   /* about as many strings as stay in the nearer caches */
/* A reset clears the table if it has at most this many entries, and as many more for each string.
 */
#define SLAB_CLEARED_FREELY 512
#define SLAB_CLEARED_EACH 32

static unsigned char *slab_slot(const struct wv_slab *slab, uint32_t index)
{
    return (unsigned char *)slab->pages[index / WV_PAGE_SLOTS] +
           (size_t)(index % WV_PAGE_SLOTS) * WV_SLOT_BYTES;
}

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

wv_status wv_heap_expect_strings(wv_heap *heap, size_t count)
{
    if (!wv_heap_takes_hints(heap))
        return WV_OK;
    size_t strings = heap->slab.strings + wv_min_size(count, SLAB_EXPECTED_MAX);
    return strings > heap->slab.table_size / 2 ? slab_grow_table(heap, strings) : WV_OK;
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

WV_INLINE uint32_t slab_slots_for(size_t length)
{
    return (uint32_t)(WV_SLOT_HEADER + length) / WV_SLOT_BYTES + 1;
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

/* Writes the header, and returns where the text goes. */
WV_INLINE unsigned char *slab_head(unsigned char *slot, size_t length)
{
    slot[0] = (unsigned char)(2 * slab_slots_for(length) - 1); /* 0x01 or 0x03 */
    slot[1] = (unsigned char)length;
    return slot + WV_SLOT_HEADER;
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

/* Copies a string into fresh slots, if there are any. `room` bytes may be read from it. */
WV_INLINE wv_status slab_append(wv_heap *heap, const char *bytes, size_t length, size_t room,
                                uint32_t *out)
{
    WV_TRY(slab_claim(heap, length, out));
    if (*out == 0)
        return WV_OK;
    unsigned char *slot = slab_slot(&heap->slab, *out);
    if (room >= 2 * WV_SLOT_BYTES) {
        slab_fill_blindly(slot, bytes, length);
    } else {
        memset(slot + (size_t)(slab_slots_for(length) - 1) * WV_SLOT_BYTES, 0, WV_SLOT_BYTES);
        wv_copy_bytes(slab_head(slot, length), bytes, length);
    }
    return WV_OK;
}

/* Slots are filled with whatever follows the string, since a branch on its length would mispredict.
 */
wv_status wv_make_passing_strings(wv_heap *heap, const char *bytes, size_t size, size_t n,
                                  WValue *run)
{
    const size_t first_part = WV_SLOT_BYTES - WV_SLOT_HEADER;
    const char *end = bytes + size;
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)run[i];
        uint32_t index = 0;
        bool has_slack = end - bytes >= 2 * WV_SLOT_BYTES;
        if (has_slack && length > WV_INLINE_STRING_MAX && length <= WV_SLAB_STRING_MAX)
            WV_TRY(slab_claim(heap, length, &index));
        if (index != 0) {
            unsigned char *text = slab_head(slab_slot(&heap->slab, index), length);
            memcpy(text, bytes, first_part);
            if (slab_slots_for(length) == 2)
                memcpy(text + first_part, bytes + first_part, WV_SLOT_BYTES);
            run[i] = WV_SLAB_STRING | (WValue)index << WV_SHIFT(WV_STRING_INDEX_);
        } else if (has_slack && length <= WV_INLINE_STRING_MAX) {
            run[i] = wv_string_from_word(wv_load64_le(bytes), length);
        } else if (length <= WV_INLINE_STRING_MAX) {
            WV_TRY(wv_box_string_inline(bytes, length, &run[i]));
        } else {
            WV_TRY(wv_arena_string(heap, WV_TAG_STRING_, bytes, length, &run[i]));
        }
        bytes += length;
    }
    return WV_OK;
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

uint32_t wv_slab_look_up(const wv_heap *heap, const char *bytes, size_t length)
{
    if (heap->slab.table_size == 0)
        return 0;
    return slab_probe(&heap->slab, slab_hash(heap, bytes, length), bytes, length)->index;
}

/* `entry` is where it belongs, or NULL if there is no table yet. */
WV_INLINE wv_result slab_add(wv_heap *heap, const char *bytes, size_t length, size_t room,
                             uint32_t hash, struct wv_slab_entry *entry)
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
        status = slab_append(heap, bytes, length, room, &index);
    if (index != 0) {
        *entry = (struct wv_slab_entry){hash, index};
        slab->strings++;
    }
    return wv_result_of(status, index);
}

static WV_NOINLINE wv_result slab_add_one(wv_heap *heap, const char *bytes, size_t length,
                                          uint32_t hash, struct wv_slab_entry *entry)
{
    return slab_add(heap, bytes, length, 0, hash, entry);
}

__attribute__((flatten)) wv_result wv_slab_intern(wv_heap *heap, const char *bytes, size_t length)
{
    uint32_t hash = slab_hash(heap, bytes, length);
    struct wv_slab_entry *entry =
        heap->slab.table_size != 0 ? slab_probe(&heap->slab, hash, bytes, length) : NULL;
    if (entry == NULL || entry->index == 0)
        return slab_add_one(heap, bytes, length, hash, entry);
    return wv_result_of(WV_OK, entry->index);
}

wv_status wv_slab_make_room(wv_heap *heap, size_t sure, size_t likely)
{
    const struct wv_slab *slab = &heap->slab;
    if (!wv_heap_takes_hints(heap) || slab->strings + sure <= slab->table_size / 2)
        return WV_OK;
    size_t most = wv_min_size(SLAB_GROWTH_MAX * (slab->strings + sure), SLAB_SLOTS);
    return slab_grow_table(heap, wv_min_size(slab->strings + wv_max_size(sure, likely), most));
}

/* A large table is far from the CPU, and so are the strings that it points to. All the entries are
 * asked for first, and then all the strings, so that the waits overlap. */
__attribute__((flatten)) wv_result wv_slab_intern_many(wv_heap *heap, struct wv_slab_text *texts,
                                                       size_t n, const char *end)
{
    const struct wv_slab *slab = &heap->slab;
    for (size_t i = 0; i < n; i++) {
        texts[i].number = slab_hash(heap, texts[i].bytes, texts[i].length);
        if (slab->table_size != 0)
            __builtin_prefetch(&slab->table[texts[i].number & (slab->table_size - 1)]);
    }
    for (size_t i = 0; slab->strings > SLAB_CACHED && i < n; i++) {
        struct wv_slab_entry entry = slab->table[texts[i].number & (slab->table_size - 1)];
        __builtin_prefetch(slab_slot(slab, entry.hash == texts[i].number ? entry.index : 0));
    }
    for (size_t i = 0; i < n; i++) {
        struct wv_slab_text text = texts[i];
        struct wv_slab_entry *entry =
            slab->table_size != 0 ? slab_probe(slab, text.number, text.bytes, text.length) : NULL;
        wv_result index = entry != NULL && entry->index != 0
                              ? wv_result_of(WV_OK, entry->index)
                              : slab_add(heap, text.bytes, text.length, (size_t)(end - text.bytes),
                                         text.number, entry);
        if (WV_UNLIKELY(index.count == 0))
            return wv_result_of(index.status, i);
        texts[i].number = (uint32_t)index.count;
    }
    return wv_result_of(WV_OK, n);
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

#include "base/memo.h"

#define MEMO_SIZE_MIN 64

struct wv_memo_slot {
    uint64_t key; /* 0 if the slot is empty */
    WValue value;
};

/* The first slot that is empty or has the key. */
static struct wv_memo_slot *memo_probe(const struct wv_memo *memo, uint64_t key)
{
    for (size_t at = (size_t)(wv_mix(0, key) >> 32);; at++) {
        struct wv_memo_slot *slot = &memo->slots[at & (memo->size - 1)];
        if (slot->key == key || slot->key == 0)
            return slot;
    }
}

WValue wv_memo_find(const struct wv_memo *memo, uint64_t key)
{
    return memo->count != 0 ? memo_probe(memo, key)->value : 0;
}

static wv_status memo_grow(struct wv_memo *memo)
{
    struct wv_memo old = *memo;
    size_t size = wv_max_size(4 * old.size, MEMO_SIZE_MIN);
    void *block = NULL;
    WV_TRY(wv_allocate(memo->allocator, size * sizeof *old.slots, &block));
    memo->slots = memset(block, 0, size * sizeof *old.slots);
    memo->size = size;
    for (size_t i = 0; i < old.size; i++) {
        if (old.slots[i].key != 0)
            *memo_probe(memo, old.slots[i].key) = old.slots[i];
    }
    wv_memo_free(&old);
    return WV_OK;
}

wv_status wv_memo_add(struct wv_memo *memo, uint64_t key, WValue value)
{
    if (memo->count == memo->size / 2)
        WV_TRY(memo_grow(memo));
    *memo_probe(memo, key) = (struct wv_memo_slot){key, value};
    memo->count++;
    return WV_OK;
}

void wv_memo_free(struct wv_memo *memo)
{
    wv_release(memo->allocator, memo->slots, memo->size * sizeof *memo->slots);
    *memo = (struct wv_memo){.allocator = memo->allocator};
}

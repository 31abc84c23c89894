/* Numbers distinct things in the order in which they first appear, so that the seed, which is there
 * against crafted collisions, never shows in the output. A thing's key is a word or a hash. */
#ifndef WV_STREAM_TABLE_H
#define WV_STREAM_TABLE_H

#include "stream/writer.h"

struct wv_table_slot {
    uint64_t key;
    uint64_t number; /* counted from 1; 0 if the slot is empty */
};

struct wv_table {
    struct wv_table_slot *slots;
    size_t mask;
    size_t count, room; /* it grows when they meet */
    size_t most;
    uint64_t seed;
};

/* The table lives on the writer's scratch stack. `most` is a guess at how much it will hold. */
wv_status wv_table_init(struct wv_table *table, struct wv_writer *w, size_t most);
wv_status wv_table_grow(struct wv_table *table, struct wv_writer *w);

/* The first slot that is empty or has the key. */
WV_INLINE struct wv_table_slot *wv_table_probe(const struct wv_table *table, uint64_t key,
                                               size_t at)
{
    struct wv_table_slot *slot = &table->slots[at & table->mask];
    while (slot->key != key && slot->number != 0)
        slot = &table->slots[++at & table->mask];
    return slot;
}
WV_INLINE struct wv_table_slot *wv_table_find(const struct wv_table *table, uint64_t key)
{
    return wv_table_probe(table, key, (size_t)(wv_mix(table->seed, key) >> 32));
}
/* The next such slot, after one whose thing turned out to be another. */
WV_INLINE struct wv_table_slot *wv_table_find_next(const struct wv_table *table,
                                                   const struct wv_table_slot *slot)
{
    return wv_table_probe(table, slot->key, (size_t)(slot - table->slots) + 1);
}

/* Must come before a thing is looked for that may then be added. Slots may move. */
WV_INLINE wv_status wv_table_make_room(struct wv_table *table, struct wv_writer *w)
{
    return WV_LIKELY(table->count < table->room) ? WV_OK : wv_table_grow(table, w);
}

/* ---- Inline values, strings and BigInts as things ---- */

/* A runtime may box a short string or a small decimal as an object of its own. This gives the word
 * that the heap would have, so that the bytes do not depend on how a value is stored. */
WValue wv_usual_word(const wv_heap *heap, WValue v);

/* Can an equal value have another word? */
WV_INLINE bool wv_may_have_twin(WValue v)
{
    return wv_is_heap_text(v) || wv_has_subtag(v, WV_SUBTAG_BIGINT);
}
/* For such a value, a key that its twins share, and no value that has none. */
wv_status wv_twin_key(struct wv_writer *w, WValue v, uint64_t *key);
/* Both have had their keys taken, if they may have twins. */
bool wv_are_twins(const struct wv_writer *w, WValue a, WValue b);
/* Are these strings or BigInts so long on average that any repeat is worth a dictionary? */
bool wv_are_long(const struct wv_writer *w, const WValue *in, size_t n);

/* Stores the distinct values of in[0..n) in `entries`, and the place of each value among them in
 * `indexes`. Gives up, with a *count of 0, on finding more than `most`; `entries` needs room for
 * one more. */
wv_status wv_number_values(struct wv_writer *w, const WValue *in, size_t n, size_t most,
                           WValue *entries, uint64_t *indexes, size_t *count);

#endif

/* Numbers distinct things in the order in which they first appear, so that the seed, which is there
 * against crafted collisions, never shows in the output. A thing's key is a word or a hash. */
#ifndef WV_COLUMNS_NUMBERING_H
#define WV_COLUMNS_NUMBERING_H

#include "columns/column.h"

struct wv_number_slot {
    uint64_t key;
    uint64_t number; /* counted from 1; 0 if the slot is empty */
};

struct wv_numbering {
    struct wv_number_slot *slots;
    size_t mask;
    size_t count, room; /* it grows when they meet */
    size_t most;
    uint64_t seed;
};

/* The table lives on the scratch stack. `most` is a guess at how much it will hold. */
wv_status wv_numbering_init(struct wv_numbering *table, struct wv_splitter *s, size_t most);
wv_status wv_numbering_grow(struct wv_numbering *table, struct wv_splitter *s);

/* The first slot that is empty or has the key. */
WV_INLINE struct wv_number_slot *wv_numbering_probe(const struct wv_numbering *table, uint64_t key,
                                                    size_t at)
{
    struct wv_number_slot *slot = &table->slots[at & table->mask];
    while (slot->key != key && slot->number != 0)
        slot = &table->slots[++at & table->mask];
    return slot;
}
WV_INLINE struct wv_number_slot *wv_numbering_find(const struct wv_numbering *table, uint64_t key)
{
    return wv_numbering_probe(table, key, (size_t)(wv_mix(table->seed, key) >> 32));
}
/* The next such slot, after one whose thing turned out to be another. */
WV_INLINE struct wv_number_slot *wv_numbering_find_next(const struct wv_numbering *table,
                                                        const struct wv_number_slot *slot)
{
    return wv_numbering_probe(table, slot->key, (size_t)(slot - table->slots) + 1);
}

/* Must come before a thing is looked for that may then be added. Slots may move. */
WV_INLINE wv_status wv_numbering_make_room(struct wv_numbering *table, struct wv_splitter *s)
{
    return WV_LIKELY(table->count < table->room) ? WV_OK : wv_numbering_grow(table, s);
}

/* ---- Inline values, strings and BigInts as things ---- */

/* A runtime may box a short string or a small decimal as an object of its own. This gives the word
 * that the heap would have, so that the bytes do not depend on how a value is stored. */
WValue wv_usual_word(const wv_heap *heap, WValue v);

/* Aliases are different words for equal values, such as two copies of a long string. */
WV_INLINE bool wv_may_have_alias(WValue v)
{
    return wv_is_heap_text(v) || wv_has_subtag(v, WV_SUBTAG_BIGINT);
}
/* For such a value, a key that its aliases share, and no value that has none. */
wv_status wv_alias_key(struct wv_splitter *s, WValue v, uint64_t *key);
/* Both have had their keys taken, if they may have aliases. */
bool wv_are_aliases(const struct wv_splitter *s, WValue a, WValue b);
/* Are these strings or BigInts so long on average that any repeat is worth a dictionary? */
bool wv_are_long(const struct wv_splitter *s, const WValue *in, size_t n);

/* Stores the distinct values of in[0..n) in `entries`, and the place of each value among them in
 * `indexes`. Gives up, with a *count of 0, on finding more than `most`; `entries` needs room for
 * one more. */
wv_status wv_number_values(struct wv_splitter *s, const WValue *in, size_t n, size_t most,
                           WValue *entries, uint64_t *indexes, size_t *count);

/* The same for a column of words, counts or texts. A text's entry is the index at which it first
 * comes. */
wv_status wv_number_column(const struct wv_column *c, size_t most, uint64_t *entries,
                           uint64_t *indexes, size_t *count);

#endif

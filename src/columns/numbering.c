#include "columns/numbering.h"
#include "base/hashing.h"

/* No valid word has this tag. */
#define NUMBERING_HASH_KEY WV_TAG_(0xFFF8, 0, 0)
#define NUMBERING_FIRST_MAX 1024
/* A collision costs a mispredicted branch, so tables that fit the cache stay a quarter full. */
#define NUMBERING_SPARSE_MAX 16384

static wv_status numbering_allocate(struct wv_numbering *table, struct wv_splitter *s, size_t size)
{
    WV_TAKE(s->scratch, table->slots, size);
    memset(table->slots, 0, size * sizeof *table->slots);
    table->mask = size - 1;
    table->room = size < NUMBERING_SPARSE_MAX ? size / 4 : size / 2;
    return WV_OK;
}

wv_status wv_numbering_init(struct wv_numbering *table, struct wv_splitter *s, size_t most)
{
    size_t size = 16;
    while (size < NUMBERING_FIRST_MAX && size / 4 <= most)
        size *= 4;
    *table = (struct wv_numbering){.most = most, .seed = s->seed};
    return numbering_allocate(table, s, size);
}

wv_status wv_numbering_grow(struct wv_numbering *table, struct wv_splitter *s)
{
    const struct wv_number_slot *old = table->slots;
    size_t size = table->mask + 1;
    /* What has outgrown the first table will probably grow on, and moving costs more than clearing.
     */
    size_t larger = 2 * size;
    while (larger < wv_min_size(NUMBERING_SPARSE_MAX, 16 * size) && larger / 4 <= table->most)
        larger *= 2;
    WV_TRY(numbering_allocate(table, s, larger));
    for (size_t i = 0; i < size; i++) {
        if (old[i].number == 0)
            continue;
        struct wv_number_slot *slot = wv_numbering_find(table, old[i].key);
        while (slot->number != 0)
            slot = wv_numbering_find_next(table, slot);
        *slot = old[i];
    }
    return WV_OK;
}

/* ---- Aliases ---- */

WValue wv_usual_word(const wv_heap *heap, WValue v)
{
    char unused[8];
    const char *bytes = NULL;
    size_t length = 0;
    wv_overflow x;
    if (wv_has_subtag(v, WV_SUBTAG_DOMAIN) && wv_read_overflow(heap, v, &x) == WV_OK)
        (void)wv_make_overflow(NULL, x, &v);
    if (!wv_is_heap_text(v) || wv_read_string(heap, v, unused, &bytes, &length) != WV_OK ||
        length > WV_SLAB_STRING_MAX)
        return v;
    WValue tag = v & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_);
    uint32_t index = length > WV_INLINE_STRING_MAX ? wv_slab_look_up(heap, bytes, length) : 0;
    (void)(index != 0 ? wv_box_slab_(tag, index, &v) : wv_box_inline_(tag, bytes, length, &v));
    return v;
}

/* All that tells one string in heap mode, or one BigInt, from another. */
struct numbering_contents {
    const void *bytes;
    size_t length;
    unsigned sort; /* string, symbol, positive or negative */
};

WV_INLINE wv_status numbering_open(const struct wv_splitter *s, WValue v,
                                   struct numbering_contents *out)
{
    if (wv_is_text(v)) {
        char unused[8];
        const char *bytes = NULL;
        WV_TRY(wv_read_string(s->heap, v, unused, &bytes, &out->length));
        out->bytes = bytes;
        out->sort = wv_is_symbol(v);
    } else {
        uint64_t unused = 0;
        wv_bigint value;
        WV_TRY(wv_read_bigint(s->heap, v, &unused, &value));
        *out = (struct numbering_contents){value.limbs, 8 * value.count, 2U + value.negative};
    }
    return WV_OK;
}

static bool numbering_has_contents(const struct wv_splitter *s, WValue v,
                                   struct numbering_contents c)
{
    struct numbering_contents own;
    return numbering_open(s, v, &own) == WV_OK && own.sort == c.sort && own.length == c.length &&
           memcmp(own.bytes, c.bytes, c.length) == 0;
}

WV_INLINE uint64_t numbering_hash_key(uint64_t hash)
{
    return (hash & WV_ADDRESS_) | NUMBERING_HASH_KEY;
}

/* A long value's key is the first of its aliases that the block met. The memo leads there from each
 * word, so that a word's bytes are read only once, and from the hash of those bytes. */
static wv_status numbering_find_first_alias(struct wv_splitter *s, WValue v,
                                            struct numbering_contents c, WValue *first)
{
    *first = wv_memo_find(&s->long_values, v);
    if (*first != 0)
        return WV_OK;
    for (uint64_t hash = XXH3_64bits_withSeed(c.bytes, c.length, s->seed);;
         hash = wv_mix(1, hash)) {
        *first = wv_memo_find(&s->long_values, numbering_hash_key(hash));
        if (*first == 0) {
            *first = v;
            WV_TRY(wv_memo_add(&s->long_values, numbering_hash_key(hash), v));
        }
        if (*first == v || numbering_has_contents(s, *first, c))
            return wv_memo_add(&s->long_values, v, *first);
    }
}

wv_status wv_alias_key(struct wv_splitter *s, WValue v, uint64_t *key)
{
    struct numbering_contents c;
    WV_TRY(numbering_open(s, v, &c));
    if (c.length > WV_SHORT_BYTES_MAX)
        return numbering_find_first_alias(s, v, c, key);
    *key = wv_is_text(v) && c.length <= WV_SLAB_STRING_MAX ? wv_usual_word(s->heap, v) : v;
    if (*key == v)
        *key = numbering_hash_key(XXH3_64bits_withSeed(c.bytes, c.length, s->seed));
    return WV_OK;
}

bool wv_are_aliases(const struct wv_splitter *s, WValue a, WValue b)
{
    struct numbering_contents c;
    if (a == b)
        return true;
    if (!wv_may_have_alias(a) || !wv_may_have_alias(b) || numbering_open(s, a, &c) != WV_OK)
        return wv_usual_word(s->heap, a) == wv_usual_word(s->heap, b);
    if (c.length > WV_SHORT_BYTES_MAX)
        return wv_memo_find(&s->long_values, a) == wv_memo_find(&s->long_values, b);
    return numbering_has_contents(s, b, c);
}

bool wv_are_long(const struct wv_splitter *s, const WValue *in, size_t n)
{
    uint64_t total = 0;
    for (size_t i = 0; i < n; i++) {
        struct numbering_contents c;
        if (wv_may_have_alias(in[i]) && numbering_open(s, in[i], &c) == WV_OK &&
            c.length > WV_SHORT_BYTES_MAX)
            total += c.length;
    }
    return total > (uint64_t)n * WV_SHORT_BYTES_MAX;
}

/* ---- Numbering ---- */

/* Numbers values from in[i] on, while they are their own keys and the table has fewer than `full`
 * things. */
static size_t numbering_number_words(struct wv_numbering *table, const WValue *in, size_t i,
                                     size_t n, size_t full, WValue *entries, uint64_t *indexes)
{
    const struct wv_numbering copy = *table; /* stays in registers */
    size_t count = copy.count;
    for (; i < n; i++) {
        WValue v = in[i];
        struct wv_number_slot *slot = wv_numbering_find(&copy, v);
        if (slot->number == 0) {
            if (count == full || wv_may_have_alias(v))
                break;
            entries[count] = v;
            *slot = (struct wv_number_slot){v, ++count};
        }
        indexes[i] = slot->number - 1;
    }
    table->count = count;
    return i;
}

static wv_status numbering_number_alias(struct wv_numbering *table, struct wv_splitter *s, WValue v,
                                        WValue *entries, uint64_t *index)
{
    uint64_t key = 0;
    WV_TRY(wv_alias_key(s, v, &key));
    struct wv_number_slot *slot = wv_numbering_find(table, key);
    while (slot->number != 0 && !wv_are_aliases(s, v, entries[slot->number - 1]))
        slot = wv_numbering_find_next(table, slot);
    if (slot->number == 0) {
        entries[table->count] = v;
        *slot = (struct wv_number_slot){key, ++table->count};
    }
    *index = slot->number - 1;
    return WV_OK;
}

wv_status wv_number_values(struct wv_splitter *s, const WValue *in, size_t n, size_t most,
                           WValue *entries, uint64_t *indexes, size_t *count)
{
    struct wv_scratch_mark mark = s->scratch->top;
    struct wv_numbering table;
    WV_TRY(wv_numbering_init(&table, s, most));
    for (size_t i = 0; i < n && table.count <= most;) {
        WV_TRY(wv_numbering_make_room(&table, s));
        if (wv_may_have_alias(in[i])) {
            WV_TRY(numbering_number_alias(&table, s, in[i], entries, &indexes[i]));
            i++;
        } else {
            i = numbering_number_words(&table, in, i, n, wv_min_size(table.room, most + 1), entries,
                                       indexes);
        }
    }
    *count = table.count <= most ? table.count : 0;
    wv_scratch_restore(s->scratch, mark);
    return WV_OK;
}

/* ---- Counts and texts ---- */

static wv_status numbering_number_text(struct wv_numbering *table, const struct wv_column *c,
                                       size_t i, uint64_t *firsts, uint64_t *index)
{
    const uint8_t *bytes = c->text + c->offsets[i];
    size_t length = (size_t)(c->offsets[i + 1] - c->offsets[i]);
    /* A short text is its own key, and no hash has the top bit clear. */
    uint64_t key = length < 8
                       ? (wv_load64_le(bytes) & wv_low_bits(8 * (unsigned)length)) << 3 | length
                       : XXH3_64bits_withSeed(bytes, length, table->seed) | UINT64_C(1) << 63;
    WV_TRY(wv_numbering_make_room(table, &c->tree->split));
    struct wv_number_slot *slot = wv_numbering_find(table, key);
    for (; slot->number != 0 && length >= 8; slot = wv_numbering_find_next(table, slot)) {
        const uint64_t *known = c->offsets + firsts[slot->number - 1];
        if (known[1] - known[0] == length && memcmp(c->text + known[0], bytes, length) == 0)
            break;
    }
    if (slot->number == 0) {
        firsts[table->count] = i;
        *slot = (struct wv_number_slot){key, ++table->count};
    }
    *index = slot->number - 1;
    return WV_OK;
}

WV_INLINE wv_status numbering_number_count(struct wv_numbering *table, const struct wv_column *c,
                                           size_t i, uint64_t *entries, uint64_t *index)
{
    uint64_t key = wv_word_at(c->numbers, i);
    WV_TRY(wv_numbering_make_room(table, &c->tree->split));
    struct wv_number_slot *slot = wv_numbering_find(table, key);
    if (slot->number == 0) {
        entries[table->count] = key;
        *slot = (struct wv_number_slot){key, ++table->count};
    }
    *index = slot->number - 1;
    return WV_OK;
}

wv_status wv_number_column(const struct wv_column *c, size_t most, uint64_t *entries,
                           uint64_t *indexes, size_t *count)
{
    struct wv_splitter *s = &c->tree->split;
    struct wv_scratch_mark mark = s->scratch->top;
    struct wv_numbering table;
    if (c->form == WV_COLUMN_WORDS)
        return wv_number_values(s, c->words, c->n, most, entries, indexes, count);
    WV_TRY(wv_numbering_init(&table, s, most));
    for (size_t i = 0; i < c->n && table.count <= most; i++)
        WV_TRY(c->form == WV_COLUMN_TEXTS
                   ? numbering_number_text(&table, c, i, entries, &indexes[i])
                   : numbering_number_count(&table, c, i, entries, &indexes[i]));
    *count = table.count <= most ? table.count : 0;
    wv_scratch_restore(s->scratch, mark);
    return WV_OK;
}

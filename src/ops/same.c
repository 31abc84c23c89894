/* Sameness, and the hash that agrees with it. Both read a value through one summary. */
#include "base/hashing.h"
#include "kernels/search.h"
#include "kernels/validate.h"
#include "ops/operand.h"

enum { SAME_FIELDS = 4 };
/* Arrays of this many items are worth a kernel's call. */
#define SAME_MANY 16

/* Is it a valid word that holds all of its value? Two such are the same just if they are equal. */
WV_INLINE bool same_is_inline(WValue v)
{
    return wv_is_common(v) || (v >= WV_TAG_INSTANT_ && wv_word_is_valid(v));
}

/* All that tells a value from others, but for its bytes, limbs and items. */
static void same_summary(const wv_operand *x, uint64_t fields[SAME_FIELDS])
{
    wv_overflow number = x->number;
    fields[0] = (uint64_t)x->kind << 32 | (uint32_t)number.extra;
    fields[1] = (uint64_t)number.sig;
    fields[2] = (uint64_t)(int64_t)number.scale;
    fields[3] = (uint64_t)number.extra2;
    switch (x->kind) {
    case WV_KIND_DECIMAL:
    case WV_KIND_CURRENCY:
    case WV_KIND_QUANTITY:
    case WV_KIND_DURATION_NS:
    case WV_KIND_DURATION_MONTHS_MS: break;
    case WV_KIND_STRING:
    case WV_KIND_SYMBOL: fields[1] = x->length; break;
    case WV_KIND_EXTENSION:
        fields[1] = x->length;
        fields[2] = x->bytes != NULL ? (uint64_t)wv_object_subtag(x->word) : x->word;
        fields[3] = x->extension == WV_EXTENSION_BYTES; /* whose bytes lack their prefix */
        break;
    case WV_KIND_BIGINT:
        fields[1] = x->big.count;
        fields[2] = x->big.negative;
        break;
    case WV_KIND_ARRAY:
    case WV_KIND_HASH: fields[1] = x->items.length; break;
    default: fields[1] = x->word; break;
    }
}

static bool same_but_for_items(const wv_operand *x, const wv_operand *y)
{
    uint64_t a[SAME_FIELDS];
    uint64_t b[SAME_FIELDS];
    same_summary(x, a);
    same_summary(y, b);
    return memcmp(a, b, sizeof a) == 0 &&
           (x->length == 0 || memcmp(x->bytes, y->bytes, x->length) == 0) &&
           (x->big.count == 0 || memcmp(x->big.limbs, y->big.limbs, 8 * x->big.count) == 0);
}

static WV_NOINLINE wv_status same_surface(wv_walk walks[2], WValue a, WValue b, int depth,
                                          bool *same, wv_cursor items[2])
{
    wv_operand x;
    wv_operand y;
    if (wv_is_common(a) && wv_is_common(b)) { /* which are items here */
        *same = a == b;
        items[0].length = 0;
        WV_TRY(wv_charge(&walks[0].visits, 1));
        return wv_charge(&walks[1].visits, 1);
    }
    WV_TRY(wv_walk_open(&walks[0], a, depth, &x));
    WV_TRY(wv_walk_open(&walks[1], b, depth, &y));
    *same = same_but_for_items(&x, &y);
    if (x.kind == WV_KIND_EXTENSION && x.bytes == NULL) /* only its address tells */
        *same = *same && walks[0].heap == walks[1].heap;
    wv_operand_items(&x, &items[0]);
    wv_operand_items(&y, &items[1]);
    return WV_OK;
}

/* Moves two arrays' cursors past the inline items that are alike, if it can see them in place. */
static WV_NOINLINE wv_status same_skip_items(wv_walk walks[2], wv_cursor items[2], size_t *left)
{
    const WValue *a = items[0].values + items[0].index_;
    const WValue *b = items[1].values + items[0].index_;
    size_t done = 0;
    /* A run grows as long as all is alike, so that stopping often wastes little. */
    for (size_t run = WV_SPAN; done < *left; run = wv_min_size(4 * run, WV_CHUNK)) {
        uint64_t marks[WV_CHUNK_SPANS];
        size_t n = wv_min_size(*left - done, run);
        size_t alike = n;
        if (wv_search_kernels()->mismatch(a + done, b + done, n, marks)) {
            struct wv_marks each = wv_marks_of(marks, n);
            while (wv_marks_next(&each, &alike) && a[done + alike] == b[done + alike] &&
                   same_is_inline(a[done + alike]))
                alike = n;
        }
        done += alike;
        if (alike != n)
            break;
    }
    *left -= done;
    items[0].index_ = items[1].index_ += done;
    WV_TRY(wv_charge(&walks[0].visits, done));
    return wv_charge(&walks[1].visits, done);
}

static wv_status same_values(wv_walk walks[2], WValue a, WValue b, int depth, bool *same)
{
    wv_cursor items[2];
    WV_TRY(same_surface(walks, a, b, depth, same, items));
    bool may_skip = true; /* unless the last item was not inline, as the next then seldom is */
    for (size_t left = items[0].length; left > 0 && *same; left--) {
        WValue keys[2];
        WValue values[2];
        if (may_skip && left >= SAME_MANY && items[0].keys == NULL && items[0].values != NULL &&
            items[1].values != NULL) {
            WV_TRY(same_skip_items(walks, items, &left));
            if (left == 0)
                break;
        }
        WV_TRY(wv_cursor_next(&items[0], &keys[0], &values[0]));
        WV_TRY(wv_cursor_next(&items[1], &keys[1], &values[1]));
        if (wv_object_subtag(a) == WV_SUBTAG_HASH)
            WV_TRY(same_values(walks, keys[0], keys[1], depth + 1, same));
        if (*same)
            WV_TRY(same_values(walks, values[0], values[1], depth + 1, same));
        may_skip = same_is_inline(values[0]);
    }
    return WV_OK;
}

/* Out of line, so that the quick case sets up no frame. */
static WV_NOINLINE wv_status same_walk(const wv_heap *heap_a, WValue a, const wv_heap *heap_b,
                                       WValue b, bool *same)
{
    wv_walk walks[2] = {wv_walk_begin(heap_a), wv_walk_begin(heap_b)};
    bool found = false;
    if (same_is_inline(a) && same_is_inline(b))
        found = a == b;
    else
        WV_TRY(same_values(walks, a, b, 0, &found));
    *same = found;
    return WV_OK;
}

wv_status wv_same(const wv_heap *heap_a, WValue a, const wv_heap *heap_b, WValue b, bool *same)
{
    if (WV_UNLIKELY(!wv_is_plainly_common(a) || !wv_is_plainly_common(b)))
        return same_walk(heap_a, a, heap_b, b, same);
    *same = a == b;
    return WV_OK;
}

/* ---- Hash codes ---- */

static WV_NOINLINE uint64_t same_hash_bytes(const void *bytes, size_t length, uint64_t hash)
{
    return XXH3_64bits_withSeed(bytes, length, hash);
}

static uint64_t same_hash_words(const uint64_t *words, size_t count, uint64_t hash)
{
    for (size_t i = 0; i < count; i++)
        hash = wv_hash_word(words[i], hash);
    return hash;
}

/* A symbol's code differs from that of the equal string. */
WV_INLINE uint64_t same_hash_text(WValue v, const void *bytes, size_t length, uint64_t seed)
{
    return same_hash_bytes(bytes, length, seed ^ (v & WV_STRING_SYMBOL_) * WV_HASH_FACTOR);
}

/* Whatever a word can hold has the code of that word, wherever it is stored. */
static WV_NOINLINE wv_status same_hash_surface(wv_walk *walk, WValue v, int depth, uint64_t *hash,
                                               wv_cursor *items)
{
    wv_operand x;
    uint64_t fields[SAME_FIELDS];
    const unsigned char *slot = wv_own_slot(walk->heap, v);
    items->length = 0;
    if (slot != NULL || same_is_inline(v)) {
        *hash = slot != NULL ? same_hash_text(v, slot + WV_SLOT_HEADER, slot[1], *hash)
                             : wv_hash_word(v, *hash);
        return wv_charge(&walk->visits, depth != 0);
    }
    WV_TRY(wv_walk_open(walk, v, depth, &x));
    if (wv_operand_inline_form(&x, &v)) {
        *hash = wv_hash_word(v, *hash);
    } else if (wv_is_text(v)) {
        *hash = same_hash_text(v, x.bytes, x.length, *hash);
    } else {
        same_summary(&x, fields);
        *hash = same_hash_words(fields, SAME_FIELDS, *hash);
        *hash = same_hash_words(x.big.limbs, x.big.count, *hash);
        if (x.length != 0)
            *hash = same_hash_bytes(x.bytes, x.length, *hash);
        wv_operand_items(&x, items);
    }
    return WV_OK;
}

static wv_status same_hash_value(wv_walk *walk, WValue v, int depth, uint64_t *hash)
{
    wv_cursor items;
    WV_TRY(same_hash_surface(walk, v, depth, hash, &items));
    for (size_t left = items.length; left > 0; left--) {
        WValue key = WV_NIL;
        WValue value = WV_NIL;
        WV_TRY(wv_cursor_next(&items, &key, &value));
        if (wv_object_subtag(v) == WV_SUBTAG_HASH)
            WV_TRY(same_hash_value(walk, key, depth + 1, hash));
        WV_TRY(same_hash_value(walk, value, depth + 1, hash));
    }
    return WV_OK;
}

static WV_NOINLINE wv_status same_hash_walk(const wv_heap *heap, WValue v, uint64_t seed,
                                            uint64_t *out)
{
    wv_walk walk = wv_walk_begin(heap);
    WV_TRY(same_hash_value(&walk, v, 0, &seed));
    *out = seed;
    return WV_OK;
}

wv_status wv_hash(const wv_heap *heap, WValue v, uint64_t seed, uint64_t *out)
{
    if (WV_UNLIKELY(!wv_is_plainly_common(v)))
        return same_hash_walk(heap, v, seed, out);
    *out = wv_hash_word(v, seed);
    return WV_OK;
}

/* Taking a column of values one level apart: into a part for each class, or into the contents of
 * its containers. */
#include "columns/classes.h"
#include "columns/counts.h"
#include "columns/numbering.h"

#include <wvcodec/batch.h>

/* A field has its own cost in bytes and time. So keys with fewer values than this share one field,
 * unless the value is a container long enough to make up for it. */
#define SPLIT_USES_MIN 8
#define SPLIT_LONG 64
/* A lone hash becomes a map, unless it has long containers and at most this many keys. */
#define SPLIT_LONE_KEYS_MAX 256

/* ---- Hashes ---- */

static bool split_is_long(WValue v)
{
    const WValue *keys = NULL;
    size_t length = 0;
    if (wv_has_subtag(v, WV_SUBTAG_ARRAY))
        (void)wv_own_array_items(v, &length);
    else if (wv_has_subtag(v, WV_SUBTAG_HASH))
        (void)wv_own_hash_values(v, &keys, &length);
    return length >= SPLIT_LONG;
}

/* Gives each slot a field, numbered in the order of first use. */
static wv_status split_choose_fields(struct wv_splitter *s, struct wv_group *g,
                                     const WValue *samples)
{
    size_t slots = wv_group_slots(g);
    size_t key_count = 0;
    uint64_t *merit = NULL;
    uint64_t *field_of_key = NULL; /* counted from 1; the last entry is for the shared field */
    WV_TAKE(s->scratch, g->slot_fields, slots);
    struct wv_scratch_mark mark = s->scratch->top;
    WV_TAKE(s->scratch, merit, slots + 1);
    /* Nothing needs the distinct keys, so they may pass through `merit`. */
    WV_TRY(wv_number_values(s, g->slot_keys, slots, slots, merit, g->slot_fields, &key_count));
    WV_TAKE(s->scratch, field_of_key, key_count + 1);
    memset(merit, 0, key_count * sizeof *merit);
    memset(field_of_key, 0, (key_count + 1) * sizeof *field_of_key);

    for (size_t shape = 0; shape < g->shape_count; shape++) {
        const uint64_t *key_numbers = g->slot_fields + g->starts[shape];
        const WValue *keys = NULL;
        size_t length = 0;
        const WValue *values = wv_own_hash_values(samples[shape], &keys, &length);
        for (size_t i = 0; i < length; i++)
            merit[key_numbers[i]] += split_is_long(values[i]) ? SPLIT_USES_MIN : g->uses[shape];
    }
    for (uint64_t *slot = g->slot_fields; slot < g->slot_fields + slots; slot++) {
        uint64_t *field = &field_of_key[merit[*slot] >= SPLIT_USES_MIN ? *slot : key_count];
        if (*field == 0)
            *field = ++g->count;
        *slot = *field - 1;
    }
    wv_scratch_restore(s->scratch, mark);
    return WV_OK;
}

static bool split_suits_map(WValue hash)
{
    const WValue *keys = NULL;
    size_t length = 0;
    const WValue *values = wv_own_hash_values(hash, &keys, &length);
    for (size_t i = 0; length <= SPLIT_LONE_KEYS_MAX && i < length; i++) {
        if (split_is_long(values[i]))
            return false;
    }
    return true;
}

static wv_status split_hashes(struct wv_splitter *s, const WValue *in, size_t n, struct wv_group *g)
{
    struct wv_scratch_mark mark = s->scratch->top;
    const WValue *samples = NULL;
    if (s->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (n == 1 && wv_is_object(in[0]) && split_suits_map(in[0]))
        return wv_split_lists(s, WV_MAPS, in, n, g);

    WV_TRY(wv_find_shapes(s, in, n, g, &samples));
    for (size_t slot = 0; slot < wv_group_slots(g); slot++) {
        /* Hashes of one shape share their keys, and objects must not come out shared. */
        if (WV_UNLIKELY(wv_is_object(g->slot_keys[slot]))) {
            wv_scratch_restore(s->scratch, mark);
            return wv_split_lists(s, WV_MAPS, in, n, g);
        }
    }
    WV_TRY(split_choose_fields(s, g, samples));
    return wv_split_records(s, in, g);
}

static wv_status split_containers(struct wv_column *c)
{
    struct wv_splitter *s = &c->tree->split;
    struct wv_group *g = NULL;
    WV_TRY(wv_split_visit(s, 0));
    WV_TAKE(s->scratch, g, 1);
    WV_TRY((c->cls == WV_CLASS_ARRAY ? wv_split_arrays : split_hashes)(s, c->words, c->n, g));
    c->form = WV_COLUMN_CONTAINERS;
    c->group = g;
    bool has_slots = g->form == WV_RECORDS;
    WV_TRY(wv_column_add_inner(c, has_slots + g->count));
    if (has_slots) {
        c->inner->words = g->slot_keys;
        c->inner->n = wv_group_slots(g);
    }
    const WValue *values = g->values;
    for (size_t k = 0; k < g->count; k++) {
        struct wv_column *inner = &c->inner[has_slots + k];
        inner->words = values;
        inner->n = has_slots ? (size_t)g->sizes[k] : g->size;
        values += inner->n;
    }
    return WV_OK;
}

/* ---- Counts ----
 *
 * Wide ints and most times are objects, and fall in another class than their inline kin. If a
 * column has nothing else but singletons, they all make one column of counts. */

static bool split_read_counts(const struct wv_column *c, struct wv_column *counts, int64_t *out)
{
    for (size_t i = 0; i < c->n; i++) {
        if (c->words[i] > WV_MEMO_MISS &&
            !wv_read_count(c->tree->split.heap, c->words[i], counts->kind, counts->unit, out++))
            return false;
    }
    return true;
}

/* On success, *counts has their numbers, and its class is the one that they all have now. */
static WV_NOINLINE wv_status split_try_counts(const struct wv_column *c, struct wv_classes *classes,
                                              struct wv_column *counts)
{
    bool are_ints = (classes->present & WV_CLASS_SET(WV_CLASS_BIGINT)) != 0;
    unsigned cls = are_ints ? WV_CLASS_BIGINT : WV_CLASS_EXTENSION;
    unsigned kin = are_ints ? WV_TYPE_INT : WV_TYPE_INSTANT;
    const WValue *first = c->words;
    wv_kind kind = WV_KIND_NIL;
    int64_t *numbers = NULL;
    if (classes->present &
        ~(WV_CLASS_SET(cls) | WV_CLASS_SET(kin) | WV_CLASS_SET(WV_CLASS_SINGLETON)))
        return WV_OK;
    while (*first <= WV_MEMO_MISS)
        first++;
    if (wv_stored_kind_of(c->tree->split.heap, *first, &kind) != WV_OK ||
        (kind != WV_KIND_INT && kind != WV_KIND_INSTANT && kind != WV_KIND_LOCAL_TIMESTAMP &&
         kind != WV_KIND_TIME_OF_DAY))
        return WV_OK;
    WV_TAKE(c->tree->split.scratch, numbers, c->n);
    counts->kind = (uint8_t)kind;
    counts->unit = are_ints ? 0 : 1000;
    if (!split_read_counts(c, counts, numbers)) {
        counts->unit = 1;
        if (are_ints || !split_read_counts(c, counts, numbers))
            return WV_OK;
    }
    counts->cls = (uint8_t)cls;
    counts->numbers = numbers;
    wv_classes_merge(classes, c->n, kin, cls);
    return WV_OK;
}

/* The other way round, ints that all fit words are best stored as those. */
static wv_status split_try_words(struct wv_column *c)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_scratch_mark mark = scratch->top;
    WValue *words = NULL;
    WV_TAKE(scratch, words, c->n);
    if (wv_batch_box_ints(c->numbers, c->n, words).status != WV_OK) {
        wv_scratch_restore(scratch, mark);
        return WV_OK;
    }
    c->form = WV_COLUMN_WORDS;
    c->cls = WV_TYPE_INT;
    c->words = words;
    return WV_OK;
}

/* ---- Classes ---- */

static void split_give_class(struct wv_column *c, unsigned cls, const struct wv_column *counts)
{
    c->form = WV_COLUMN_WORDS;
    c->cls = (uint8_t)cls;
    if (WV_UNLIKELY(counts->numbers != NULL) && counts->cls == cls) {
        c->form = WV_COLUMN_COUNTS;
        c->kind = counts->kind;
        c->unit = counts->unit;
        c->numbers = counts->numbers;
    }
}

static wv_status split_mixed(struct wv_column *c, struct wv_classes *classes,
                             const struct wv_column *counts)
{
    uint64_t sizes[WV_CLASSES] = {0};
    uint8_t part_of_class[WV_CLASSES];
    WValue *next[WV_CLASSES];
    WValue *sorted = NULL;
    size_t count = 0;
    for (uint32_t left = classes->present; left != 0; left &= left - 1)
        part_of_class[__builtin_ctz(left)] = (uint8_t)count++;
    WV_TAKE(c->tree->split.scratch, sorted, c->n);
    WV_TRY(wv_column_add_inner(c, count));
    wv_classes_count(classes, c->n, sizes);
    for (uint32_t left = classes->present; left != 0; left &= left - 1) {
        unsigned cls = (unsigned)__builtin_ctz(left);
        struct wv_column *part = &c->inner[part_of_class[cls]];
        split_give_class(part, cls, counts);
        part->n = (size_t)sizes[cls];
        part->words = next[cls] = sorted;
        sorted += part->n;
    }
    c->form = WV_COLUMN_MIXED;
    c->choices = wv_classes_deal(classes, c->words, c->n, part_of_class, next);
    return WV_OK;
}

static wv_status split_values(struct wv_column *c)
{
    const uint32_t objects = WV_CLASS_SET(WV_CLASS_BIGINT) | WV_CLASS_SET(WV_CLASS_EXTENSION);
    struct wv_splitter *s = &c->tree->split;
    struct wv_classes classes;
    struct wv_column counts; /* only a few members are used */
    counts.numbers = NULL;
    WV_TRY(wv_classes_find(s, c->words, c->n, &classes));
    if (WV_UNLIKELY(classes.present & WV_CLASS_SET(WV_CLASS_OVERFLOW)))
        WV_TRY(wv_classes_settle(s, &c->words, c->n, &classes));
    if (WV_UNLIKELY(classes.present & objects) && c->n > WV_TINY)
        WV_TRY(split_try_counts(c, &classes, &counts));
    if ((classes.present & (classes.present - 1)) != 0)
        return split_mixed(c, &classes, &counts);
    split_give_class(c, (unsigned)__builtin_ctz(classes.present), &counts);
    return WV_OK;
}

wv_status wv_column_split(struct wv_column *c)
{
    if (c->form == WV_COLUMN_VALUES)
        WV_TRY(split_values(c));
    else if (c->words == NULL)
        return c->form == WV_COLUMN_COUNTS && c->kind == WV_KIND_INT ? split_try_words(c) : WV_OK;
    bool has_containers =
        c->form == WV_COLUMN_WORDS && (c->cls == WV_CLASS_ARRAY || c->cls == WV_CLASS_HASH);
    return has_containers ? split_containers(c) : WV_OK;
}

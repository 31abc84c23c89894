/* The bounds of a block's columns, for the index. They come from the tree that was just written. */
#include "columns/classes.h"
#include "columns/counts.h"
#include "table/directory.h"

#include <wvcodec/ops.h>
#include <wvcodec/query.h>

#define STATISTICS_TEXT_MAX 32

struct statistics {
    struct wv_directory *directory;
    size_t rows;
    struct wv_buffer entries;
    size_t count;

    /* Of the column at hand. */
    unsigned flags;
    size_t values; /* that are not nil */
    WValue least, greatest;
};

/* ---- Leaves ---- */

/* The two are in the directory's heap. */
static wv_status statistics_widen(struct statistics *s, WValue least, WValue greatest)
{
    const WValue ends[] = {s->least, s->greatest, least, greatest};
    return wv_batch_min_max(s->directory->heap, ends, WV_LENGTH(ends), &s->least, &s->greatest)
        .status;
}

/* A long string's first bytes come before it, and with the last of them raised, after it. */
static wv_status statistics_copy_text(struct statistics *s, const void *text, size_t length,
                                      bool is_upper, WValue *out)
{
    uint8_t bound[STATISTICS_TEXT_MAX];
    size_t kept = wv_min_size(length, sizeof bound);
    memcpy(bound, text, kept);
    if (is_upper && kept < length) {
        while (kept != 0 && ++bound[kept - 1] == 0)
            kept--;
        s->flags |= kept == 0 ? WV_INDEX_IS_UNKNOWN : 0;
    }
    return wv_make_string(s->directory->heap, (const char *)bound, kept, out);
}

struct statistics_text {
    const uint8_t *bytes;
    size_t length;
    uint64_t head; /* its first eight bytes, as a number that rises with them */
};

WV_INLINE int statistics_compare(struct statistics_text a, struct statistics_text b)
{
    if (a.head != b.head)
        return a.head < b.head ? -1 : 1;
    int order = memcmp(a.bytes, b.bytes, wv_min_size(a.length, b.length));
    return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

static wv_status statistics_add_texts(struct statistics *s, const struct wv_column *c)
{
    struct statistics_text ends[2] = {{.bytes = c->text}, {.bytes = c->text}};
    WValue words[2];
    for (size_t i = 0; i < c->n; i++) {
        struct statistics_text t = {c->text + c->offsets[i],
                                    (size_t)(c->offsets[i + 1] - c->offsets[i]), 0};
        t.head = wv_load64_be(t.bytes) & ~(t.length < 8 ? UINT64_MAX >> 8 * t.length : 0);
        if (i == 0 || statistics_compare(t, ends[0]) < 0)
            ends[0] = t;
        if (i == 0 || statistics_compare(t, ends[1]) > 0)
            ends[1] = t;
    }
    for (size_t k = 0; k < 2; k++)
        WV_TRY(statistics_copy_text(s, ends[k].bytes, ends[k].length, k, &words[k]));
    return statistics_widen(s, words[0], words[1]);
}

static wv_status statistics_add_counts(struct statistics *s, const struct wv_column *c)
{
    int64_t ends[2];
    WValue words[2];
    wv_range_of_counts(c->numbers, c->n, &ends[0], &ends[1]);
    for (size_t k = 0; k < 2; k++)
        WV_TRY(wv_make_count(s->directory->heap, c->kind, c->unit, ends[k], &words[k]));
    return statistics_widen(s, words[0], words[1]);
}

static size_t statistics_count(const WValue *words, size_t n, WValue wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += words[i] == wanted;
    return count;
}

static wv_status statistics_add_words(struct statistics *s, const struct wv_column *c)
{
    const wv_heap *heap = c->tree->split.heap;
    WValue ends[2];
    if (c->cls == WV_CLASS_SINGLETON)
        s->values -= statistics_count(c->words, c->n, WV_NIL);
    if (c->cls == WV_TYPE_DOUBLE &&
        statistics_count(c->words, c->n, wv_box_double_bits_(UINT64_MAX)) != 0)
        s->flags |= WV_INDEX_HAS_NAN;
    /* Such objects would have to be copied, and are seldom filtered on. */
    if (c->cls == WV_CLASS_BIGINT || c->cls == WV_CLASS_OVERFLOW || c->cls == WV_CLASS_EXTENSION ||
        c->cls == WV_TYPE_SYMBOL) {
        s->flags |= WV_INDEX_IS_UNKNOWN;
        return WV_OK;
    }
    WV_TRY(wv_batch_min_max(heap, c->words, c->n, &ends[0], &ends[1]).status);
    for (size_t k = 0; c->cls == WV_TYPE_STRING && k < 2; k++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        WV_TRY(wv_read_string(heap, ends[k], scratch, &bytes, &length));
        WV_TRY(statistics_copy_text(s, bytes, length, k, &ends[k]));
    }
    return statistics_widen(s, ends[0], ends[1]);
}

static wv_status statistics_add_part(struct statistics *s, const struct wv_column *c)
{
    s->values += c->n;
    c = c->form == WV_COLUMN_DICTIONARY ? c->inner : c;
    switch (c->form) {
    case WV_COLUMN_WORDS: return statistics_add_words(s, c);
    case WV_COLUMN_COUNTS: return statistics_add_counts(s, c);
    case WV_COLUMN_TEXTS: return statistics_add_texts(s, c);
    default: s->flags |= WV_INDEX_IS_UNKNOWN; return WV_OK;
    }
}

/* ---- Columns ---- */

/* Adds a column's entry, and gives the records in it, if it has any whose keys are fields. */
static WV_NOINLINE wv_status statistics_add_entry(struct statistics *s, const struct wv_column *c,
                                                  size_t depth, WValue key,
                                                  const struct wv_parts **records)
{
    bool is_mixed = c->form == WV_COLUMN_MIXED;
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WValue *items = NULL;
    s->flags = 0;
    s->values = 0;
    s->least = s->greatest = WV_NIL;
    for (size_t k = 0, hashes = 0; k < (is_mixed ? c->inner_count : 1); k++) {
        const struct wv_column *part = is_mixed ? &c->inner[k] : c;
        WV_TRY(statistics_add_part(s, part));
        if (wv_column_has_hashes(part)) {
            bool are_fields = part->parts != NULL && part->parts->group.form == WV_RECORDS;
            *records = hashes++ == 0 && are_fields ? part->parts : NULL;
        }
    }
    bool is_known = (s->flags & WV_INDEX_IS_UNKNOWN) == 0;
    WV_TRY(wv_directory_add_array(s->directory, &s->entries, s->count++, WV_INDEX_COLUMN_ITEMS,
                                  &items));
    WV_TRY(wv_box_int((int64_t)depth, &items[0]));
    items[1] = WV_NIL;
    WV_TRY(wv_box_int(s->flags | (s->values < s->rows ? WV_INDEX_HAS_NULLS : 0U), &items[2]));
    items[3] = is_known ? s->least : WV_NIL;
    items[4] = is_known ? s->greatest : WV_NIL;
    if (depth == 0)
        return WV_OK;
    WV_TRY(wv_read_string(c->tree->split.heap, key, scratch, &bytes, &length));
    return wv_make_string(s->directory->heap, bytes, length, &items[1]);
}

static WV_NOINLINE wv_status statistics_find_keys(struct statistics *s, const struct wv_group *g,
                                                  WValue **keys)
{
    WV_TAKE(&s->directory->scratch, *keys, g->count);
    for (size_t slot = 0; slot < wv_group_slots(g); slot++) {
        if (g->slot_fields[slot] < g->count)
            (*keys)[g->slot_fields[slot]] = g->slot_keys[slot];
    }
    return WV_OK;
}

static wv_status statistics_add_tree(struct statistics *s, const struct wv_column *c, size_t depth,
                                     WValue key)
{
    const struct wv_parts *records = NULL;
    WValue *keys = NULL;
    /* Values that have not been taken apart are those of rare keys, which share a column. */
    if (c == NULL || c->n == 0 || c->form == WV_COLUMN_VALUES)
        return WV_OK;
    WV_TRY(statistics_add_entry(s, c, depth, key, &records));
    if (records != NULL)
        WV_TRY(statistics_find_keys(s, &records->group, &keys));
    for (size_t f = 0; records != NULL && f < records->group.count; f++) {
        if (records->columns[f] != NULL)
            WV_TRY(statistics_add_tree(s, records->columns[f], depth + 1, keys[f]));
    }
    return WV_OK;
}

wv_status wv_statistics_write(struct wv_directory *d, struct wv_column *rows, WValue *out)
{
    struct statistics s = {d, .rows = rows->n};
    wv_status status = statistics_add_tree(&s, rows, 0, WV_NIL);
    if (status == WV_OK)
        status = wv_make_array(d->heap, s.entries.data, s.count, out);
    d->entries += 1 + s.count;
    wv_buffer_free(d->allocator, &s.entries);
    return status;
}

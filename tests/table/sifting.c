#include "sifting.h"

#include <wvcodec/ops.h>

#include <stdlib.h>

enum { FILTERS_MAX = 2, DEPTH_MAX = 3, BOUNDS_MAX = 12, SPLITS = 3 };

/* ---- The shelf ---- */

static wv_status shelf_size(void *context, const char *path, uint64_t *size)
{
    *size = ((shelf *)context)->files[*path - '0'].size;
    return WV_OK;
}

static wv_status shelf_read(void *context, const char *path, uint64_t offset, void *dst,
                            size_t capacity, size_t *size)
{
    shelf *s = context;
    const struct shelf_file *file = &s->files[*path - '0'];
    size_t left = offset < file->size ? file->size - (size_t)offset : 0;
    s->bytes_read += *size = capacity < left ? capacity : left;
    if (*size != 0)
        memcpy(dst, file->data + offset, *size);
    if (*size != 0 && file->marks != NULL)
        memset(file->marks + offset, 1, *size);
    return WV_OK;
}

static void shelf_release(void *context) { ((shelf *)context)->releases++; }

wv_file_system shelf_system(shelf *s)
{
    return (wv_file_system){s, shelf_size, shelf_read, .release = shelf_release};
}

wv_result shelf_open(shelf *s, const wv_dataset_options *options, wv_dataset **out)
{
    static const char *const paths[SHELF_FILES_MAX] = {"0", "1", "2", "3", "4",
                                                       "5", "6", "7", "8", "9"};
    wv_file_system system = shelf_system(s);
    return wv_dataset_open(options, &system, paths, s->count, out);
}

wv_status collect_dataset(wv_heap *heap, const wv_dataset *dataset, wv_error *error, collected *out)
{
    struct ArrowArrayStream batches;
    *out = (collected){0};
    wv_status status = wv_dataset_scan(dataset, error, &batches);
    return status == WV_OK ? collect(heap, &batches, error, out) : status;
}

/* ---- Filters, one row at a time ---- */

typedef struct trial {
    const wv_heap *heap;
    const WValue *rows;
    size_t n;
    wv_filter filters[FILTERS_MAX];
    size_t count;
    struct {
        WValue words[DEPTH_MAX];
        wv_column_key keys[DEPTH_MAX];
        char scratch[DEPTH_MAX][8];
        WValue bounds[BOUNDS_MAX];
    } room[FILTERS_MAX];
} trial;

/* False if the row lacks the keys; *v is then nil. */
static bool value_under(const trial *t, size_t f, WValue *v)
{
    for (size_t level = 0; level < t->filters[f].depth; level++) {
        wv_cursor pairs = {0};
        WValue key = WV_NIL;
        bool is_same = false;
        size_t length = wv_read_hash(t->heap, *v, &pairs) == WV_OK ? pairs.length : 0;
        for (size_t i = 0; i < length && !is_same; i++) {
            MUST_OK(wv_cursor_next(&pairs, &key, v));
            MUST_OK(wv_same(t->heap, key, t->heap, t->room[f].words[level], &is_same));
        }
        if (!is_same) {
            *v = WV_NIL;
            return false;
        }
    }
    return true;
}

static bool passes(const trial *t, size_t f, WValue v)
{
    const wv_filter *filter = &t->filters[f];
    size_t held = 0;
    (void)value_under(t, f, &v);
    for (size_t k = 0; k < filter->bound_count; k++) {
        uint8_t bit = 0;
        MUST_OK(wv_batch_compare(t->heap, &v, 1, filter->test, filter->bounds[k], &bit, 0).status);
        held += bit & 1;
    }
    return filter->test == WV_NE ? held == filter->bound_count && v != WV_NIL : held != 0;
}

static wv_kind family_of(const wv_heap *heap, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    MUST_OK(wv_general_kind_of(heap, v, &kind));
    return kind == WV_KIND_DOUBLE || kind == WV_KIND_DECIMAL ? WV_KIND_INT : kind;
}

/* Has it a bound with no order where it needs one, or of a kind that its column lacks? */
static bool is_senseless(const trial *t, size_t f)
{
    const wv_filter *filter = &t->filters[f];
    uint64_t found = 1 << WV_KIND_NIL;
    int order = 0;
    for (size_t i = 0; i < t->n; i++) {
        WValue v = t->rows[i];
        (void)value_under(t, f, &v);
        found |= UINT64_C(1) << family_of(t->heap, v);
    }
    for (size_t k = 0; k < filter->bound_count; k++) {
        WValue bound = filter->bounds[k];
        wv_kind kind = family_of(t->heap, bound);
        if ((found >> kind & 1) == 0 || (filter->test > WV_NE && kind != WV_KIND_ARRAY &&
                                         wv_compare(t->heap, bound, bound, &order) == WV_ERR_TYPE))
            return true;
    }
    return false;
}

/* ---- Making filters ---- */

/* Follows random string keys down from a row. */
static size_t choose_keys(trial *t, size_t f, WValue v, rng *r)
{
    size_t depth = 0;
    wv_cursor pairs;
    while (depth < DEPTH_MAX && (depth == 0 || random_below(r, 8) != 0) &&
           wv_read_hash(t->heap, v, &pairs) == WV_OK && pairs.length != 0) {
        WValue *word = &t->room[f].words[depth];
        wv_column_key *key = &t->room[f].keys[depth];
        for (size_t left = 1 + random_below(r, pairs.length); left != 0; left--)
            MUST_OK(wv_cursor_next(&pairs, word, &v));
        if (!wv_is_string(*word))
            break;
        MUST_OK(
            wv_read_string(t->heap, *word, t->room[f].scratch[depth++], &key->bytes, &key->length));
        key->bytes = key->length != 0 ? key->bytes : "";
    }
    return depth;
}

static bool choose_filters(trial *t, const WValue *bounds, size_t bound_count, rng *r)
{
    t->count = 1 + (random_below(r, 4) == 0);
    for (size_t f = 0; f < t->count; f++) {
        wv_filter *filter = &t->filters[f];
        *filter = (wv_filter){t->room[f].keys, .test = (wv_test)random_below(r, WV_GE + 1),
                              .heap = t->heap, .bounds = t->room[f].bounds, .bound_count = 1};
        filter->depth = choose_keys(t, f, t->rows[random_below(r, t->n)], r);
        if (filter->depth == 0)
            return false;
        if (filter->test <= WV_NE && random_below(r, 2) == 0)
            filter->bound_count = random_below(r, BOUNDS_MAX + 1);
        for (size_t k = 0; k < filter->bound_count; k++) {
            WValue *bound = &t->room[f].bounds[k];
            *bound = t->rows[random_below(r, t->n)];
            (void)value_under(t, f, bound);
            wv_kind kind = family_of(t->heap, *bound);
            /* Mostly one of the same kind, or few filters would be allowed. */
            for (int left = bound_count != 0 && random_below(r, 2) ? 20 : 0; left != 0; left--) {
                WValue other = bounds[random_below(r, bound_count)];
                if (family_of(t->heap, other) == kind || random_below(r, 200) == 0)
                    *bound = other;
            }
        }
    }
    return true;
}

/* ---- The properties ---- */

static void must_give(const wv_dataset *dataset, const wv_heap *heap, const WValue **wanted,
                      size_t *left)
{
    wv_heap *back = NULL;
    collected got;
    MUST_OK(wv_heap_new(NULL, &back));
    MUST_OK(collect_dataset(back, dataset, NULL, &got));
    MUST(got.count <= *left && got.count <= wv_dataset_size_of(dataset).rows);
    must_be_same(back, got.words, heap, *wanted, got.count);
    *wanted += got.count;
    *left -= got.count;
    free(got.words);
    wv_heap_free(back);
}

static wv_dataset *by_way_of_bytes(shelf *s, wv_dataset *dataset)
{
    wv_file_system system = shelf_system(s);
    size_t size = 0;
    MUST(wv_dataset_save(dataset, NULL, 0, &size) == WV_ERR_NO_SPACE);
    void *saved = exact_memory(size);
    MUST_OK(wv_dataset_save(dataset, saved, size, &size));
    wv_dataset_free(dataset);
    MUST_OK(wv_dataset_load(NULL, &system, saved, size, &dataset));
    free(saved);
    return dataset;
}

/* Returns whether it skipped any rows unread. */
static bool must_filter(shelf *s, const trial *t, bool by_splits)
{
    wv_dataset *parts[SPLITS];
    wv_dataset *all = NULL;
    size_t count = 1;
    size_t left = 0;
    bool is_refused = false;
    for (size_t f = 0; f < t->count; f++)
        is_refused |= is_senseless(t, f);
    wv_dataset_options options = {.filters = t->filters, .filter_count = t->count, .exact = true};
    MUST(shelf_open(s, &options, &all).status == (is_refused ? WV_ERR_TYPE : WV_OK));
    if (is_refused)
        return false;
    WValue *kept = exact_memory(t->n * sizeof *kept);
    const WValue *wanted = kept;
    for (size_t i = 0; i < t->n; i++) {
        kept[left] = t->rows[i];
        left += passes(t, 0, t->rows[i]) && (t->count == 1 || passes(t, 1, t->rows[i]));
    }
    bool has_skipped = wv_dataset_size_of(all).rows < t->n;
    MUST_OK(wv_dataset_split(all, by_splits ? SPLITS : 1, parts, &count));
    wv_dataset_free(all);
    for (size_t k = 0; k < count; k++) {
        parts[k] = by_splits ? by_way_of_bytes(s, parts[k]) : parts[k];
        must_give(parts[k], t->heap, &wanted, &left);
        wv_dataset_free(parts[k]);
    }
    MUST(left == 0);
    free(kept);
    return has_skipped;
}

size_t property_filters(shelf *s, const wv_heap *heap, const WValue *rows, size_t n,
                        const WValue *bounds, size_t bound_count, rng *r, int rounds)
{
    trial t = {heap, rows, .n = n};
    size_t skips = 0;
    for (int round = 0; n != 0 && round < rounds; round++)
        skips += choose_filters(&t, bounds, bound_count, r) && must_filter(s, &t, round % 4 == 0);
    return skips;
}

void property_filters_survive(const uint8_t *stream, size_t size, const wv_heap *heap,
                              const WValue *rows, size_t n)
{
    shelf s = {{{stream, size, NULL}}, .count = 1};
    trial t = {heap, rows, .n = n};
    wv_error error = {""};
    wv_dataset *dataset = NULL;
    wv_heap *back = NULL;
    collected got = {0};
    if (n == 0 || !choose_filters(&t, NULL, 0, &(rng){size + stream[size - 1]}))
        return;
    MUST_OK(wv_heap_new(NULL, &back));
    wv_dataset_options options = {
        .filters = t.filters, .filter_count = t.count, .max_bytes = 1 << 22, .error = &error};
    wv_status status = shelf_open(&s, &options, &dataset).status;
    if (status == WV_OK)
        status = collect_dataset(back, dataset, &error, &got);
    MUST(status == WV_OK ? got.count <= n : error.message[0] != '\0');
    wv_dataset_free(dataset);
    MUST(s.releases == 1);
    free(got.words);
    wv_heap_free(back);
}

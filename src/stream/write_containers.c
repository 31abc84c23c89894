/* Columns of arrays and hashes: choosing their form, and writing what comes before their items. */
#include "columns/numbering.h"
#include "stream/writer.h"

/* Many arrays of one short length are rows, and their items go by position. */
#define CONTAINERS_TUPLE_MAX 64
#define CONTAINERS_ROWS_MIN 8
/* A field has its own cost in bytes and time. So keys with fewer values than this share one field,
 * unless the value is a container long enough to make up for it. */
#define CONTAINERS_USES_MIN 8
#define CONTAINERS_LONG 64
/* A lone hash is written as a map, unless it has long containers and at most this many keys. */
#define CONTAINERS_LONE_KEYS_MAX 256

static wv_status containers_write_lists(struct wv_writer *w, enum wv_group_form form,
                                        const WValue *in, size_t n, struct wv_group *g)
{
    WV_TRY(wv_split_lists(&w->split, form, in, n, g));
    WV_TRY(wv_write_number(w, WV_COLUMN_ARRAYS + (unsigned)form));
    return wv_write_sequence(w, g->each, n);
}

/* ---- Arrays ---- */

/* The width of the tuples that the arrays seem to be, or 0. */
static size_t containers_tuple_width(const WValue *in, size_t n)
{
    size_t width = 0;
    size_t last_width = 0;
    if (n < CONTAINERS_ROWS_MIN || !wv_is_object(in[0]) || !wv_is_object(in[n - 1]))
        return 0;
    (void)wv_own_array_items(in[0], &width);
    (void)wv_own_array_items(in[n - 1], &last_width);
    return width == last_width && width >= 2 && width <= CONTAINERS_TUPLE_MAX && width <= n / 2
               ? width
               : 0;
}

wv_status wv_open_arrays(struct wv_writer *w, const WValue *in, size_t n, struct wv_group *g)
{
    WV_TRY(wv_split_visit(&w->split, 0));
    size_t width = containers_tuple_width(in, n);
    if (width != 0)
        WV_TRY(wv_split_tuples(&w->split, in, n, width, g));
    if (width == 0 || g->values == NULL)
        return containers_write_lists(w, WV_ARRAYS, in, n, g);
    WV_TRY(wv_write_number(w, WV_COLUMN_TUPLES));
    return wv_write_number(w, width);
}

/* ---- Hashes ---- */

static bool containers_is_long(WValue v)
{
    const WValue *keys = NULL;
    size_t length = 0;
    if (wv_has_subtag(v, WV_SUBTAG_ARRAY))
        (void)wv_own_array_items(v, &length);
    else if (wv_has_subtag(v, WV_SUBTAG_HASH))
        (void)wv_own_hash_values(v, &keys, &length);
    return length >= CONTAINERS_LONG;
}

/* Gives each slot a field, numbered in the order of first use. */
static wv_status containers_choose_fields(struct wv_writer *w, struct wv_group *g,
                                          const WValue *samples)
{
    size_t slots = wv_group_slots(g);
    size_t key_count = 0;
    uint64_t *merit = NULL;
    uint64_t *field_of_key = NULL; /* counted from 1; the last entry is for the shared field */
    WV_TAKE(w->scratch, g->slot_fields, slots);
    struct wv_scratch_mark mark = w->scratch->top;
    WV_TAKE(w->scratch, merit, slots + 1);
    /* Nothing needs the distinct keys, so they may pass through `merit`. */
    WV_TRY(
        wv_number_values(&w->split, g->slot_keys, slots, slots, merit, g->slot_fields, &key_count));
    WV_TAKE(w->scratch, field_of_key, key_count + 1);
    memset(merit, 0, key_count * sizeof *merit);
    memset(field_of_key, 0, (key_count + 1) * sizeof *field_of_key);

    for (size_t shape = 0; shape < g->shape_count; shape++) {
        const uint64_t *key_numbers = g->slot_fields + g->starts[shape];
        const WValue *keys = NULL;
        size_t length = 0;
        const WValue *values = wv_own_hash_values(samples[shape], &keys, &length);
        for (size_t i = 0; i < length; i++)
            merit[key_numbers[i]] +=
                containers_is_long(values[i]) ? CONTAINERS_USES_MIN : g->uses[shape];
    }
    for (uint64_t *slot = g->slot_fields; slot < g->slot_fields + slots; slot++) {
        uint64_t *field = &field_of_key[merit[*slot] >= CONTAINERS_USES_MIN ? *slot : key_count];
        if (*field == 0)
            *field = ++g->count;
        *slot = *field - 1;
    }
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

static wv_status containers_write_shapes(struct wv_writer *w, const struct wv_group *g)
{
    uint64_t *lengths = NULL;
    size_t slots = wv_group_slots(g);
    WV_TAKE(w->scratch, lengths, g->shape_count);
    for (size_t shape = 0; shape < g->shape_count; shape++)
        lengths[shape] = g->starts[shape + 1] - g->starts[shape];
    WV_TRY(wv_write_number(w, WV_COLUMN_RECORDS));
    WV_TRY(wv_write_number(w, g->shape_count));
    WV_TRY(wv_write_number(w, g->count));
    WV_TRY(wv_write_sequence(w, lengths, g->shape_count));
    WV_TRY(wv_write_sequence(w, g->slot_fields, slots));
    WV_TRY(wv_write_sequence(w, g->each, g->n));
    w->nested += slots;
    return wv_write_column(w, g->slot_keys, slots, true); /* no key is a container */
}

static bool containers_suits_map(WValue hash)
{
    const WValue *keys = NULL;
    size_t length = 0;
    const WValue *values = wv_own_hash_values(hash, &keys, &length);
    for (size_t i = 0; length <= CONTAINERS_LONE_KEYS_MAX && i < length; i++) {
        if (containers_is_long(values[i]))
            return false;
    }
    return true;
}

wv_status wv_open_hashes(struct wv_writer *w, const WValue *in, size_t n, struct wv_group *g)
{
    struct wv_scratch_mark mark = w->scratch->top;
    const WValue *samples = NULL;
    WV_TRY(wv_split_visit(&w->split, 0));
    if (n == 1 && wv_is_object(in[0]) && containers_suits_map(in[0]))
        return containers_write_lists(w, WV_MAPS, in, n, g);

    WV_TRY(wv_find_shapes(&w->split, in, n, g, &samples));
    for (size_t slot = 0; slot < wv_group_slots(g); slot++) {
        /* Hashes of one shape share their keys, and objects must not come out shared. */
        if (WV_UNLIKELY(wv_is_object(g->slot_keys[slot]))) {
            wv_scratch_restore(w->scratch, mark);
            return containers_write_lists(w, WV_MAPS, in, n, g);
        }
    }
    WV_TRY(containers_choose_fields(w, g, samples));
    WV_TRY(containers_write_shapes(w, g));
    return wv_split_records(&w->split, in, g);
}

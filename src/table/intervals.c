/* Intervals that come back as they went. A duration is one length, and does not say how much of it
 * came as days. Usually those are just its whole days, and a declaration lists the others. */
#include "ops/calendar.h"
#include "table/append.h"
#include "table/declared.h"

/* The days of an interval, and its time in the format's unit. */
struct intervals_split {
    int64_t days, time;
};

WV_INLINE int64_t intervals_day(size_t width) { return width == 8 ? WV_MS_PER_DAY : WV_NS_PER_DAY; }

static struct intervals_split intervals_load(const char *cell, size_t width)
{
    if (width == 8)
        return (struct intervals_split){(int32_t)wv_load32(cell), (int32_t)wv_load32(cell + 4)};
    return (struct intervals_split){(int32_t)wv_load32(cell + 4), (int64_t)wv_load64(cell + 8)};
}

/* The same length, with a time that is less than a day and has the sign of the days. */
static struct intervals_split intervals_usual(struct intervals_split s, int64_t day)
{
    s = (struct intervals_split){s.days + s.time / day, s.time % day};
    int64_t carry = (s.days < 0 && s.time > 0) - (s.days > 0 && s.time < 0);
    return (struct intervals_split){s.days + carry, s.time - carry * day};
}

/* ---- Writing ---- */

struct intervals_lister {
    struct wv_import *import;
    struct wv_arrow_node *node;
    struct wv_memo rows; /* by a hash of a length, the first unusual row with it, counted from 1 */
    struct wv_buffer levels;
    size_t count;
};

static wv_status intervals_add(struct intervals_lister *l, size_t row, int64_t days)
{
    size_t size = l->count * sizeof(WValue);
    WV_TRY(wv_buffer_reserve(l->import->allocator, &l->levels, size + 2 * sizeof(WValue), size));
    WValue *pair = (WValue *)l->levels.data + l->count;
    l->count += 2;
    wv_status status = wv_import_range(l->import, l->node, row, 1, &pair[0]).status;
    return status == WV_OK ? wv_box_int(days, &pair[1]) : status;
}

/* The first pass lists the unusual rows. The second checks that none of their lengths is split in
 * another way too. */
static wv_status intervals_pass(struct intervals_lister *l, bool lists)
{
    const struct wv_arrow_node *node = l->node;
    size_t width = node->format.width;
    const char *cells = node->values + node->offset * width;
    for (size_t row = 0; row < node->length; row++) {
        const char *cell = cells + row * width;
        struct intervals_split given = intervals_load(cell, width);
        struct intervals_split usual = intervals_usual(given, intervals_day(width));
        if ((lists && usual.days == given.days) ||
            (node->validity != NULL && !wv_bit(node->validity, node->offset + row)))
            continue;
        uint64_t key = wv_mix(wv_heap_seed(l->import->heap), width == 8 ? 0 : wv_load32(cell));
        key = wv_mix(wv_mix(key, (uint64_t)usual.days), (uint64_t)usual.time) | 1;
        size_t first = (size_t)wv_memo_find(&l->rows, key);
        if (first != 0 && memcmp(cell, cells + (first - 1) * width, width) != 0)
            return WV_ERR_INEXACT;
        if (first == 0 && lists) {
            WV_TRY(wv_memo_add(&l->rows, key, row + 1));
            WV_TRY(intervals_add(l, row, given.days));
        }
    }
    return WV_OK;
}

wv_status wv_list_intervals(struct wv_import *import, struct wv_arrow_node *node, WValue *out)
{
    struct intervals_lister l = {import, node, .rows = {.allocator = import->allocator}};
    wv_status status = node->length != 0 ? intervals_pass(&l, true) : WV_OK;
    if (status == WV_OK && l.count != 0)
        status = intervals_pass(&l, false);
    if (status == WV_OK)
        status = wv_make_array(import->heap, l.levels.data, l.count, out);
    wv_memo_free(&l.rows);
    wv_buffer_free(import->allocator, &l.levels);
    return status;
}

/* ---- Reading ---- */

bool wv_split_interval(char *cell, size_t width, WValue days)
{
    struct intervals_split now = intervals_load(cell, width);
    int64_t day = intervals_day(width);
    int64_t wanted = wv_unbox_int(days);
    int64_t time = 0;
    /* One day is moved apart, since the sum may fit where the whole product does not. */
    int64_t step = (now.days > wanted) - (now.days < wanted);
    bool holds = wv_is_int(days) && wanted == (int32_t)wanted &&
                 !__builtin_add_overflow(now.time, step * day, &now.time) &&
                 !__builtin_mul_overflow(now.days - wanted - step, day, &time) &&
                 !__builtin_add_overflow(time, now.time, &time);
    wv_store32(cell + (width == 8 ? 0 : 4), (uint32_t)wanted);
    wv_store_integer(cell + width / 2, width / 2, (uint64_t)time);
    return holds && wv_integer_holds(width / 2, false, time);
}

/* Choosing a column's form, and going through the columns inside it. */
#include "stream/classes.h"

/* ---- Several classes ---- */

/* A mixed column has a part for each class. */
struct column_parts {
    struct wv_classes classes;
    size_t n;
    uint8_t part_of_class[WV_CLASSES];
    uint8_t class_of_part[WV_CLASSES];
    uint64_t sizes[WV_CLASSES];
};

static wv_status column_write_choices(struct wv_writer *w, const struct column_parts *parts)
{
    const struct wv_classes *c = &parts->classes;
    const uint8_t *part_of_class = parts->part_of_class;
    size_t n = parts->n;
    struct wv_sequence s = {0};
    uint64_t choices[WV_RUN];
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != WV_CLASSES) {
            WV_TRY(wv_write_constant_run(w, &s, part_of_class[cls]));
            continue;
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < count; k++)
            choices[k] = part_of_class[c->of_value[i + k]];
        WV_TRY(wv_write_run(w, &s, choices, count));
    }
    return WV_OK;
}

/* Writes all that comes before the parts, and sorts the values into them. */
static wv_status column_open_parts(struct wv_writer *w, struct column_parts *parts,
                                   const WValue *in, struct wv_group *inner)
{
    uint64_t counts[WV_CLASSES] = {0};
    WValue *next[WV_CLASSES];
    WValue *sorted = NULL;
    WV_TAKE(w->scratch, sorted, parts->n);
    wv_classes_count(&parts->classes, parts->n, counts);
    *inner = (struct wv_group){.values = sorted, .sizes = parts->sizes};
    for (uint32_t left = parts->classes.present; left != 0; left &= left - 1, inner->count++) {
        int cls = __builtin_ctz(left);
        parts->part_of_class[cls] = (uint8_t)inner->count;
        parts->class_of_part[inner->count] = (uint8_t)cls;
        parts->sizes[inner->count] = counts[cls];
        next[cls] = sorted;
        sorted += counts[cls];
    }
    wv_classes_deal(&parts->classes, next, in, parts->n);
    WV_TRY(wv_write_number(w, WV_COLUMN_MIXED));
    return wv_write_number(w, inner->count);
}

/* ---- Columns within columns ----
 *
 * A mixed column, or one of containers, stays open while its inner columns are written. They nest
 * too deeply for a small call stack, so the open ones form a list on the scratch stack. */

struct column_open {
    struct column_open *outer;
    struct wv_scratch_mark mark; /* to restore when it is done */
    struct column_parts *parts;  /* NULL for containers */
    struct wv_group inner;       /* of parts, only its inner columns */
    size_t done;
};

static wv_status column_push(struct wv_writer *w, struct wv_scratch_mark mark,
                             struct column_open **top)
{
    struct column_open *open = NULL;
    WV_TAKE(w->scratch, open, 1);
    *open = (struct column_open){.outer = *top, .mark = mark};
    *top = open;
    return WV_OK;
}

/* These two write a column whole, or open it. */

static wv_status column_begin_class(struct wv_writer *w, unsigned cls, const WValue *in, size_t n,
                                    bool may_index, struct column_open **top)
{
    if (cls != WV_CLASS_ARRAY && cls != WV_CLASS_HASH)
        return wv_write_leaves(w, cls, in, n, may_index);
    WV_TRY(column_push(w, w->scratch->top, top));
    WV_TRY((cls == WV_CLASS_ARRAY ? wv_open_arrays : wv_open_hashes)(w, in, n, &(*top)->inner));
    w->split.depth++;
    return WV_OK;
}

static wv_status column_begin(struct wv_writer *w, const WValue *in, size_t n, bool may_index,
                              struct column_open **top)
{
    struct wv_scratch_mark mark = w->scratch->top;
    struct wv_classes c;
    size_t start = wv_written(w);
    WV_TRY(wv_classes_find(w, in, n, &c));
    if (WV_UNLIKELY(c.present & WV_CLASS_SET(WV_CLASS_OVERFLOW)))
        WV_TRY(wv_classes_settle(w, &in, n, &c, &mark));
    if ((c.present & (c.present - 1)) == 0) {
        wv_scratch_restore(w->scratch, mark);
        return column_begin_class(w, (unsigned)__builtin_ctz(c.present), in, n, may_index, top);
    }
    /* Among repeated strings, a nil is best treated as one more of them. */
    if (may_index && n > WV_TINY &&
        (c.present & ~(WV_CLASS_TEXTS | WV_CLASS_SET(WV_CLASS_SINGLETON))) == 0)
        WV_TRY(wv_try_dictionary(w, in, n, n / 16));
    if (wv_written(w) != start) {
        wv_scratch_restore(w->scratch, mark);
        return WV_OK;
    }
    WV_TRY(column_push(w, mark, top));
    struct column_open *open = *top;
    WV_TAKE(w->scratch, open->parts, 1);
    open->parts->classes = c;
    open->parts->n = n;
    return column_open_parts(w, open->parts, in, &open->inner);
}

/* Begins the next inner column of the innermost open one. */
static wv_status column_begin_inner(struct wv_writer *w, bool may_index, struct column_open **top)
{
    struct column_open *open = *top;
    size_t k = open->done++;
    size_t n = open->inner.sizes != NULL ? (size_t)open->inner.sizes[k] : open->inner.size;
    const WValue *in = open->inner.values;
    open->inner.values += n;
    if (open->parts != NULL) {
        WV_TRY(wv_write_number(w, n));
        return column_begin_class(w, open->parts->class_of_part[k], in, n, may_index, top);
    }
    w->nested += n;
    return n != 0 ? column_begin(w, in, n, may_index, top) : WV_OK;
}

wv_status wv_write_column(struct wv_writer *w, const WValue *in, size_t n, bool may_index)
{
    struct column_open *top = NULL;
    WV_TRY(n != 0 ? column_begin(w, in, n, may_index, &top) : WV_OK);
    while (top != NULL) {
        if (top->done < top->inner.count) {
            WV_TRY(column_begin_inner(w, may_index, &top));
            continue;
        }
        if (top->parts != NULL)
            WV_TRY(column_write_choices(w, top->parts));
        else
            w->split.depth--;
        struct wv_scratch_mark mark = top->mark;
        top = top->outer;
        wv_scratch_restore(w->scratch, mark);
    }
    return WV_OK;
}

/* Choosing a column's form: one kind of value, a dictionary, or a part for each kind. */
#include "columns/numbering.h"
#include "kernels/classify.h"
#include "kernels/validate.h"
#include "stream/writer.h"

#include <wvcodec/batch.h>

/* Values of one class share a plain column. A class has the number of a type, except that all
 * singletons are nil's, and the kinds of object take the numbers left over. */
enum {
    COLUMN_SINGLETON = WV_TYPE_NIL,
    COLUMN_BIGINT = WV_TYPE_BOOL,
    COLUMN_OVERFLOW = WV_TYPE_UNDEF,
    COLUMN_ARRAY = WV_TYPE_MEMO_MISS,
    COLUMN_EXTENSION = WV_TYPE_OBJECT,
    COLUMN_HASH = WV_TYPE_RESERVED,
    COLUMN_CLASSES = WV_TYPE_COUNT
};
_Static_assert(COLUMN_CLASSES <= WV_MIXED_PARTS_MAX, "each class may need a part");

#define COLUMN_SET(cls) (UINT32_C(1) << (cls))
#define COLUMN_TEXTS (COLUMN_SET(WV_TYPE_STRING) | COLUMN_SET(WV_TYPE_SYMBOL))

/* Numbers get a dictionary if a sample repeats itself and the whole then comes out smaller. */
#define COLUMN_SAMPLE 96
#define COLUMN_SAMPLE_DISTINCT 72

/* ---- Classes ---- */

struct column_classes {
    uint32_t present;  /* a set */
    uint8_t *of_run;   /* the class of each run's values, or COLUMN_CLASSES if they differ */
    uint8_t *of_value; /* filled in only for runs that differ */
};

WV_INLINE unsigned column_class(WValue v, unsigned type)
{
    /* clang-format off */
    static const uint8_t of_subtag[16] = {
        COLUMN_EXTENSION, 0, 0, 0, COLUMN_EXTENSION, COLUMN_HASH, COLUMN_EXTENSION, COLUMN_EXTENSION,
        COLUMN_EXTENSION, COLUMN_EXTENSION, COLUMN_ARRAY, COLUMN_BIGINT,
        COLUMN_EXTENSION, COLUMN_EXTENSION, COLUMN_EXTENSION, COLUMN_OVERFLOW};
    /* clang-format on */
    unsigned low = type == WV_TYPE_OBJECT ? of_subtag[v & WV_SUBTAG_] : COLUMN_SINGLETON;
    return type <= WV_TYPE_OBJECT ? low : type;
}

/* The class of a run's values if a survey shows that they have one, and else COLUMN_CLASSES. Such
 * values are valid, but for strings, which are checked when read, and for null containers. */
static unsigned column_class_of_run(const struct wv_writer *w, const WValue *in, size_t n)
{
    struct wv_survey survey = w->kernels->survey(in, n);
    WValue first = in[0];
    if (survey.finite)
        return WV_TYPE_DOUBLE;
    if (survey.any <= WV_UNDEF)
        return COLUMN_SINGLETON;
    if (!wv_all_agree(survey, WV_TAG_FIELD_))
        return COLUMN_CLASSES;
    if (wv_is_int(first) || wv_is_instant(first) ||
        (wv_is_text(first) && wv_all_agree(survey, WV_STRING_SYMBOL_)))
        return wv_type_of(first);
    if (wv_is_container(first) && wv_all_agree(survey, WV_SUBTAG_))
        return column_class(first, WV_TYPE_OBJECT);
    return COLUMN_CLASSES;
}

/* The class of a valid word. */
WV_INLINE wv_status column_class_of_word(WValue v, unsigned *cls)
{
    if (wv_is_text(v)) /* checked when it is read */
        *cls = wv_is_symbol(v) ? WV_TYPE_SYMBOL : WV_TYPE_STRING;
    else if (wv_is_int(v))
        *cls = WV_TYPE_INT;
    else if (wv_is_finite(v) || v <= WV_MEMO_MISS || wv_is_container(v) || wv_word_is_valid(v))
        *cls = column_class(v, wv_type_of(v));
    else
        return WV_ERR_MALFORMED;
    return WV_OK;
}

static wv_status column_classify(struct wv_writer *w, const WValue *in, size_t n,
                                 struct column_classes *c)
{
    WV_TAKE(w->scratch, c->of_run, n / WV_RUN + 1 + n);
    c->of_value = c->of_run + n / WV_RUN + 1;
    c->present = 0;
    if (n <= WV_TINY) {
        c->of_run[0] = COLUMN_CLASSES;
        for (size_t i = 0; i < n; i++) {
            unsigned cls = 0;
            WV_TRY(column_class_of_word(in[i], &cls));
            c->of_value[i] = (uint8_t)cls;
            c->present |= COLUMN_SET(cls);
        }
        return WV_OK;
    }
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = column_class_of_run(w, in + i, count);
        uint32_t present = COLUMN_SET(cls);
        if (cls == COLUMN_CLASSES) {
            uint8_t *classes = c->of_value + i;
            WV_TRY(wv_batch_validate(in + i, count).status);
            wv_batch_classify(in + i, count, classes);
            present = 0;
            for (size_t k = 0; k < count; k++) {
                unsigned one = column_class(in[i + k], classes[k]);
                classes[k] = (uint8_t)one;
                present |= COLUMN_SET(one);
            }
        }
        c->of_run[i / WV_RUN] = (uint8_t)cls;
        c->present |= present;
    }
    return WV_OK;
}

/* If some overflow values would fit in words, goes on with a copy in which they do. */
static wv_status column_settle(struct wv_writer *w, const WValue **in, size_t n,
                               struct column_classes *c, struct wv_scratch_mark *mark)
{
    WValue *copy = NULL;
    for (size_t i = 0; i < n; i++) {
        WValue v = (*in)[i];
        WValue usual = wv_is_object(v) ? wv_usual_word(w->split.heap, v) : v;
        if (usual != v && copy == NULL) {
            WV_TAKE(w->scratch, copy, n);
            memcpy(copy, *in, n * sizeof *copy);
        }
        if (usual != v)
            copy[i] = usual;
    }
    if (copy == NULL)
        return WV_OK;
    *in = copy;
    *mark = w->scratch->top;
    return column_classify(w, *in, n, c);
}

/* ---- One class ---- */

static wv_status column_write_plain(struct wv_writer *w, unsigned cls, const WValue *in, size_t n)
{
    switch (cls) {
    case COLUMN_SINGLETON:
    case WV_TYPE_INT:
        WV_TRY(wv_write_number(w, cls == WV_TYPE_INT ? WV_COLUMN_INTS : WV_COLUMN_SINGLETONS));
        return wv_write_sequence(w, in, n);
    case WV_TYPE_DOUBLE: return wv_write_doubles(w, in, n);
    case WV_TYPE_STRING: return wv_write_byte_strings(w, WV_COLUMN_STRINGS, in, n);
    case WV_TYPE_SYMBOL: return wv_write_byte_strings(w, WV_COLUMN_SYMBOLS, in, n);
    case COLUMN_BIGINT: return wv_write_byte_strings(w, WV_COLUMN_BIGINTS, in, n);
    case COLUMN_OVERFLOW: return wv_write_byte_strings(w, WV_COLUMN_OVERFLOW, in, n);
    case COLUMN_EXTENSION: return wv_write_byte_strings(w, WV_COLUMN_EXTENSIONS, in, n);
    default: return wv_write_words(w, in, n);
    }
}

/* ---- Dictionaries ---- */

static wv_status column_write(struct wv_writer *w, const WValue *in, size_t n, bool may_index);

/* Writes nothing if there are more than `most` distinct values. */
static wv_status column_try_dictionary(struct wv_writer *w, const WValue *in, size_t n, size_t most)
{
    struct wv_scratch_mark mark = w->scratch->top;
    WValue *entries = NULL;
    uint64_t *indexes = NULL;
    size_t count = 0;
    WV_TAKE(w->scratch, entries, most + 1);
    WV_TAKE(w->scratch, indexes, n);
    WV_TRY(wv_number_values(&w->split, in, n, most, entries, indexes, &count));
    if (count != 0) {
        WV_TRY(wv_write_number(w, WV_COLUMN_DICTIONARY));
        WV_TRY(wv_write_number(w, count));
        WV_TRY(column_write(w, entries, count, false));
        WV_TRY(wv_write_sequence(w, indexes, n));
    }
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

static wv_status column_sample_repeats(struct wv_writer *w, const WValue *in, size_t n,
                                       bool *repeats)
{
    WValue entries[COLUMN_SAMPLE_DISTINCT + 1];
    uint64_t indexes[COLUMN_SAMPLE];
    size_t count = 1;
    if (n > COLUMN_SAMPLE)
        WV_TRY(wv_number_values(&w->split, in, COLUMN_SAMPLE, COLUMN_SAMPLE_DISTINCT, entries,
                                indexes, &count));
    *repeats = count != 0;
    return WV_OK;
}

/* Replaces the plain column at `start` by a dictionary, if that is smaller. */
static wv_status column_improve_numbers(struct wv_writer *w, size_t start, const WValue *in,
                                        size_t n)
{
    size_t plain = wv_written(w) - start;
    bool repeats = false;
    /* Indexes would hardly beat 6 bits a value. */
    if (n <= WV_TINY || plain <= n - n / 4)
        return WV_OK;
    WV_TRY(column_sample_repeats(w, in, n, &repeats));
    if (!repeats)
        return WV_OK;
    WV_TRY(column_try_dictionary(w, in, n, n / 4));
    size_t indexed = wv_written(w) - start - plain;
    bool better = indexed != 0 && indexed < plain;
    if (better)
        memcpy(w->start + start, w->start + start + plain, indexed);
    w->at = w->start + start + (better ? indexed : plain);
    return WV_OK;
}

/* Writes nothing unless strings or BigInts repeat enough. */
static wv_status column_try_sharing(struct wv_writer *w, unsigned cls, const WValue *in, size_t n)
{
    size_t start = wv_written(w);
    if (cls != COLUMN_BIGINT && n > WV_TINY)
        WV_TRY(column_try_dictionary(w, in, n, n - (n + 3) / 4));
    if (wv_written(w) == start && wv_are_long(&w->split, in, n))
        WV_TRY(column_try_dictionary(w, in, n, n - 1));
    return WV_OK;
}

static wv_status column_write_leaves(struct wv_writer *w, unsigned cls, const WValue *in, size_t n,
                                     bool may_index)
{
    size_t start = wv_written(w);
    bool has_bytes = COLUMN_SET(cls) & (COLUMN_TEXTS | COLUMN_SET(COLUMN_BIGINT));
    if (may_index && has_bytes && n > 1)
        WV_TRY(column_try_sharing(w, cls, in, n));
    if (wv_written(w) != start)
        return WV_OK;
    WV_TRY(column_write_plain(w, cls, in, n));
    if (may_index && !has_bytes && cls >= WV_TYPE_DOUBLE)
        return column_improve_numbers(w, start, in, n);
    return WV_OK;
}

/* ---- Several classes ---- */

/* A mixed column has a part for each class. */
struct column_parts {
    struct column_classes classes;
    size_t n;
    uint8_t part_of_class[COLUMN_CLASSES];
    uint8_t class_of_part[COLUMN_CLASSES];
    uint64_t sizes[COLUMN_CLASSES];
};

static void column_count_classes(const struct column_classes *c, size_t n, uint64_t *counts)
{
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != COLUMN_CLASSES)
            counts[cls] += count;
        else if (count > WV_TINY)
            wv_classify_kernels()->tally(c->of_value + i, count, counts);
        for (size_t k = 0; cls == COLUMN_CLASSES && count <= WV_TINY && k < count; k++)
            counts[c->of_value[i + k]]++;
    }
}

static void column_deal(const struct column_classes *c, WValue **next, const WValue *in, size_t n)
{
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != COLUMN_CLASSES) {
            memcpy(next[cls], in + i, count * sizeof *in);
            next[cls] += count;
            continue;
        }
        const uint8_t *classes = c->of_value + i;
        for (size_t k = 0; k < count; k++)
            *next[classes[k]]++ = in[i + k];
    }
}

static wv_status column_write_choices(struct wv_writer *w, const struct column_parts *parts)
{
    const struct column_classes *c = &parts->classes;
    const uint8_t *part_of_class = parts->part_of_class;
    size_t n = parts->n;
    struct wv_sequence s = {0};
    uint64_t choices[WV_RUN];
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != COLUMN_CLASSES) {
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
    uint64_t counts[COLUMN_CLASSES] = {0};
    WValue *next[COLUMN_CLASSES];
    WValue *sorted = NULL;
    WV_TAKE(w->scratch, sorted, parts->n);
    column_count_classes(&parts->classes, parts->n, counts);
    *inner = (struct wv_group){.values = sorted, .sizes = parts->sizes};
    for (uint32_t left = parts->classes.present; left != 0; left &= left - 1, inner->count++) {
        int cls = __builtin_ctz(left);
        parts->part_of_class[cls] = (uint8_t)inner->count;
        parts->class_of_part[inner->count] = (uint8_t)cls;
        parts->sizes[inner->count] = counts[cls];
        next[cls] = sorted;
        sorted += counts[cls];
    }
    column_deal(&parts->classes, next, in, parts->n);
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
    if (cls != COLUMN_ARRAY && cls != COLUMN_HASH)
        return column_write_leaves(w, cls, in, n, may_index);
    WV_TRY(column_push(w, w->scratch->top, top));
    WV_TRY((cls == COLUMN_ARRAY ? wv_open_arrays : wv_open_hashes)(w, in, n, &(*top)->inner));
    w->split.depth++;
    return WV_OK;
}

static wv_status column_begin(struct wv_writer *w, const WValue *in, size_t n, bool may_index,
                              struct column_open **top)
{
    struct wv_scratch_mark mark = w->scratch->top;
    struct column_classes c;
    size_t start = wv_written(w);
    WV_TRY(column_classify(w, in, n, &c));
    if (WV_UNLIKELY(c.present & COLUMN_SET(COLUMN_OVERFLOW)))
        WV_TRY(column_settle(w, &in, n, &c, &mark));
    if ((c.present & (c.present - 1)) == 0) {
        wv_scratch_restore(w->scratch, mark);
        return column_begin_class(w, (unsigned)__builtin_ctz(c.present), in, n, may_index, top);
    }
    /* Among repeated strings, a nil is best treated as one more of them. */
    if (may_index && n > WV_TINY &&
        (c.present & ~(COLUMN_TEXTS | COLUMN_SET(COLUMN_SINGLETON))) == 0)
        WV_TRY(column_try_dictionary(w, in, n, n / 16));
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

static wv_status column_write(struct wv_writer *w, const WValue *in, size_t n, bool may_index)
{
    struct column_open *top = NULL;
    WV_TRY(column_begin(w, in, n, may_index, &top));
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

wv_status wv_write_column(struct wv_writer *w, const WValue *in, size_t n)
{
    return n != 0 ? column_write(w, in, n, true) : WV_OK;
}

#include "stream/classes.h"
#include "columns/numbering.h"
#include "kernels/classify.h"
#include "kernels/validate.h"

#include <wvcodec/batch.h>

WV_INLINE unsigned column_class(WValue v, unsigned type)
{
    /* clang-format off */
    static const uint8_t of_subtag[16] = {
        WV_CLASS_EXTENSION, 0, 0, 0, WV_CLASS_EXTENSION, WV_CLASS_HASH, WV_CLASS_EXTENSION, WV_CLASS_EXTENSION,
        WV_CLASS_EXTENSION, WV_CLASS_EXTENSION, WV_CLASS_ARRAY, WV_CLASS_BIGINT,
        WV_CLASS_EXTENSION, WV_CLASS_EXTENSION, WV_CLASS_EXTENSION, WV_CLASS_OVERFLOW};
    /* clang-format on */
    unsigned low = type == WV_TYPE_OBJECT ? of_subtag[v & WV_SUBTAG_] : WV_CLASS_SINGLETON;
    return type <= WV_TYPE_OBJECT ? low : type;
}

/* The class of a run's values if a survey shows that they have one, and else WV_CLASSES. Such
 * values are valid, but for strings, which are checked when read, and for null containers. */
static unsigned column_class_of_run(const struct wv_writer *w, const WValue *in, size_t n)
{
    struct wv_survey survey = w->kernels->survey(in, n);
    WValue first = in[0];
    if (survey.finite)
        return WV_TYPE_DOUBLE;
    if (survey.any <= WV_UNDEF)
        return WV_CLASS_SINGLETON;
    if (!wv_all_agree(survey, WV_TAG_FIELD_))
        return WV_CLASSES;
    if (wv_is_int(first) || wv_is_instant(first) ||
        (wv_is_text(first) && wv_all_agree(survey, WV_STRING_SYMBOL_)))
        return wv_type_of(first);
    if (wv_is_container(first) && wv_all_agree(survey, WV_SUBTAG_))
        return column_class(first, WV_TYPE_OBJECT);
    return WV_CLASSES;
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

wv_status wv_classes_find(struct wv_writer *w, const WValue *in, size_t n, struct wv_classes *c)
{
    WV_TAKE(w->scratch, c->of_run, n / WV_RUN + 1 + n);
    c->of_value = c->of_run + n / WV_RUN + 1;
    c->present = 0;
    if (n <= WV_TINY) {
        c->of_run[0] = WV_CLASSES;
        for (size_t i = 0; i < n; i++) {
            unsigned cls = 0;
            WV_TRY(column_class_of_word(in[i], &cls));
            c->of_value[i] = (uint8_t)cls;
            c->present |= WV_CLASS_SET(cls);
        }
        return WV_OK;
    }
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = column_class_of_run(w, in + i, count);
        uint32_t present = WV_CLASS_SET(cls);
        if (cls == WV_CLASSES) {
            uint8_t *classes = c->of_value + i;
            WV_TRY(wv_batch_validate(in + i, count).status);
            wv_batch_classify(in + i, count, classes);
            present = 0;
            for (size_t k = 0; k < count; k++) {
                unsigned one = column_class(in[i + k], classes[k]);
                classes[k] = (uint8_t)one;
                present |= WV_CLASS_SET(one);
            }
        }
        c->of_run[i / WV_RUN] = (uint8_t)cls;
        c->present |= present;
    }
    return WV_OK;
}

wv_status wv_classes_settle(struct wv_writer *w, const WValue **in, size_t n, struct wv_classes *c,
                            struct wv_scratch_mark *mark)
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
    return wv_classes_find(w, *in, n, c);
}

void wv_classes_count(const struct wv_classes *c, size_t n, uint64_t *counts)
{
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != WV_CLASSES)
            counts[cls] += count;
        else if (count > WV_TINY)
            wv_classify_kernels()->tally(c->of_value + i, count, counts);
        for (size_t k = 0; cls == WV_CLASSES && count <= WV_TINY && k < count; k++)
            counts[c->of_value[i + k]]++;
    }
}

void wv_classes_deal(const struct wv_classes *c, WValue **next, const WValue *in, size_t n)
{
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        unsigned cls = c->of_run[i / WV_RUN];
        if (cls != WV_CLASSES) {
            memcpy(next[cls], in + i, count * sizeof *in);
            next[cls] += count;
            continue;
        }
        const uint8_t *classes = c->of_value + i;
        for (size_t k = 0; k < count; k++)
            *next[classes[k]]++ = in[i + k];
    }
}

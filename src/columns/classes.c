#include "columns/classes.h"
#include "columns/numbering.h"
#include "kernels/classify.h"
#include "kernels/validate.h"

#include <wvcodec/batch.h>

#define CLASSES_RUN ((size_t)256)

WV_INLINE unsigned classes_class(WValue v, unsigned type)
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
static unsigned classes_class_of_run(const WValue *in, size_t n)
{
    struct wv_survey survey = wv_pack_kernels()->survey(in, n);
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
        return classes_class(first, WV_TYPE_OBJECT);
    return WV_CLASSES;
}

/* The class of a valid word. */
WV_INLINE wv_status classes_class_of_word(WValue v, unsigned *cls)
{
    if (wv_is_text(v)) /* checked when it is read */
        *cls = wv_is_symbol(v) ? WV_TYPE_SYMBOL : WV_TYPE_STRING;
    else if (wv_is_int(v))
        *cls = WV_TYPE_INT;
    else if (wv_is_finite(v) || v <= WV_MEMO_MISS || wv_is_container(v) || wv_word_is_valid(v))
        *cls = classes_class(v, wv_type_of(v));
    else
        return WV_ERR_MALFORMED;
    return WV_OK;
}

wv_status wv_classes_find(struct wv_splitter *s, const WValue *in, size_t n, struct wv_classes *c)
{
    WV_TAKE(s->scratch, c->of_run, n / CLASSES_RUN + 1 + n);
    c->of_value = c->of_run + n / CLASSES_RUN + 1;
    c->present = 0;
    if (n <= WV_TINY) {
        c->of_run[0] = WV_CLASSES;
        for (size_t i = 0; i < n; i++) {
            unsigned cls = 0;
            WV_TRY(classes_class_of_word(in[i], &cls));
            c->of_value[i] = (uint8_t)cls;
            c->present |= WV_CLASS_SET(cls);
        }
        return WV_OK;
    }
    for (size_t i = 0; i < n; i += CLASSES_RUN) {
        size_t count = wv_min_size(n - i, CLASSES_RUN);
        unsigned cls = classes_class_of_run(in + i, count);
        uint32_t present = WV_CLASS_SET(cls);
        if (cls == WV_CLASSES) {
            uint8_t *classes = c->of_value + i;
            WV_TRY(wv_batch_validate(in + i, count).status);
            wv_batch_classify(in + i, count, classes);
            present = 0;
            for (size_t k = 0; k < count; k++) {
                unsigned one = classes_class(in[i + k], classes[k]);
                classes[k] = (uint8_t)one;
                present |= WV_CLASS_SET(one);
            }
        }
        c->of_run[i / CLASSES_RUN] = (uint8_t)cls;
        c->present |= present;
    }
    return WV_OK;
}

wv_status wv_classes_settle(struct wv_splitter *s, const WValue **in, size_t n,
                            struct wv_classes *c)
{
    WValue *copy = NULL;
    for (size_t i = 0; i < n; i++) {
        WValue v = (*in)[i];
        WValue usual = wv_is_object(v) ? wv_usual_word(s->heap, v) : v;
        if (usual != v && copy == NULL) {
            WV_TAKE(s->scratch, copy, n);
            memcpy(copy, *in, n * sizeof *copy);
        }
        if (usual != v)
            copy[i] = usual;
    }
    if (copy == NULL)
        return WV_OK;
    *in = copy;
    return wv_classes_find(s, *in, n, c);
}

void wv_classes_merge(struct wv_classes *c, size_t n, unsigned from, unsigned to)
{
    c->present &= ~WV_CLASS_SET(from);
    for (size_t i = 0; i < n; i++) {
        uint8_t *of_run = &c->of_run[i / CLASSES_RUN];
        uint8_t *cls = *of_run != WV_CLASSES ? of_run : &c->of_value[i];
        *cls = *cls == from ? (uint8_t)to : *cls;
    }
}

void wv_classes_count(const struct wv_classes *c, size_t n, uint64_t *counts)
{
    for (size_t i = 0; i < n; i += CLASSES_RUN) {
        size_t count = wv_min_size(n - i, CLASSES_RUN);
        unsigned cls = c->of_run[i / CLASSES_RUN];
        if (cls != WV_CLASSES)
            counts[cls] += count;
        else if (count > WV_TINY)
            wv_classify_kernels()->tally(c->of_value + i, count, counts);
        for (size_t k = 0; cls == WV_CLASSES && count <= WV_TINY && k < count; k++)
            counts[c->of_value[i + k]]++;
    }
}

const uint8_t *wv_classes_deal(struct wv_classes *c, const WValue *in, size_t n,
                               const uint8_t *part_of_class, WValue **next)
{
    for (size_t i = 0; i < n; i += CLASSES_RUN) {
        size_t count = wv_min_size(n - i, CLASSES_RUN);
        unsigned cls = c->of_run[i / CLASSES_RUN];
        if (cls != WV_CLASSES) {
            memcpy(next[cls], in + i, count * sizeof *in);
            memset(c->of_value + i, part_of_class[cls], count);
            next[cls] += count;
            continue;
        }
        uint8_t *classes = c->of_value + i;
        for (size_t k = 0; k < count; k++) {
            uint8_t own = classes[k];
            *next[own]++ = in[i + k];
            classes[k] = part_of_class[own];
        }
    }
    return c->of_value;
}

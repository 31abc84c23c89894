/* The words of a NaN-boxing layout that only its ranges explain. */
#include "layout/nanbox.h"
#include "layout/finish.h"

WV_INLINE bool nanbox_has(const wv_layout_range *range, uint64_t word)
{
    return word - range->first <= range->last - range->first;
}

const wv_layout_range *wv_nanbox_find(const wv_layout_range *ranges, size_t count, uint64_t word)
{
    for (size_t i = 0; i < count; i++) {
        if (nanbox_has(&ranges[i], word))
            return &ranges[i];
    }
    return NULL;
}

/* ---- Kinds ---- */

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word)
{
    int named = 0;
    for (size_t i = 0; i < layout->range_count; i++) {
        named += layout->ranges[i].kind != NULL;
        if (nanbox_has(&layout->ranges[i], word))
            return named - 1;
    }
    return named;
}

const char *wv_nanbox_kind_name(const wv_layout *layout, int kind)
{
    int named = 0;
    uint64_t covered = 0; /* wraps to 0 if every word is in a range */
    for (size_t i = 0; i < layout->range_count; i++) {
        const wv_layout_range *range = &layout->ranges[i];
        if (range->kind != NULL && named++ == kind)
            return range->kind;
        covered += range->last - range->first + 1;
    }
    return kind == named && covered != 0 ? "invalid" : NULL;
}

/* ---- Conversion ---- */

static bool nanbox_joins(const wv_layout_range *before, const wv_layout_range *after)
{
    return before->role == after->role && after->first != 0 && before->last == after->first - 1;
}

/* Finds a word's role, or gives -1. An array's references mostly lie in one or two runs of ranges,
 * so the call keeps the last two, and looks there first. */
WV_NOINLINE static int nanbox_look_up(struct wv_layout_call *call, uint64_t word)
{
    const wv_layout_range *ranges = call->layout->ranges;
    size_t count = call->layout->range_count;
    const wv_layout_range *low = wv_nanbox_find(ranges, count, word);
    if (low == NULL)
        return -1;
    if (low->role == WV_ROLE_REFERENCE) {
        const wv_layout_range *high = low;
        while (low > ranges && nanbox_joins(low - 1, low))
            low--;
        while (high + 1 < ranges + count && nanbox_joins(high, high + 1))
            high++;
        call->references[1] = call->references[0];
        call->references[0] = (struct wv_layout_span){low->first, high->last - low->first + 1};
    }
    return (int)low->role;
}

WV_NOINLINE static wv_status nanbox_refusal_of(struct wv_layout_call *call, uint64_t word)
{
    if (wv_layout_is_like_last(call, word) || wv_layout_spans(call->references[1], word))
        return WV_ERR_REFERENCE;
    if (!wv_nanbox_is_nan(word - call->job.mode.nanbox.double_bias))
        return WV_OK;
    switch (nanbox_look_up(call, word)) {
    case -1: return WV_ERR_MALFORMED;
    case WV_ROLE_REFERENCE: return WV_ERR_REFERENCE;
    case WV_ROLE_NO_TWIN: return WV_ERR_NO_TWIN;
    default: return WV_OK;
    }
}

WV_INLINE wv_status nanbox_any_word(struct wv_layout_call *call, enum wv_layout_op op, uint64_t *x)
{
    wv_status status = wv_nanbox_word(&call->job.mode, op, x);
    if (WV_LIKELY(status == WV_OK) || !wv_layout_reads(op) || !wv_layout_takes_doubles(op) ||
        wv_layout_spans(call->references[1], *x))
        return status;

    uint64_t bias = wv_layout_bias(op);
    switch (nanbox_look_up(call, *x)) {
    case WV_ROLE_DOUBLE: return wv_layout_gives(WV_DOUBLE_NAN_ + bias, x);
    case WV_ROLE_INFINITY: return wv_layout_gives(WV_DOUBLE_EXPONENT_ + bias, x);
    case WV_ROLE_MINUS_INFINITY: return wv_layout_gives(WV_BITS_(63, 52) + bias, x);
    default: return status;
    }
}

WV_LAYOUT_LOOPS(extern, wv_nanbox, 8, false, wv_layout_is_like_last, nanbox_any_word,
                nanbox_refusal_of)

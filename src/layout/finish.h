/* The words that a kernel leaves unconverted. Each family's file has its own copy of these loops,
 * so that data full of strings or pointers pays for no call but the callback's. */
#ifndef WV_LAYOUT_FINISH_H
#define WV_LAYOUT_FINISH_H

#include "heap/seam.h"
#include "layout/layout.h"

/* Converts any word, or leaves it alone and gives the reason. After WV_ERR_TYPE the reason follows
 * from the word's kind, or the WValue's type. */
typedef wv_status wv_layout_any_word_fn(struct wv_layout_call *call, enum wv_layout_op op,
                                        uint64_t *x);
/* The refusal of a word's kind: WV_OK if all of that kind import. */
typedef wv_status wv_layout_refusal_fn(struct wv_layout_call *call, uint64_t word);

/* Where at least one word in this many is left over, it is quicker to take all of them one by one
 * than to stage them. That goes on for a stretch that doubles while the data stays so. */
#define WV_LAYOUT_DENSE 4
#define WV_LAYOUT_STRETCH_MAX 4096

/* ---- One word ---- */

/* Why a WValue that a layout has no word for is refused. */
WV_INLINE wv_status wv_layout_refuse_value(WValue v)
{
    if (wv_is_text(v)) /* no branch on whether it is inline: that would be hard to predict */
        return WV_ERR_NO_TWIN - (wv_get_(v, WV_STRING_MODE_) >= WV_STRING_MODE_SLAB_) *
                                    (WV_ERR_NO_TWIN - WV_ERR_REFERENCE);
    return wv_is_object(v) ? WV_ERR_REFERENCE : WV_ERR_NO_TWIN;
}

/* wv_is_valid, with short cuts for what callbacks mostly supply. The valid strings and symbols that
 * share their low four bits are a span. */
WV_INLINE bool wv_layout_accepts_value(WValue v)
{
#define WV_TEXTS(mode, least, most)                                \
    {WV_TAG_STRING_ | (least) | 2 * (mode), (most) - (least) + 1}, \
        {WV_TAG_STRING_ | (least) | (2 * (mode) + 1), (most) - (least) + 1}
#define WV_TEXTS_FROM_0(mode) WV_TEXTS(mode, 0, WV_ADDRESS_ & ~WV_STRING_SPARE_(mode))
    static const struct wv_layout_span texts[16] = {
        WV_TEXTS_FROM_0(0),
        WV_TEXTS_FROM_0(1),
        WV_TEXTS_FROM_0(2),
        WV_TEXTS_FROM_0(3),
        WV_TEXTS_FROM_0(4),
        WV_TEXTS_FROM_0(5),
        WV_TEXTS_FROM_0(WV_STRING_MODE_SLAB_),
        WV_TEXTS(WV_STRING_MODE_HEAP_, WV_ONE_(WV_ADDRESS_), WV_ADDRESS_)};
#undef WV_TEXTS
#undef WV_TEXTS_FROM_0
    if (WV_LIKELY(wv_layout_spans(texts[v % 16], v)))
        return true;
    return wv_is_object(v) ? wv_subtag_ok_(wv_object_subtag(v)) : wv_is_valid(v);
}

/* The plain number in a callback's answer. */
WV_INLINE wv_status wv_layout_unbox_answer(const wv_heap *heap, enum wv_layout_op op, WValue v,
                                           uint64_t *x)
{
    if (op == WV_LAYOUT_UNBOX_DOUBLES)
        return wv_is_double(v) ? wv_layout_gives(v - WV_DOUBLE_BIAS_, x) : WV_ERR_TYPE;
    int64_t i = 0;
    WV_TRY(wv_read_int(heap, v, &i));
    return wv_layout_gives((uint64_t)i, x);
}

WV_INLINE wv_status wv_layout_ask(struct wv_layout_call *call, enum wv_layout_op op,
                                  wv_status reason, size_t index, uint64_t *x,
                                  wv_layout_refusal_fn *refusal_of)
{
    if (WV_UNLIKELY(call->callback == NULL))
        return reason;
    uint64_t word = op == WV_LAYOUT_BOX_DOUBLES ? wv_box_double_bits_(*x) : *x;
    uint64_t made = 0;
    WV_TRY(call->callback(call->context, reason, index, word, &made));
    bool is_valid = wv_layout_reads(op) ? wv_layout_accepts_value(made)
                                        : refusal_of(call, made) != WV_ERR_MALFORMED;
    if (WV_UNLIKELY(!is_valid))
        return WV_ERR_MALFORMED;
    if (wv_layout_reads(op) && op != WV_LAYOUT_IMPORT)
        return wv_layout_unbox_answer(call->heap, op, made, x);
    return wv_layout_gives(made, x);
}

/* Converts *x, by the callback if need be, or refuses it. */
WV_INLINE wv_status wv_layout_settle(struct wv_layout_call *call, enum wv_layout_op op,
                                     size_t index, uint64_t *x, wv_layout_any_word_fn *any_word,
                                     wv_layout_refusal_fn *refusal_of)
{
    wv_status status = any_word(call, op, x);
    if (status == WV_ERR_TYPE && op == WV_LAYOUT_EXPORT)
        return wv_layout_ask(call, op, wv_layout_refuse_value(*x), index, x, refusal_of);
    if (status == WV_ERR_TYPE) {
        status = refusal_of(call, *x);
        if (op == WV_LAYOUT_IMPORT ? status == WV_OK : status != WV_ERR_MALFORMED)
            return WV_ERR_TYPE;
    }
    if (status == WV_ERR_REFERENCE || status == WV_ERR_NO_TWIN)
        return wv_layout_ask(call, op, status, index, x, refusal_of);
    return status;
}

/* ---- Many words ---- */

WV_INLINE wv_result wv_layout_finish_staged(struct wv_layout_call *call, enum wv_layout_op op,
                                            size_t size, size_t i, wv_layout_any_word_fn *any_word,
                                            wv_layout_refusal_fn *refusal_of)
{
    struct wv_layout_job *job = &call->job;
    const char *in = job->in;
    size_t width = wv_layout_out_width(op, size);
    wv_status status = WV_OK;
    size_t done = job->staged;
    for (uint64_t left = job->unconverted; left != 0; left &= left - 1) {
        size_t lane = (size_t)__builtin_ctzll(left);
        uint64_t x = wv_layout_load(in, i + lane, wv_layout_in_width(op, size));
        status = wv_layout_settle(call, op, i + lane, &x, any_word, refusal_of);
        if (WV_UNLIKELY(status != WV_OK)) {
            done = lane;
            break;
        }
        wv_layout_store(job->staging, lane, width, x);
    }
    if (done == 1) /* as always from a scalar kernel */
        memcpy(job->out + i * width, job->staging, width);
    else
        memcpy(job->out + i * width, job->staging, done * width);
    return wv_result_of(status, i + done);
}

/* For an import or export, where many words may be left over. */
WV_INLINE wv_result wv_layout_finish_boxed(struct wv_layout_call *call, enum wv_layout_op op,
                                           size_t size, size_t i, wv_layout_any_word_fn *any_word,
                                           wv_layout_refusal_fn *refusal_of)
{
    wv_result result = wv_layout_finish_staged(call, op, size, i, any_word, refusal_of);
    bool is_dense =
        WV_LAYOUT_DENSE * (size_t)__builtin_popcountll(call->job.unconverted) >= call->job.staged;
    call->stretch =
        is_dense ? wv_min_size(2 * call->stretch + call->job.staged, WV_LAYOUT_STRETCH_MAX) : 0;
    if (result.status != WV_OK)
        return result;

    const char *in = call->job.in;
    char *out = call->job.out;
    size_t end = result.count + wv_min_size(call->stretch, call->n - result.count);
    for (i = result.count; i < end; i++) {
        uint64_t x = wv_layout_load(in, i, wv_layout_in_width(op, size));
        wv_status status = wv_layout_settle(call, op, i, &x, any_word, refusal_of);
        if (WV_UNLIKELY(status != WV_OK))
            return wv_result_of(status, i);
        wv_layout_store(out, i, wv_layout_out_width(op, size), x);
    }
    return wv_result_of(WV_OK, end);
}

/* The body of a layout's `finish`, whose words have `size` bytes. */
WV_INLINE wv_result wv_layout_finish(struct wv_layout_call *call, size_t size, size_t i,
                                     wv_layout_any_word_fn *any_word,
                                     wv_layout_refusal_fn *refusal_of)
{
    if (call->job.op == WV_LAYOUT_IMPORT)
        return wv_layout_finish_boxed(call, WV_LAYOUT_IMPORT, size, i, any_word, refusal_of);
    if (call->job.op == WV_LAYOUT_EXPORT)
        return wv_layout_finish_boxed(call, WV_LAYOUT_EXPORT, size, i, any_word, refusal_of);
    return wv_layout_finish_staged(call, call->job.op, size, i, any_word, refusal_of);
}

#endif

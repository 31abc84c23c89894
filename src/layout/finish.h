/* The words that a kernel leaves unconverted. Each layout's file has its own copy of this loop, so
 * that data full of strings or pointers pays for no call but the callback's. */
#ifndef WV_LAYOUT_FINISH_H
#define WV_LAYOUT_FINISH_H

#include "heap/seam.h"
#include "layout/layout.h"

/* Converts one such word, or leaves it alone and gives the reason. After WV_ERR_TYPE the reason
 * follows from the word's kind, or the WValue's type. */
typedef wv_status wv_layout_other_fn(const struct wv_layout_call *call, enum wv_layout_op op,
                                     uint64_t *x);

/* Why a word of this kind, which has no conversion, is refused. */
WV_INLINE wv_status wv_layout_refuse_kind(const wv_layout *layout, enum wv_layout_op op, int kind)
{
    wv_status refusal = layout->kinds[kind].refusal;
    bool applies = op == WV_LAYOUT_IMPORT ? refusal != WV_OK : refusal == WV_ERR_MALFORMED;
    return applies ? refusal : WV_ERR_TYPE;
}

/* Why a WValue that a layout has no word for is refused. */
WV_INLINE wv_status wv_layout_refuse_value(WValue v)
{
    bool is_stored_text = wv_is_text(v) && wv_string_mode_of(v) != WV_STRING_INLINE;
    return is_stored_text || wv_is_object(v) ? WV_ERR_REFERENCE : WV_ERR_NO_TWIN;
}

/* wv_is_valid, with short cuts for what callbacks mostly supply. */
WV_INLINE bool wv_layout_accepts_value(WValue v)
{
    if (wv_is_text(v))
        return wv_string_ok_(v);
    return wv_is_object(v) ? wv_subtag_ok_(wv_object_subtag(v)) : wv_is_valid(v);
}

WV_INLINE wv_status wv_layout_ask(const struct wv_layout_call *call, enum wv_layout_op op,
                                  wv_status reason, size_t index, uint64_t *x,
                                  wv_layout_kind_fn *kind_of)
{
    const wv_layout_options *options = call->options;
    const wv_layout *layout = call->layout;
    bool imports = op == WV_LAYOUT_IMPORT;
    wv_layout_callback *callback = imports ? options->on_import : options->on_export;
    if (callback == NULL)
        return reason;
    uint64_t made = 0;
    WV_TRY(callback(options->context, reason, index, *x, &made));
    bool valid = imports ? wv_layout_accepts_value(made)
                         : layout->kinds[kind_of(layout, made)].refusal != WV_ERR_MALFORMED;
    return valid ? wv_layout_gives(made, x) : WV_ERR_MALFORMED;
}

WV_INLINE wv_result wv_layout_finish_as(struct wv_layout_call *call, enum wv_layout_op op,
                                        size_t size, size_t i, wv_layout_other_fn *other_word,
                                        wv_layout_kind_fn *kind_of)
{
    struct wv_layout_job *job = &call->job;
    size_t width = wv_layout_out_width(op, size);
    wv_status status = WV_OK;
    size_t done = job->staged;
    for (uint64_t left = job->unconverted; left != 0; left &= left - 1) {
        size_t lane = (size_t)__builtin_ctzll(left);
        uint64_t x = wv_layout_load(job->in, i + lane, wv_layout_in_width(op, size));
        status = other_word(call, op, &x);
        if (status == WV_ERR_TYPE)
            status = wv_layout_reads(op)
                         ? wv_layout_refuse_kind(call->layout, op, kind_of(call->layout, x))
                         : wv_layout_refuse_value(x);
        if (status == WV_ERR_REFERENCE || status == WV_ERR_NO_TWIN)
            status = wv_layout_ask(call, op, status, i + lane, &x, kind_of);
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

/* The body of a layout's `finish`, whose words have `size` bytes. */
WV_INLINE wv_result wv_layout_finish(struct wv_layout_call *call, size_t size, size_t i,
                                     wv_layout_other_fn *other_word, wv_layout_kind_fn *kind_of)
{
    if (call->job.op == WV_LAYOUT_IMPORT)
        return wv_layout_finish_as(call, WV_LAYOUT_IMPORT, size, i, other_word, kind_of);
    if (call->job.op == WV_LAYOUT_EXPORT)
        return wv_layout_finish_as(call, WV_LAYOUT_EXPORT, size, i, other_word, kind_of);
    return wv_layout_finish_as(call, call->job.op, size, i, other_word, kind_of);
}

#endif

/* One conversion of an array: setting it up, and running it. */
#ifndef WV_LAYOUT_CONVERT_H
#define WV_LAYOUT_CONVERT_H

#include "layout/layout.h"

/* The callback of a call that has none. */
wv_layout_callback wv_layout_decline;

/* Sets up a call. It has no initialiser, which would clear the staging buffer each time. */
WV_INLINE wv_status wv_layout_begin(struct wv_layout_call *call, const wv_layout *layout,
                                    const wv_layout_options *options, enum wv_layout_op op,
                                    const void *in, void *out)
{
    static const wv_layout_options defaults;
    if (layout == NULL || (options != NULL && WV_CHECK_RESERVED(options) != WV_OK))
        return WV_ERR_UNSUPPORTED;
    options = options != NULL ? options : &defaults;
    call->job.op = op;
    call->job.in = in;
    call->job.out = out;
    call->job.mode = layout->mode;
    call->job.mode.may_round = options->round;
    call->job.unconverted = 0;
    call->layout = layout;
    call->heap = options->heap;
    call->callback = wv_layout_reads(op) ? options->on_import : options->on_export;
    call->callback = call->callback != NULL ? call->callback : wv_layout_decline;
    call->context = options->context;
    call->references[0] = call->references[1] = (struct wv_layout_span){0, 0};
    return WV_OK;
}

/* Converts the words from `first` up to `n`, as far as the first refusal. */
wv_result wv_layout_run(struct wv_layout_call *call, size_t first, size_t n);

#endif

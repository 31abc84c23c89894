/* The conversions of arrays: a layout's kernel, and the words that it leaves. */
#include "layout/layout.h"

static wv_result layout_convert(const wv_layout *layout, const wv_layout_options *options,
                                const void *in, size_t n, void *out, enum wv_layout_op op)
{
    static const wv_layout_options defaults;
    if (layout == NULL || (options != NULL && WV_CHECK_RESERVED(options) != WV_OK))
        return wv_result_of(WV_ERR_UNSUPPORTED, 0);

    options = options != NULL ? options : &defaults;
    struct wv_layout_call call; /* no initialiser, which would clear the buffer on every call */
    call.job.op = op;
    call.job.in = in;
    call.job.out = out;
    call.job.mode = layout->mode;
    call.job.mode.may_round = options->round;
    call.job.unconverted = 0;
    call.n = n;
    call.layout = layout;
    call.heap = options->heap;
    call.callback = wv_layout_reads(op) ? options->on_import : options->on_export;
    call.context = options->context;
    call.stretch = 0;
    call.references[0] = call.references[1] = (struct wv_layout_span){0, 0};

    wv_result result = {WV_OK, 0};
    while (result.status == WV_OK && result.count < n) {
        result.count = layout->convert(&call.job, result.count, n);
        if (result.count < n)
            result = layout->finish(&call, result.count);
    }
    return result;
}

wv_result wv_layout_import(const wv_layout *layout, const wv_layout_options *options,
                           const void *in, size_t n, WValue *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_IMPORT);
}

wv_result wv_layout_export(const wv_layout *layout, const wv_layout_options *options,
                           const WValue *in, size_t n, void *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_EXPORT);
}

wv_result wv_layout_box_doubles(const wv_layout *layout, const wv_layout_options *options,
                                const double *in, size_t n, void *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_BOX_DOUBLES);
}

wv_result wv_layout_box_ints(const wv_layout *layout, const wv_layout_options *options,
                             const int64_t *in, size_t n, void *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_BOX_INTS);
}

wv_result wv_layout_unbox_doubles(const wv_layout *layout, const wv_layout_options *options,
                                  const void *in, size_t n, double *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_UNBOX_DOUBLES);
}

wv_result wv_layout_unbox_ints(const wv_layout *layout, const wv_layout_options *options,
                               const void *in, size_t n, int64_t *out)
{
    return layout_convert(layout, options, in, n, out, WV_LAYOUT_UNBOX_INTS);
}

/* The conversions of arrays: a layout's kernel, and the words that it leaves. */
#include "layout/convert.h"

/* Where a kernel leaves this many words in eight or more, it is quicker to step through all of them
 * than to stage them. That goes on for a stretch, which doubles while the data stays so. */
#define LAYOUT_DENSE 3
#define LAYOUT_STRETCH_MAX 4096

wv_result wv_layout_run(struct wv_layout_call *call, size_t first, size_t n)
{
    const wv_layout *layout = call->layout;
    const struct wv_layout_job *job = &call->job;
    wv_result result = {WV_OK, first};
    size_t stretch = 0;
    while (result.status == WV_OK && result.count < n) {
        size_t start = result.count;
        result.count = layout->convert(&call->job, start, n);
        if (result.count == n)
            break;
        result = layout->finish(call, result.count);

        size_t left = (size_t)__builtin_popcountll(job->unconverted);
        bool is_dense =
            wv_layout_is_boxed(job->op) && result.count - start <= 8 * left / LAYOUT_DENSE;
        stretch =
            is_dense ? wv_min_size(2 * stretch + WV_LAYOUT_STAGED_MAX, LAYOUT_STRETCH_MAX) : 0;
        if (is_dense && result.status == WV_OK)
            result = layout->step(call, result.count,
                                  result.count + wv_min_size(stretch, n - result.count));
    }
    return result;
}

wv_status wv_layout_decline(void *context, wv_status reason, size_t index, uint64_t word,
                            uint64_t *out) /* NOLINT(readability-non-const-parameter) */
{
    (void)context, (void)index, (void)word, (void)out;
    return reason;
}

static wv_result layout_convert(const wv_layout *layout, const wv_layout_options *options,
                                const void *in, size_t n, void *out, enum wv_layout_op op)
{
    struct wv_layout_call call;
    wv_status status = wv_layout_begin(&call, layout, options, op, in, out);
    return status == WV_OK ? wv_layout_run(&call, 0, n) : wv_result_of(status, 0);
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

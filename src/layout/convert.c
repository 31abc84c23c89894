/* The conversions of arrays: a layout's kernel, and the rare words that it leaves. */
#include "heap/seam.h"
#include "layout/layout.h"

static wv_status layout_refusal_of(const wv_layout *layout, uint64_t word)
{
    return layout->kinds[layout->kind_of(layout, word)].refusal;
}

/* Why a value that the layout has no conversion for is refused. */
WV_INLINE wv_status layout_explain(const wv_layout *layout, enum wv_layout_op op, uint64_t x)
{
    if (!wv_layout_reads(op)) {
        bool is_elsewhere =
            wv_is_object(x) || (wv_is_text(x) && wv_string_mode_of(x) != WV_STRING_INLINE);
        return is_elsewhere ? WV_ERR_REFERENCE : WV_ERR_NO_TWIN;
    }
    wv_status refusal = layout_refusal_of(layout, x);
    if (op == WV_LAYOUT_IMPORT && refusal != WV_OK)
        return refusal;
    return refusal == WV_ERR_MALFORMED ? refusal : WV_ERR_TYPE;
}

WV_INLINE wv_status layout_ask_caller(const wv_layout *layout, const wv_layout_options *options,
                                      enum wv_layout_op op, wv_status reason, size_t index,
                                      uint64_t *x)
{
    bool imports = op == WV_LAYOUT_IMPORT;
    wv_layout_callback *callback = imports ? options->on_import : options->on_export;
    if (callback == NULL || (reason != WV_ERR_REFERENCE && reason != WV_ERR_NO_TWIN))
        return reason;
    uint64_t made = 0;
    WV_TRY(callback(options->context, reason, index, *x, &made));
    bool valid = imports ? wv_is_valid(made) : layout_refusal_of(layout, made) != WV_ERR_MALFORMED;
    return valid ? wv_layout_gives(made, x) : WV_ERR_MALFORMED;
}

/* Converts the rare words of the block at `i` and writes it out, as far as the first refusal. */
WV_INLINE wv_result layout_finish_block(const wv_layout *layout, const wv_layout_options *options,
                                        enum wv_layout_op op, struct wv_layout_job *job, size_t i)
{
    size_t in_width = wv_layout_in_width(op, layout->word_size);
    size_t out_width = wv_layout_out_width(op, layout->word_size);
    wv_status status = WV_OK;
    size_t done = job->held;
    for (uint32_t rare = job->rare; rare != 0; rare &= rare - 1) {
        size_t lane = (size_t)__builtin_ctz(rare);
        uint64_t x = wv_layout_load(job->in, i + lane, in_width);
        status = layout->convert(layout, &job->mode, options->heap, op, &x);
        if (status == WV_ERR_TYPE)
            status = layout_explain(layout, op, x);
        if (status != WV_OK && wv_layout_is_boxed(op))
            status = layout_ask_caller(layout, options, op, status, i + lane, &x);
        if (status != WV_OK) {
            done = lane;
            break;
        }
        wv_layout_store(job->block, lane, out_width, x);
    }
    memcpy(job->out + i * out_width, job->block, done * out_width);
    return wv_result_of(status, i + done);
}

static wv_result layout_convert(const wv_layout *layout, const wv_layout_options *options,
                                const void *in, size_t n, void *out, enum wv_layout_op op)
{
    static const wv_layout_options defaults;
    if (layout == NULL || (options != NULL && wv_check_reserved(options->reserved) != WV_OK))
        return wv_result_of(WV_ERR_UNSUPPORTED, 0);
    options = options != NULL ? options : &defaults;

    struct wv_layout_job job; /* no initialiser, which would clear the block on every call */
    job.in = in;
    job.out = out;
    job.n = n;
    job.mode = (struct wv_layout_mode){layout->nanbox, options->round};
    wv_layout_kernel *kernel = layout->kernel(op);
    wv_result result = {WV_OK, 0};
    while (result.status == WV_OK && result.count < n) {
        result.count = kernel(&job, result.count);
        if (result.count < n)
            result = layout_finish_block(layout, options, op, &job, result.count);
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

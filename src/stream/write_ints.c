/* The writer's output, and sequences of integers. */
#include "scalar/pack.h"
#include "stream/writer.h"

/* The differences of this many neighbours say whether a delta run is worth a closer look. */
#define WRITE_DELTA_SAMPLE 16
#define WRITE_RUN_HEAD_MAX (1 + 2 * WV_VARINT_MAX)

wv_status wv_writer_grow(struct wv_writer *w, uint64_t size)
{
    size_t written = wv_written(w);
    bool spilled = w->start == w->spill->data;
    if (written + size > UINT32_MAX)
        return WV_ERR_LIMIT;
    WV_TRY(
        wv_buffer_reserve(w->scratch->allocator, w->spill, written + size, spilled ? written : 0));
    if (!spilled && written != 0)
        memcpy(w->spill->data, w->start, written);
    w->start = w->spill->data;
    w->at = w->start + written;
    w->end = w->start + w->spill->capacity;
    return WV_OK;
}

/* Writes a run's first byte and its base. The old base stays if the range fits above it. */
WV_INLINE uint64_t write_run_head(struct wv_writer *w, struct wv_sequence *s, bool delta,
                                  struct wv_range range, unsigned width)
{
    int64_t old = wv_unbox_int(s->bases[delta]);
    bool keep = old <= range.min && (uint64_t)(range.max - old) >> width == 0;
    wv_emit_byte(w, width | (delta ? WV_RUN_DELTA : 0U) | (keep ? 0U : WV_RUN_NEW_BASE));
    if (!keep) {
        wv_emit_signed(w, (uint64_t)(range.min - old));
        s->bases[delta] = (uint64_t)range.min;
    }
    return s->bases[delta];
}

/* Fills `deltas` and narrows *range, if differences take fewer bytes than the integers do. */
static bool write_try_deltas(struct wv_writer *w, const struct wv_sequence *s, const uint64_t *in,
                             size_t n, uint64_t *deltas, struct wv_range *range)
{
    unsigned width = wv_range_width(*range);
    if (width < 2)
        return false;
    size_t sample = wv_min_size(n - 1, WRITE_DELTA_SAMPLE);
    w->kernels->differences(in, sample, deltas + 1);
    if (wv_range_width(w->kernels->range(deltas + 1, sample)) >= width)
        return false;
    w->kernels->differences(in + sample, n - 1 - sample, deltas + 1 + sample);
    /* The first run says where it starts, so it may pick a difference that costs nothing. */
    deltas[0] = s->begun ? in[0] - s->last : deltas[1];
    struct wv_range narrow = w->kernels->range(deltas, n);
    unsigned narrow_width = wv_range_width(narrow);
    if (wv_packed_size(n, narrow_width) + narrow_width / 7 + 1 >= wv_packed_size(n, width))
        return false;
    *range = narrow;
    return true;
}

static WV_NOINLINE wv_status write_long_run(struct wv_writer *w, struct wv_sequence *s,
                                            const uint64_t *in, size_t n)
{
    uint64_t deltas[WV_RUN];
    struct wv_range range = w->kernels->range(in, n);
    bool delta = write_try_deltas(w, s, in, n, deltas, &range);
    unsigned width = wv_range_width(range);
    size_t size = wv_packed_size(n, width);
    WV_TRY(wv_reserve(w, WRITE_RUN_HEAD_MAX + size + WV_PACK_SLACK));
    uint64_t base = write_run_head(w, s, delta, range, width);
    if (delta && !s->begun)
        wv_emit_signed(w, in[0] - deltas[0]);
    if (width != 0)
        w->kernels->pack(delta ? deltas : in, n, base, width, w->at);
    w->at += size;
    s->last = in[n - 1];
    s->begun = true;
    return WV_OK;
}

wv_status wv_write_run(struct wv_writer *w, struct wv_sequence *s, const uint64_t *in, size_t n)
{
    if (n > WV_TINY)
        return write_long_run(w, s, in, n);
    struct wv_range range = wv_scalar_range(in, n);
    unsigned width = wv_range_width(range);
    WV_TRY(wv_reserve(w, WRITE_RUN_HEAD_MAX + wv_packed_size(n, width) + WV_PACK_SLACK));
    uint64_t base = write_run_head(w, s, false, range, width);
    if (width != 0)
        wv_scalar_pack_bits(in, n, base, width, w->at);
    w->at += wv_packed_size(n, width);
    s->last = in[n - 1];
    s->begun = true;
    return WV_OK;
}

wv_status wv_write_constant_run(struct wv_writer *w, struct wv_sequence *s, uint64_t x)
{
    WV_TRY(wv_reserve(w, WRITE_RUN_HEAD_MAX));
    write_run_head(w, s, false, (struct wv_range){wv_unbox_int(x), wv_unbox_int(x)}, 0);
    s->last = x;
    s->begun = true;
    return WV_OK;
}

wv_status wv_write_sequence(struct wv_writer *w, const uint64_t *in, size_t n)
{
    struct wv_sequence s = {0};
    size_t start = wv_written(w);
    for (size_t i = 0; i < n; i += WV_RUN)
        WV_TRY(wv_write_run(w, &s, in + i, wv_min_size(n - i, WV_RUN)));
    return wv_compresses(w) ? wv_try_planes(w, start, in, n) : WV_OK;
}

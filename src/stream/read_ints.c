/* Varints, and sequences of integers. */
#include "scalar/pack.h"
#include "stream/reader.h"

WV_INLINE wv_status read_varint(struct wv_reader *r, uint64_t *out)
{
    uint64_t x = 0;
    for (unsigned shift = 0; shift < 7 * WV_VARINT_MAX && r->at < r->end; shift += 7) {
        uint8_t byte = *r->at++;
        x |= (uint64_t)(byte & 0x7F) << shift;
        if (byte <= 0x7F) {
            *out = x;
            return WV_OK;
        }
    }
    return WV_ERR_CORRUPT;
}

wv_status wv_read_varint(struct wv_reader *r, uint64_t *out) { return read_varint(r, out); }

wv_status wv_read_number(struct wv_reader *r, size_t least, size_t most, size_t *out)
{
    uint64_t x = 0;
    WV_TRY(read_varint(r, &x));
    WV_REQUIRE(x >= least && x <= most);
    *out = (size_t)x;
    return WV_OK;
}

/* Adds a signed varint to *x. */
static wv_status read_add_signed(struct wv_reader *r, uint64_t *x)
{
    uint64_t zigzag = 0;
    WV_TRY(read_varint(r, &zigzag));
    *x += zigzag >> 1 ^ (0 - (zigzag & 1));
    return WV_OK;
}

/* The kernel may read past its bytes, which at the end of the column are therefore copied. */
static WV_NOINLINE void read_unpack_last(const struct wv_reader *r, const uint8_t *bytes, size_t n,
                                         uint64_t base, unsigned width, uint64_t tag, uint64_t *out)
{
    uint8_t padded[WV_RUN * WV_PACK_WIDTH_MAX / 8 + WV_PACK_SLACK];
    size_t size = wv_packed_size(n, width);
    memcpy(padded, bytes, size);
    memset(padded + size, 0, WV_PACK_SLACK);
    r->kernels->unpack(padded, n, base, width, tag, out);
}

/* Reads all that comes before the fields of a run, or of planes. */
WV_INLINE wv_status read_head(struct wv_reader *r, struct wv_sequence *s, unsigned *width,
                              bool *delta)
{
    const uint8_t *first = NULL;
    WV_TRY(wv_read_raw(r, 1, &first));
    unsigned head = *first; /* NOLINT(clang-analyzer-core.NullDereference): there was a byte */
    *width = head & WV_RUN_WIDTH;
    *delta = head & WV_RUN_DELTA;
    if (head & WV_RUN_NEW_BASE)
        WV_TRY(read_add_signed(r, &s->bases[*delta]));
    if (*delta && !s->begun)
        WV_TRY(read_add_signed(r, &s->last));
    s->begun = true;
    return WV_OK;
}

/* Reads a run but for unpacking it. */
WV_INLINE wv_status read_run_head(struct wv_reader *r, struct wv_sequence *s, size_t n,
                                  unsigned *width, bool *delta, const uint8_t **bytes)
{
    WV_TRY(read_head(r, s, width, delta));
    WV_REQUIRE(*width <= WV_PACK_WIDTH_MAX);
    return wv_read_raw(r, wv_packed_size(n, *width), bytes);
}

wv_status wv_begin_sequence(struct wv_reader *r, struct wv_sequence *s, size_t n)
{
    unsigned width = 0;
    *s = (struct wv_sequence){.stride = n};
    if (n == 0 || r->at == r->end || (*r->at & WV_RUN_WIDTH) <= WV_PACK_WIDTH_MAX)
        return WV_OK;
    WV_TRY(read_head(r, s, &width, &s->is_delta));
    s->plane_count = width - WV_PACK_WIDTH_MAX;
    WV_REQUIRE(s->plane_count <= WV_PLANES_MAX);
    return wv_read_raw(r, (uint64_t)s->plane_count * n, &s->planes);
}

/* Weaves the planes into packed fields of whole bytes, which the kernel then takes. */
static WV_NOINLINE void read_planes(const struct wv_reader *r, struct wv_sequence *s, size_t n,
                                    uint64_t tag, uint64_t *out)
{
    uint8_t fields[WV_RUN * WV_PLANES_MAX + WV_PACK_SLACK];
    const uint8_t *low = s->planes;
    size_t stride = s->stride;
    size_t size = s->plane_count + (s->plane_count == 3); /* which compilers weave better */
    if (size == 1) {
        memcpy(fields, low, n);
    } else if (size == 2) {
        for (size_t i = 0; i < n; i++) {
            fields[2 * i] = low[i];
            fields[2 * i + 1] = low[stride + i];
        }
    } else if (size == 4) {
        static const uint8_t zeros[WV_RUN] = {0};
        const uint8_t *high = s->plane_count == 4 ? low + 3 * stride : zeros;
        for (size_t i = 0; i < n; i++) {
            fields[4 * i] = low[i];
            fields[4 * i + 1] = low[stride + i];
            fields[4 * i + 2] = low[2 * stride + i];
            fields[4 * i + 3] = high[i];
        }
    } else {
        for (size_t k = 0; k < size; k++) {
            for (size_t i = 0; i < n; i++)
                fields[size * i + k] = low[k * stride + i];
        }
    }
    memset(fields + size * n, 0, WV_PACK_SLACK);
    r->kernels->unpack(fields, n, s->bases[s->is_delta], 8 * (unsigned)size, tag, out);
    s->planes += n;
}

wv_status wv_skip_run(struct wv_reader *r, struct wv_sequence *s, size_t n)
{
    const uint8_t *bytes = NULL;
    unsigned width = 0;
    bool delta = false;
    return read_run_head(r, s, n, &width, &delta, &bytes);
}

wv_status wv_skip_sequence(struct wv_reader *r, size_t n)
{
    struct wv_sequence s;
    WV_TRY(wv_begin_sequence(r, &s, n));
    for (size_t i = 0; s.planes == NULL && i < n; i += WV_RUN)
        WV_TRY(wv_skip_run(r, &s, wv_min_size(n - i, WV_RUN)));
    return WV_OK;
}

wv_status wv_read_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t tag,
                      uint64_t *out)
{
    const uint8_t *bytes = NULL;
    unsigned width = 0;
    bool delta = s->is_delta;
    if (s->planes != NULL) {
        read_planes(r, s, n, tag, out);
    } else {
        WV_TRY(read_run_head(r, s, n, &width, &delta, &bytes));
        if (n <= WV_TINY && (width == 0 || r->end - r->at >= (ptrdiff_t)sizeof(uint64_t)))
            wv_scalar_unpack_bits(bytes, n, s->bases[delta], width, tag, out);
        else if (r->end - r->at >= WV_PACK_SLACK)
            r->kernels->unpack(bytes, n, s->bases[delta], width, tag, out);
        else
            read_unpack_last(r, bytes, n, s->bases[delta], width, tag, out);
    }
    if (delta)
        r->kernels->sums(out, n, s->last, tag);
    s->last = out[n - 1];
    return WV_OK;
}

wv_status wv_read_index_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t bound,
                            uint64_t *out)
{
    size_t distinct = wv_next_run_is_constant(r, s) ? 1 : n;
    WV_TRY(wv_read_run(r, s, n, 0, out));
    struct wv_range range =
        distinct <= WV_TINY ? wv_scalar_range(out, distinct) : r->kernels->range(out, distinct);
    return range.min >= 0 && (uint64_t)range.max < bound ? WV_OK : WV_ERR_CORRUPT;
}

wv_status wv_read_sequence(struct wv_reader *r, size_t n, uint64_t tag, uint64_t *out)
{
    struct wv_sequence s;
    WV_TRY(wv_begin_sequence(r, &s, n));
    for (size_t i = 0; i < n; i += WV_RUN)
        WV_TRY(wv_read_run(r, &s, wv_min_size(n - i, WV_RUN), tag, out + i));
    return WV_OK;
}

wv_status wv_read_indexes(struct wv_reader *r, size_t n, uint64_t bound, uint64_t *out)
{
    struct wv_sequence s;
    uint64_t run[WV_RUN];
    WV_TRY(wv_begin_sequence(r, &s, n));
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count =
            out == NULL && wv_next_run_is_constant(r, &s) ? 1 : wv_min_size(n - i, WV_RUN);
        WV_TRY(wv_read_index_run(r, &s, count, bound, out != NULL ? out + i : run));
    }
    return WV_OK;
}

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

/* Reads a run but for unpacking it. */
WV_INLINE wv_status read_run_head(struct wv_reader *r, struct wv_sequence *s, size_t n,
                                  unsigned *width, bool *delta, const uint8_t **bytes)
{
    WV_TRY(wv_read_raw(r, 1, bytes));
    unsigned head = **bytes;
    *width = head & WV_RUN_WIDTH;
    *delta = head & WV_RUN_DELTA;
    WV_REQUIRE(*width <= WV_PACK_WIDTH_MAX);
    if (head & WV_RUN_NEW_BASE)
        WV_TRY(read_add_signed(r, &s->bases[*delta]));
    if (*delta && !s->begun)
        WV_TRY(read_add_signed(r, &s->last));
    s->begun = true;
    return wv_read_raw(r, wv_packed_size(n, *width), bytes);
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
    struct wv_sequence s = {0};
    for (size_t i = 0; i < n; i += WV_RUN)
        WV_TRY(wv_skip_run(r, &s, wv_min_size(n - i, WV_RUN)));
    return WV_OK;
}

wv_status wv_read_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t tag,
                      uint64_t *out)
{
    const uint8_t *bytes = NULL;
    unsigned width = 0;
    bool delta = false;
    WV_TRY(read_run_head(r, s, n, &width, &delta, &bytes));
    if (n <= WV_TINY && (width == 0 || r->end - r->at >= (ptrdiff_t)sizeof(uint64_t)))
        wv_scalar_unpack_bits(bytes, n, s->bases[delta], width, tag, out);
    else if (r->end - r->at >= WV_PACK_SLACK)
        r->kernels->unpack(bytes, n, s->bases[delta], width, tag, out);
    else
        read_unpack_last(r, bytes, n, s->bases[delta], width, tag, out);
    if (delta)
        r->kernels->sums(out, n, s->last, tag);
    s->last = out[n - 1];
    return WV_OK;
}

wv_status wv_read_sequence(struct wv_reader *r, size_t n, uint64_t tag, uint64_t *out)
{
    struct wv_sequence s = {0};
    for (size_t i = 0; i < n; i += WV_RUN)
        WV_TRY(wv_read_run(r, &s, wv_min_size(n - i, WV_RUN), tag, out + i));
    return WV_OK;
}

wv_status wv_read_indexes(struct wv_reader *r, size_t n, uint64_t bound, uint64_t *out)
{
    struct wv_sequence s = {0};
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        size_t distinct = wv_next_run_is_constant(r) ? 1 : count;
        WV_TRY(wv_read_run(r, &s, count, 0, out + i));
        struct wv_range range = distinct <= WV_TINY ? wv_scalar_range(out + i, distinct)
                                                    : r->kernels->range(out + i, distinct);
        WV_REQUIRE(range.min >= 0 && (uint64_t)range.max < bound);
    }
    return WV_OK;
}

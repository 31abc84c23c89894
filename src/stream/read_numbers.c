/* Columns of counts and doubles, and of the inline types that are made of fields. */
#include "columns/counts.h"
#include "kernels/box.h"
#include "kernels/scaled.h"
#include "stream/reader.h"

#include <wvcodec/batch.h>

static wv_status read_skip_runs(struct wv_reader *r, struct wv_sequence *sequences, size_t runs,
                                size_t n)
{
    for (size_t k = 0; k < runs; k++)
        WV_TRY(wv_skip_run(r, &sequences[k], n));
    return WV_OK;
}

/* ---- Counts ---- */

wv_status wv_read_int64s(struct wv_reader *r, size_t n, int64_t *out)
{
    struct wv_sequence s;
    uint64_t run[WV_RUN];
    WV_TRY(wv_begin_sequence(r, &s, n));
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        WV_TRY(wv_read_run(r, &s, count, WV_TAG_INT_, run));
        (void)wv_batch_unbox_ints(run, count, out + i); /* which extends their signs */
    }
    return WV_OK;
}

static wv_status read_add_highs(struct wv_reader *r, size_t n, int64_t *counts)
{
    struct wv_sequence s;
    uint64_t run[WV_RUN];
    WV_TRY(wv_begin_sequence(r, &s, n));
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        WV_TRY(wv_read_run(r, &s, count, 0, run));
        for (size_t k = 0; k < count; k++)
            counts[i + k] = (int64_t)((uint64_t)counts[i + k] + (run[k] << WV_PACK_WIDTH_MAX));
    }
    return WV_OK;
}

wv_status wv_read_counts(struct wv_reader *r, struct wv_column *c, int64_t *out)
{
    static const uint8_t kinds[] = WV_COUNT_MEANINGS;
    static const int32_t units[] = {WV_NS_PER_SECOND, WV_NS_PER_MS, 1000, 1};
    const uint8_t *head = NULL;
    WV_TRY(wv_read_raw(r, 2, &head));
    WV_REQUIRE(head[0] < WV_LENGTH(kinds) && head[1] < WV_LENGTH(units));
    c->kind = kinds[head[0]];
    bool has_unit = c->kind != WV_KIND_INT && c->kind != WV_KIND_DATE;
    WV_REQUIRE(has_unit || head[1] == 0);
    c->unit = has_unit ? units[head[1]] : 0;
    if (out == NULL) {
        WV_TRY(wv_skip_sequence(r, c->n));
        return wv_skip_sequence(r, c->n);
    }
    WV_TRY(wv_read_int64s(r, c->n, out));
    WV_TRY(read_add_highs(r, c->n, out));
    return wv_counts_have_values(c->kind, c->unit, out, c->n) ? WV_OK : WV_ERR_CORRUPT;
}

/* ---- Words ---- */

wv_status wv_read_words(struct wv_reader *r, size_t n, WValue *out)
{
    const uint8_t *head = NULL;
    uint64_t one_rest = 0;
    WV_TRY(wv_read_raw(r, 3, &head));
    WV_TRY(wv_read_varint(r, &one_rest));
    uint64_t tag = WV_BITS_(63, 56) | (uint64_t)head[0] << 48;
    unsigned shift = head[1];
    unsigned width = head[2];
    /* No word from this tag on holds a pointer or an index. */
    WV_REQUIRE(tag >= WV_TAG_INSTANT_ && shift + width <= WV_PACK_WIDTH_MAX);

    struct wv_sequence sequences[2] = {0};
    uint64_t rests[WV_RUN];
    for (size_t k = 0; out != NULL && k < wv_min_size(n, WV_RUN); k++)
        rests[k] = one_rest - 1;
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        if (out == NULL) {
            WV_TRY(read_skip_runs(r, sequences, one_rest == 0 ? 2 : 1, count));
            continue;
        }
        WV_TRY(wv_read_run(r, &sequences[0], count, 0, out + i));
        if (one_rest == 0)
            WV_TRY(wv_read_run(r, &sequences[1], count, 0, rests));
        for (size_t k = 0; k < count; k++) {
            uint64_t rest = (rests[k] & wv_low_bits(shift)) | rests[k] >> shift << (shift + width);
            out[i + k] = tag | (rest & WV_PAYLOAD_) | (out[i + k] & wv_low_bits(width)) << shift;
        }
        WV_REQUIRE(wv_batch_validate(out + i, count).status == WV_OK);
    }
    return WV_OK;
}

/* ---- Doubles ---- */

static wv_status read_scaled(struct wv_reader *r, size_t n, bool boxes, uint64_t *out)
{
    const struct wv_scaled_kernels *kernels = wv_scaled_kernels();
    struct wv_sequence sequences[2] = {0};
    uint64_t corrections[WV_RUN];
    size_t exponent = 0;
    WV_TRY(wv_read_number(r, 0, WV_SCALED_EXPONENT_MAX, &exponent));
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        size_t exceptions = 0;
        const uint8_t *exception = NULL;
        WV_TRY(wv_read_number(r, 0, count, &exceptions));
        WV_TRY(wv_read_raw(r, exceptions * WV_EXCEPTION_BYTES, &exception));
        if (out == NULL) {
            WV_TRY(read_skip_runs(r, sequences, 2, count));
            continue;
        }
        WV_TRY(wv_read_run(r, &sequences[0], count, 0, out + i));
        WV_TRY(wv_read_run(r, &sequences[1], count, 0, corrections));
        kernels->unscale(out + i, corrections, count, (unsigned)exponent, out + i);
        for (; exceptions != 0; exceptions--, exception += WV_EXCEPTION_BYTES) {
            WV_REQUIRE(exception[0] < count);
            out[i + exception[0]] = wv_load64_le(exception + 1);
        }
        if (boxes)
            wv_batch_box_doubles((const double *)(out + i), count, out + i);
    }
    return WV_OK;
}

static void read_weave_doubles(const uint8_t *planes, size_t n, uint64_t *out)
{
    for (size_t i = 0; i < n; i++) {
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++)
            bits |= (uint64_t)planes[k * n + i] << 8 * k;
        out[i] = bits;
    }
}

/* Boxing makes any NaN the canonical one, so no bits become a word that is not valid. */
wv_status wv_read_doubles(struct wv_reader *r, const struct wv_column *c, bool boxes, uint64_t *out)
{
    const uint8_t *bytes = NULL;
    size_t n = c->n;
    if (c->stored.coding == WV_CODING_SCALED)
        return read_scaled(r, n, boxes, out);
    WV_TRY(wv_read_raw(r, 8 * (uint64_t)n, &bytes));
    if (out == NULL)
        return WV_OK;
    const void *bits = out;
    if (c->stored.coding == WV_CODING_DOUBLE_PLANES) {
        read_weave_doubles(bytes, n, out);
    } else if (WV_BIG_ENDIAN || !boxes) {
        for (size_t i = 0; i < n; i++)
            out[i] = wv_load64_le(bytes + 8 * i);
    } else {
        bits = bytes;
    }
    return boxes ? wv_box_kernels()->box_doubles(bits, n, out, (wv_box_shape){0}).status : WV_OK;
}

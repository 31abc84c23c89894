/* Columns of doubles, and of the inline types that are made of fields. */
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
    for (size_t k = 0; k < wv_min_size(n, WV_RUN); k++)
        rests[k] = one_rest - 1;
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        if (r->reading == WV_READ_NOTHING) {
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

/* Boxing makes any NaN the canonical one, so no bits become a word that is not valid. */
wv_status wv_read_doubles(struct wv_reader *r, size_t n, WValue *out)
{
    const uint8_t *bytes = NULL;
    WV_TRY(wv_read_raw(r, 8 * (uint64_t)n, &bytes));
    if (r->reading != WV_READ_ALL)
        return wv_stand_in(r, wv_box_double(0), n, out);
    for (size_t i = 0; WV_BIG_ENDIAN && i < n; i++)
        out[i] = wv_load64_le(bytes + 8 * i);
    const void *bits = WV_BIG_ENDIAN ? (const void *)out : bytes;
    return wv_box_kernels()->box_doubles(bits, n, out, (wv_box_shape){0}).status;
}

wv_status wv_read_scaled(struct wv_reader *r, size_t n, WValue *out)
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
        if (r->reading != WV_READ_ALL) {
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
        wv_batch_box_doubles((const double *)(out + i), count, out + i);
    }
    return wv_stand_in(r, wv_box_double(0), n, out);
}

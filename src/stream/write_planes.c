/* Sequences as planes of bytes. zstd gives each byte a code by how often it comes, and so gains
 * nothing on fields that straddle bytes. Planes let it store a skewed sequence in fewer bits than
 * its widest integers need. */
#include "stream/writer.h"

/* Shorter or smaller sequences would not pay for zstd's tables. */
#define PLANES_COUNT_MIN 128
#define PLANES_BYTES_MIN 96
/* The sample is this many stretches of neighbours, spread over the sequence. */
#define PLANES_STRETCHES 16
#define PLANES_STRETCH ((size_t)64)
/* As a base, this puts small differences of either sign in the middle of each byte's range, so that
 * they leave the higher planes constant. */
#define PLANES_CENTRE UINT64_C(0x808080808080)

/* In 256ths, on a straight line between the powers of two. It must not depend on the CPU. */
static uint64_t planes_log2(uint64_t x)
{
    unsigned whole = 63 - (unsigned)__builtin_clzll(x);
    return 256 * (uint64_t)whole + ((x << 8 >> whole) - 256);
}

/* The bytes that `n` fields like those of the sample would take, by each plane's entropy. */
static uint64_t planes_estimate(const uint64_t *sample, size_t count, uint64_t base, size_t n)
{
    uint64_t any = 0;
    uint64_t bits = 0; /* of the sample, in 256ths */
    uint64_t tables = 0;
    for (size_t i = 0; i < count; i++)
        any |= (sample[i] - base) ^ (sample[0] - base);
    for (unsigned shift = 0; shift < WV_PACK_WIDTH_MAX; shift += 8) {
        uint16_t times[256] = {0};
        for (size_t i = 0; (any >> shift & 0xFF) != 0 && i < count; i++)
            times[(sample[i] - base) >> shift & 0xFF]++;
        for (size_t byte = 0; (any >> shift & 0xFF) != 0 && byte < 256; byte++) {
            if (times[byte] == 0)
                continue;
            /* A sample seems simpler than the whole, by about 0.72 bits for each of its bytes. */
            bits += times[byte] * (planes_log2(count) - planes_log2(times[byte])) + 184;
            tables++;
        }
    }
    return bits * n / count / (256 * 8) + tables / 2;
}

/* Returns the lesser estimate, of the integers themselves and of their differences. */
static WV_NOINLINE uint64_t planes_choose(const struct wv_writer *w, const uint64_t *in, size_t n,
                                          uint64_t least, bool *is_delta)
{
    uint64_t sample[PLANES_STRETCHES * PLANES_STRETCH];
    size_t stretches = wv_min_size((n - 1) / PLANES_STRETCH, PLANES_STRETCHES);
    size_t count = stretches * PLANES_STRETCH;
    size_t stride = (n - 1) / stretches;
    memcpy(sample, in, PLANES_STRETCH * sizeof *in);
    for (size_t k = 1; k < stretches; k++)
        memcpy(sample + k * PLANES_STRETCH, in + k * stride, PLANES_STRETCH * sizeof *in);
    uint64_t plain = planes_estimate(sample, count, least, n);
    for (size_t k = 0; k < stretches; k++)
        w->kernels->differences(in + k * stride, PLANES_STRETCH, sample + k * PLANES_STRETCH);
    bool rise = w->kernels->range(sample, count).min >= 0;
    uint64_t deltas = planes_estimate(sample, count, rise ? 0 : 0 - PLANES_CENTRE, n);
    /* Differences hide the repeats of a stretch that zstd would find, unless they are all alike. */
    *is_delta = deltas < plain - plain / 16;
    return *is_delta ? deltas : plain;
}

/* The number of planes for fields in this range, with their base. */
static unsigned planes_count(struct wv_range range, bool centres, uint64_t *base)
{
    for (unsigned count = 1;; count++) {
        int64_t lowest = centres ? -(int64_t)(PLANES_CENTRE & wv_low_bits(8 * count)) : range.min;
        *base = (uint64_t)lowest;
        if (count == WV_PLANES_MAX ||
            (lowest <= range.min && (uint64_t)(range.max - lowest) >> 8 * count == 0))
            return count;
    }
}

wv_status wv_emit_plane(struct wv_writer *w, const uint64_t *in, size_t n, uint64_t base,
                        unsigned shift)
{
    uint8_t *restrict plane = w->at;
    WV_TRY(wv_cut_bytes(w, true));
    for (size_t i = 0; i < n; i++)
        plane[i] = (uint8_t)((in[i] - base) >> shift);
    w->at += n;
    return WV_OK;
}

static wv_status planes_write(struct wv_writer *w, const uint64_t *in, size_t n,
                              struct wv_range range, bool is_delta)
{
    const uint64_t *fields = in;
    uint64_t base = 0;
    if (is_delta) {
        uint64_t *deltas = NULL;
        WV_TAKE(w->scratch, deltas, n);
        w->kernels->differences(in, n - 1, deltas + 1);
        deltas[0] = deltas[1];
        range = w->kernels->range(deltas, n);
        fields = deltas;
    }
    unsigned count = planes_count(range, is_delta && range.min < 0, &base);
    WV_TRY(wv_reserve(w, 1 + 2 * WV_VARINT_MAX + (uint64_t)count * n));
    wv_emit_byte(w, (WV_PACK_WIDTH_MAX + count) | WV_RUN_NEW_BASE | (is_delta ? WV_RUN_DELTA : 0U));
    wv_emit_signed(w, base);
    if (is_delta)
        wv_emit_signed(w, in[0] - fields[0]);
    for (unsigned shift = 0; shift < 8 * count; shift += 8)
        WV_TRY(wv_emit_plane(w, fields, n, base, shift));
    return wv_cut_bytes(w, false);
}

wv_status wv_try_planes(struct wv_writer *w, size_t start, const uint64_t *in, size_t n)
{
    struct wv_scratch_mark mark = w->scratch->top;
    uint64_t runs = wv_written(w) - start;
    bool is_delta = false;
    /* zstd does as well on runs of up to four bits, where each code stands for several fields. */
    if (n < PLANES_COUNT_MIN || runs < PLANES_BYTES_MIN || runs <= n / 2 + n / 32)
        return WV_OK;
    struct wv_range range = w->kernels->range(in, n);
    uint64_t estimate = planes_choose(w, in, n, (uint64_t)range.min, &is_delta);
    if (estimate >= runs - runs / 32)
        return WV_OK;
    wv_rewind(w, start);
    WV_TRY(planes_write(w, in, n, range, is_delta));
    w->saved += wv_written(w) - start - estimate;
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

/* Columns of counts and doubles, and of the inline types that are made of fields. */
#include "columns/counts.h"
#include "kernels/scaled.h"
#include "stream/writer.h"

/* ---- Counts ---- */

/* Divides the counts by 1,000 if that is exact for all of them. */
static bool counts_coarsen(int64_t *counts, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (counts[i] % 1000 != 0)
            return false;
    }
    for (size_t i = 0; i < n; i++)
        counts[i] /= 1000;
    return true;
}

wv_status wv_write_counts(struct wv_writer *w, const struct wv_column *c)
{
    static const uint8_t kinds[] = WV_COUNT_MEANINGS;
    struct wv_scratch_mark mark = w->scratch->top;
    uint64_t *counts = NULL;
    size_t meaning = 0;
    size_t unit = 0;
    while (kinds[meaning] != c->kind)
        meaning++;
    for (int64_t ns = c->unit; ns != 0 && ns < WV_NS_PER_SECOND; ns *= 1000)
        unit++;
    WV_TAKE(w->scratch, counts, c->n);
    memcpy(counts, c->numbers, c->n * sizeof *counts);
    while (unit != 0 && counts_coarsen((int64_t *)counts, c->n))
        unit--;
    WV_TRY(wv_reserve(w, 3));
    wv_emit_byte(w, WV_CODING_COUNTS);
    wv_emit_byte(w, meaning);
    wv_emit_byte(w, unit);
    WV_TRY(wv_write_sequence(w, counts, c->n)); /* it takes their low bits */
    for (size_t i = 0; i < c->n; i++)
        counts[i] = (uint64_t)((int64_t)(counts[i] - (uint64_t)wv_unbox_int(counts[i])) >>
                               WV_PACK_WIDTH_MAX);
    WV_TRY(wv_write_sequence(w, counts, c->n));
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

/* ---- Words ---- */

/* The bits that usually vary. The rest, such as a currency's symbol and scale, go apart. */
static uint64_t words_main_field(wv_type type)
{
    switch (type) {
    case WV_TYPE_TOKEN: return WV_TOKEN_OFFSET_;
    case WV_TYPE_LEXCHAR: return WV_LEXCHAR_CODEPOINT_;
    case WV_TYPE_SLICE: return WV_SLICE_OFFSET_;
    case WV_TYPE_CHAR: return WV_CHAR_CODEPOINT_;
    case WV_TYPE_DECIMAL: return WV_DECIMAL_SIG_;
    case WV_TYPE_CURRENCY: return WV_CURRENCY_SIG_;
    case WV_TYPE_QUANTITY: return WV_QUANTITY_SIG_;
    case WV_TYPE_COLOR: return WV_COLOR_RED_ | WV_COLOR_GREEN_ | WV_COLOR_BLUE_;
    case WV_TYPE_COMPLEX: return WV_COMPLEX_REAL_SIG_;
    case WV_TYPE_RATIONAL: return WV_RATIONAL_NUMERATOR_;
    case WV_TYPE_DATE: return WV_BITS_(44, WV_SHIFT(WV_DATE_SECOND_));
    case WV_TYPE_IPV4: return WV_IPV4_ADDRESS_;
    case WV_TYPE_LOCATION: return WV_POINT_Y_;
    case WV_TYPE_DURATION: return WV_DURATION_NS_;
    default: return WV_PAYLOAD_;
    }
}

/* The rest of a payload, closed up over the field. */
WV_INLINE uint64_t words_rest(WValue v, unsigned shift, unsigned width)
{
    return (v & wv_low_bits(shift)) | (v & WV_PAYLOAD_) >> (shift + width) << shift;
}

wv_status wv_write_words(struct wv_writer *w, const WValue *in, size_t n)
{
    uint64_t field = words_main_field(wv_type_of(in[0]));
    unsigned shift = (unsigned)WV_SHIFT(field);
    unsigned width = (unsigned)WV_WIDTH(field);
    bool one_rest = wv_all_agree(w->kernels->survey(in, n), ~field);
    WV_TRY(wv_reserve(w, 4 + WV_VARINT_MAX));
    wv_emit_byte(w, WV_CODING_WORDS);
    wv_emit_byte(w, (size_t)(in[0] >> 48));
    wv_emit_byte(w, shift);
    wv_emit_byte(w, width);
    wv_emit_varint(w, one_rest ? words_rest(in[0], shift, width) + 1 : 0);

    struct wv_sequence fields = {0};
    struct wv_sequence rests = {0};
    uint64_t run[WV_RUN];
    uint64_t sign = UINT64_C(1) << (width - 1);
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        for (size_t k = 0; k < count; k++)
            run[k] = ((in[i + k] & field) >> shift ^ sign) - sign;
        WV_TRY(wv_write_run(w, &fields, run, count));
        if (one_rest)
            continue;
        for (size_t k = 0; k < count; k++)
            run[k] = words_rest(in[i + k], shift, width);
        WV_TRY(wv_write_run(w, &rests, run, count));
    }
    return WV_OK;
}

/* ---- Doubles ---- */

#define DOUBLES_SAMPLE 32
#define DOUBLES_NO_EXPONENT (WV_SCALED_EXPONENT_MAX + 1)

/* The exponent that promises the fewest bits for a sample, if any beats plain doubles. */
static unsigned doubles_pick_exponent(const struct wv_writer *w,
                                      const struct wv_scaled_kernels *kernels, const WValue *in,
                                      size_t n)
{
    WValue sample[DOUBLES_SAMPLE];
    uint64_t digits[DOUBLES_SAMPLE];
    uint64_t corrections[DOUBLES_SAMPLE];
    size_t count = wv_min_size(n, DOUBLES_SAMPLE);
    /* An odd stride meets both halves of interleaved pairs. */
    size_t stride = (n / count - 1) | 1;
    for (size_t i = 0; i < count; i++)
        sample[i] = in[i * stride];

    unsigned best = DOUBLES_NO_EXPONENT;
    size_t best_bits = 56 * count;
    for (unsigned exponent = 0; exponent <= WV_SCALED_EXPONENT_MAX; exponent++) {
        size_t exceptions = kernels->scale(sample, count, exponent, digits, corrections);
        if (8 * WV_EXCEPTION_BYTES * exceptions >= best_bits)
            continue;
        size_t bits = count * wv_range_width(w->kernels->range(digits, count)) +
                      8 * WV_EXCEPTION_BYTES * exceptions;
        if (bits < best_bits) {
            best = exponent;
            best_bits = bits;
        }
        if (exceptions == 0)
            break;
    }
    return best;
}

/* Writes the exceptions, and gives each its neighbour's digits so that it widens no run. */
static wv_status doubles_write_exceptions(struct wv_writer *w, const WValue *in, size_t n,
                                          size_t exceptions, uint64_t *digits,
                                          uint64_t *corrections)
{
    WV_TRY(wv_reserve(w, WV_VARINT_MAX + WV_EXCEPTION_BYTES * exceptions));
    wv_emit_varint(w, exceptions);
    size_t first_regular = 0;
    while (first_regular < n - 1 && corrections[first_regular] == WV_SCALED_EXCEPTION)
        first_regular++;
    for (size_t i = 0; exceptions != 0; i++) {
        if (corrections[i] != WV_SCALED_EXCEPTION)
            continue;
        wv_emit_byte(w, i);
        wv_store64_le(w->at, in[i] - WV_DOUBLE_BIAS_);
        w->at += 8;
        digits[i] = digits[i != 0 ? i - 1 : first_regular];
        corrections[i] = 0;
        exceptions--;
    }
    return WV_OK;
}

static wv_status doubles_write_scaled(struct wv_writer *w, const struct wv_scaled_kernels *kernels,
                                      unsigned exponent, const WValue *in, size_t n)
{
    struct wv_sequence sequences[2] = {0};
    uint64_t digits[WV_RUN];
    uint64_t corrections[WV_RUN];
    WV_TRY(wv_write_number(w, WV_CODING_SCALED));
    WV_TRY(wv_write_number(w, exponent));
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        size_t exceptions = kernels->scale(in + i, count, exponent, digits, corrections);
        WV_TRY(doubles_write_exceptions(w, in + i, count, exceptions, digits, corrections));
        WV_TRY(wv_write_run(w, &sequences[0], digits, count));
        WV_TRY(wv_write_run(w, &sequences[1], corrections, count));
    }
    return WV_OK;
}

static wv_status doubles_write_plain(struct wv_writer *w, const WValue *in, size_t n)
{
    WV_TRY(wv_reserve(w, 1 + 8 * (uint64_t)n));
    wv_emit_byte(w, WV_CODING_DOUBLES);
    /* The box kernels need aligned output. This loop vectorises well enough to wait on memory. */
    uint8_t *at = w->at;
    for (size_t i = 0; i < n; i++)
        wv_store64_le(at + 8 * i, in[i] - WV_DOUBLE_BIAS_);
    w->at += 8 * n;
    return WV_OK;
}

/* zstd can then shrink the planes of the exponents, and any that a narrower float left zero. */
static wv_status doubles_write_planes(struct wv_writer *w, const WValue *in, size_t n)
{
    WV_TRY(wv_reserve(w, 1 + 8 * (uint64_t)n));
    wv_emit_byte(w, WV_CODING_DOUBLE_PLANES);
    for (unsigned shift = 0; shift < 64; shift += 8)
        WV_TRY(wv_emit_plane(w, in, n, WV_DOUBLE_BIAS_, shift));
    return wv_cut_bytes(w, false);
}

wv_status wv_write_doubles(struct wv_writer *w, const WValue *in, size_t n)
{
    const struct wv_scaled_kernels *kernels = wv_scaled_kernels();
    unsigned exponent = doubles_pick_exponent(w, kernels, in, n);
    if (exponent != DOUBLES_NO_EXPONENT) {
        size_t start = wv_written(w);
        WV_TRY(doubles_write_scaled(w, kernels, exponent, in, n));
        if (wv_written(w) - start <= 8 * n)
            return WV_OK;
        wv_rewind(w, start);
    }
    return (wv_compresses(w) && n > WV_RUN ? doubles_write_planes : doubles_write_plain)(w, in, n);
}

/* The second decoder's sequences, and its columns that have no others inside them. */
#include "plain.h"

#include <wvcodec/extension.h>

#define MASK48 UINT64_C(0xFFFFFFFFFFFF)
#define RUN 256

static uint64_t signed_varint(plain *p)
{
    uint64_t z = varint(p);
    return z % 2 == 0 ? z / 2 : 0 - (z + 1) / 2;
}

static int64_t as_signed(uint64_t x) { return (int64_t)x - (x >> 47 ? INT64_C(1) << 48 : 0); }

/* ---- Sequences ---- */

typedef struct sequence_state {
    uint64_t plain_base, delta_base, last;
    int runs;
} sequence_state;

static uint64_t run_length(uint64_t n, uint64_t done) { return n - done < RUN ? n - done : RUN; }

/* With `is_planes`, the run is the whole sequence. */
static void run_or_planes(plain *p, sequence_state *s, bool is_planes, uint64_t n, uint64_t *out)
{
    uint64_t head = little(p, 1);
    uint64_t width = is_planes ? 8 * (head % 64 - 48) : head % 64;
    bool delta = head & 64;
    uint64_t *base = delta ? &s->delta_base : &s->plain_base;
    must(p, width <= 48);
    if (head & 128)
        *base += signed_varint(p);
    if (s->runs++ == 0 && delta)
        s->last = signed_varint(p);
    const uint8_t *packed = bytes(p, (n * width + 7) / 8);
    for (uint64_t i = 0; i < n; i++) {
        uint64_t field = 0;
        for (uint64_t k = 0; k < width; k++) {
            uint64_t bit = is_planes ? (k / 8 * n + i) * 8 + k % 8 : i * width + k;
            field |= (uint64_t)(packed[bit / 8] >> bit % 8 & 1) << k;
        }
        out[i] = s->last = ((delta ? s->last : 0) + *base + field) & MASK48;
    }
}

static void run(plain *p, sequence_state *s, uint64_t n, uint64_t *out)
{
    run_or_planes(p, s, false, n, out);
}

uint64_t *plain_sequence(plain *p, uint64_t n, uint64_t bound)
{
    sequence_state s = {0};
    uint64_t *out = words(p, n);
    bool is_planes = n != 0 && p->at != p->end && *p->at % 64 > 48;
    p->forms |= is_planes ? PLAIN_PLANES : 0;
    for (uint64_t i = 0; i < n; i += is_planes ? n : RUN)
        run_or_planes(p, &s, is_planes, is_planes ? n : run_length(n, i), out + i);
    for (uint64_t i = 0; i < n; i++)
        must(p, out[i] < bound);
    return out;
}

/* ---- Counts ---- */

static int64_t floor_of(int64_t x, int64_t divisor) { return x / divisor - (x % divisor < 0); }

/* The calendar repeats every 400 years, so this counts on from such a multiple after 1970. */
static wv_date date_of(int64_t days)
{
    static const int months[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    int64_t cycles = floor_of(days, 146097);
    wv_date date = {.year = (int32_t)(1970 + 400 * cycles), .month = 1};
    for (days -= cycles * 146097;;) {
        bool is_leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
        int length = months[date.month - 1] + (is_leap && date.month == 2);
        if (days >= 365 + is_leap) {
            days -= 365 + is_leap;
            date.year++;
        } else if (days >= length) {
            days -= length;
            date.month++;
        } else {
            date.day = (int32_t)days + 1;
            return date;
        }
    }
}

static wv_status count_value(plain *p, uint64_t meaning, int64_t per_second, int64_t x, WValue *out)
{
    int64_t ns_each = 1000000000 / per_second;
    int64_t part = (x % per_second + per_second) % per_second;
    wv_timestamp time = {floor_of(x, per_second), (int32_t)(part * ns_each)};
    int64_t product = 0;
    switch (meaning) {
    case 0: return wv_make_int(p->heap, x, out);
    case 1: return wv_make_timestamp(p->heap, time, out);
    case 2: return wv_make_local_timestamp(p->heap, time, out);
    case 3:
        must(p, x >= 0 && x <= 86400 * per_second);
        return wv_make_time_of_day(p->heap, x * ns_each, out);
    case 4:
        if (!__builtin_mul_overflow(x, ns_each, &product))
            return wv_make_duration_ns(p->heap, product, out);
        must(p, per_second <= 1000 && !__builtin_mul_overflow(x, 1000 / per_second, &product));
        return wv_make_duration_months_ms(p->heap, (wv_duration_months_ms){0, product}, out);
    default: must(p, x == (int32_t)x); return wv_make_date(p->heap, date_of(x), out);
    }
}

static void count_column(plain *p, uint64_t n, WValue *out)
{
    static const int64_t per_second[] = {1, 1000, 1000000, 1000000000};
    uint64_t meaning = little(p, 1);
    uint64_t unit = little(p, 1);
    must(p, meaning <= 5 && unit <= (meaning == 0 || meaning == 5 ? 0U : 3U));
    const uint64_t *lows = plain_sequence(p, n, UINT64_MAX);
    const uint64_t *highs = plain_sequence(p, n, UINT64_MAX);
    for (uint64_t i = 0; i < n; i++) {
        int64_t x = (int64_t)((uint64_t)as_signed(lows[i]) + (highs[i] << 48));
        expect_ok(p, count_value(p, meaning, per_second[unit], x, &out[i]));
    }
}

/* ---- Columns of numbers ---- */

static void word_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t tag = little(p, 1);
    uint64_t shift = little(p, 1);
    uint64_t width = little(p, 1);
    uint64_t common = varint(p);
    sequence_state fields = {0};
    sequence_state rests = {0};
    must(p, tag >= 0xFB && shift + width <= 48);
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t field[RUN];
        uint64_t rest[RUN];
        run(p, &fields, run_length(n, i), field);
        if (common == 0)
            run(p, &rests, run_length(n, i), rest);
        for (uint64_t k = 0; k < run_length(n, i); k++) {
            uint64_t sources[2] = {common != 0 ? common - 1 : rest[k], field[k]};
            out[i + k] = (0xFF00 | tag) << 48;
            for (uint64_t bit = 0; bit < 48; bit++) {
                uint64_t *source = &sources[bit >= shift && bit < shift + width];
                out[i + k] |= (*source & 1) << bit;
                *source >>= 1;
            }
            must(p, wv_is_valid(out[i + k]));
        }
    }
}

static WValue double_of(uint64_t bits)
{
    bool is_nan = bits << 1 > UINT64_C(0x7FF) << 53;
    return (is_nan ? UINT64_C(0x7FF8) << 48 : bits) + (UINT64_C(1) << 48);
}

static void double_column(plain *p, bool is_planes, uint64_t n, WValue *out)
{
    const uint8_t *all = bytes(p, 8 * n);
    for (uint64_t i = 0; i < n; i++) {
        uint64_t bits = 0;
        for (uint64_t k = 0; k < 8; k++)
            bits |= (uint64_t)all[is_planes ? k * n + i : 8 * i + k] << 8 * k;
        out[i] = double_of(bits);
    }
}

static void scaled_column(plain *p, uint64_t n, WValue *out)
{
    uint64_t exponent = varint(p);
    volatile double power = 1;
    sequence_state states[2] = {0};
    must(p, exponent <= 22);
    while (exponent-- != 0)
        power *= 10;
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t length = run_length(n, i);
        uint64_t digits[RUN];
        uint64_t corrections[RUN];
        uint64_t exceptions[RUN];
        bool excepted[RUN] = {false};
        uint64_t count = varint(p);
        must(p, count <= length);
        while (count-- != 0) {
            uint64_t place = little(p, 1);
            must(p, place < length);
            exceptions[place] = little(p, 8);
            excepted[place] = true;
        }
        run(p, &states[0], length, digits);
        run(p, &states[1], length, corrections);
        for (uint64_t k = 0; k < length; k++) {
            double quotient = (double)as_signed(digits[k]) / power;
            uint64_t bits = 0;
            memcpy(&bits, &quotient, sizeof bits);
            out[i + k] =
                double_of(excepted[k] ? exceptions[k] : bits + (uint64_t)as_signed(corrections[k]));
        }
    }
}

/* ---- Byte strings ---- */

static int64_t big_endian(const uint8_t *b, int size)
{
    uint64_t x = b[0] >= 128 ? UINT64_MAX : 0;
    for (int i = 0; i < size; i++)
        x = x << 8 | b[i];
    return (int64_t)x;
}

static wv_status overflow_value(plain *p, const uint8_t *b, size_t length, WValue *out)
{
    must(p, length == 22);
    int32_t extra = b[1];
    int32_t scale = (int32_t)big_endian(b + 2, 4);
    int64_t ms = big_endian(b + 6, 8);
    int64_t sig = big_endian(b + 14, 8);
    if (b[0] == 23 && extra == 1) {
        must(p, scale == 0 && sig == (int32_t)sig);
        return wv_make_duration_months_ms(p->heap, (wv_duration_months_ms){(int32_t)sig, ms}, out);
    }
    must(p, ms == 0);
    if (b[0] == 14 && extra == 0)
        return wv_make_decimal(p->heap, (wv_decimal){sig, scale}, out);
    if (b[0] == 15 && extra <= 14)
        return wv_make_currency(p->heap, (wv_currency){extra, sig, scale}, out);
    if (b[0] == 16 && extra != 254)
        return wv_make_quantity(p->heap, (wv_quantity){extra, sig, scale}, out);
    must(p, b[0] == 23 && extra == 0 && scale == 0);
    return wv_make_duration_ns(p->heap, sig, out);
}

static wv_status byte_string_value(plain *p, uint64_t tag, const uint8_t *b, size_t length,
                                   WValue *out)
{
    if (tag == 5 || tag == 6)
        return (tag == 5 ? wv_make_string : wv_make_symbol)(p->heap, (const char *)b, length, out);
    if (tag == 8)
        return overflow_value(p, b, length, out);
    must(p, length >= 1);
    if (tag == 9) {
        must(p, b[0] == 0 || b[0] == 4 || (b[0] >= 6 && b[0] <= 9) || (b[0] >= 12 && b[0] <= 14));
        return wv_make_extension(p->heap, b[0], b + 1, length - 1, out);
    }
    must(p, b[0] <= 1 && length - 1 <= 8192);
    uint64_t *limbs = words(p, length / 8 + 1);
    for (size_t i = 0; i < length - 1; i++)
        limbs[i / 8] |= (uint64_t)b[length - 1 - i] << i % 8 * 8;
    return wv_make_bigint(p->heap, (wv_bigint){b[0] == 1, length / 8 + 1, limbs}, out);
}

/* The strings of one run, whose own bytes come next. */
static void byte_string_run(plain *p, uint64_t tag, uint64_t n, const uint64_t *lengths,
                            const uint64_t *prefixes, WValue *out)
{
    const uint8_t *before = p->at;
    for (uint64_t k = 0; k < n; k++) {
        must(p, prefixes[k] <= 255 && prefixes[k] <= lengths[k] &&
                    prefixes[k] <= (k == 0 ? 0 : lengths[k - 1]));
        const uint8_t *own = bytes(p, lengths[k] - prefixes[k]);
        uint8_t *whole = (uint8_t *)words(p, lengths[k] / 8 + 1);
        memcpy(whole, before, (size_t)prefixes[k]);
        memcpy(whole + prefixes[k], own, (size_t)(lengths[k] - prefixes[k]));
        expect_ok(p, byte_string_value(p, tag, whole, (size_t)lengths[k], &out[k]));
        before = whole;
    }
}

static void byte_string_column(plain *p, uint64_t tag, uint64_t n, WValue *out)
{
    sequence_state states[2] = {0};
    for (uint64_t i = 0; i < n; i += RUN) {
        uint64_t lengths[RUN];
        uint64_t prefixes[RUN];
        run(p, &states[0], run_length(n, i), lengths);
        run(p, &states[1], run_length(n, i), prefixes);
        byte_string_run(p, tag, run_length(n, i), lengths, prefixes, out + i);
    }
}

static void apart_column(plain *p, uint64_t tag, uint64_t n, WValue *out)
{
    const uint64_t *lengths = plain_sequence(p, n, UINT64_MAX);
    const uint64_t *prefixes = plain_sequence(p, n, UINT64_MAX);
    uint64_t size = varint(p);
    const uint8_t *start = p->at;
    for (uint64_t i = 0; i < n; i += RUN)
        byte_string_run(p, tag - 11, run_length(n, i), lengths + i, prefixes + i, out + i);
    must(p, (uint64_t)(p->at - start) == size);
}

static void ended_column(plain *p, uint64_t n, WValue *out)
{
    const uint64_t *prefixes = plain_sequence(p, n, 256);
    uint64_t size = varint(p);
    const uint8_t *own = bytes(p, size);
    const uint8_t *end = own + size;
    char *string = (char *)words(p, size / 8 + 1); /* each is written over the one before */
    for (uint64_t i = 0, length = 0; i < n; i++, own++) {
        must(p, prefixes[i] <= (i % RUN == 0 ? 0 : length));
        for (length = prefixes[i]; own != end && *own != 0; own++)
            string[length++] = (char)*own;
        must(p, own != end);
        expect_ok(p, wv_make_string(p->heap, string, (size_t)length, &out[i]));
    }
    must(p, own == end);
}

static void string_plane_column(plain *p, uint64_t n, WValue *out)
{
    const uint64_t *lengths = plain_sequence(p, n, 256);
    const uint64_t *prefixes = plain_sequence(p, n, 256);
    uint64_t size = varint(p);
    const uint8_t *start = p->at;
    uint64_t longest = 0;
    for (uint64_t i = 0; i < n; i++) {
        must(p, prefixes[i] <= lengths[i] && prefixes[i] <= (i % RUN == 0 ? 0 : lengths[i - 1]));
        longest = lengths[i] > longest ? lengths[i] : longest;
    }
    char *all = (char *)words(p, n * longest / 8 + 1);
    for (uint64_t k = 0; k < longest; k++) {
        for (uint64_t i = 0; i < n; i++) {
            if (k < lengths[i])
                all[i * longest + k] =
                    (char)(k < prefixes[i] ? (uint8_t)all[(i - 1) * longest + k] : *bytes(p, 1));
        }
    }
    must(p, (uint64_t)(p->at - start) == size);
    for (uint64_t i = 0; i < n; i++)
        expect_ok(p, wv_make_string(p->heap, all + i * longest, (size_t)lengths[i], &out[i]));
}

void plain_leaves(plain *p, uint64_t tag, uint64_t n, WValue *out)
{
    switch (tag) {
    case 0: memcpy(out, plain_sequence(p, n, 5), (size_t)n * sizeof *out); break;
    case 1: {
        const uint64_t *ints = plain_sequence(p, n, UINT64_MAX);
        for (uint64_t i = 0; i < n; i++)
            expect_ok(p, wv_box_int(as_signed(ints[i]), &out[i]));
        break;
    }
    case 2: word_column(p, n, out); break;
    case 3:
    case 22: double_column(p, tag == 22, n, out); break;
    case 4: scaled_column(p, n, out); break;
    case 21: count_column(p, n, out); break;
    case 24: ended_column(p, n, out); break;
    case 25: string_plane_column(p, n, out); break;
    default: (tag <= 9 ? byte_string_column : apart_column)(p, tag, n, out); break;
    }
}

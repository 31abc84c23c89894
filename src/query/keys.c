/* The keys of rare values. */
#include "query/keys.h"
#include "ops/calendar.h"

/* ---- Numbers ----
 *
 * In integers, so that the floating-point environment plays no part. A product loses under 2^-62 of
 * itself, and no number within the range of doubles has a scale beyond 2^15. So the error is below
 * 2^-46, which is 128 doubles. */

/* mantissa * 2^exponent, where the mantissa's top bit is set. */
struct keys_float {
    uint64_t mantissa;
    int64_t exponent;
};

static struct keys_float keys_float_of(uint64_t high, uint64_t low, int64_t exponent_of_high)
{
    int zeros = __builtin_clzll(high);
    return (struct keys_float){high << zeros | low >> 1 >> (63 - zeros), exponent_of_high - zeros};
}

static struct keys_float keys_multiply(struct keys_float a, struct keys_float b)
{
    uint64_t low = 0;
    uint64_t high = wv_multiply_high(a.mantissa, b.mantissa, 0, &low);
    return keys_float_of(high, low, a.exponent + b.exponent + 64);
}

/* For a number with `count` limbs, of which these are the highest two. */
static int64_t keys_of_digits(bool negative, size_t count, const uint64_t top[2], int32_t scale)
{
    const struct keys_float ten = {UINT64_C(10) << 60, -60};
    const struct keys_float tenth = {UINT64_C(0xCCCCCCCCCCCCCCCD), -67};
    if (top[0] == 0)
        return wv_key_of_rank(0);
    struct keys_float x = keys_float_of(top[0], top[1], 64 * ((int64_t)count - 1));
    struct keys_float power = scale < 0 ? tenth : ten;
    for (uint64_t tens = wv_magnitude(scale); tens != 0; tens /= 2) {
        x = tens % 2 != 0 ? keys_multiply(x, power) : x;
        power = tens > 1 ? keys_multiply(power, power) : power;
    }

    int64_t biased = x.exponent + 63 + 1023;
    uint64_t rank = biased >= 2047 ? WV_DOUBLE_EXPONENT_ - 1
                    : biased > 0   ? ((uint64_t)(biased - 1) << 52) + (x.mantissa >> 11)
                    : biased > -52 ? x.mantissa >> (12 - biased)
                                   : 0;
    return wv_key_of_rank(negative ? -(int64_t)rank : (int64_t)rank);
}

static int64_t keys_of_decimal(int64_t sig, int32_t scale)
{
    return keys_of_digits(sig < 0, 1, (uint64_t[]){wv_magnitude(sig), 0}, scale);
}

static int64_t keys_of_bigint(wv_bigint x, int32_t scale)
{
    uint64_t top[] = {x.limbs[x.count - 1], x.count > 1 ? x.limbs[x.count - 2] : 0};
    return keys_of_digits(x.negative, x.count, top, scale);
}

/* Out of line, as its frame is large. */
static WV_NOINLINE int64_t keys_of_wide_decimal(const wv_operand *x)
{
    uint64_t limbs[WV_BIGINT_MAX_LIMBS];
    struct wv_standard wide = wv_operand_standard(x);
    return keys_of_bigint(wv_unflatten_bigint(wide.bytes, wide.length, limbs), wide.scale);
}

/* ---- Other kinds ---- */

/* The kinds whose keys have nothing else share a slot with their neighbours. */
enum {
    KEYS_TOKENS_TO_RATIONALS = WV_SLOT_RARE,
    KEYS_DATES,
    KEYS_ADDRESSES_AND_PLACES,
    KEYS_DURATIONS,
    KEYS_CONTAINERS,
    KEYS_BYTES,
    KEYS_UUIDS,
    KEYS_LOCAL_TIMESTAMPS,
    KEYS_TIMES_OF_DAY
};

static int64_t keys_in_slot(uint64_t slot, uint64_t payload)
{
    return (int64_t)(WV_KEY_OF_SLOT(slot) | payload);
}

/* For whole * per_whole + part, which is held to 48 bits. */
static int64_t keys_of_count(uint64_t slot, int64_t whole, int64_t per_whole, int64_t part)
{
    int64_t most = WV_INT_MAX / per_whole + 2;
    int64_t x = (whole > most ? most : whole < -most ? -most : whole) * per_whole + part;
    x = x > WV_INT_MAX ? WV_INT_MAX : x < WV_INT_MIN ? WV_INT_MIN : x;
    return keys_in_slot(slot, (uint64_t)(x - WV_INT_MIN));
}

static int64_t keys_of_time(uint64_t slot, const wv_operand *x, int64_t per_second)
{
    wv_timestamp time = wv_operand_standard(x).time;
    return keys_of_count(slot, time.seconds, per_second,
                         time.nanoseconds / (WV_NS_PER_SECOND / per_second));
}

static int64_t keys_of_duration(wv_span span)
{
    int64_t ms = span.months == 0 ? span.ms : span.months > 0 ? INT64_MAX : INT64_MIN;
    return keys_of_count(KEYS_DURATIONS, ms, WV_NS_PER_MS, span.ns);
}

static int64_t keys_of_text(uint64_t slot, const wv_operand *x)
{
    return keys_in_slot(slot, wv_bytes_in_order(x->bytes, x->length, WV_INLINE_STRING_MAX));
}

bool wv_key_is_cut_text(int64_t key)
{
    uint64_t slot = ((uint64_t)key - WV_KEY_OF_SLOT(0)) >> 48;
    return (key & UINT8_MAX) > 2 * WV_INLINE_STRING_MAX &&
           (slot == WV_SLOT_STRINGS || slot == WV_SLOT_SYMBOLS || slot == KEYS_BYTES ||
            slot == KEYS_UUIDS);
}

int64_t wv_key_of_operand(const wv_operand *x)
{
    if (wv_is_common(x->word))
        return wv_key_of_common(x->word);
    wv_kind kind = wv_operand_general_kind(x);
    switch (kind) {
    case WV_KIND_INT: return keys_of_bigint(x->big, 0);
    case WV_KIND_DECIMAL:
        return x->kind == kind ? keys_of_decimal(x->number.sig, x->number.scale)
                               : keys_of_wide_decimal(x);
    case WV_KIND_EXTENSION: return keys_in_slot(WV_SLOT_EXTENSIONS, 0);
    case WV_KIND_STRING: return keys_of_text(WV_SLOT_STRINGS, x);
    case WV_KIND_SYMBOL: return keys_of_text(WV_SLOT_SYMBOLS, x);
    case WV_KIND_INSTANT: return keys_of_time(WV_SLOT_INSTANTS, x, 1000);
    case WV_KIND_DATE:
        return keys_of_count(KEYS_DATES, wv_seconds_of_date(wv_operand_standard(x).date), 1, 0);
    case WV_KIND_IPV4:
    case WV_KIND_LOCATION: return keys_in_slot(KEYS_ADDRESSES_AND_PLACES, kind);
    case WV_KIND_DURATION_NS: return keys_of_duration(wv_operand_span(x));
    case WV_KIND_ARRAY:
    case WV_KIND_HASH: return keys_in_slot(KEYS_CONTAINERS, kind);
    case WV_KIND_BYTES: return keys_of_text(KEYS_BYTES, x);
    case WV_KIND_UUID: return keys_of_text(KEYS_UUIDS, x);
    case WV_KIND_LOCAL_TIMESTAMP: return keys_of_time(KEYS_LOCAL_TIMESTAMPS, x, 1000);
    case WV_KIND_TIME_OF_DAY: return keys_of_time(KEYS_TIMES_OF_DAY, x, WV_NS_PER_SECOND);
    default: return keys_in_slot(KEYS_TOKENS_TO_RATIONALS, kind);
    }
}

wv_status wv_key_of(const wv_heap *heap, WValue v, int64_t *out)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    wv_operand x;
    if (slot != NULL) { /* its text is longer than a key shows, so any such length will do */
        *out = keys_in_slot(WV_SLOT_STRINGS + (v & WV_STRING_SYMBOL_),
                            wv_bytes_in_order((const char *)slot + WV_SLOT_HEADER, WV_SLOT_BYTES,
                                              WV_INLINE_STRING_MAX));
    } else if (wv_is_decimal(v)) {
        *out = keys_of_decimal(wv_unbox_decimal(v).sig, wv_unbox_decimal(v).scale);
    } else {
        WV_TRY(wv_operand_open(heap, v, &x));
        *out = wv_key_of_operand(&x);
    }
    return WV_OK;
}

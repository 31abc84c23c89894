/* Order by value. */
#include "ops/calendar.h"
#include "ops/operand.h"
#include "scalar/validate.h"

static int compare_ints(int64_t a, int64_t b) { return (a > b) - (a < b); }

/* digits * 10^tens * 2^twos, or an infinity of the digits' sign. */
typedef struct compare_real {
    wv_wide digits;
    int64_t tens, twos;
    bool infinite;
} compare_real;

static wv_status compare_load(const wv_operand *x, compare_real *out)
{
    int exponent = 0;
    out->infinite = false;
    if (x->kind == WV_KIND_DOUBLE) {
        uint64_t bits = x->word - WV_DOUBLE_BIAS_;
        if (bits == WV_DOUBLE_NAN_)
            return WV_ERR_UNORDERED;
        out->infinite = (bits & WV_DOUBLE_MAGNITUDE_) == WV_DOUBLE_EXPONENT_;
        wv_wide_set(&out->digits, bits > WV_DOUBLE_MAGNITUDE_, wv_double_parts(bits, &exponent));
    } else {
        wv_operand_digits(x, &out->digits);
    }
    out->tens = x->number.scale;
    out->twos = exponent;
    return WV_OK;
}

static int compare_magnitudes(compare_real *x, compare_real *y)
{
    if (x->infinite || y->infinite)
        return x->infinite - y->infinite;
    /* Lengths in bits settle all but near ties, so only those are multiplied out, and they fit. */
    int64_t tens = x->tens - y->tens;
    int64_t twos = x->twos - y->twos;
    int64_t lead = (int64_t)wv_wide_bits(&x->digits) - (int64_t)wv_wide_bits(&y->digits) + twos +
                   tens * 332193 / 100000;
    if (lead < -4 || lead > 4)
        return compare_ints(lead, 0);
    wv_wide_multiply_power(tens > 0 ? &x->digits : &y->digits, 10, wv_magnitude(tens));
    wv_wide_multiply_power(twos > 0 ? &x->digits : &y->digits, 2, wv_magnitude(twos));
    return wv_wide_compare_magnitudes(&x->digits, &y->digits);
}

static int compare_sign(const wv_wide *x) { return x->negative ? -1 : x->count != 0; }

/* Out of line, to keep its large frame out of the recursion. */
static WV_NOINLINE wv_status compare_numbers(const wv_operand *a, const wv_operand *b, int *order)
{
    compare_real x;
    compare_real y;
    WV_TRY(compare_load(a, &x));
    WV_TRY(compare_load(b, &y));
    int sign = compare_sign(&x.digits);
    *order = compare_ints(sign, compare_sign(&y.digits));
    if (*order == 0 && sign != 0)
        *order = sign * compare_magnitudes(&x, &y);
    return WV_OK;
}

static wv_status compare_durations(wv_span a, wv_span b, int *order)
{
    int months = compare_ints(a.months, b.months);
    int fixed = a.ms != b.ms ? compare_ints(a.ms, b.ms) : compare_ints(a.ns, b.ns);
    *order = months != 0 ? months : fixed;
    return months * fixed < 0 ? WV_ERR_UNORDERED : WV_OK;
}

static wv_status compare_rationals(wv_rational a, wv_rational b, int *order)
{
    *order =
        compare_ints((int64_t)a.numerator * b.denominator, (int64_t)b.numerator * a.denominator);
    return a.denominator == 0 || b.denominator == 0 ? WV_ERR_UNORDERED : WV_OK;
}

static int compare_bytes(const wv_operand *a, const wv_operand *b)
{
    size_t shared = wv_min_size(a->length, b->length);
    int difference = shared != 0 ? memcmp(a->bytes, b->bytes, shared) : 0;
    return difference != 0 ? compare_ints(difference, 0)
                           : (a->length > b->length) - (a->length < b->length);
}

/* For a kind that is ordered as some integer is, that integer. */
static bool compare_rank(const wv_operand *x, int64_t *rank)
{
    WValue v = x->word;
    switch (x->kind) {
    case WV_KIND_BOOL: *rank = wv_unbox_bool(v); return true;
    case WV_KIND_INSTANT: *rank = wv_unbox_instant(v); return true;
    case WV_KIND_DATE: *rank = wv_seconds_of_date(wv_unbox_date(v)); return true;
    case WV_KIND_CHAR: *rank = wv_unbox_char(v).codepoint; return true;
    case WV_KIND_LEXCHAR: *rank = wv_unbox_lexchar(v).codepoint; return true;
    case WV_KIND_IPV4: *rank = wv_get_(v, WV_IPV4_ADDRESS_ | WV_IPV4_PREFIX_); return true;
    case WV_KIND_LOCATION: *rank = wv_get_(v, WV_PAYLOAD_); return wv_is_location_file(v);
    default: return false;
    }
}

static wv_status compare_values(wv_walk *walk, WValue a, WValue b, int depth, int *order);

static wv_status compare_arrays(wv_walk *walk, wv_cursor *a, wv_cursor *b, int depth, int *order)
{
    for (size_t left = wv_min_size(a->length, b->length); left > 0; left--) {
        WValue x = WV_NIL;
        WValue y = WV_NIL;
        WV_TRY(wv_cursor_next(a, NULL, &x));
        WV_TRY(wv_cursor_next(b, NULL, &y));
        WV_TRY(compare_values(walk, x, y, depth + 1, order));
        if (*order != 0)
            return WV_OK;
    }
    *order = (a->length > b->length) - (a->length < b->length);
    return WV_OK;
}

static bool compare_is_real(wv_kind k) { return wv_kind_is_plain(k) || k == WV_KIND_DOUBLE; }

static wv_status compare_values(wv_walk *walk, WValue a, WValue b, int depth, int *order)
{
    wv_operand x;
    wv_operand y;
    WV_TRY(wv_walk_open(walk, a, depth, &x));
    WV_TRY(wv_operand_open(walk->heap, b, &y));
    if ((compare_is_real(x.kind) && compare_is_real(y.kind)) || wv_operands_commensurable(&x, &y))
        return compare_numbers(&x, &y, order);
    if (wv_kind_is_duration(x.kind) && wv_kind_is_duration(y.kind))
        return compare_durations(wv_operand_span(&x), wv_operand_span(&y), order);
    if (x.kind != y.kind)
        return WV_ERR_TYPE;
    if (x.kind == WV_KIND_ARRAY)
        return compare_arrays(walk, &x.items, &y.items, depth, order);
    if (x.kind == WV_KIND_RATIONAL)
        return compare_rationals(wv_unbox_rational(a), wv_unbox_rational(b), order);

    int64_t rank_a = 0;
    int64_t rank_b = 0;
    if (x.kind == WV_KIND_STRING || x.kind == WV_KIND_SYMBOL)
        *order = compare_bytes(&x, &y);
    else if (compare_rank(&x, &rank_a) && compare_rank(&y, &rank_b))
        *order = compare_ints(rank_a, rank_b);
    else
        return WV_ERR_TYPE;
    return WV_OK;
}

/* On the bits, so that flush-to-zero cannot make subnormals equal. */
static int64_t compare_double_rank(WValue v)
{
    uint64_t bits = v - WV_DOUBLE_BIAS_;
    int64_t magnitude = (int64_t)(bits & WV_DOUBLE_MAGNITUDE_);
    return bits > WV_DOUBLE_MAGNITUDE_ ? -magnitude : magnitude;
}

wv_status wv_compare(const wv_heap *heap, WValue a, WValue b, int *order)
{
    int found = 0;
    if (wv_is_int(a) && wv_is_int(b)) {
        found = compare_ints(wv_unbox_int(a), wv_unbox_int(b));
    } else if (wv_is_finite(a) && wv_is_finite(b)) {
        found = compare_ints(compare_double_rank(a), compare_double_rank(b));
    } else {
        wv_walk walk = wv_walk_begin(heap);
        WV_TRY(compare_values(&walk, a, b, 0, &found));
    }
    *order = found;
    return WV_OK;
}

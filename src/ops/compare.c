/* Order by value. */
#include "ops/compare.h"
#include "kernels/strings.h"
#include "ops/calendar.h"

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
    out->tens = x->number.scale;
    if (x->kind == WV_KIND_DOUBLE) {
        uint64_t bits = x->word - WV_DOUBLE_BIAS_;
        if (bits == WV_DOUBLE_NAN_)
            return WV_ERR_UNORDERED;
        out->infinite = (bits & WV_DOUBLE_MAGNITUDE_) == WV_DOUBLE_EXPONENT_;
        wv_wide_set(&out->digits, bits > WV_DOUBLE_MAGNITUDE_, wv_double_parts(bits, &exponent));
    } else if (x->extension == WV_EXTENSION_DECIMAL) {
        struct wv_standard wide = wv_operand_standard(x);
        wv_wide_set_flat(&out->digits, wide.bytes, wide.length);
        out->tens = wide.scale;
    } else {
        wv_operand_digits(x, &out->digits);
    }
    out->twos = exponent;
    return WV_OK;
}

static wv_status compare_magnitudes(wv_walk *walk, compare_real *x, compare_real *y, int *order)
{
    /* Lengths in bits settle all but near ties, so only those are multiplied out, and they fit. */
    int64_t tens = x->tens - y->tens;
    int64_t twos = x->twos - y->twos;
    int64_t lead = (int64_t)wv_wide_bits(&x->digits) - (int64_t)wv_wide_bits(&y->digits) + twos +
                   tens * 332193 / 100000;
    if (x->infinite || y->infinite) {
        *order = x->infinite - y->infinite;
    } else if (lead < -4 || lead > 4) {
        *order = wv_compare_ints(lead, 0);
    } else {
        /* A power of ten takes time in the square of its exponent. */
        WV_TRY(wv_charge(&walk->visits, (uint64_t)(tens * tens) / 1024));
        wv_wide_multiply_power(tens > 0 ? &x->digits : &y->digits, 10, wv_magnitude(tens));
        wv_wide_multiply_power(twos > 0 ? &x->digits : &y->digits, 2, wv_magnitude(twos));
        *order = wv_wide_compare_magnitudes(&x->digits, &y->digits);
    }
    return WV_OK;
}

static int compare_sign(const wv_wide *x) { return x->negative ? -1 : x->count != 0; }

/* Out of line, as its frame is large. */
static WV_NOINLINE wv_status compare_numbers(wv_walk *walk, const wv_operand *a,
                                             const wv_operand *b, int *order)
{
    compare_real x;
    compare_real y;
    WV_TRY(wv_charge(&walk->visits, wv_operand_bulk(b))); /* opening paid only for `a` */
    WV_TRY(compare_load(a, &x));
    WV_TRY(compare_load(b, &y));
    int sign = compare_sign(&x.digits);
    *order = wv_compare_ints(sign, compare_sign(&y.digits));
    if (*order == 0 && sign != 0) {
        WV_TRY(compare_magnitudes(walk, &x, &y, order));
        *order *= sign;
    }
    return WV_OK;
}

static wv_status compare_durations(wv_span a, wv_span b, int *order)
{
    int months = wv_compare_ints(a.months, b.months);
    int fixed = a.ms != b.ms ? wv_compare_ints(a.ms, b.ms) : wv_compare_ints(a.ns, b.ns);
    *order = months != 0 ? months : fixed;
    return months * fixed < 0 ? WV_ERR_UNORDERED : WV_OK;
}

static wv_status compare_rationals(wv_rational a, wv_rational b, int *order)
{
    *order =
        wv_compare_ints((int64_t)a.numerator * b.denominator, (int64_t)b.numerator * a.denominator);
    return a.denominator == 0 || b.denominator == 0 ? WV_ERR_UNORDERED : WV_OK;
}

static int compare_bytes(const wv_operand *a, const wv_operand *b)
{
    return wv_compare_bytes(a->bytes, a->length, b->bytes, b->length);
}

/* Times, dates, bytes and UUIDs, each in any of its forms. */
static WV_NOINLINE bool compare_standards(const wv_operand *x, const wv_operand *y, int *order)
{
    struct wv_standard a = wv_operand_standard(x);
    struct wv_standard b = wv_operand_standard(y);
    switch (a.kind == b.kind ? a.kind : WV_EXTENSION_OTHER) {
    case WV_EXTENSION_TIMESTAMP:
    case WV_EXTENSION_LOCAL_TIMESTAMP:
    case WV_EXTENSION_TIME_OF_DAY:
        *order = a.time.seconds != b.time.seconds
                     ? wv_compare_ints(a.time.seconds, b.time.seconds)
                     : wv_compare_ints(a.time.nanoseconds, b.time.nanoseconds);
        return true;
    case WV_EXTENSION_DATE:
        *order = wv_compare_ints(wv_seconds_of_date(a.date), wv_seconds_of_date(b.date));
        return true;
    case WV_EXTENSION_BYTES:
    case WV_EXTENSION_UUID: *order = compare_bytes(x, y); return true;
    default: return false;
    }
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

wv_status wv_compare_operands(wv_walk *walk, const wv_operand *x, const wv_operand *y, int *order)
{
    if ((wv_operand_is_real(x) && wv_operand_is_real(y)) || wv_operands_commensurable(x, y))
        return compare_numbers(walk, x, y, order);
    if (wv_kind_is_duration(x->kind) && wv_kind_is_duration(y->kind))
        return compare_durations(wv_operand_span(x), wv_operand_span(y), order);
    if (x->kind == WV_KIND_EXTENSION || y->kind == WV_KIND_EXTENSION)
        return compare_standards(x, y, order) ? WV_OK : WV_ERR_TYPE;
    if (x->kind != y->kind)
        return WV_ERR_TYPE;
    if (x->kind == WV_KIND_RATIONAL)
        return compare_rationals(wv_unbox_rational(x->word), wv_unbox_rational(y->word), order);

    int64_t rank_a = 0;
    int64_t rank_b = 0;
    if (x->kind == WV_KIND_STRING || x->kind == WV_KIND_SYMBOL)
        *order = compare_bytes(x, y);
    else if (compare_rank(x, &rank_a) && compare_rank(y, &rank_b))
        *order = wv_compare_ints(rank_a, rank_b);
    else
        return WV_ERR_TYPE;
    return WV_OK;
}

/* Orders two values, but for arrays, which tie and give their items. Out of line, to keep its frame
 * out of the recursion. */
static WV_NOINLINE wv_status compare_surface(wv_walk *walk, WValue a, WValue b, int depth,
                                             int *order, wv_cursor items[2])
{
    wv_operand x;
    wv_operand y;
    WV_TRY(wv_walk_open(walk, a, depth, &x));
    WV_TRY(wv_operand_open(walk->heap, b, &y));
    if (x.kind != WV_KIND_ARRAY || y.kind != WV_KIND_ARRAY)
        return wv_compare_operands(walk, &x, &y, order);
    items[0] = x.items;
    items[1] = y.items;
    *order = 0;
    return WV_OK;
}

/* ---- Without opening them ---- */

WV_INLINE bool compare_unbox_decimal(WValue v, wv_decimal *out)
{
    *out = wv_is_int(v) ? (wv_decimal){wv_unbox_int(v), 0} : wv_unbox_decimal(v);
    return wv_is_int(v) || wv_is_decimal(v);
}

static bool compare_inline_decimals(WValue a, WValue b, int *order)
{
    wv_decimal x;
    wv_decimal y;
    if (!compare_unbox_decimal(a, &x) || !compare_unbox_decimal(b, &y))
        return false;
    wv_decimal *coarse = x.scale > y.scale ? &x : &y;
    for (; x.scale != y.scale; coarse->scale--) {
        if (__builtin_mul_overflow(coarse->sig, 10, &coarse->sig))
            return false;
    }
    *order = wv_compare_ints(x.sig, y.sig);
    return true;
}

/* Finds the bytes of a text that is inline or in the heap's own slab. */
WV_INLINE const char *compare_peek_text(const wv_heap *heap, WValue v, char scratch[8],
                                        size_t *length)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    *length = slot != NULL ? slot[1] : wv_unbox_string_inline(v, scratch);
    return slot != NULL           ? (const char *)slot + WV_SLOT_HEADER
           : wv_is_inline_text(v) ? scratch
                                  : NULL;
}

bool wv_compare_unopened(const wv_heap *heap, WValue a, WValue b, int *order)
{
    if (!wv_is_text(a) || ((a ^ b) & WV_STRING_SYMBOL_) != 0)
        return compare_inline_decimals(a, b, order);
    char scratch[2][8];
    size_t lengths[2];
    const char *x = compare_peek_text(heap, a, scratch[0], &lengths[0]);
    const char *y = compare_peek_text(heap, b, scratch[1], &lengths[1]);
    if (x == NULL || y == NULL)
        return false;
    *order = wv_compare_bytes(x, lengths[0], y, lengths[1]);
    return true;
}

/* Orders ints and doubles. False for NaN, and for any other pair. */
WV_INLINE bool compare_quickly(WValue a, WValue b, int *order)
{
    if (wv_is_int(a) && wv_is_int(b))
        *order = wv_compare_ints(wv_unbox_int(a), wv_unbox_int(b));
    else if ((wv_is_int(a) || wv_is_ordered_double(a)) && (wv_is_int(b) || wv_is_ordered_double(b)))
        *order = wv_compare_ints(wv_rank_of_number(a), wv_rank_of_number(b));
    else
        return false;
    return true;
}

/* ---- Nested values ---- */

static wv_status compare_values(wv_walk *walk, WValue a, WValue b, int depth, int *order)
{
    wv_cursor items[2];
    if (compare_quickly(a, b, order))
        return wv_charge(&walk->visits, 1);
    items[0].length = items[1].length = 0;
    WV_TRY(compare_surface(walk, a, b, depth, order, items));
    for (size_t left = wv_min_size(items[0].length, items[1].length); left > 0 && *order == 0;
         left--) {
        WV_TRY(wv_cursor_next(&items[0], NULL, &a));
        WV_TRY(wv_cursor_next(&items[1], NULL, &b));
        WV_TRY(compare_values(walk, a, b, depth + 1, order));
    }
    if (*order == 0)
        *order = (items[0].length > items[1].length) - (items[0].length < items[1].length);
    return WV_OK;
}

/* Out of line, so that the quick case sets up no frame. */
static WV_NOINLINE wv_status compare_walk(const wv_heap *heap, WValue a, WValue b, int *order)
{
    int found = 0;
    if (wv_compare_unopened(heap, a, b, order))
        return WV_OK;
    wv_walk walk = wv_walk_begin(heap);
    WV_TRY(compare_values(&walk, a, b, 0, &found));
    *order = found;
    return WV_OK;
}

wv_status wv_compare(const wv_heap *heap, WValue a, WValue b, int *order)
{
    return compare_quickly(a, b, order) ? WV_OK : compare_walk(heap, a, b, order);
}

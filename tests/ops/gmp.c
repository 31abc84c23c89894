/* Arithmetic, comparison and display against GMP, on seeded operands that crowd the boundaries
 * between inline and heap values. */
#include "support/random.h"
#include "support/values.h"

#include <gmp.h>

enum { ROUNDS = 40000 };

typedef enum family { INTEGER, DECIMAL, CURRENCY, QUANTITY } family;

/* digits * 10^scale, and the value that holds it. */
typedef struct number {
    family family;
    mpz_t digits;
    long scale;
    WValue word;
} number;

static wv_heap *heap;
static rng r = {9};

static wv_status make_word(number *x)
{
    static uint64_t limbs[4 * WV_BIGINT_MAX_BITS / 64];
    size_t count = 0;
    int32_t scale = (int32_t)x->scale;
    int64_t sig = mpz_get_si(x->digits);
    switch (x->family) {
    case DECIMAL: return wv_make_decimal(heap, (wv_decimal){sig, scale}, &x->word);
    case CURRENCY: return wv_make_currency(heap, (wv_currency){1, sig, scale}, &x->word);
    case QUANTITY: return wv_make_quantity(heap, (wv_quantity){2, sig, scale}, &x->word);
    default:
        mpz_export(limbs, &count, -1, 8, 0, 0, x->digits);
        return wv_make_bigint(heap, (wv_bigint){mpz_sgn(x->digits) < 0, count, limbs}, &x->word);
    }
}

static void times_ten_to(mpz_t x, long exponent)
{
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, (unsigned long)(exponent > 0 ? exponent : 0));
    mpz_mul(x, x, power);
    mpz_clear(power);
}

static void random_digits(mpz_t x, bool any_size)
{
    static const unsigned edges[] = {0, 30, 36, 38, 46, 47, 63, 64, 128, 32768, 65535, 65536};
    do {
        mpz_set_si(x, random_signed(&r, 64));
        switch (random_below(&r, 4)) {
        case 0:
            mpz_set_si(x, (long)random_below(&r, 5) - 2);
            mpz_t edge;
            mpz_init(edge);
            mpz_setbit(edge, edges[random_below(&r, random_below(&r, 50) ? 9 : LENGTH(edges))]);
            (random_below(&r, 2) ? mpz_add : mpz_sub)(x, x, edge);
            mpz_clear(edge);
            break;
        case 1: times_ten_to(x, (long)random_below(&r, random_below(&r, 4) ? 20 : 90)); break;
        default: break;
        }
    } while (any_size ? mpz_sizeinbase(x, 2) > WV_BIGINT_MAX_BITS : !mpz_fits_slong_p(x));
}

static void random_number(number *x, family of)
{
    x->family = of;
    x->scale = of == INTEGER ? 0 : random_signed(&r, random_below(&r, 2) ? 4 : 8);
    random_digits(x->digits, of == INTEGER);
    EXPECT_OK(make_word(x));
}

/* Applies the rules for results to an exact one, and compares the library's with it. */
static void expect_result(number *wanted, wv_status status, WValue got)
{
    while (wanted->family != INTEGER && !mpz_fits_slong_p(wanted->digits)) {
        if (!mpz_divisible_ui_p(wanted->digits, 10)) {
            EXPECT_STATUS(status, WV_ERR_RANGE);
            return;
        }
        mpz_divexact_ui(wanted->digits, wanted->digits, 10);
        wanted->scale++;
    }
    EXPECT_STATUS(status,
                  mpz_sizeinbase(wanted->digits, 2) > WV_BIGINT_MAX_BITS ? WV_ERR_LIMIT : WV_OK);
    if (status == WV_OK) {
        EXPECT_OK(make_word(wanted));
        EXPECT(wv_is_object(wanted->word) ? are_same(heap, got, heap, wanted->word)
                                          : got == wanted->word);
    }
}

static void set_rational(mpq_t q, const number *x)
{
    mpq_set_z(q, x->digits);
    times_ten_to(mpq_numref(q), x->scale);
    times_ten_to(mpq_denref(q), -x->scale);
    mpq_canonicalize(q);
}

static number a, b, c;
static mpq_t p, q;

/* `b` is of a family that can be added to `a`, or else of one that can multiply it. */
static void next_pair(bool to_add)
{
    if (heap == NULL) {
        heap = test_heap(NULL);
        mpz_inits(a.digits, b.digits, c.digits, NULL);
        mpq_inits(p, q, NULL);
    }
    wv_heap_reset(heap);
    random_number(&a, (family)random_below(&r, 4));
    random_number(&b, to_add && a.family > DECIMAL ? a.family : (family)random_below(&r, 2));
    c.family = a.family > b.family ? a.family : b.family;
    set_rational(p, &a);
    set_rational(q, &b);
}

static int sign_of(int x) { return (x > 0) - (x < 0); }

TEST(sums_differences_and_order)
{
    for (int i = 0; i < ROUNDS; i++) {
        WValue got = WV_NIL;
        int order = 9;
        next_pair(true);
        EXPECT_OK(wv_compare(heap, a.word, b.word, &order));
        EXPECT_EQ(order, sign_of(mpq_cmp(p, q)));

        c.scale = a.scale < b.scale ? a.scale : b.scale;
        times_ten_to(a.digits, a.scale - c.scale);
        times_ten_to(b.digits, b.scale - c.scale);
        (i % 2 ? mpz_add : mpz_sub)(c.digits, a.digits, b.digits);
        wv_status status = (i % 2 ? wv_add : wv_sub)(heap, a.word, b.word, &got);
        expect_result(&c, status, got);
    }
}

TEST(products_and_negation)
{
    for (int i = 0; i < ROUNDS; i++) {
        WValue got = WV_NIL;
        next_pair(false);
        c.scale = a.scale + b.scale;
        mpz_mul(c.digits, a.digits, b.digits);
        wv_status status =
            i % 2 ? wv_mul(heap, a.word, b.word, &got) : wv_mul(heap, b.word, a.word, &got);
        expect_result(&c, status, got);

        mpz_neg(a.digits, a.digits);
        status = wv_neg(heap, a.word, &got);
        expect_result(&a, status, got);
    }
}

/* Rounds p to an integer. Returns false if that is not allowed. */
static bool round_rational(mpz_t out, wv_rounding rounding)
{
    bool negative = mpq_sgn(p) < 0;
    mpz_fdiv_q(out, mpq_numref(p), mpq_denref(p));
    mpq_set_z(q, out);
    mpq_sub(q, p, q);
    if (mpq_sgn(q) == 0)
        return true;
    int half = mpq_cmp_ui(q, 1, 2);
    bool up[] = {[WV_ROUND_HALF_EVEN] = half > 0 || (half == 0 && mpz_odd_p(out)),
                 [WV_ROUND_HALF_AWAY] = half > 0 || (half == 0 && !negative),
                 [WV_ROUND_TO_ZERO] = negative,
                 [WV_ROUND_AWAY] = !negative,
                 [WV_ROUND_CEILING] = true};
    mpz_add_ui(out, out, up[rounding]);
    return rounding != WV_ROUND_EXACT;
}

TEST(quotients)
{
    for (int i = 0; i < 2 * ROUNDS; i++) {
        WValue got = WV_NIL;
        next_pair(false);
        if (mpq_sgn(q) == 0 || (a.family == INTEGER && !wv_is_int(a.word)) ||
            (b.family == INTEGER && !wv_is_int(b.word)))
            continue;
        wv_rounding rounding = (wv_rounding)random_below(&r, WV_ROUND_CEILING + 1);
        c.scale = (i % 2 ? a.scale - b.scale : 0) + random_signed(&r, i % 8 ? 5 : 9);
        c.family = c.family == INTEGER && c.scale != 0 ? DECIMAL : c.family;
        wv_status status = wv_div(heap, a.word, b.word, (int32_t)c.scale, rounding, &got);
        mpq_div(p, p, q);
        times_ten_to(mpq_numref(p), -c.scale);
        times_ten_to(mpq_denref(p), c.scale);
        mpq_canonicalize(p);
        if (round_rational(c.digits, rounding))
            expect_result(&c, status, got);
        else
            EXPECT_STATUS(status, WV_ERR_INEXACT);
    }
}

TEST(doubles_next_to_exact_numbers)
{
    for (int i = 0; i < ROUNDS; i++) {
        int order = 9;
        next_pair(false);
        if (mpz_sizeinbase(b.digits, 2) > 1000 || mpq_sgn(q) == 0)
            continue;
        WValue near = wv_box_double(mpq_get_d(q)) + random_below(&r, 3) - 1;
        mpq_set_d(p, wv_unbox_double(near));
        EXPECT_OK(wv_compare(heap, near, b.word, &order));
        EXPECT_EQ(order, sign_of(mpq_cmp(p, q)));
    }
}

TEST(integers_display_as_in_gmp)
{
    static char wanted[20000];
    for (int i = 0; i < ROUNDS / 8; i++) {
        next_pair(false);
        random_number(&a, INTEGER);
        EXPECT_SHOWS(heap, a.word, mpz_get_str(wanted, 10, a.digits));
    }
}

/* A duration's months, and its fixed part in nanoseconds. */
static WValue random_duration(bool calendar, long *months, mpz_t ns)
{
    *months =
        calendar && random_below(&r, 2) ? random_signed(&r, random_below(&r, 2) ? 15 : 32) : 0;
    random_digits(ns, false);
    int64_t fixed = mpz_get_si(ns);
    times_ten_to(ns, calendar ? 6 : 0);
    return calendar ? months_ms(heap, (int32_t)*months, fixed) : nanoseconds(heap, fixed);
}

static void expect_duration(bool calendar, long months, mpz_t ns, wv_status status, WValue got)
{
    calendar = calendar && mpz_divisible_ui_p(ns, 1000000);
    if (calendar)
        mpz_divexact_ui(ns, ns, 1000000);
    if (!calendar && months != 0) {
        EXPECT_STATUS(status, WV_ERR_INEXACT);
    } else if (!mpz_fits_slong_p(ns) || months != (int32_t)months) {
        EXPECT_STATUS(status, WV_ERR_RANGE);
    } else {
        EXPECT_OK(status);
        EXPECT(are_same(heap, got, heap,
                        calendar ? months_ms(heap, (int32_t)months, mpz_get_si(ns))
                                 : nanoseconds(heap, mpz_get_si(ns))));
    }
}

TEST(durations)
{
    for (int i = 0; i < ROUNDS; i++) {
        long months[2];
        WValue got = WV_NIL;
        int order = 9;
        next_pair(false);
        WValue x = random_duration(i & 1, &months[0], a.digits);
        WValue y = random_duration(i & 2, &months[1], b.digits);
        int by_months = (months[0] > months[1]) - (months[0] < months[1]);
        int by_fixed = sign_of(mpz_cmp(a.digits, b.digits));
        wv_status status = wv_compare(heap, x, y, &order);
        EXPECT_STATUS(status, by_months * by_fixed < 0 ? WV_ERR_UNORDERED : WV_OK);
        EXPECT(status != WV_OK || order == sign_of(by_months + by_fixed));

        (i & 4 ? mpz_add : mpz_sub)(c.digits, a.digits, b.digits);
        status = (i & 4 ? wv_add : wv_sub)(heap, x, y, &got);
        expect_duration(i & 3, months[0] + (i & 4 ? months[1] : -months[1]), c.digits, status, got);

        long factor = random_signed(&r, 24);
        mpz_mul_si(c.digits, a.digits, factor);
        status = wv_mul(heap, x, an_int(heap, factor), &got);
        expect_duration(i & 1, months[0] * factor, c.digits, status, got);
    }
}

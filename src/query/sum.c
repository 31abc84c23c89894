/* Adding up an array. Integers, doubles and the other values each have a total of their own, and
 * those meet at the end. */
#include "kernels/reduce.h"
#include "ops/arithmetic.h"

#include <wvcodec/query.h>

#define SUM_NONE SIZE_MAX

struct sum {
    wv_heap *heap;
    struct wv_sums chunk;
    int64_t ints; /* the integers' total is this and `more_ints` */
    wv_wide more_ints;
    wv_overflow others;
    /* The index of the first of each sort, or SUM_NONE. The last is an integer that no double
     * equals. */
    size_t first_int, first_double, first_other, first_inexact;
};

/* ---- Integers ---- */

/* Out of line, as its frame is large. */
static WV_NOINLINE void sum_add_wide(struct sum *s, wv_bigint x)
{
    wv_wide term;
    wv_wide_set_bigint(&term, x);
    wv_wide_add(&s->more_ints, &term, false);
}

static void sum_carry(struct sum *s)
{
    uint64_t limb = 0;
    sum_add_wide(s, wv_bigint_of_int64(s->ints, &limb));
    s->ints = 0;
}

static void sum_add_int(struct sum *s, int64_t x)
{
    int64_t total = 0;
    if (__builtin_add_overflow(s->ints, x, &total))
        sum_carry(s);
    s->ints += x;
}

/* The bits of the nearest double, with a tie going to the even one. */
static uint64_t sum_round(const wv_wide *x)
{
    size_t length = wv_wide_bits(x);
    uint64_t top = 0; /* the highest 54 bits */
    bool has_more = false;
    if (length == 0 || length > 1024)
        return length == 0 ? 0 : WV_DOUBLE_EXPONENT_ | (x->negative ? WV_SIGN : 0);
    for (size_t i = 0; i < length; i++) {
        uint64_t bit = x->limbs[i / 32] >> i % 32 & 1;
        if (length - i <= 54)
            top |= bit << (54 - (length - i));
        else
            has_more |= bit != 0;
    }
    uint64_t mantissa = top / 2 + (top % 2 != 0 && (has_more || top % 4 == 3));
    return (((uint64_t)(length + 1021) << 52) + mantissa) | (x->negative ? WV_SIGN : 0);
}

/* ---- Decimals, currencies, quantities and durations ---- */

/* wv_add, which leaves nothing behind in the heap. */
static wv_status sum_add_slowly(struct sum *s, WValue term)
{
    struct wv_arena_mark mark = {0};
    WValue total = WV_NIL;
    if (s->heap != NULL)
        mark = wv_arena_now(s->heap);
    wv_status status = wv_make_overflow(s->heap, s->others, &total);
    if (status == WV_OK)
        status = wv_add(s->heap, total, term, &total);
    if (status == WV_OK)
        status = wv_read_overflow(s->heap, total, &s->others);
    if (s->heap != NULL)
        wv_heap_take_back(s->heap, mark);
    return status;
}

static wv_status sum_add_other(struct sum *s, size_t i, WValue v, wv_overflow x)
{
    const wv_overflow *total = &s->others;
    int64_t sig = 0;
    if (s->first_other == SUM_NONE) {
        s->first_other = i;
        s->others = x;
    } else if (x.type == total->type && x.scale == total->scale && x.extra == total->extra &&
               wv_overflow_kind(x) != WV_KIND_DURATION_MONTHS_MS &&
               !wv_sum_overflows(total->sig, x.sig, false, &sig)) {
        s->others.sig = sig;
    } else {
        return sum_add_slowly(s, v);
    }
    return WV_OK;
}

/* ---- All of them ---- */

static wv_status sum_add_rare(struct sum *s, size_t i, WValue v)
{
    wv_operand x;
    int64_t narrow = 0;
    if (wv_is_decimal(v)) {
        wv_decimal d = wv_unbox_decimal(v);
        return sum_add_other(s, i, v, (wv_overflow){WV_TYPE_DECIMAL, d.sig, d.scale, 0, 0});
    }
    WV_TRY(wv_operand_open(s->heap, v, &x));
    if (x.kind == WV_KIND_DECIMAL || wv_kind_has_unit(x.kind) || wv_kind_is_duration(x.kind))
        return sum_add_other(s, i, v, x.number);
    if (!wv_kind_is_integer(x.kind))
        return WV_ERR_TYPE;
    s->first_int = wv_min_size(s->first_int, i);
    if (x.kind == WV_KIND_BIGINT && s->first_inexact == SUM_NONE && !wv_bigint_to_double(x.big, &v))
        s->first_inexact = i;
    if (x.kind == WV_KIND_INT || wv_bigint_to_int64(x.big, &narrow))
        sum_add_int(s, x.kind == WV_KIND_INT ? x.number.sig : narrow);
    else
        sum_add_wide(s, x.big);
    return WV_OK;
}

/* Refuses sorts of value that do not mix, if both have come before index `end`. */
static wv_result sum_check_mix(const struct sum *s, size_t end)
{
    size_t rival = s->first_double;
    if (s->others.type != WV_TYPE_DECIMAL)
        rival = wv_min_size(rival, s->first_int);
    size_t clash = wv_max_size(rival, s->first_other);
    size_t rounding = wv_max_size(s->first_double, s->first_inexact);
    if (rounding < wv_min_size(clash, end))
        return wv_result_of(WV_ERR_INEXACT, s->first_inexact);
    return clash < end ? wv_result_of(WV_ERR_TYPE, clash) : wv_result_of(WV_OK, end);
}

static wv_result sum_add_chunk(struct sum *s, const WValue *in, size_t first, size_t n)
{
    uint64_t rare[WV_CHUNK_SPANS];
    bool has_rare = wv_reduce_kernels()->sum(in + first, n, &s->chunk, rare);
    sum_add_int(s, s->chunk.ints);
    for (size_t i = first; s->chunk.has_ints && s->first_int == SUM_NONE; i++)
        s->first_int = wv_is_int(in[i]) ? i : SUM_NONE;
    for (size_t i = first; s->chunk.has_doubles && s->first_double == SUM_NONE; i++)
        s->first_double = wv_is_ordered_double(in[i]) || in[i] == WV_NAN ? i : SUM_NONE;

    size_t i = 0;
    for (struct wv_marks each = wv_marks_of(rare, n); has_rare && wv_marks_next(&each, &i);) {
        wv_status status = sum_add_rare(s, first + i, in[first + i]);
        if (status != WV_OK) {
            wv_result earlier = sum_check_mix(s, first + i);
            return earlier.status != WV_OK ? earlier : wv_result_of(status, first + i);
        }
    }
    return sum_check_mix(s, first + n);
}

static WValue sum_of_doubles(struct sum *s)
{
    double *lanes = s->chunk.lanes;
    for (size_t half = WV_SUM_LANES / 2; half != 0; half /= 2) {
        for (size_t k = 0; k < half; k++) {
            lanes[k] += lanes[k + half];
            WV_KEEP_ORDER(lanes[k]);
        }
    }
    return wv_box_double(lanes[0] + wv_unbox_double(sum_round(&s->more_ints) + WV_DOUBLE_BIAS_));
}

static wv_status sum_finish(struct sum *s, WValue *out)
{
    WValue ints = WV_NIL;
    if (s->first_double == SUM_NONE && s->first_other == SUM_NONE && s->more_ints.count == 0)
        return wv_make_int(s->heap, s->ints, out);
    sum_carry(s);
    if (s->first_double != SUM_NONE) {
        *out = sum_of_doubles(s);
        return WV_OK;
    }
    if (s->first_other == SUM_NONE)
        return wv_wide_to_value(s->heap, &s->more_ints, out);
    if (s->first_int != SUM_NONE) {
        WV_TRY(wv_wide_to_value(s->heap, &s->more_ints, &ints));
        WV_TRY(sum_add_slowly(s, ints));
    }
    return wv_make_overflow(s->heap, s->others, out);
}

wv_result wv_batch_sum(wv_heap *heap, const WValue *in, size_t n, WValue *sum)
{
    struct sum s; /* most of which is limbs that need no clearing */
    s.heap = heap;
    s.chunk = (struct wv_sums){.ints = 0};
    s.ints = 0;
    wv_wide_set(&s.more_ints, false, 0);
    s.others = (wv_overflow){0};
    s.first_int = s.first_double = s.first_other = s.first_inexact = SUM_NONE;
    for (size_t first = 0; first < n; first += WV_CHUNK) {
        wv_result result = sum_add_chunk(&s, in, first, wv_min_size(n - first, WV_CHUNK));
        if (result.status != WV_OK)
            return result;
    }
    wv_status status = sum_finish(&s, sum);
    return wv_result_of(status, status == WV_OK ? n : 0);
}

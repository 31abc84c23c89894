/* Numbers and words as values. */
#include "json/build.h"
#include "json/numeral.h"

#include <wvcodec/extension.h>

#include <math.h>

#define LIMBS_MAX (WV_BIGINT_MAX_BITS / 64)

static const char *word_end(const char *text, const char *word)
{
    /* The padding makes this safe, and a constant size makes it one comparison. */
    return memcmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

static const char *read_word(const char *text, WValue *v)
{
    switch (*text) {
    case 'n': *v = WV_NIL; return word_end(text, "null");
    case 't': *v = WV_TRUE; return word_end(text, "true");
    case 'f': *v = WV_FALSE; return word_end(text, "false");
    case 'N': *v = wv_box_double(NAN); return word_end(text, "NaN");
    case 'I': *v = wv_box_double(INFINITY); return word_end(text, "Infinity");
    default: *v = wv_box_double(-INFINITY); return word_end(text, "-Infinity");
    }
}

const char *json_skip_atom(const char *text)
{
    numeral n;
    WValue unused = WV_NIL;
    return numeral_read(text, &n) ? n.end : read_word(text, &unused);
}

static const char *refuse(json_build *b, const char *text, const char *cause)
{
    b->outcome.fault = text;
    b->outcome.cause = cause;
    return NULL;
}

/* The significant digits as an integer. False if that takes more than LIMBS_MAX limbs. */
static bool to_limbs(const numeral *n, uint64_t limbs[LIMBS_MAX], size_t *count)
{
    const char *at = n->first;
    for (size_t left = n->count; left != 0;) {
        /* Nine digits at a time, so that half a limb times their factor fits in a whole one. */
        uint64_t carry = 0;
        uint64_t factor = 1;
        for (; left != 0 && factor < 1000000000; left--, factor *= 10)
            carry = 10 * carry + (uint64_t)numeral_next_digit(&at);
        for (size_t i = 0; i < *count; i++) {
            uint64_t low = (limbs[i] & UINT32_MAX) * factor + carry;
            uint64_t high = (limbs[i] >> 32) * factor + (low >> 32);
            limbs[i] = high << 32 | (low & UINT32_MAX);
            carry = high >> 32;
        }
        if (carry != 0 && *count == LIMBS_MAX)
            return false;
        if (carry != 0)
            limbs[(*count)++] = carry;
    }
    return true;
}

/* As an integer of any size, or a decimal. */
static __attribute__((noinline)) const char *put_exactly(json_build *b, const numeral *n)
{
    uint64_t limbs[LIMBS_MAX];
    wv_bigint sig = {n->negative, 0, limbs};
    WValue v = WV_NIL;
    if (!to_limbs(n, limbs, &sig.count))
        return refuse(b, n->text, "this number has too many digits: the limit is 65,536 bits");
    if (n->scale < INT32_MIN || n->scale > INT32_MAX)
        return refuse(b, n->text, "this exponent is too large for a decimal");
    wv_status status = n->is_integer ? wv_make_bigint(b->heap, sig, &v)
                                     : wv_make_wide_decimal(b->heap, sig, (int32_t)n->scale, &v);
    if (status != WV_OK)
        return refuse(b, n->text, wv_status_text(status));
    b->outcome.weight += sig.count > 1 ? sig.count : 0;
    wv_put(b->builder, v);
    return n->end;
}

static const char *put_fraction(json_build *b, const numeral *n)
{
    double nearest = 0;
    if (!numeral_to_double(n, &nearest)) {
        if (!b->round_numbers)
            return put_exactly(b, n);
        if (isinf(nearest))
            return refuse(b, n->text, "too large for a double; without --round-numbers it is kept");
        if (nearest == 0)
            return refuse(b, n->text, "too small for a double; without --round-numbers it is kept");
    }
    wv_put_double(b->builder, nearest);
    return n->end;
}

const char *json_put_atom(json_build *b, const char *text)
{
    numeral n;
    if (!numeral_read(text, &n)) {
        WValue v = WV_NIL;
        const char *end = read_word(text, &v);
        wv_put(b->builder, v);
        return end;
    }
    if (!n.is_integer || (n.negative && n.count == 0)) /* only a double can be -0 */
        return put_fraction(b, &n);
    if (n.count > NUMERAL_SHORT || n.digits > INT64_MAX)
        return put_exactly(b, &n);
    wv_put_int(b->builder, n.negative ? -(int64_t)n.digits : (int64_t)n.digits);
    return n.end;
}

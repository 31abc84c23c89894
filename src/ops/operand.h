/* A value opened up, in one shape wherever it is stored, and the limits on walking nested ones. */
#ifndef WV_OPS_OPERAND_H
#define WV_OPS_OPERAND_H

#include "heap/standard.h"
#include "ops/wide.h"

#include <wvcodec/ops.h>

/* It may point into itself, so it must not be copied. */
typedef struct wv_operand {
    wv_kind kind;
    wv_extension_kind extension; /* OTHER unless it is a sound standard one */
    WValue word;
    wv_overflow number; /* an int, decimal, currency, quantity or duration; otherwise zero */
    wv_bigint big;      /* a BigInt */
    const char *bytes;  /* a string, symbol or wv_payload; NULL for an extension that has none */
    size_t length;
    wv_cursor items; /* an array or hash */
    char scratch[8];
} wv_operand;

wv_status wv_operand_open(const wv_heap *heap, WValue v, wv_operand *out);
/* The same as a standard extension. Instants and dates come as those of their wider forms. */
struct wv_standard wv_operand_standard(const wv_operand *x);

/* wv_general_kind_of. */
wv_kind wv_operand_general_kind(const wv_operand *x);
/* Gives the word that holds the value inline, if one can. A host may keep it as an object anyway.
 */
bool wv_operand_inline_form(const wv_operand *x, WValue *out);

WV_INLINE bool wv_kind_is_integer(wv_kind k) { return k == WV_KIND_INT || k == WV_KIND_BIGINT; }
/* An integer or a decimal: the kinds that mix. */
WV_INLINE bool wv_kind_is_plain(wv_kind k) { return wv_kind_is_integer(k) || k == WV_KIND_DECIMAL; }
WV_INLINE bool wv_kind_has_unit(wv_kind k)
{
    return k == WV_KIND_CURRENCY || k == WV_KIND_QUANTITY;
}
WV_INLINE bool wv_kind_is_duration(wv_kind k)
{
    return k == WV_KIND_DURATION_NS || k == WV_KIND_DURATION_MONTHS_MS;
}

/* Are they two plain numbers, or two amounts of one currency or unit? */
WV_INLINE bool wv_operands_commensurable(const wv_operand *a, const wv_operand *b)
{
    if (wv_kind_has_unit(a->kind))
        return a->kind == b->kind && a->number.extra == b->number.extra;
    return wv_kind_is_plain(a->kind) && wv_kind_is_plain(b->kind);
}

/* The integer itself, or the significand. */
WV_INLINE void wv_operand_digits(const wv_operand *x, wv_wide *out)
{
    if (x->kind == WV_KIND_BIGINT)
        wv_wide_set_bigint(out, x->big);
    else
        wv_wide_set(out, x->number.sig < 0, wv_magnitude(x->number.sig));
}

/* Either kind of duration: the fixed part is `ms` and then `ns` more, from 0 to 999,999. */
typedef struct wv_span {
    int64_t months, ms, ns;
} wv_span;

wv_span wv_operand_span(const wv_operand *x);

/* The bits of a finite double, as mantissa * 2^exponent. */
WV_INLINE uint64_t wv_double_parts(uint64_t bits, int *exponent)
{
    uint64_t hidden = WV_ONE_(WV_DOUBLE_EXPONENT_);
    int biased = wv_get32_(bits, WV_DOUBLE_EXPONENT_);
    *exponent = (biased != 0 ? biased : 1) - 1075;
    return (bits & (hidden - 1)) | (biased != 0 ? hidden : 0);
}

/* The visits that its bytes are worth: hashing or comparing 256 takes about as long as one. */
WV_INLINE uint64_t wv_operand_bulk(const wv_operand *x)
{
    return (x->length + 8 * x->big.count) / 256;
}

/* A walk recurses, so each level keeps only its cursors. The operands, which are three times as
 * large, live in a function that is out of line and returns before the next level begins. */
typedef struct wv_walk {
    const wv_heap *heap;
    struct wv_meter visits;
} wv_walk;

WV_INLINE wv_walk wv_walk_begin(const wv_heap *heap)
{
    return (wv_walk){heap, wv_heap_visits(heap)};
}

/* Hands a container's cursor on; for any other value, one of length 0. */
WV_INLINE void wv_operand_items(const wv_operand *x, wv_cursor *out)
{
    if (x->kind == WV_KIND_ARRAY || x->kind == WV_KIND_HASH)
        *out = x->items;
    else
        out->length = 0;
}

/* Opens a value that lies inside `depth` containers, within the limits. */
wv_status wv_walk_open(wv_walk *walk, WValue v, int depth, wv_operand *out);

#endif

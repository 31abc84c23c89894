/* Decimals, currencies, quantities and durations, inline or as a WDomainHeap (section 11). */
#include "heap/access.h"

_Static_assert(sizeof(WDomainHeap) == 32, "section 11 fixes the layout");

static const wv_type overflow_types[] = {
    [W_DOMAIN_DECIMAL] = WV_TYPE_DECIMAL,
    [W_DOMAIN_CURRENCY] = WV_TYPE_CURRENCY,
    [W_DOMAIN_QUANTITY] = WV_TYPE_QUANTITY,
    [W_DOMAIN_DURATION] = WV_TYPE_DURATION,
};

/* Are the fields those of some value, with zeros where its type has none? */
static bool overflow_is_sound(wv_overflow x)
{
    switch (x.type) {
    case WV_TYPE_DECIMAL: return x.extra == 0 && x.extra2 == 0;
    case WV_TYPE_CURRENCY: return wv_symbol_id_ok_(x.extra) && x.extra2 == 0;
    case WV_TYPE_QUANTITY: return wv_unit_id_ok_(x.extra) && x.extra2 == 0;
    case WV_TYPE_DURATION:
        if (x.extra == WV_MODE_MONTHS_MS)
            return x.scale == 0 && x.sig >= INT32_MIN && x.sig <= INT32_MAX;
        return x.scale == 0 && x.extra == WV_MODE_NS && x.extra2 == 0;
    default: return false;
    }
}

WV_INLINE wv_status overflow_box(wv_overflow x, WValue *out)
{
    switch (x.type) {
    case WV_TYPE_DECIMAL: return wv_box_decimal((wv_decimal){x.sig, x.scale}, out);
    case WV_TYPE_CURRENCY: return wv_box_currency((wv_currency){x.extra, x.sig, x.scale}, out);
    case WV_TYPE_QUANTITY: return wv_box_quantity((wv_quantity){x.extra, x.sig, x.scale}, out);
    default:
        if (x.extra == WV_MODE_NS)
            return wv_box_duration_ns(x.sig, out);
        return wv_box_duration_months_ms((wv_duration_months_ms){(int32_t)x.sig, x.extra2}, out);
    }
}

static wv_status overflow_promote(wv_heap *heap, wv_overflow x, WValue *out)
{
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_OVERFLOW) {
        WValue made = WV_NIL;
        WV_TRY(WV_HOST_CALL(heap, make_overflow, x, &made));
        return wv_accept_object(made, WV_SUBTAG_DOMAIN, out);
    }
    void *room = NULL;
    WV_TRY(wv_arena_take(heap, sizeof(WDomainHeap), 0, 1, &room));
    uint8_t domain = 0;
    while (overflow_types[domain] != x.type)
        domain++;
    *(WDomainHeap *)room = (WDomainHeap){domain, {0}, x.sig, x.scale, x.extra, x.extra2};
    *out = wv_arena_word(room, WV_SUBTAG_DOMAIN);
    return WV_OK;
}

WV_INLINE wv_status overflow_make(wv_heap *heap, wv_overflow x, WValue *out)
{
    if (!overflow_is_sound(x))
        return WV_ERR_RANGE;
    return overflow_box(x, out) == WV_OK ? WV_OK : overflow_promote(heap, x, out);
}

static wv_status overflow_follow(const wv_heap *heap, WValue v, wv_overflow *out)
{
    if (!wv_has_subtag(v, WV_SUBTAG_DOMAIN))
        return WV_ERR_TYPE;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_OVERFLOW)
        return WV_HOST_CALL(heap, read_overflow, v, out);
    const WDomainHeap *object = wv_unbox_object(v);
    if (object->domain_type >= WV_LENGTH(overflow_types))
        return WV_ERR_MALFORMED;
    *out = (wv_overflow){overflow_types[object->domain_type], object->sig, object->scale,
                         object->extra, object->extra2};
    return WV_OK;
}

WV_INLINE wv_status overflow_read(const wv_heap *heap, WValue v, wv_overflow *out)
{
    wv_overflow x = {0};
    if (wv_is_decimal(v)) {
        wv_decimal d = wv_unbox_decimal(v);
        x = (wv_overflow){WV_TYPE_DECIMAL, d.sig, d.scale, 0, 0};
    } else if (wv_is_currency(v)) {
        wv_currency c = wv_unbox_currency(v);
        x = (wv_overflow){WV_TYPE_CURRENCY, c.sig, c.scale, c.symbol_id, 0};
    } else if (wv_is_quantity(v)) {
        wv_quantity q = wv_unbox_quantity(v);
        x = (wv_overflow){WV_TYPE_QUANTITY, q.sig, q.scale, q.unit_id, 0};
    } else if (wv_is_duration_ns(v)) {
        x = (wv_overflow){WV_TYPE_DURATION, wv_unbox_duration_ns(v), 0, WV_MODE_NS, 0};
    } else if (wv_is_duration_months_ms(v)) {
        wv_duration_months_ms d = wv_unbox_duration_months_ms(v);
        x = (wv_overflow){WV_TYPE_DURATION, d.months, 0, WV_MODE_MONTHS_MS, d.ms};
    } else {
        wv_overflow stored = {0};
        WV_TRY(overflow_follow(heap, v, &stored));
        x = stored;
    }
    if (!overflow_is_sound(x))
        return WV_ERR_MALFORMED;
    *out = x;
    return WV_OK;
}

WV_INLINE wv_status overflow_read_kind(const wv_heap *heap, WValue v, wv_kind kind, wv_overflow *x)
{
    WV_TRY(overflow_read(heap, v, x));
    return wv_overflow_kind(*x) == kind ? WV_OK : WV_ERR_TYPE;
}

wv_status wv_make_overflow(wv_heap *heap, wv_overflow value, WValue *out)
{
    return overflow_make(heap, value, out);
}

wv_status wv_read_overflow(const wv_heap *heap, WValue v, wv_overflow *out)
{
    return overflow_read(heap, v, out);
}

wv_status wv_make_decimal(wv_heap *heap, wv_decimal d, WValue *out)
{
    return overflow_make(heap, (wv_overflow){WV_TYPE_DECIMAL, d.sig, d.scale, 0, 0}, out);
}

wv_status wv_read_decimal(const wv_heap *heap, WValue v, wv_decimal *out)
{
    wv_overflow x;
    WV_TRY(overflow_read_kind(heap, v, WV_KIND_DECIMAL, &x));
    *out = (wv_decimal){x.sig, x.scale};
    return WV_OK;
}

wv_status wv_make_currency(wv_heap *heap, wv_currency c, WValue *out)
{
    return overflow_make(heap, (wv_overflow){WV_TYPE_CURRENCY, c.sig, c.scale, c.symbol_id, 0},
                         out);
}

wv_status wv_read_currency(const wv_heap *heap, WValue v, wv_currency *out)
{
    wv_overflow x;
    WV_TRY(overflow_read_kind(heap, v, WV_KIND_CURRENCY, &x));
    *out = (wv_currency){x.extra, x.sig, x.scale};
    return WV_OK;
}

wv_status wv_make_quantity(wv_heap *heap, wv_quantity q, WValue *out)
{
    return overflow_make(heap, (wv_overflow){WV_TYPE_QUANTITY, q.sig, q.scale, q.unit_id, 0}, out);
}

wv_status wv_read_quantity(const wv_heap *heap, WValue v, wv_quantity *out)
{
    wv_overflow x;
    WV_TRY(overflow_read_kind(heap, v, WV_KIND_QUANTITY, &x));
    *out = (wv_quantity){x.extra, x.sig, x.scale};
    return WV_OK;
}

wv_status wv_make_duration_ns(wv_heap *heap, int64_t ns, WValue *out)
{
    return overflow_make(heap, (wv_overflow){WV_TYPE_DURATION, ns, 0, WV_MODE_NS, 0}, out);
}

wv_status wv_read_duration_ns(const wv_heap *heap, WValue v, int64_t *out)
{
    wv_overflow x;
    WV_TRY(overflow_read_kind(heap, v, WV_KIND_DURATION_NS, &x));
    *out = x.sig;
    return WV_OK;
}

wv_status wv_make_duration_months_ms(wv_heap *heap, wv_duration_months_ms d, WValue *out)
{
    wv_overflow x = {WV_TYPE_DURATION, d.months, 0, WV_MODE_MONTHS_MS, d.ms};
    return overflow_make(heap, x, out);
}

wv_status wv_read_duration_months_ms(const wv_heap *heap, WValue v, wv_duration_months_ms *out)
{
    wv_overflow x;
    WV_TRY(overflow_read_kind(heap, v, WV_KIND_DURATION_MONTHS_MS, &x));
    *out = (wv_duration_months_ms){(int32_t)x.sig, x.extra2};
    return WV_OK;
}

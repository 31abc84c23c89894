#include "ops/operand.h"
#include "ops/calendar.h"

static wv_status operand_open_bigint(const wv_heap *heap, wv_operand *x)
{
    uint64_t unused = 0;
    WV_TRY(wv_read_bigint(heap, x->word, &unused, &x->big));
    /* A host may keep a small number as a BigInt. It is the same value as the int. */
    if (wv_make_bigint(NULL, x->big, &x->word) == WV_OK) {
        x->kind = WV_KIND_INT;
        x->number.sig = wv_unbox_int(x->word);
        x->big = (wv_bigint){0};
    }
    return WV_OK;
}

static wv_status operand_open_extension(const wv_heap *heap, wv_operand *x)
{
    struct wv_payload payload;
    wv_status status = wv_payload_of(heap, x->word, &payload);
    if (status == WV_OK) {
        x->bytes = payload.length != 0 ? (const char *)payload.bytes : "";
        x->length = payload.length;
        struct wv_standard standard;
        if (wv_standard_open(wv_object_subtag(x->word), payload, &standard))
            x->extension = standard.kind;
    }
    return status == WV_ERR_TYPE || status == WV_ERR_UNSUPPORTED ? WV_OK : status;
}

wv_status wv_operand_open(const wv_heap *heap, WValue v, wv_operand *out)
{
    out->word = v;
    out->extension = WV_EXTENSION_OTHER;
    out->number = (wv_overflow){0};
    out->big = (wv_bigint){0};
    out->bytes = NULL;
    out->length = 0;
    WV_TRY(wv_kind_of(heap, v, &out->kind));
    switch (out->kind) {
    case WV_KIND_INT: out->number.sig = wv_unbox_int(v); return WV_OK;
    case WV_KIND_BIGINT: return operand_open_bigint(heap, out);
    case WV_KIND_DECIMAL:
    case WV_KIND_CURRENCY:
    case WV_KIND_QUANTITY:
    case WV_KIND_DURATION_NS:
    case WV_KIND_DURATION_MONTHS_MS: return wv_read_overflow(heap, v, &out->number);
    case WV_KIND_STRING:
    case WV_KIND_SYMBOL: return wv_peek_string(heap, v, out->scratch, &out->bytes, &out->length);
    case WV_KIND_EXTENSION: return operand_open_extension(heap, out);
    case WV_KIND_ARRAY: return wv_read_array(heap, v, &out->items);
    case WV_KIND_HASH: return wv_read_hash(heap, v, &out->items);
    default: return WV_OK;
    }
}

struct wv_standard wv_operand_standard(const wv_operand *x)
{
    struct wv_standard s = {.kind = WV_EXTENSION_OTHER};
    struct wv_payload payload = {(const uint8_t *)x->bytes, x->length,
                                 x->extension == WV_EXTENSION_BYTES};
    if (x->kind == WV_KIND_INSTANT)
        s = (struct wv_standard){WV_EXTENSION_TIMESTAMP, .time = wv_timestamp_of_instant(x->word)};
    else if (x->kind == WV_KIND_DATE)
        s = (struct wv_standard){WV_EXTENSION_DATE, .date = wv_unbox_date(x->word)};
    else if (x->extension != WV_EXTENSION_OTHER)
        (void)wv_standard_open(wv_object_subtag(x->word), payload, &s);
    return s;
}

wv_kind wv_operand_general_kind(const wv_operand *x)
{
    return x->kind == WV_KIND_EXTENSION ? wv_kind_of_standard(x->extension)
                                        : wv_kind_of_any_form(x->kind);
}

bool wv_operand_inline_form(const wv_operand *x, WValue *out)
{
    if (wv_is_text(x->word))
        return wv_box_inline_(x->word & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_), x->bytes, x->length,
                              out) == WV_OK;
    if (wv_is_object(x->word))
        return wv_object_subtag(x->word) == WV_SUBTAG_DOMAIN &&
               wv_make_overflow(NULL, x->number, out) == WV_OK;
    *out = x->word;
    return true;
}

wv_span wv_operand_span(const wv_operand *x)
{
    int64_t sig = x->number.sig;
    if (x->kind == WV_KIND_DURATION_MONTHS_MS)
        return (wv_span){sig, x->number.extra2, 0};
    return (wv_span){0, wv_floor_div(sig, WV_NS_PER_MS), wv_floor_mod(sig, WV_NS_PER_MS)};
}

wv_status wv_walk_open(wv_walk *walk, WValue v, int depth, wv_operand *out)
{
    WV_TRY(wv_operand_open(walk->heap, v, out));
    if (depth >= WV_MAX_DEPTH && (out->kind == WV_KIND_ARRAY || out->kind == WV_KIND_HASH))
        return WV_ERR_LIMIT;
    return wv_charge(&walk->visits, (depth != 0) + wv_operand_bulk(out));
}

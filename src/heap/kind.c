/* What a value is wherever it is stored. */
#include "heap/standard.h"
#include "kernels/validate.h"

wv_status wv_kind_of(const wv_heap *heap, WValue v, wv_kind *out)
{
    if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    if (!wv_is_object(v)) {
        *out = wv_is_duration_months_ms(v) ? WV_KIND_DURATION_MONTHS_MS : (wv_kind)wv_type_of(v);
        return WV_OK;
    }
    wv_overflow x;
    switch (wv_object_subtag(v)) {
    case WV_SUBTAG_ARRAY: *out = WV_KIND_ARRAY; break;
    case WV_SUBTAG_HASH: *out = WV_KIND_HASH; break;
    case WV_SUBTAG_BIGINT: *out = WV_KIND_BIGINT; break;
    case WV_SUBTAG_DOMAIN:
        WV_TRY(wv_read_overflow(heap, v, &x));
        *out = wv_overflow_kind(x);
        break;
    default: *out = WV_KIND_EXTENSION; break;
    }
    return WV_OK;
}

wv_kind wv_kind_of_standard(wv_extension_kind kind)
{
    static const uint8_t of_standard[] = {
        [WV_EXTENSION_OTHER] = WV_KIND_EXTENSION,
        [WV_EXTENSION_BYTES] = WV_KIND_BYTES,
        [WV_EXTENSION_TIMESTAMP] = WV_KIND_INSTANT,
        [WV_EXTENSION_DATE] = WV_KIND_DATE,
        [WV_EXTENSION_DECIMAL] = WV_KIND_DECIMAL,
        [WV_EXTENSION_FOREIGN] = WV_KIND_EXTENSION,
        [WV_EXTENSION_UUID] = WV_KIND_UUID,
        [WV_EXTENSION_LOCAL_TIMESTAMP] = WV_KIND_LOCAL_TIMESTAMP,
        [WV_EXTENSION_TIME_OF_DAY] = WV_KIND_TIME_OF_DAY,
    };
    return (wv_kind)of_standard[kind];
}

wv_status wv_stored_kind_of(const wv_heap *heap, WValue v, wv_kind *out)
{
    struct wv_payload payload;
    struct wv_standard x;
    wv_kind kind = (wv_kind)wv_type_of(v);
    if (wv_is_object(v) && wv_subtag_is_extension(wv_object_subtag(v))) {
        WV_TRY(wv_payload_of(heap, v, &payload));
        /* A payload that breaks its kind's rules travels as it is. */
        if (wv_standard_open(wv_object_subtag(v), payload, &x))
            kind = wv_kind_of_standard(x.kind);
    } else if (wv_is_object(v)) {
        WV_TRY(wv_kind_of(heap, v, &kind));
    }
    *out = wv_kind_of_any_form(kind);
    return WV_OK;
}

wv_status wv_general_kind_of(const wv_heap *heap, WValue v, wv_kind *out)
{
    wv_kind kind = WV_KIND_NIL;
    WV_TRY(wv_kind_of(heap, v, &kind));
    wv_status status = wv_stored_kind_of(heap, v, &kind);
    if (status != WV_OK && status != WV_ERR_TYPE && status != WV_ERR_UNSUPPORTED)
        return status;
    *out = kind;
    return WV_OK;
}

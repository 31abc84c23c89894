/* What a value is wherever it is stored. */
#include "heap/access.h"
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

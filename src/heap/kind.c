/* What a value is wherever it is stored, and the objects that are none of our kinds. */
#include "heap/seam.h"
#include "kernels/validate.h"

static bool kind_is_extension(int subtag)
{
    return subtag <= (int)WV_SUBTAG_ && wv_subtag_ok_(subtag) && subtag != WV_SUBTAG_ARRAY &&
           subtag != WV_SUBTAG_HASH && subtag != WV_SUBTAG_BIGINT && subtag != WV_SUBTAG_DOMAIN;
}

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

wv_status wv_make_extension(wv_heap *heap, int subtag, const void *bytes, size_t length,
                            WValue *out)
{
    WValue made = WV_NIL;
    if (!kind_is_extension(subtag))
        return WV_ERR_RANGE;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if ((heap->hosted & WV_HOST_EXTENSIONS) == 0)
        return WV_ERR_TYPE;
    WV_TRY(WV_HOST_CALL(heap, make_extension, subtag, bytes, length, &made));
    return wv_accept_object(made, subtag, out);
}

wv_status wv_read_extension(const wv_heap *heap, WValue v, const void **bytes, size_t *length)
{
    if (!wv_is_object(v) || !kind_is_extension(wv_object_subtag(v)))
        return WV_ERR_TYPE;
    if (heap == NULL || (heap->hosted & WV_HOST_EXTENSIONS) == 0)
        return WV_ERR_TYPE;
    return WV_HOST_CALL(heap, read_extension, v, bytes, length);
}

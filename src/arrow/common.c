#include "arrow/common.h"

wv_status wv_arrow_settle(const wv_arrow_options *given, wv_arrow_options *options,
                          wv_allocator *allocator)
{
    *options = given != NULL ? *given : (wv_arrow_options){0};
    WV_TRY(WV_CHECK_RESERVED(options));
    /* A scale that would go unused is more likely a mistake than meant. */
    int32_t scale_max = options->decimals == WV_ARROW_DECIMALS_SCALED ? WV_ARROW_SCALE_MAX : 0;
    if ((unsigned)options->strings > WV_ARROW_STRINGS_LARGE_BINARY ||
        (unsigned)options->decimals > WV_ARROW_DECIMALS_FIELDS || options->decimal_scale < 0 ||
        options->decimal_scale > scale_max)
        return WV_ERR_UNSUPPORTED;
    return wv_allocator_init(allocator, options->allocator);
}

wv_status wv_arrow_type_of(const wv_heap *heap, WValue v, wv_type *type)
{
    wv_overflow x;
    if (!wv_is_object(v)) {
        *type = wv_type_of(v);
    } else if (wv_object_subtag(v) == WV_SUBTAG_BIGINT) {
        *type = WV_TYPE_INT;
    } else {
        WV_TRY(wv_read_overflow(heap, v, &x));
        *type = x.type;
    }
    return WV_OK;
}

#include "scalar/strings.h"

WV_INLINE bool scalar_pack_block(const char *bytes, const void *offsets, bool large, size_t i,
                                 WValue *out)
{
    uint64_t lengths[WV_STRINGS_BLOCK];
    for (size_t k = 0; k < WV_STRINGS_BLOCK; k++) {
        lengths[k] = (uint64_t)wv_offset_at(offsets, large, i + k + 1) -
                     (uint64_t)wv_offset_at(offsets, large, i + k);
        if (lengths[k] > WV_INLINE_STRING_MAX)
            return false;
    }
    for (size_t k = 0; k < WV_STRINGS_BLOCK; k++) {
        uint64_t text = wv_load64_le(bytes + wv_offset_at(offsets, large, i + k));
        out[k] = wv_string_from_word(text, lengths[k]);
    }
    return true;
}

WV_INLINE bool scalar_measure_block(const WValue *in, void *offsets, bool large, size_t i,
                                    int64_t *end)
{
    for (size_t k = 0; k < WV_STRINGS_BLOCK; k++) {
        if (!wv_is_inline_text(in[k]))
            return false;
    }
    for (size_t k = 0; k < WV_STRINGS_BLOCK; k++) {
        *end += wv_get_(in[k], WV_STRING_MODE_);
        wv_offset_set(offsets, large, i + k, *end);
    }
    return true;
}

WV_DEFINE_STRINGS_KERNELS(scalar, scalar_pack_block, scalar_measure_block);

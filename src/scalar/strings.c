#include "kernels/strings.h"

static size_t scalar_pack_strings(const char *bytes, size_t size, const void *offsets, bool large,
                                  size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++) {
        int64_t start = wv_offset_at(offsets, large, i);
        uint64_t length = (uint64_t)wv_offset_at(offsets, large, i + 1) - (uint64_t)start;
        if (start < 0 || (uint64_t)start + 8 > size || length > WV_INLINE_STRING_MAX)
            return i;
        out[i] = wv_string_from_word(wv_load64_le(bytes + start), length);
    }
    return n;
}

static size_t scalar_measure_strings(const WValue *in, size_t n, void *offsets, bool large,
                                     int64_t limit)
{
    int64_t end = wv_offset_at(offsets, large, 0);
    for (size_t i = 0; i < n; i++) {
        int64_t length = wv_get_(in[i], WV_STRING_MODE_);
        if (!wv_is_inline_text(in[i]) || end > limit - length)
            return i;
        end += length;
        wv_offset_set(offsets, large, i + 1, end);
    }
    return n;
}

const struct wv_strings_kernels wv_scalar_strings = {scalar_pack_strings, scalar_measure_strings};

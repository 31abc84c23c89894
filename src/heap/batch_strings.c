/* Arrays of strings, from and to offsets plus bytes. The kernels take runs of inline strings, and
 * the block that stops them goes one string at a time. */
#include "heap/seam.h"
#include "scalar/strings.h"

/* Strings measured at a time, so that they are still in the cache when they are copied. */
#define STRINGS_CHUNK 1024

WV_INLINE void *strings_offsets_from(const void *offsets, bool large, size_t i)
{
    return (void *)((uintptr_t)offsets + i * (large ? sizeof(int64_t) : sizeof(int32_t)));
}

WV_INLINE wv_status strings_make_one(wv_heap *heap, const char *bytes, size_t size, int64_t start,
                                     int64_t end, WValue *out)
{
    if (start < 0 || end < start || (uint64_t)end > size)
        return WV_ERR_MALFORMED;
    size_t length = (size_t)(end - start);
    if (length <= WV_INLINE_STRING_MAX && size - (size_t)start >= 8) {
        *out = wv_string_from_word(wv_load64_le(bytes + start), length);
        return WV_OK;
    }
    return wv_make_string(heap, length != 0 ? bytes + start : "", length, out);
}

WV_INLINE wv_result strings_make(wv_heap *heap, const char *bytes, size_t size, const void *offsets,
                                 bool large, size_t n, WValue *out)
{
    const struct wv_strings_kernels *kernels = wv_strings_kernels();
    for (size_t i = 0; i < n;) {
        i += kernels->pack(bytes, size, strings_offsets_from(offsets, large, i), large, n - i,
                           out + i);
        for (size_t stop = i + wv_min_size(n - i, WV_STRINGS_BLOCK); i < stop; i++) {
            wv_status status = strings_make_one(heap, bytes, size, wv_offset_at(offsets, large, i),
                                                wv_offset_at(offsets, large, i + 1), &out[i]);
            if (status != WV_OK)
                return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, n);
}

wv_result wv_batch_make_strings(wv_heap *heap, const char *bytes, size_t size,
                                const int32_t *offsets, size_t n, WValue *out)
{
    return strings_make(heap, bytes, size, offsets, false, n, out);
}

wv_result wv_batch_make_large_strings(wv_heap *heap, const char *bytes, size_t size,
                                      const int64_t *offsets, size_t n, WValue *out)
{
    return strings_make(heap, bytes, size, offsets, true, n, out);
}

/* Copies measured inline strings. Each is stored as a whole word, whose excess the next ones
 * overwrite; only the last few need to be exact. */
WV_INLINE void strings_copy_run(const WValue *in, size_t n, const void *offsets, bool large,
                                char *bytes)
{
    int64_t end = wv_offset_at(offsets, large, n);
    size_t whole = n;
    while (whole > 0 && end - wv_offset_at(offsets, large, whole - 1) < 8)
        whole--;
#pragma GCC unroll 4
    for (size_t i = 0; i < whole; i++)
        wv_store64_le(bytes + wv_offset_at(offsets, large, i), in[i] >> WV_SHIFT(WV_STRING_BYTES_));
    for (size_t i = whole; i < n; i++) {
        char *text = bytes + wv_offset_at(offsets, large, i);
        for (int64_t k = 0; k < wv_get_(in[i], WV_STRING_MODE_); k++)
            text[k] = (char)(wv_get_(in[i], WV_STRING_BYTES_) >> 8 * k & 0xFF);
    }
}

WV_INLINE wv_status strings_read_one(const wv_heap *heap, WValue v, int64_t most, char *bytes,
                                     size_t capacity, int64_t *end)
{
    char scratch[8];
    const char *text = scratch;
    size_t length = 0;
    if (wv_is_inline_text(v))
        length = wv_unbox_string_inline(v, scratch);
    else
        WV_TRY(wv_peek_string(heap, v, scratch, &text, &length));
    if (length > (uint64_t)(most - *end))
        return WV_ERR_RANGE;
    if (bytes != NULL && (uint64_t)*end + length > capacity)
        return WV_ERR_NO_SPACE;
    if (bytes != NULL && length <= WV_SLAB_STRING_MAX)
        wv_copy_short(bytes + *end, text, length);
    else if (bytes != NULL)
        memcpy(bytes + *end, text, length);
    *end += (int64_t)length;
    return WV_OK;
}

WV_INLINE wv_result strings_read(const wv_heap *heap, const WValue *in, size_t n, void *offsets,
                                 bool large, char *bytes, size_t capacity)
{
    const struct wv_strings_kernels *kernels = wv_strings_kernels();
    int64_t most = large ? INT64_MAX : INT32_MAX;
    int64_t limit = bytes != NULL && capacity < (uint64_t)most ? (int64_t)capacity : most;
    if (n != 0 && wv_offset_at(offsets, large, 0) < 0)
        return wv_result_of(WV_ERR_MALFORMED, 0);
    for (size_t i = 0; i < n;) {
        void *next = strings_offsets_from(offsets, large, i);
        size_t run =
            kernels->measure(in + i, wv_min_size(n - i, STRINGS_CHUNK), next, large, limit);
        if (bytes != NULL)
            strings_copy_run(in + i, run, next, large, bytes);
        i += run;
        int64_t end = wv_offset_at(offsets, large, i);
        for (size_t stop = i + wv_min_size(n - i, WV_STRINGS_BLOCK); i < stop; i++) {
            wv_status status = strings_read_one(heap, in[i], most, bytes, capacity, &end);
            if (status != WV_OK)
                return wv_result_of(status, i);
            wv_offset_set(offsets, large, i + 1, end);
        }
    }
    return wv_result_of(WV_OK, n);
}

wv_result wv_batch_read_strings(const wv_heap *heap, const WValue *in, size_t n, int32_t *offsets,
                                char *bytes, size_t capacity)
{
    return strings_read(heap, in, n, offsets, false, bytes, capacity);
}

wv_result wv_batch_read_large_strings(const wv_heap *heap, const WValue *in, size_t n,
                                      int64_t *offsets, char *bytes, size_t capacity)
{
    return strings_read(heap, in, n, offsets, true, bytes, capacity);
}

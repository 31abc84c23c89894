/* Arrays of strings, from and to offsets plus bytes. The kernels take runs of inline strings, and
 * scalar code a stretch from wherever they stop. */
#include "heap/access.h"
#include "kernels/strings.h"

/* Strings measured at a time, so that they are still in the cache when they are copied. */
#define STRINGS_CHUNK 1024
/* The same for strings of several modes. */
#define STRINGS_MIXED 128
/* Strings interned at a time: enough to keep the memory busy. */
#define STRINGS_INTERNED 64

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

struct strings_source {
    const char *bytes;
    size_t size;
    const void *offsets;
    bool large;
};

WV_INLINE wv_result strings_make_each(wv_heap *heap, struct strings_source s, size_t i, size_t end,
                                      WValue *out)
{
    for (; i < end; i++) {
        wv_status status =
            strings_make_one(heap, s.bytes, s.size, wv_offset_at(s.offsets, s.large, i),
                             wv_offset_at(s.offsets, s.large, i + 1), &out[i]);
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, end);
}

/* The same for up to STRINGS_INTERNED, of which those for the heap's own slab go in together. The
 * rest, and any from a fault on, are made singly. Sets *interned to the number of the first sort.
 */
WV_INLINE wv_result strings_make_together(wv_heap *heap, struct strings_source s, size_t first,
                                          size_t end, WValue *out, size_t *interned)
{
    struct wv_slab_text texts[STRINGS_INTERNED];
    uint8_t places[STRINGS_INTERNED] = {0};
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        uint64_t start = (uint64_t)wv_offset_at(s.offsets, s.large, i);
        uint64_t stop = (uint64_t)wv_offset_at(s.offsets, s.large, i + 1);
        if (WV_UNLIKELY(start > stop || stop > s.size))
            break;
        texts[count] = (struct wv_slab_text){s.bytes + start, (uint32_t)(stop - start), 0};
        places[count] = (uint8_t)(i - first);
        count +=
            stop - start - (WV_INLINE_STRING_MAX + 1) < WV_SLAB_STRING_MAX - WV_INLINE_STRING_MAX;
    }
    wv_result made = wv_slab_intern_many(heap, texts, count, s.bytes + s.size);
    size_t i = first;
    for (size_t k = 0; k < made.count; k++, i++) {
        if (i != first + places[k]) {
            wv_result between = strings_make_each(heap, s, i, first + places[k], out);
            if (between.status != WV_OK)
                return between;
            i = between.count;
        }
        out[i] = WV_SLAB_STRING | (WValue)texts[k].number << WV_SHIFT(WV_STRING_INDEX_);
    }
    *interned = made.count;
    wv_result rest =
        strings_make_each(heap, s, i, made.status == WV_OK ? end : first + places[made.count], out);
    return wv_result_of(rest.status != WV_OK ? rest.status : made.status, rest.count);
}

WV_INLINE wv_result strings_make(wv_heap *heap, struct strings_source s, size_t n, WValue *out)
{
    const struct wv_strings_kernels *kernels = wv_strings_kernels();
    bool has_slab = heap != NULL && s.size != 0 && (heap->hosted & WV_HOST_STRINGS) == 0;
    size_t known = has_slab ? heap->slab.strings : 0;
    wv_result done = {WV_OK, 0};
    while (done.status == WV_OK && done.count < n) {
        size_t i = done.count;
        size_t packed = kernels->pack(s.bytes, s.size, strings_offsets_from(s.offsets, s.large, i),
                                      s.large, n - i, out + i);
        i += packed;
        done = strings_make_each(heap, s, i, i + wv_min_size(n - i, WV_STRINGS_BLOCK), out);

        /* Where long strings are many, the kernel is not tried until they end. */
        size_t interned = has_slab && packed == 0 ? STRINGS_INTERNED : 0;
        while (interned >= STRINGS_INTERNED / 8 && done.status == WV_OK && done.count < n) {
            i = done.count;
            size_t count = wv_min_size(n - i, STRINGS_INTERNED);
            /* The strings to come are taken to be new as often as those so far. */
            size_t fresh = heap->slab.strings - known;
            if (fresh > STRINGS_INTERNED)
                done.status = wv_slab_make_room(heap, count, (n - i) / (i / fresh));
            if (done.status == WV_OK)
                done = strings_make_together(heap, s, i, i + count, out, &interned);
        }
    }
    return done;
}

wv_result wv_batch_make_strings(wv_heap *heap, const char *bytes, size_t size,
                                const int32_t *offsets, size_t n, WValue *out)
{
    return strings_make(heap, (struct strings_source){bytes, size, offsets, false}, n, out);
}

wv_result wv_batch_make_large_strings(wv_heap *heap, const char *bytes, size_t size,
                                      const int64_t *offsets, size_t n, WValue *out)
{
    return strings_make(heap, (struct strings_source){bytes, size, offsets, true}, n, out);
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
    uint64_t last = 0; /* fewer than 8 bytes */
    int64_t start = wv_offset_at(offsets, large, whole);
    for (size_t i = whole; i < n; i++)
        last |= (uint64_t)wv_get_(in[i], WV_STRING_BYTES_)
                << 8 * (wv_offset_at(offsets, large, i) - start);
    for (; start < end; start++, last >>= 8)
        bytes[start] = (char)(last & 0xFF);
}

/* A string that has been found and measured. If `padded`, a slot's worth of bytes may be read. */
struct strings_found {
    const char *bytes;
    bool padded;
};

WV_INLINE wv_status strings_find(const wv_heap *heap, WValue v, char *scratch,
                                 struct strings_found *found, size_t *length)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    found->padded = true;
    if (slot != NULL) {
        found->bytes = (const char *)slot + WV_SLOT_HEADER;
        *length = slot[1];
    } else if (wv_is_inline_text(v)) {
        found->bytes = scratch;
        *length = wv_unbox_string_inline(v, scratch);
    } else {
        found->padded = false;
        return wv_read_string(heap, v, scratch, &found->bytes, length);
    }
    return WV_OK;
}

/* Most strings are copied at one size, as above: a branch on each length would mispredict. */
WV_INLINE void strings_copy_found(const struct strings_found *found, size_t n, const void *offsets,
                                  bool large, char *bytes)
{
    int64_t end = wv_offset_at(offsets, large, n);
    for (size_t i = 0; i < n; i++) {
        int64_t start = wv_offset_at(offsets, large, i);
        size_t length = (size_t)(wv_offset_at(offsets, large, i + 1) - start);
        if (WV_LIKELY(found[i].padded && length <= WV_SLOT_BYTES && end - start >= WV_SLOT_BYTES))
            memcpy(bytes + start, found[i].bytes, WV_SLOT_BYTES);
        else
            wv_copy_bytes(bytes + start, found[i].bytes, length);
    }
}

/* Reads up to STRINGS_MIXED strings of any mode, none of which may end beyond `limit`. */
WV_INLINE wv_result strings_read_mixed(const wv_heap *heap, const WValue *in, size_t n,
                                       void *offsets, bool large, char *bytes, int64_t limit)
{
    struct strings_found found[STRINGS_MIXED];
    char scratch[8 * STRINGS_MIXED + WV_SLOT_BYTES];
    wv_result result = {WV_OK, 0};
    for (int64_t end = wv_offset_at(offsets, large, 0); result.count < n; result.count++) {
        size_t length = 0;
        result.status = strings_find(heap, in[result.count], scratch + 8 * result.count,
                                     &found[result.count], &length);
        if (WV_UNLIKELY(result.status != WV_OK))
            break;
        if (WV_UNLIKELY(end > limit || length > (uint64_t)(limit - end))) {
            bool has_offset = length <= (uint64_t)((large ? INT64_MAX : INT32_MAX) - end);
            result.status = has_offset ? WV_ERR_NO_SPACE : WV_ERR_RANGE;
            break;
        }
        end += (int64_t)length;
        wv_offset_set(offsets, large, result.count + 1, end);
    }
    if (bytes != NULL)
        strings_copy_found(found, result.count, offsets, large, bytes);
    return result;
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
        if (run == STRINGS_CHUNK || i == n)
            continue;
        wv_result mixed =
            strings_read_mixed(heap, in + i, wv_min_size(n - i, STRINGS_MIXED),
                               strings_offsets_from(offsets, large, i), large, bytes, limit);
        i += mixed.count;
        if (mixed.status != WV_OK)
            return wv_result_of(mixed.status, i);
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

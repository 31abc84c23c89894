/* Strings and symbols in their three modes (section 4). */
#include "heap/access.h"
#include "kernels/validate.h"

static wv_status string_from_host(wv_heap *heap, WValue tag, const char *bytes, size_t length,
                                  WValue *out)
{
    WValue made = WV_NIL;
    WV_TRY(WV_HOST_CALL(heap, make_string, bytes, length, tag == WV_TAG_SYMBOL_, &made));
    bool fits = (made & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_)) == tag && wv_string_ok_(made) &&
                wv_string_mode_of(made) != WV_STRING_INLINE;
    return wv_finish_(fits, made, out);
}

static wv_status string_make(wv_heap *heap, WValue tag, const char *bytes, size_t length,
                             WValue *out)
{
    if (length <= WV_INLINE_STRING_MAX)
        return wv_box_inline_(tag, bytes, length, out);
    if (length != (uint32_t)length)
        return WV_ERR_RANGE;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_STRINGS)
        return string_from_host(heap, tag, bytes, length, out);

    if (length <= WV_SLAB_STRING_MAX) {
        wv_result interned = wv_slab_intern(heap, bytes, length);
        WV_TRY(interned.status);
        if (interned.count != 0)
            return wv_box_slab_(tag, (uint32_t)interned.count, out);
    }
    return wv_arena_string(heap, tag, bytes, length, out);
}

wv_status wv_make_string(wv_heap *heap, const char *bytes, size_t length, WValue *out)
{
    return string_make(heap, WV_TAG_STRING_, bytes, length, out);
}

wv_status wv_make_symbol(wv_heap *heap, const char *bytes, size_t length, WValue *out)
{
    return string_make(heap, WV_TAG_SYMBOL_, bytes, length, out);
}

wv_status wv_slice_to_string(wv_heap *heap, WValue slice, const char *buffer, size_t size,
                             WValue *out)
{
    if (!wv_is_slice(slice))
        return WV_ERR_TYPE;
    if (!wv_word_is_valid(slice))
        return WV_ERR_MALFORMED;
    wv_slice span = wv_unbox_slice(slice);
    if ((size_t)span.offset + (size_t)span.length > size)
        return WV_ERR_RANGE;
    return wv_make_string(heap, span.length ? buffer + span.offset : "", (size_t)span.length, out);
}

wv_status wv_read_string(const wv_heap *heap, WValue v, char scratch[8], const char **bytes,
                         size_t *length)
{
    if (!wv_is_text(v))
        return WV_ERR_TYPE;
    if (!wv_string_ok_(v))
        return WV_ERR_MALFORMED;
    if (wv_string_mode_of(v) == WV_STRING_INLINE) {
        *length = wv_unbox_string_inline(v, scratch);
        *bytes = scratch;
        return WV_OK;
    }
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_STRINGS)
        return WV_HOST_CALL(heap, read_string, v, bytes, length);

    if (wv_string_mode_of(v) == WV_STRING_HEAP) {
        const WString *string = wv_unbox_string_heap(v);
        *bytes = string->data;
        *length = string->len;
        if (WV_UNLIKELY(string->len == 0) && wv_arena_holds(heap, (uintptr_t)string)) {
            const struct wv_borrowed_string *borrowed = (const void *)string;
            *bytes = borrowed->bytes;
            *length = borrowed->length;
        }
        return WV_OK;
    }
    const unsigned char *slot = wv_slab_find(&heap->slab, wv_unbox_string_slab(v));
    if (slot == NULL)
        return WV_ERR_MALFORMED;
    *bytes = (const char *)slot + WV_SLOT_HEADER;
    *length = slot[1];
    return WV_OK;
}

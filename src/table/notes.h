/* Reading the values of a note, which is not trusted. Anything unexpected is WV_ERR_CORRUPT. */
#ifndef WV_TABLE_NOTES_H
#define WV_TABLE_NOTES_H

#include "heap/access.h"

/* An array of just `count` items. */
WV_INLINE wv_status wv_note_items(const wv_heap *heap, WValue v, size_t count, const WValue **out)
{
    wv_cursor items;
    WV_REQUIRE(wv_read_array(heap, v, &items) == WV_OK && items.length == count);
    *out = items.values;
    return WV_OK;
}

/* Ints that are not negative. */
WV_INLINE wv_status wv_note_numbers(const WValue *items, size_t count, uint64_t *out)
{
    for (size_t i = 0; i < count; i++) {
        WV_REQUIRE(wv_is_int(items[i]) && wv_unbox_int(items[i]) >= 0);
        out[i] = (uint64_t)wv_unbox_int(items[i]);
    }
    return WV_OK;
}

/* It must stay put, since `bytes` may point into it. */
struct wv_note_text {
    const char *bytes;
    size_t length;
    char scratch[8];
};

WV_INLINE wv_status wv_note_text(const wv_heap *heap, WValue v, struct wv_note_text *out)
{
    WV_REQUIRE(wv_is_string(v));
    return wv_peek_string(heap, v, out->scratch, &out->bytes, &out->length);
}

#endif

#include "scalar/pit.h"
#include "layout/finish.h"

static const struct wv_layout_kind pit_kinds[] = {
    [WV_PIT_KIND_INT] = {"int", WV_OK},
    [WV_PIT_KIND_POINTER] = {"pointer", WV_ERR_REFERENCE},
    [WV_PIT_KIND_FLOAT] = {"float", WV_OK},
    [WV_PIT_KIND_BOOL] = {"bool", WV_OK},
    [WV_PIT_KIND_NULL] = {"null", WV_OK},
    [WV_PIT_KIND_EXCEPTION] = {"exception", WV_ERR_NO_TWIN},
    [WV_PIT_KIND_UNINITIALIZED] = {"uninitialized", WV_OK},
    [WV_PIT_KIND_STRING] = {"string", WV_OK},
    [WV_PIT_KIND_CATCH_OFFSET] = {"catch-offset", WV_ERR_REFERENCE},
    [WV_PIT_KIND_RESERVED] = {"reserved", WV_ERR_NO_TWIN},
    [WV_PIT_KIND_INVALID] = {"invalid", WV_ERR_MALFORMED},
};

WV_INLINE bool pit_is_string(uint64_t word)
{
    return (word & (WV_PIT_NOT_ASCII_ | WV_PIT_TAG5_)) == WV_PIT_TAG_STRING_ &&
           wv_get_(word, WV_PIT_CHARACTERS_) >> 8 * wv_get_(word, WV_PIT_LENGTH_) == 0;
}

WV_INLINE int pit_if_valid(bool valid, int kind) { return valid ? kind : WV_PIT_KIND_INVALID; }

WV_INLINE int pit_kind_of(const wv_layout *layout, uint64_t word)
{
    (void)layout;
    if ((word & WV_PIT_TAG3_) == WV_PIT_TAG_POINTER_)
        return WV_PIT_KIND_POINTER;
    if ((word & WV_PIT_TAG3_) == WV_PIT_TAG_FLOAT_)
        return pit_if_valid(wv_pit_is_float(word), WV_PIT_KIND_FLOAT);
    if (word % 2 == 0)
        return pit_if_valid(wv_pit_is_int(word), WV_PIT_KIND_INT);
    switch (word & WV_PIT_TAG5_) {
    case WV_PIT_FALSE: return pit_if_valid(word <= WV_PIT_TRUE, WV_PIT_KIND_BOOL);
    case WV_PIT_NULL: return pit_if_valid(word == WV_PIT_NULL, WV_PIT_KIND_NULL);
    case WV_PIT_UNINITIALIZED:
        return pit_if_valid(word == WV_PIT_UNINITIALIZED, WV_PIT_KIND_UNINITIALIZED);
    case WV_PIT_TAG_STRING_: return pit_if_valid(pit_is_string(word), WV_PIT_KIND_STRING);
    case WV_PIT_TAG_EXCEPTION_: return WV_PIT_KIND_EXCEPTION;
    case WV_PIT_TAG_CATCH_OFFSET_: return WV_PIT_KIND_CATCH_OFFSET;
    default: return WV_PIT_KIND_RESERVED;
    }
}

/* Both layouts keep the first character lowest, so a short string moves in one piece. */
WV_INLINE wv_status pit_import_string(wv_heap *heap, uint64_t *x)
{
    uint64_t text = (uint64_t)wv_get_(*x, WV_PIT_CHARACTERS_);
    size_t length = (size_t)wv_get_(*x, WV_PIT_LENGTH_);
    if (length <= WV_INLINE_STRING_MAX) {
        *x = WV_TAG_STRING_ | text * WV_ONE_(WV_STRING_BYTES_) | length * WV_ONE_(WV_STRING_MODE_);
        return WV_OK;
    }
    char bytes[8];
    wv_store64_le(bytes, text);
    WValue made = WV_NIL;
    WV_TRY(wv_make_string(heap, bytes, length, &made));
    return wv_layout_gives(made, x);
}

WV_INLINE wv_status pit_export_inline_string(uint64_t *x)
{
    if (!wv_string_ok_(*x))
        return WV_ERR_MALFORMED;
    uint64_t word = (uint64_t)wv_get_(*x, WV_STRING_BYTES_) * WV_ONE_(WV_PIT_CHARACTERS_) |
                    (uint64_t)wv_get_(*x, WV_STRING_MODE_) * WV_ONE_(WV_PIT_LENGTH_) |
                    WV_PIT_TAG_STRING_;
    return (word & WV_PIT_NOT_ASCII_) == 0 ? wv_layout_gives(word, x) : WV_ERR_NO_TWIN;
}

WV_INLINE wv_status pit_export_string(const wv_heap *heap, uint64_t *x)
{
    if (wv_string_mode_of(*x) == WV_STRING_INLINE)
        return pit_export_inline_string(x);
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    bool fits = heap != NULL && wv_peek_string(heap, *x, scratch, &bytes, &length) == WV_OK &&
                wv_pit_box_string(bytes, length, x) == WV_OK;
    return fits ? WV_OK : WV_ERR_REFERENCE;
}

WV_INLINE bool pit_is_reference(const struct wv_layout_call *call, uint64_t word)
{
    (void)call;
    return (word & WV_PIT_TAG3_) == WV_PIT_TAG_POINTER_;
}

WV_INLINE wv_status pit_any_word(struct wv_layout_call *call, enum wv_layout_op op, uint64_t *x)
{
    if (op == WV_LAYOUT_IMPORT && pit_is_string(*x))
        return pit_import_string(call->heap, x);
    if (op == WV_LAYOUT_EXPORT && wv_is_string(*x))
        return pit_export_string(call->heap, x);
    return wv_pit_word(&call->job.mode, op, x);
}

WV_NOINLINE static wv_status pit_refusal_of(struct wv_layout_call *call, uint64_t word)
{
    return pit_kinds[pit_kind_of(call->layout, word)].refusal;
}

WV_LAYOUT_LOOPS(static, pit, 8, true, pit_is_reference, pit_any_word, pit_refusal_of)

const wv_layout wv_layout_pit = {
    .name = "pit",
    .word_size = 8,
    WV_LAYOUT_KINDS(pit_kinds),
    .family = WV_KINDS_PIT,
    .convert = wv_pit_convert,
    .kind_of = pit_kind_of,
    .finish = pit_finish,
    .step = pit_step,
};

#include "layout/nanbox.h"

static const struct wv_layout_kind elle_kinds[] = {
    [WV_ELLE_KIND_FLOAT] = {"float", WV_OK},
    [WV_ELLE_KIND_INT] = {"int", WV_OK},
    [WV_ELLE_KIND_SYMBOL] = {"symbol", WV_ERR_REFERENCE},
    [WV_ELLE_KIND_KEYWORD] = {"keyword", WV_ERR_REFERENCE},
    [WV_ELLE_KIND_POINTER] = {"pointer", WV_ERR_REFERENCE},
    [WV_ELLE_KIND_C_POINTER] = {"c-pointer", WV_ERR_REFERENCE},
    [WV_ELLE_KIND_NIL] = {"nil", WV_OK},
    [WV_ELLE_KIND_BOOL] = {"bool", WV_OK},
    [WV_ELLE_KIND_UNDEFINED] = {"undefined", WV_OK},
    [WV_ELLE_KIND_EMPTY_LIST] = {"empty-list", WV_ERR_NO_TWIN},
    [WV_ELLE_KIND_RESERVED] = {"reserved", WV_ERR_NO_TWIN},
    [WV_ELLE_KIND_INVALID] = {"invalid", WV_ERR_MALFORMED},
};

/* The doubles whose top 16 bits are `first` to `last`, in their short form. */
#define ELLE_SHORT(first, last, bits) \
    WV_ROW_DOUBLE(WV_ELLE_TAG_NOT_FINITE_ | (first), WV_ELLE_TAG_NOT_FINITE_ | (last), bits)

static const struct wv_nanbox_row elle_rows[] = {
    WV_ROW_TAG(WV_ELLE_TAG_INT_, WV_PAYLOAD_, WV_ELLE_KIND_INT),
    WV_ROW_TAG(WV_ELLE_TAG_POINTER_, WV_PAYLOAD_, WV_ELLE_KIND_POINTER),
    WV_ROW_TAG(WV_ELLE_TAG_KEYWORD_, WV_PAYLOAD_, WV_ELLE_KIND_KEYWORD),
    WV_ROW_TAG(WV_ELLE_TAG_SYMBOL_, UINT32_MAX, WV_ELLE_KIND_SYMBOL),
    WV_ROW_WORD(WV_ELLE_NIL, WV_ELLE_KIND_NIL),
    WV_ROW_WORD(WV_ELLE_FALSE, WV_ELLE_KIND_BOOL),
    WV_ROW_WORD(WV_ELLE_TRUE, WV_ELLE_KIND_BOOL),
    WV_ROW_WORD(WV_ELLE_EMPTY_LIST, WV_ELLE_KIND_EMPTY_LIST),
    WV_ROW_WORD(WV_ELLE_UNDEFINED, WV_ELLE_KIND_UNDEFINED),
    WV_ROW_TAG(WV_ELLE_TAG_C_POINTER_, WV_PAYLOAD_, WV_ELLE_KIND_C_POINTER),
    ELLE_SHORT(0x7FF0, 0x7FF0, WV_TAG_(0x7FF0, 0, 0)),
    ELLE_SHORT(0xFFF0, 0xFFF0, WV_TAG_(0xFFF0, 0, 0)),
    ELLE_SHORT(0x7FF1, 0x7FFF, WV_DOUBLE_NAN_),
    ELLE_SHORT(0xFFF1, 0xFFFF, WV_DOUBLE_NAN_),
    WV_ROW_TAG(WV_ELLE_TAG_SINGLETON_, WV_PAYLOAD_, WV_ELLE_KIND_RESERVED),
    WV_ROW_TAG(WV_ELLE_TAG_RESERVED_, WV_PAYLOAD_, WV_ELLE_KIND_RESERVED),
    WV_ROW_TAG(WV_ELLE_TAG_SYMBOL_, WV_PAYLOAD_, WV_ELLE_KIND_INVALID),
    WV_ROW_TAG(WV_ELLE_TAG_NOT_FINITE_, WV_PAYLOAD_, WV_ELLE_KIND_INVALID),
};

const wv_layout wv_layout_elle = {
    .name = "elle",
    WV_LAYOUT_KINDS(elle_kinds),
    WV_NANBOX_ROWS(elle_rows),
    .nanbox.nan = WV_ELLE_NAN_,
    .nanbox.int_tag = WV_ELLE_TAG_INT_,
    .nanbox.int_mask = WV_PAYLOAD_,
    .nanbox.singletons = {WV_ELLE_NIL, WV_ELLE_FALSE, WV_ELLE_TRUE, WV_ELLE_UNDEFINED},
};

#include "layout/nanbox.h"

static const struct wv_layout_kind qnan_kinds[] = {
    [WV_QNAN_KIND_DOUBLE] = {"double", WV_OK},
    [WV_QNAN_KIND_ERROR] = {"error", WV_ERR_NO_TWIN},
    [WV_QNAN_KIND_BOOL] = {"bool", WV_ERR_NO_TWIN},
    [WV_QNAN_KIND_COMPARISON] = {"comparison", WV_ERR_NO_TWIN},
    [WV_QNAN_KIND_CHARACTER] = {"character", WV_ERR_NO_TWIN},
    [WV_QNAN_KIND_INT] = {"int", WV_OK},
    [WV_QNAN_KIND_RESERVED] = {"reserved", WV_ERR_NO_TWIN},
    [WV_QNAN_KIND_STRING] = {"string", WV_ERR_REFERENCE},
    [WV_QNAN_KIND_PAIR] = {"pair", WV_ERR_REFERENCE},
    [WV_QNAN_KIND_POINTER] = {"pointer", WV_ERR_REFERENCE},
};

static const struct wv_nanbox_row qnan_rows[] = {
    WV_ROW_TAG(WV_QNAN_TAG_INT_, WV_QNAN_PAYLOAD_, WV_QNAN_KIND_INT),
    WV_ROW_TAG(WV_QNAN_TAG_STRING_, WV_PAYLOAD_, WV_QNAN_KIND_STRING),
    WV_ROW_TAG(WV_QNAN_TAG_PAIR_, WV_PAYLOAD_, WV_QNAN_KIND_PAIR),
    WV_ROW_TAG(WV_QNAN_TAG_POINTER_, WV_DOUBLE_MAGNITUDE_, WV_QNAN_KIND_POINTER),
    WV_ROW_TAG(WV_TAG_(0xFFF8, 0, 0), WV_DOUBLE_MAGNITUDE_, WV_QNAN_KIND_POINTER),
    WV_ROW_TAG(WV_QNAN_TAG_BOOL_, WV_QNAN_PAYLOAD_, WV_QNAN_KIND_BOOL),
    WV_ROW_TAG(WV_QNAN_TAG_CHARACTER_, WV_QNAN_PAYLOAD_, WV_QNAN_KIND_CHARACTER),
    WV_ROW_TAG(WV_QNAN_TAG_COMPARISON_, WV_QNAN_PAYLOAD_, WV_QNAN_KIND_COMPARISON),
    WV_ROW_TAG(WV_QNAN_TAG_ERROR_ | 1, WV_QNAN_PAYLOAD_, WV_QNAN_KIND_ERROR),
    WV_ROW_TAG(WV_QNAN_TAG_RESERVED_, WV_PAYLOAD_, WV_QNAN_KIND_RESERVED),
};

const wv_layout wv_layout_qnan = {
    .name = "qnan",
    WV_LAYOUT_KINDS(qnan_kinds),
    WV_NANBOX_ROWS(qnan_rows),
    .nanbox.nan = WV_DOUBLE_NAN_,
    .nanbox.int_tag = WV_QNAN_TAG_INT_,
    .nanbox.int_mask = WV_QNAN_PAYLOAD_,
    .nanbox.singletons = {[WV_FALSE] = WV_QNAN_FALSE, [WV_TRUE] = WV_QNAN_TRUE},
};

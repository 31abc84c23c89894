/* The description that docs/layouts.md links to: QuickJS on 32-bit hosts. */
#ifndef TESTS_LAYOUT_QUICKJS_H
#define TESTS_LAYOUT_QUICKJS_H

#include <wvcodec/layout.h>

/* clang-format off */
static const wv_layout_range quickjs_ranges[] = {
    {"double",    WV_ROLE_DOUBLE,    0x0000000800000000, 0xFFFFFFF6FFFFFFFF},
    {"int",       WV_ROLE_INT,       0x0000000000000000, 0x00000000FFFFFFFF},
    {"bool",      WV_ROLE_FALSE,     0x0000000100000000, 0x0000000100000000},
    {NULL,        WV_ROLE_TRUE,      0x0000000100000001, 0x0000000100000001},
    {"null",      WV_ROLE_NIL,       0x0000000200000000, 0x0000000200000000},
    {"undefined", WV_ROLE_UNDEF,     0x0000000300000000, 0x0000000300000000},
    {"internal",  WV_ROLE_NO_TWIN,   0x0000000400000000, 0x00000006FFFFFFFF},
    {"bigint",    WV_ROLE_NO_TWIN,   0x0000000700000000, 0x00000007FFFFFFFF},
    {NULL,        WV_ROLE_REFERENCE, 0xFFFFFFF700000000, 0xFFFFFFF7FFFFFFFF},
    {"symbol",    WV_ROLE_REFERENCE, 0xFFFFFFF800000000, 0xFFFFFFF8FFFFFFFF},
    {"string",    WV_ROLE_REFERENCE, 0xFFFFFFF900000000, 0xFFFFFFFAFFFFFFFF},
    {"object",    WV_ROLE_REFERENCE, 0xFFFFFFFD00000000, 0xFFFFFFFFFFFFFFFF},
};
static const wv_layout_description quickjs = {
    .name = "quickjs", .double_bias = 0x8007FFF600000000, .nan = 0xFFFFFFF600000000,
    .one_number_type = true, .ranges = quickjs_ranges, .range_count = 12,
};
/* clang-format on */

#endif

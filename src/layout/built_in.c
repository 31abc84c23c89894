/* The built-in NaN-boxing layouts. docs/layout-words.md gives the source of each.
 *
 * A row is a wv_layout_range. What wv_layout_new works out from the ranges for the kernels, the
 * macros here have the compiler work out, so that these layouts are constants and need no set-up.
 */
#include "layout/nanbox.h"

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): each row is one link in a chain of conditions */
#define AS_RANGE(x, kind, role, first, last) {kind, WV_ROLE_##role, first, last},
#define IF_ROLE_FIRST(wanted, kind, role, first, last) WV_ROLE_##role == (wanted) ? (uint64_t)first :
#define IF_ROLE_COUNT(wanted, kind, role, first, last) \
    WV_ROLE_##role == (wanted) ? (uint64_t)last - first + 1 :
#define IS_DOUBLE_OR(word, kind, role, first, last) \
    (WV_ROLE_##role == WV_ROLE_DOUBLE && ((word) - first) / ((uint64_t)last - first + 1) == 0) ||

#define NANBOX_LAYOUT(id, layout_name, RANGES, bias, nan_word, has_one_number_type) \
    static const wv_layout_range id##_ranges[] = {RANGES(AS_RANGE, )}; \
    const wv_layout wv_layout_##id = { \
        WV_NANBOX_MEMBERS, .name = layout_name, \
        .ranges = id##_ranges, .range_count = WV_LENGTH(id##_ranges), \
        .mode.nanbox = { \
            .double_bias = bias, \
            .nan = nan_word, \
            .nan_mask = UINT64_MAX >> (RANGES(IS_DOUBLE_OR, nan_word ^ UINT64_C(1) << 63) 0), \
            .has_ints = (RANGES(IF_ROLE_COUNT, WV_ROLE_INT) 0) != 0, \
            .one_number_type = has_one_number_type, \
            .least_int = (RANGES(IF_ROLE_FIRST, WV_ROLE_INT) 0) + \
                         (RANGES(IF_ROLE_COUNT, WV_ROLE_INT) 0) / 2, \
            .int_count = RANGES(IF_ROLE_COUNT, WV_ROLE_INT) 0, \
            .singletons = {RANGES(IF_ROLE_FIRST, WV_ROLE_NIL) bias, \
                           RANGES(IF_ROLE_FIRST, WV_ROLE_FALSE) bias, \
                           RANGES(IF_ROLE_FIRST, WV_ROLE_TRUE) bias, \
                           RANGES(IF_ROLE_FIRST, WV_ROLE_UNDEF) bias}}}
/* NOLINTEND(bugprone-macro-parentheses) */

#define JSC(R, x)                                                                  \
    R(x, "double",         DOUBLE,         0x0002000000000000, 0xFFFDFFFFFFFFFFFF) \
    R(x, "int",            INT,            0xFFFE000000000000, 0xFFFE0000FFFFFFFF) \
    R(x, "null",           NIL,            0x0000000000000002, 0x0000000000000002) \
    R(x, "bool",           FALSE,          0x0000000000000006, 0x0000000000000006) \
    R(x, NULL,             TRUE,           0x0000000000000007, 0x0000000000000007) \
    R(x, "undefined",      UNDEF,          0x000000000000000A, 0x000000000000000A) \
    R(x, "empty",          NO_TWIN,        0x0000000000000000, 0x0000000000000000) \
    R(x, "deleted",        NO_TWIN,        0x0000000000000004, 0x0000000000000004) \
    R(x, "cell",           REFERENCE,      0x0000000000000010, 0x0000FFFFFFFFFFFF)
NANBOX_LAYOUT(jsc, "jsc", JSC, 0x0002000000000000, 0x7FFA000000000000, true);

#define SPIDERMONKEY(R, x)                                                         \
    R(x, "double",         DOUBLE,         0x0000000000000000, 0xFFF80000FFFFFFFF) \
    R(x, "int",            INT,            0xFFF8800000000000, 0xFFF88000FFFFFFFF) \
    R(x, "bool",           FALSE,          0xFFF9000000000000, 0xFFF9000000000000) \
    R(x, NULL,             TRUE,           0xFFF9000000000001, 0xFFF9000000000001) \
    R(x, "undefined",      UNDEF,          0xFFF9800000000000, 0xFFF9800000000000) \
    R(x, "null",           NIL,            0xFFFA000000000000, 0xFFFA000000000000) \
    R(x, "magic",          NO_TWIN,        0xFFFA800000000000, 0xFFFAFFFFFFFFFFFF) \
    R(x, "string",         REFERENCE,      0xFFFB000000000000, 0xFFFB7FFFFFFFFFFF) \
    R(x, "symbol",         REFERENCE,      0xFFFB800000000000, 0xFFFBFFFFFFFFFFFF) \
    R(x, "private",        REFERENCE,      0xFFFC000000000000, 0xFFFC7FFFFFFFFFFF) \
    R(x, "bigint",         REFERENCE,      0xFFFC800000000000, 0xFFFCFFFFFFFFFFFF) \
    R(x, "object",         REFERENCE,      0xFFFE000000000000, 0xFFFE7FFFFFFFFFFF)
NANBOX_LAYOUT(spidermonkey_115, "spidermonkey-115", SPIDERMONKEY, 0, 0x7FF8000000000000, true);

#define LUAJIT(R, x)                                                               \
    R(x, "number",         DOUBLE,         0x0000000000000000, 0xFFF8FFFFFFFFFFFF) \
    R(x, "nil",            NIL,            0xFFFFFFFFFFFFFFFF, 0xFFFFFFFFFFFFFFFF) \
    R(x, "bool",           FALSE,          0xFFFF7FFFFFFFFFFF, 0xFFFF7FFFFFFFFFFF) \
    R(x, NULL,             TRUE,           0xFFFEFFFFFFFFFFFF, 0xFFFEFFFFFFFFFFFF) \
    R(x, "userdata",       REFERENCE,      0xFFF9800000000000, 0xFFF9FFFFFFFFFFFF) \
    R(x, "table",          REFERENCE,      0xFFFA000000000000, 0xFFFA7FFFFFFFFFFF) \
    R(x, "cdata",          REFERENCE,      0xFFFA800000000000, 0xFFFAFFFFFFFFFFFF) \
    R(x, "trace",          REFERENCE,      0xFFFB000000000000, 0xFFFB7FFFFFFFFFFF) \
    R(x, "function",       REFERENCE,      0xFFFB800000000000, 0xFFFBFFFFFFFFFFFF) \
    R(x, "prototype",      REFERENCE,      0xFFFC000000000000, 0xFFFC7FFFFFFFFFFF) \
    R(x, "thread",         REFERENCE,      0xFFFC800000000000, 0xFFFCFFFFFFFFFFFF) \
    R(x, "upvalue",        REFERENCE,      0xFFFD000000000000, 0xFFFD7FFFFFFFFFFF) \
    R(x, "string",         REFERENCE,      0xFFFD800000000000, 0xFFFDFFFFFFFFFFFF) \
    R(x, "light-userdata", REFERENCE,      0xFFFE000000000000, 0xFFFE7FFFFFFFFFFF)
NANBOX_LAYOUT(luajit, "luajit", LUAJIT, 0, 0xFFF8000000000000, true);

#define LUAJIT_DUALNUM(R, x) LUAJIT(R, x)                                          \
    R(x, "int",            INT,            0xFFF9000000000000, 0xFFF90000FFFFFFFF)
NANBOX_LAYOUT(luajit_dualnum, "luajit-dualnum", LUAJIT_DUALNUM, 0, 0xFFF8000000000000, true);

#define JANET(R, x)                                                                \
    R(x, "number",         DOUBLE,         0x0000000000000000, 0x7FF07FFFFFFFFFFF) \
    R(x, NULL,             DOUBLE,         0x7FF8000000000000, 0x7FF87FFFFFFFFFFF) \
    R(x, NULL,             DOUBLE,         0x8000000000000000, 0xFFF07FFFFFFFFFFF) \
    R(x, NULL,             DOUBLE,         0xFFF8000000000000, 0xFFF87FFFFFFFFFFF) \
    R(x, "nil",            NIL,            0xFFF8800000000001, 0xFFF8800000000001) \
    R(x, "bool",           FALSE,          0xFFF9000000000000, 0xFFF9000000000000) \
    R(x, NULL,             TRUE,           0xFFF9000000000001, 0xFFF9000000000001) \
    R(x, "fiber",          REFERENCE,      0xFFF9800000000000, 0xFFF9FFFFFFFFFFFF) \
    R(x, "string",         REFERENCE,      0xFFFA000000000000, 0xFFFA7FFFFFFFFFFF) \
    R(x, "symbol",         REFERENCE,      0xFFFA800000000000, 0xFFFAFFFFFFFFFFFF) \
    R(x, "keyword",        REFERENCE,      0xFFFB000000000000, 0xFFFB7FFFFFFFFFFF) \
    R(x, "array",          REFERENCE,      0xFFFB800000000000, 0xFFFBFFFFFFFFFFFF) \
    R(x, "tuple",          REFERENCE,      0xFFFC000000000000, 0xFFFC7FFFFFFFFFFF) \
    R(x, "table",          REFERENCE,      0xFFFC800000000000, 0xFFFCFFFFFFFFFFFF) \
    R(x, "struct",         REFERENCE,      0xFFFD000000000000, 0xFFFD7FFFFFFFFFFF) \
    R(x, "buffer",         REFERENCE,      0xFFFD800000000000, 0xFFFDFFFFFFFFFFFF) \
    R(x, "function",       REFERENCE,      0xFFFE000000000000, 0xFFFE7FFFFFFFFFFF) \
    R(x, "cfunction",      REFERENCE,      0xFFFE800000000000, 0xFFFEFFFFFFFFFFFF) \
    R(x, "abstract",       REFERENCE,      0xFFFF000000000000, 0xFFFF7FFFFFFFFFFF) \
    R(x, "pointer",        REFERENCE,      0xFFFF800000000000, 0xFFFFFFFFFFFFFFFF)
NANBOX_LAYOUT(janet, "janet", JANET, 0, 0x7FF8000000000000, true);

#define WREN(R, x)                                                                 \
    R(x, "number",         DOUBLE,         0x0000000000000000, 0x7FFBFFFFFFFFFFFF) \
    R(x, NULL,             DOUBLE,         0x8000000000000000, 0xFFFBFFFFFFFFFFFF) \
    R(x, "null",           NIL,            0x7FFC000000000001, 0x7FFC000000000001) \
    R(x, "bool",           FALSE,          0x7FFC000000000002, 0x7FFC000000000002) \
    R(x, NULL,             TRUE,           0x7FFC000000000003, 0x7FFC000000000003) \
    R(x, "undefined",      NO_TWIN,        0x7FFC000000000004, 0x7FFC000000000004) \
    R(x, "object",         REFERENCE,      0xFFFC000000000000, 0xFFFFFFFFFFFFFFFF)
NANBOX_LAYOUT(wren, "wren", WREN, 0, 0x7FF8000000000000, true);

/* The kinds of these two are in the order of their headers' enums. */
#define ELLE(R, x)                                                                 \
    R(x, "float",          DOUBLE,         0x0000000000000000, 0x7FF7FFFFFFFFFFFF) \
    R(x, NULL,             DOUBLE,         0x8000000000000000, 0xFFFFFFFFFFFFFFFF) \
    R(x, NULL,             INFINITY,       0x7FFD000000007FF0, 0x7FFD000000007FF0) \
    R(x, NULL,             DOUBLE,         0x7FFD000000007FF1, 0x7FFD000000007FFF) \
    R(x, NULL,             MINUS_INFINITY, 0x7FFD00000000FFF0, 0x7FFD00000000FFF0) \
    R(x, NULL,             DOUBLE,         0x7FFD00000000FFF1, 0x7FFD00000000FFFF) \
    R(x, "int",            INT,            0x7FF8000000000000, 0x7FF8FFFFFFFFFFFF) \
    R(x, "symbol",         REFERENCE,      0x7FF9000000000000, 0x7FF90000FFFFFFFF) \
    R(x, "keyword",        REFERENCE,      0x7FFA000000000000, 0x7FFAFFFFFFFFFFFF) \
    R(x, "pointer",        REFERENCE,      0x7FFB000000000000, 0x7FFBFFFFFFFFFFFF) \
    R(x, "c-pointer",      REFERENCE,      0x7FFE000000000000, 0x7FFEFFFFFFFFFFFF) \
    R(x, "nil",            NIL,            0x7FFC000000000000, 0x7FFC000000000000) \
    R(x, "bool",           FALSE,          0x7FFC000000000001, 0x7FFC000000000001) \
    R(x, NULL,             TRUE,           0x7FFC000000000002, 0x7FFC000000000002) \
    R(x, "undefined",      UNDEF,          0x7FFC000000000004, 0x7FFC000000000004) \
    R(x, "empty-list",     NO_TWIN,        0x7FFC000000000003, 0x7FFC000000000003) \
    R(x, "reserved",       NO_TWIN,        0x7FFC000000000005, 0x7FFCFFFFFFFFFFFF) \
    R(x, NULL,             NO_TWIN,        0x7FFF000000000000, 0x7FFFFFFFFFFFFFFF)
NANBOX_LAYOUT(elle, "elle", ELLE, 0, WV_ELLE_NAN_, false);

#define QNAN(R, x)                                                                 \
    R(x, "double",         DOUBLE,         0x0000000000000000, 0x7FF8000000000000) \
    R(x, NULL,             DOUBLE,         0x8000000000000000, 0xFFF7FFFFFFFFFFFF) \
    R(x, "error",          NO_TWIN,        0x7FF8000000000001, 0x7FF80000FFFFFFFF) \
    R(x, "bool",           FALSE,          0x7FF8000100000000, 0x7FF8000100000000) \
    R(x, NULL,             TRUE,           0x7FF8000100000001, 0x7FF8000100000001) \
    R(x, NULL,             NO_TWIN,        0x7FF8000100000002, 0x7FF80001FFFFFFFF) \
    R(x, "comparison",     NO_TWIN,        0x7FF8000200000000, 0x7FF80002FFFFFFFF) \
    R(x, "character",      NO_TWIN,        0x7FF8000300000000, 0x7FF80003FFFFFFFF) \
    R(x, "int",            INT,            0x7FF8000400000000, 0x7FF80004FFFFFFFF) \
    R(x, "reserved",       NO_TWIN,        0x7FF8000500000000, 0x7FF8FFFFFFFFFFFF) \
    R(x, "string",         REFERENCE,      0x7FF9000000000000, 0x7FF9FFFFFFFFFFFF) \
    R(x, "pair",           REFERENCE,      0x7FFA000000000000, 0x7FFAFFFFFFFFFFFF) \
    R(x, "pointer",        REFERENCE,      0x7FFB000000000000, 0x7FFFFFFFFFFFFFFF) \
    R(x, NULL,             REFERENCE,      0xFFF8000000000000, 0xFFFFFFFFFFFFFFFF)
NANBOX_LAYOUT(qnan, "qnan", QNAN, 0, 0x7FF8000000000000, false);
/* clang-format on */

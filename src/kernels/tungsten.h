/* Imports from the Tungsten runtime, and exports to it. The kernels pass on the words that are the
 * same in version 3.0 and are quick to check, and move instants from one tag to the other. Plain
 * numbers go through the NaN-boxing kernels. */
#ifndef WV_KERNELS_TUNGSTEN_H
#define WV_KERNELS_TUNGSTEN_H

#include "kernels/layout.h"

struct wv_tungsten_kernels {
    wv_layout_kernel *convert;
};
WV_DECLARE_FAMILY(tungsten);

/* The kernel of the backend in use. */
wv_layout_kernel wv_tungsten_convert;

enum wv_tungsten_kind {
    WV_TUNGSTEN_NIL,
    WV_TUNGSTEN_BOOL,
    WV_TUNGSTEN_UNDEF,
    WV_TUNGSTEN_MEMO_MISS,
    WV_TUNGSTEN_OBJECT,
    WV_TUNGSTEN_DOUBLE,
    WV_TUNGSTEN_VEC2,
    WV_TUNGSTEN_VEC3,
    WV_TUNGSTEN_ARRAY,
    WV_TUNGSTEN_ENDPOINT,
    WV_TUNGSTEN_INSTANT,
    WV_TUNGSTEN_STRING,
    WV_TUNGSTEN_SYMBOL,
    WV_TUNGSTEN_INT,
    WV_TUNGSTEN_BIGINT,
    WV_TUNGSTEN_TOKEN,
    WV_TUNGSTEN_LEXCHAR,
    WV_TUNGSTEN_SLICE,
    WV_TUNGSTEN_CHAR,
    WV_TUNGSTEN_DECIMAL,
    WV_TUNGSTEN_CURRENCY,
    WV_TUNGSTEN_QUANTITY,
    WV_TUNGSTEN_COLOR,
    WV_TUNGSTEN_COMPLEX,
    WV_TUNGSTEN_RATIONAL,
    WV_TUNGSTEN_NODE,
    WV_TUNGSTEN_DATE,
    WV_TUNGSTEN_IPV4,
    WV_TUNGSTEN_NODE_LIST,
    WV_TUNGSTEN_LOCATION,
    WV_TUNGSTEN_FILE_OFFSET,
    WV_TUNGSTEN_RANGE,
    WV_TUNGSTEN_DURATION,
    WV_TUNGSTEN_INVALID
};

#define WV_TUNGSTEN_TAG_INSTANT WV_TAG_(0xFFF8, 0, 0)
/* An instant's word changes sides by a flip of these bits. */
#define WV_TUNGSTEN_INSTANT_FLIP (WV_TUNGSTEN_TAG_INSTANT ^ WV_TAG_INSTANT_)
/* The payload of a slab string ends below this bit. It has a length above its index. */
#define WV_TUNGSTEN_SLAB_BITS 34

WV_INLINE uint64_t wv_tungsten_instant_tag(enum wv_layout_op op)
{
    return op == WV_LAYOUT_IMPORT ? WV_TUNGSTEN_TAG_INSTANT : WV_TAG_INSTANT_;
}

/* The kinds of the words 0 to 15. */
static const uint8_t wv_tungsten_small_kinds[16] = {
    WV_TUNGSTEN_NIL,       WV_TUNGSTEN_BOOL,    WV_TUNGSTEN_BOOL,    WV_TUNGSTEN_UNDEF,
    WV_TUNGSTEN_MEMO_MISS, WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID,
    WV_TUNGSTEN_INVALID,   WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID,
    WV_TUNGSTEN_INVALID,   WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID, WV_TUNGSTEN_INVALID};

/* By the tag less FFF1, with 0000 last. Of a tag that has several kinds, it gives the first. */
#define WV_TUNGSTEN_FIRST_TAG 0xFFF1
static const uint8_t wv_tungsten_tag_kinds[16] = {
    WV_TUNGSTEN_DOUBLE,  WV_TUNGSTEN_VEC2,     WV_TUNGSTEN_VEC3,     WV_TUNGSTEN_ARRAY,
    WV_TUNGSTEN_INVALID, WV_TUNGSTEN_ENDPOINT, WV_TUNGSTEN_INVALID,  WV_TUNGSTEN_INSTANT,
    WV_TUNGSTEN_STRING,  WV_TUNGSTEN_INT,      WV_TUNGSTEN_BIGINT,   WV_TUNGSTEN_TOKEN,
    WV_TUNGSTEN_DECIMAL, WV_TUNGSTEN_COLOR,    WV_TUNGSTEN_DURATION, WV_TUNGSTEN_OBJECT};

#endif

/* Numbers and singletons to and from CRuby, on 64-bit hosts.
 *
 *     fixnum  | integer 63-1                                         | 1 |
 *     flonum  | low 9 bits of exponent 63-55 | fraction 54-3 | sign 2 | 10 |
 *
 * A flonum's exponent is 0x300 to 0x4FF, so its low bits tell the rest. The word that +2^-255 would
 * have stands for +0.0 instead. Every other double is an object on Ruby's heap. */
#ifndef WV_KERNELS_CRUBY_H
#define WV_KERNELS_CRUBY_H

#include "kernels/layout.h"

struct wv_cruby_kernels {
    wv_layout_kernel *convert;
};
WV_DECLARE_FAMILY(cruby);

/* The kernel of the backend in use. */
wv_layout_kernel wv_cruby_convert;

enum {
    WV_CRUBY_KIND_FIXNUM,
    WV_CRUBY_KIND_FLONUM,
    WV_CRUBY_KIND_BOOL,
    WV_CRUBY_KIND_NIL,
    WV_CRUBY_KIND_UNDEF,
    WV_CRUBY_KIND_SYMBOL,
    WV_CRUBY_KIND_OBJECT,
    WV_CRUBY_KIND_INVALID
};

#define WV_CRUBY_SYMBOL_BYTE 0x0C
#define WV_CRUBY_FALSE 0x00
#define WV_CRUBY_TRUE 0x14
#define WV_CRUBY_FIXNUM_HALF (UINT64_C(1) << 62)

/* A flonum is a double's bits less WV_CRUBY_LEAST, rotated left, and flipped by WV_CRUBY_ZERO. The
 * double is in range if the rotation leaves zeros under the tag. */
#define WV_CRUBY_LEAST UINT64_C(0x3000000000000000)
#define WV_CRUBY_ROTATION 3
#define WV_CRUBY_ZERO UINT64_C(0x8000000000000002)
#define WV_CRUBY_FLONUM_TAG_BITS UINT64_C(3)

/* The words of nil, false and true, a byte for each by its WValue. */
WV_INLINE uint64_t wv_cruby_singletons(uint64_t nil)
{
    return nil << 8 * WV_NIL | WV_CRUBY_FALSE << 8 * WV_FALSE | WV_CRUBY_TRUE << 8 * WV_TRUE;
}

#endif

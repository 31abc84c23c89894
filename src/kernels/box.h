/* Boxing and unboxing of doubles and of signed fields: one word in, one word out. */
#ifndef WV_KERNELS_BOX_H
#define WV_KERNELS_BOX_H

#include "kernels/family.h"

/* Words that are `tag` but for one signed field, whose mask is `field`. */
typedef struct wv_box_shape {
    uint64_t tag, field;
} wv_box_shape;

/* The arrays are untyped because `out` may be `in`. */
typedef wv_result wv_box_kernel(const void *in, size_t n, void *out, wv_box_shape shape);

struct wv_box_kernels {
    wv_box_kernel *box_doubles, *unbox_doubles; /* these ignore the shape */
    wv_box_kernel *box_ints, *unbox_ints;       /* any tag, with the whole payload as the field */
    wv_box_kernel *box_fields, *unbox_fields;   /* any shape, at the cost of a shift */
};
WV_DECLARE_FAMILY(box);

#endif

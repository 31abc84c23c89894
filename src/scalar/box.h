/* Boxing and unboxing of doubles and of signed fields: one word in, one word out. */
#ifndef WV_SCALAR_BOX_H
#define WV_SCALAR_BOX_H

#include "scalar/family.h"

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

const struct wv_box_kernels *wv_box_kernels(void);

/* Each backend has one loop, specialised at compile time by this. */
enum wv_box_op { WV_BOX_DOUBLES, WV_UNBOX_DOUBLES, WV_BOX_SIGNED, WV_UNBOX_SIGNED };

/* Adding `half` to a number that fits leaves an unsigned one of the field's width, and flipping
 * its top bit, which `key` does as it adds the tag, gives the field. So neither the range check
 * nor sign extension needs a 64-bit arithmetic shift, which AVX2 lacks. */
typedef struct wv_box_plan {
    enum wv_box_op op;
    int shift;
    uint64_t half, key;
    uint64_t stray; /* the bits that refuse a word, after the first step of its conversion */
} wv_box_plan;

/* `half` for ints and instants. */
#define WV_INT_OFFSET WV_HALF_(WV_PAYLOAD_)

WV_INLINE wv_box_plan wv_box_plan_of(enum wv_box_op op, uint64_t tag, uint64_t field)
{
    int shift = WV_SHIFT(field);
    uint64_t max = field >> shift;
    uint64_t half = max / 2 + 1;
    return (wv_box_plan){op, shift, half, tag | half << shift, op == WV_BOX_SIGNED ? ~max : ~field};
}

/* Compilers do not drop a vector shift by zero. */
WV_INLINE bool wv_box_shifts(wv_box_plan plan)
{
    return !__builtin_constant_p(plan.shift) || plan.shift != 0;
}

/* Converts the words from `i` up to `end`, and returns the index where it stopped. */
WV_INLINE size_t wv_box_words(wv_box_plan plan, const void *in, size_t i, size_t end, void *out)
{
    for (; i < end; i++) {
        uint64_t x = wv_load64((const char *)in + 8 * i);
        switch (plan.op) {
        case WV_BOX_DOUBLES: x = wv_box_double_bits_(x); break;
        case WV_UNBOX_DOUBLES:
            if (!wv_is_double(x))
                return i;
            x -= WV_DOUBLE_BIAS_;
            break;
        case WV_BOX_SIGNED:
            x += plan.half;
            if (x & plan.stray)
                return i;
            x = x << plan.shift ^ plan.key;
            break;
        case WV_UNBOX_SIGNED:
            x ^= plan.key;
            if (x & plan.stray)
                return i;
            x = (x >> plan.shift) - plan.half;
            break;
        }
        wv_store64((char *)out + 8 * i, x);
    }
    return i;
}

WV_INLINE wv_result wv_box_result(enum wv_box_op op, size_t done, size_t n)
{
    return wv_result_upto(done, n, op == WV_BOX_SIGNED ? WV_ERR_RANGE : WV_ERR_TYPE);
}

/* From this many words on, a backend may spend time on getting ready. */
#define WV_BOX_MANY 128

/* One kernel. `few` converts a short array and `many` a long one, and each returns the index where
 * it stopped. `many` stays out of line, so that a short call saves no registers for it. */
#define WV_DEFINE_BOX_KERNEL(name, few, many, op, mask)                                           \
    static WV_NOINLINE wv_result name##_many(const void *in, size_t n, void *out, wv_box_shape s) \
    {                                                                                             \
        return wv_box_result(op, many(wv_box_plan_of(op, s.tag, mask), in, n, out), n);           \
    }                                                                                             \
    static WV_NOINLINE wv_result name(const void *in, size_t n, void *out, wv_box_shape s)        \
    {                                                                                             \
        if (WV_UNLIKELY(n >= WV_BOX_MANY))                                                        \
            return name##_many(in, n, out, s);                                                    \
        return wv_box_result(op, few(wv_box_plan_of(op, s.tag, mask), in, n, out), n);            \
    }

#define WV_DEFINE_BOX_KERNELS(backend, few, many)                                           \
    WV_DEFINE_BOX_KERNEL(backend##_box_doubles, few, many, WV_BOX_DOUBLES, WV_PAYLOAD_)     \
    WV_DEFINE_BOX_KERNEL(backend##_unbox_doubles, few, many, WV_UNBOX_DOUBLES, WV_PAYLOAD_) \
    WV_DEFINE_BOX_KERNEL(backend##_box_ints, few, many, WV_BOX_SIGNED, WV_PAYLOAD_)         \
    WV_DEFINE_BOX_KERNEL(backend##_unbox_ints, few, many, WV_UNBOX_SIGNED, WV_PAYLOAD_)     \
    WV_DEFINE_BOX_KERNEL(backend##_box_fields, few, many, WV_BOX_SIGNED, s.field)           \
    WV_DEFINE_BOX_KERNEL(backend##_unbox_fields, few, many, WV_UNBOX_SIGNED, s.field)       \
    const struct wv_box_kernels wv_##backend##_box = {                                      \
        backend##_box_doubles, backend##_unbox_doubles, backend##_box_ints,                 \
        backend##_unbox_ints,  backend##_box_fields,    backend##_unbox_fields}

#endif

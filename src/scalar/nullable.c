#include "scalar/nullable.h"

WV_INLINE size_t scalar_nullable_box_loop(bool doubles, const char *in, const uint8_t *validity,
                                          size_t offset, size_t n, char *out, uint64_t tag)
{
    return wv_nullable_box_words(doubles, in, validity, offset, 0, n, out, tag);
}

WV_INLINE size_t scalar_nullable_unbox_loop(bool doubles, const char *in, size_t n, char *out,
                                            wv_bit_writer *validity, uint64_t tag, bool strict)
{
    return wv_nullable_unbox_words(doubles, in, 0, n, out, validity, tag, strict);
}

WV_DEFINE_NULLABLE_KERNELS(scalar, scalar_nullable_box_loop, scalar_nullable_unbox_loop);

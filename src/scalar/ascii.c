#include "scalar/ascii.h"

WV_INLINE size_t scalar_ascii_loop(bool lex, const uint8_t *text, size_t size, WValue *out)
{
    return wv_ascii_words(lex, text, 0, size, out);
}

WV_DEFINE_ASCII_KERNELS(scalar, scalar_ascii_loop);

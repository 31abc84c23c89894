#include "kernels/msgpack.h"

static size_t scalar_msgpack_write(const WValue *in, size_t n, uint8_t **at,
                                   wv_msgpack_other *other, const void *context)
{
    uint8_t *end = *at;
    size_t i = 0;
    for (; i < n; i++) {
        uint8_t *next = wv_mp_put_any(end, in[i], other, context);
        if (next == NULL)
            break;
        end = next;
    }
    *at = end;
    return i;
}

static size_t scalar_msgpack_read_doubles(const uint8_t *in, size_t n, WValue *out)
{
    size_t i = 0;
    for (; i < n && *in == WV_MP_FLOAT64; i++, in += WV_MP_NUMBER_SIZE)
        out[i] = wv_box_double_bits_(wv_load64_be(in + 1));
    return i;
}

const struct wv_msgpack_kernels wv_scalar_msgpack = {scalar_msgpack_write,
                                                     scalar_msgpack_read_doubles};

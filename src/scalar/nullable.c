/* These mask rather than branch, since nulls are unpredictable. */
#include "kernels/nullable.h"
#include "kernels/bits.h"

static size_t scalar_box_nullable(const void *in, const uint8_t *validity, size_t offset, size_t n,
                                  void *out, uint64_t tag)
{
    bool doubles = tag == WV_NULLABLE_DOUBLES;
    for (size_t i = 0; i < n; i++) {
        uint64_t valid = 0 - (uint64_t)wv_bit(validity, offset + i);
        uint64_t x = wv_word_at(in, i) & valid;
        WValue v = wv_box_double_bits_(x);
        if (!doubles && wv_box_signed_(tag, WV_PAYLOAD_, (int64_t)x, &v) != WV_OK)
            return i;
        wv_set_word(out, i, v & valid);
    }
    return n;
}

static size_t scalar_unbox_nullable(const void *in, size_t n, void *out, uint8_t *validity,
                                    size_t offset, uint64_t tag, bool strict)
{
    bool doubles = tag == WV_NULLABLE_DOUBLES;
    uint64_t refusable = 0 - (uint64_t)strict;
    wv_bit_writer writer = wv_bits_begin(validity, offset);
    size_t i = 0;
    for (; i < n; i++) {
        WValue v = wv_word_at(in, i);
        bool matches = doubles ? wv_is_double(v) : (v & WV_TAG_FIELD_) == tag;
        uint64_t valid = 0 - (uint64_t)matches;
        if (WV_UNLIKELY((v & ~valid & refusable) != 0))
            break;
        wv_set_word(out, i, (doubles ? v - WV_DOUBLE_BIAS_ : (uint64_t)wv_unbox_int(v)) & valid);
        wv_bits_put(&writer, matches, 1);
    }
    wv_bits_end(&writer);
    return i;
}

const struct wv_nullable_kernels wv_scalar_nullable = {scalar_box_nullable, scalar_unbox_nullable};

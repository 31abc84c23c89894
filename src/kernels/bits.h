/* Reading and writing Arrow's bitmaps at any bit offset, without touching a byte beyond them. */
#ifndef WV_KERNELS_BITS_H
#define WV_KERNELS_BITS_H

#include "base/internal.h"

WV_INLINE bool wv_bit(const uint8_t *bits, size_t at) { return bits[at / 8] >> at % 8 & 1; }

/* __builtin_popcountll would be a call where the instruction cannot be assumed. */
WV_INLINE size_t wv_count_bits(uint64_t x)
{
    x -= x >> 1 & UINT64_C(0x5555555555555555);
    x = (x & UINT64_C(0x3333333333333333)) + (x >> 2 & UINT64_C(0x3333333333333333));
    x = (x + (x >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    return (size_t)(x * UINT64_C(0x0101010101010101) >> 56);
}

/* The `count` bits from `at` on, for a count from 1 to 16. */
WV_INLINE uint32_t wv_bits(const uint8_t *bits, size_t at, size_t count)
{
    const uint8_t *first = bits + at / 8;
    size_t last = (at % 8 + count - 1) / 8;
    uint32_t window = first[0] | (uint32_t)first[count > 8 ? 1 : last] << 8;
    return (window | (uint32_t)first[last] << 16) >> at % 8 & ((UINT32_C(1) << count) - 1);
}

/* The same for a count from 1 to 64. */
WV_INLINE uint64_t wv_bits64(const uint8_t *bits, size_t at, size_t count)
{
    const uint8_t *first = bits + at / 8;
    size_t last = (at % 8 + count - 1) / 8;
    uint64_t window = 0;
    if (last >= 7) {
        window = wv_load64_le(first) >> at % 8 | (uint64_t)first[last] << (63 - at % 8) << 1;
    } else {
        for (size_t k = 0; k <= last; k++)
            window |= (uint64_t)first[k] << 8 * k;
        window >>= at % 8;
    }
    return window & UINT64_MAX >> (64 - count);
}

typedef struct wv_bit_reader {
    const uint8_t *next;
    size_t at;
} wv_bit_reader;

/* The next `count` bits, from 1 to 16. Whole bytes leave `at` alone, so a loop shifts by one
 * amount. */
WV_INLINE uint32_t wv_bits_take(wv_bit_reader *reader, size_t count)
{
    uint32_t bits = wv_bits(reader->next, reader->at, count);
    reader->next += count / 8;
    reader->at += count % 8;
    return bits;
}

typedef struct wv_bit_writer {
    uint8_t *next;
    uint64_t pending; /* the low `count` bits of *next */
    unsigned count;   /* below 8 */
} wv_bit_writer;

/* The bitmap must have the bit `at`. */
WV_INLINE wv_bit_writer wv_bits_begin(uint8_t *bits, size_t at)
{
    unsigned count = at % 8;
    uint8_t *next = bits + at / 8;
    return (wv_bit_writer){next, count != 0 ? *next & ((1U << count) - 1) : 0, count};
}

/* Appends `count` bits, at most 32. */
WV_INLINE void wv_bits_put(wv_bit_writer *writer, uint32_t bits, size_t count)
{
    writer->pending |= (uint64_t)bits << writer->count;
    if (__builtin_constant_p(count) && count % 8 == 0 && !WV_BIG_ENDIAN) { /* one store */
        uint32_t low = (uint32_t)writer->pending;
        memcpy(writer->next, &low, count / 8);
        writer->next += count / 8;
        writer->pending >>= count;
        return;
    }
    for (writer->count += (unsigned)count; writer->count >= 8; writer->count -= 8) {
        *writer->next++ = (uint8_t)writer->pending;
        writer->pending >>= 8;
    }
}

WV_INLINE void wv_bits_end(const wv_bit_writer *writer)
{
    if (writer->count != 0)
        *writer->next = (uint8_t)((*writer->next & ~0U << writer->count) | writer->pending);
}

#endif

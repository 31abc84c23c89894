/* ASCII text to chars or lexchars. ASCII has at most 32 profiles, so a vector of characters looks
 * up one byte of their words at a time. The eight planes of bytes are then woven into words. */
#ifndef WV_GENERIC_ASCII_H
#define WV_GENERIC_ASCII_H

#include "generic/vector.h"
#include "kernels/ascii.h"

/* A char's profile fills bytes 2 to 5, and a lexchar's bytes 0 and 1. */
#define WV_BYTE(word, k) ((uint8_t)((word) >> 8 * (k)))
#define WV_CHAR_BYTE2(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 2),
#define WV_CHAR_BYTE3(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 3),
#define WV_CHAR_BYTE4(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 4),
#define WV_CHAR_BYTE5(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 5),
#define WV_LEXCHAR_BYTE0(...) WV_BYTE(WV_PROFILE_LEXCHAR(__VA_ARGS__), 0),
#define WV_LEXCHAR_BYTE1(...) WV_BYTE(WV_PROFILE_LEXCHAR(__VA_ARGS__), 1),

static const uint8_t ascii_char_bytes[4][32] = {{WV_ASCII_PROFILES(WV_CHAR_BYTE2)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE3)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE4)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE5)}};
static const uint8_t ascii_lexchar_bytes[2][32] = {{WV_ASCII_PROFILES(WV_LEXCHAR_BYTE0)},
                                                   {WV_ASCII_PROFILES(WV_LEXCHAR_BYTE1)}};

/* Looks bytes up in a table with `rows` rows of 16; there are 2 or 8. */
WV_INLINE vec8 vector_lookup_rows(const uint8_t *table, size_t rows, vec8 index);
/* Interleaves the first or the second half of the lanes of two vectors. Lanes have 8 or 16 bits. */
WV_INLINE vec vector_interleave(int bits, size_t half, vec a, vec b);
/* Puts characters in the order from which interleaving gives that of memory. */
WV_INLINE vec8 vector_weaving_order(vec8 text);

#define ASCII_HALF (VEC_BYTES / 2)

/* Weaves one half of the planes into words. */
WV_INLINE void ascii_weave(const vec8 planes[8], size_t half, WValue *out)
{
    vec pairs[4];
    VEC_FOR (k, 4)
        pairs[k] = vector_interleave(8, half, (vec)planes[2 * k], (vec)planes[2 * k + 1]);
    VEC_FOR (k, 2) {
        vec words[2];
        vec32_join_halves((vec32)vector_interleave(16, k, pairs[2], pairs[3]),
                          (vec32)vector_interleave(16, k, pairs[0], pairs[1]), words);
        vec_store(out + VEC_WORDS * 2 * k, words[0]);
        vec_store(out + VEC_WORDS * (2 * k + 1), words[1]);
    }
}

/* Converts half a vector of text from each of two places, or returns false if any is not ASCII. */
WV_INLINE bool ascii_block(bool lex, vec8 text, WValue *first, WValue *second)
{
    if (vec_intersect((vec)text, (vec)vec8_of(0x80)))
        return false;
    text = vector_weaving_order(text);
    vec8 profile = vector_lookup_rows(ascii_profile_of, 8, text);
    vec8 planes[8];
    VEC_FOR (k, 8)
        planes[k] = vec8_of(WV_BYTE(lex ? WV_TAG_LEXCHAR_ : WV_TAG_CHAR_, k));
    if (lex) {
        enum { SHIFT = WV_SHIFT(WV_LEXCHAR_CODEPOINT_) - 16 };
        planes[0] = vector_lookup_rows(ascii_lexchar_bytes[0], 2, profile);
        planes[1] = vector_lookup_rows(ascii_lexchar_bytes[1], 2, profile);
        planes[2] = text << SHIFT;
        planes[3] = text >> (8 - SHIFT);
    } else {
        planes[0] = text;
        VEC_FOR (k, 4)
            planes[2 + k] = vector_lookup_rows(ascii_char_bytes[k], 2, profile);
    }
    ascii_weave(planes, 0, first);
    ascii_weave(planes, 1, second);
    return true;
}

WV_INLINE size_t ascii_convert(bool lex, const uint8_t *text, size_t size, WValue *out)
{
    size_t i = 0;
    while (size - i >= VEC_BYTES &&
           ascii_block(lex, (vec8)vec_load(text + i), out + i, out + i + ASCII_HALF))
        i += VEC_BYTES;
    if (size - i < VEC_BYTES && i != size) { /* the halves move back, and overlap */
        size_t second = size - ASCII_HALF;
        size_t first = wv_min_size(i, second);
        if (ascii_block(lex, (vec8)vec_load_pair(text + first, text + second), out + first,
                        out + second))
            return size;
    }
    return i == size ? i
                     : i + (lex ? wv_scalar_ascii.lexchars
                                : wv_scalar_ascii.chars)(text + i, size - i, out + i);
}

/* Out of line, so that short text loads none of the tables. */
static WV_NOINLINE size_t ascii_long(const uint8_t *text, size_t size, WValue *out, bool lex)
{
    return lex ? ascii_convert(true, text, size, out) : ascii_convert(false, text, size, out);
}

static size_t vector_chars(const uint8_t *text, size_t size, WValue *out)
{
    return size < ASCII_HALF ? wv_scalar_ascii.chars(text, size, out)
                             : ascii_long(text, size, out, false);
}

static size_t vector_lexchars(const uint8_t *text, size_t size, WValue *out)
{
    return size < ASCII_HALF ? wv_scalar_ascii.lexchars(text, size, out)
                             : ascii_long(text, size, out, true);
}

VEC_KERNELS(ascii) = {vector_chars, vector_lexchars};

#endif

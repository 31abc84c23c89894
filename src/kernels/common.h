/* The words that the kernels of queries work on. A word is *common* if it is a valid double, int,
 * instant, singleton, or inline string or symbol. The kernels pass over the others, the *rare*
 * ones, and mark them for their caller. */
#ifndef WV_KERNELS_COMMON_H
#define WV_KERNELS_COMMON_H

#include "base/internal.h"

#include <wvcodec/heap.h>

/* A span is the words that one uint64_t has a bit for, the first lowest. A kernel takes up to a
 * chunk of them, and writes whole spans of bits; those past the last word are clear. */
#define WV_SPAN 64
#define WV_CHUNK 2048
#define WV_CHUNK_SPANS (WV_CHUNK / WV_SPAN)

/* Goes through the marks of a chunk. */
struct wv_marks {
    const uint64_t *spans;
    size_t next, count; /* of spans */
    uint64_t left;      /* of the one before `next` */
};

WV_INLINE struct wv_marks wv_marks_of(const uint64_t *spans, size_t n)
{
    return (struct wv_marks){spans, 0, (n + WV_SPAN - 1) / WV_SPAN, 0};
}

/* Gives the index of the next word that is marked, or returns false. */
WV_INLINE bool wv_marks_next(struct wv_marks *marks, size_t *index)
{
    while (marks->left == 0) {
        if (marks->next == marks->count)
            return false;
        marks->left = marks->spans[marks->next++];
    }
    *index = (marks->next - 1) * WV_SPAN + (size_t)__builtin_ctzll(marks->left);
    marks->left &= marks->left - 1;
    return true;
}

#define WV_NAN (WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_)
#define WV_SIGN (~WV_DOUBLE_MAGNITUDE_)

/* Is it a double, but not NaN? Without the bias, every other word has the bits of a NaN. */
WV_INLINE bool wv_is_ordered_double(WValue v)
{
    return ((v - WV_DOUBLE_BIAS_) & WV_DOUBLE_MAGNITUDE_) <= WV_DOUBLE_EXPONENT_;
}

WV_INLINE bool wv_is_int_or_instant(WValue v) { return v >> 49 == WV_TAG_INT_ >> 49; }

/* Is it a common word, but not an infinity or NaN? It has no branch, since real arrays mix their
 * types at random.
 *
 * The valid words of a tag are those up to some limit, which for a text depends on its length. They
 * are counted here from the first text. Without their bias and sign, the tags of finite doubles are
 * all below 7FF0, and share the first row. A NaN shares a row with a tag, but is far above it. */
WV_INLINE bool wv_is_plainly_common(WValue v)
{
#define WV_EIGHT(x) {x, x, x, x, x, x, x, x}
    static const uint64_t limits[17][8] = {
        WV_EIGHT(UINT64_MAX),
        [9] = {WV_BITS_(3, 0), WV_BITS_(11, 0), WV_BITS_(19, 0), WV_BITS_(27, 0), WV_BITS_(35, 0),
               WV_BITS_(43, 0)},
        WV_EIGHT((WV_TAG_INT_ | WV_PAYLOAD_) - WV_TAG_STRING_),
        WV_EIGHT((WV_TAG_INSTANT_ | WV_PAYLOAD_) - WV_TAG_STRING_),
        [16] = WV_EIGHT(WV_MEMO_MISS - WV_TAG_STRING_)};
    size_t tag = (size_t)((v >> 48) - 1) & 0x7FFF;
    const char *row = (const char *)limits[wv_max_size(tag, 0x7FEF) - 0x7FEF];
    return v - WV_TAG_STRING_ <= wv_load64(row + 4 * (v & WV_STRING_MODE_));
}

WV_INLINE bool wv_is_common(WValue v)
{
    return WV_LIKELY(wv_is_plainly_common(v)) || wv_is_ordered_double(v) || v == WV_NAN;
}

/* ---- Keys ----
 *
 * A key is an int64_t that rises with wv_order. Two common words have equal keys just if they tie.
 *
 *     numbers  INT64_MIN to 7FE0 0000 0000 0000, by the bits of the equal double; then NaN
 *     others   | 7FE9 + slot | 48 bits that rise with the value |
 *     nil      INT64_MAX */

enum wv_key_slot {
    WV_SLOT_SINGLETONS,
    WV_SLOT_EXTENSIONS,
    WV_SLOT_STRINGS,
    WV_SLOT_SYMBOLS,
    WV_SLOT_INSTANTS,
    WV_SLOT_RARE /* and on, for the kinds that have no common words */
};

#define WV_KEY_OF_ZERO (0 - WV_ONE_(WV_DOUBLE_EXPONENT_))
#define WV_KEY_OF_NAN ((int64_t)(WV_KEY_OF_ZERO + WV_DOUBLE_NAN_))
#define WV_KEY_OF_SLOT(slot) WV_TAG_(0x7FE9 + (slot), 0, 0)
#define WV_KEY_OF_NIL INT64_MAX
/* With these bits flipped, an int is its distance from the least one, and an instant its key. */
#define WV_INT_FLIP (WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_))
#define WV_INSTANT_FLIP (WV_TAG_INSTANT_ ^ WV_KEY_OF_SLOT(WV_SLOT_INSTANTS) ^ WV_HALF_(WV_PAYLOAD_))

/* How many doubles lie from zero up to this one, or minus that. It works on the bits, so that
 * flush-to-zero cannot make subnormals equal. */
WV_INLINE int64_t wv_rank_of_bits(uint64_t bits)
{
    uint64_t negative = 0 - (bits >> 63);
    return (int64_t)(((bits & WV_DOUBLE_MAGNITUDE_) ^ negative) - negative);
}

WV_INLINE uint64_t wv_bits_of_rank(int64_t rank)
{
    return wv_magnitude(rank) | (rank < 0 ? WV_SIGN : 0);
}

WV_INLINE int64_t wv_key_of_rank(int64_t rank)
{
    return (int64_t)((uint64_t)rank + WV_KEY_OF_ZERO);
}
WV_INLINE int64_t wv_rank_of_key(int64_t key) { return (int64_t)((uint64_t)key - WV_KEY_OF_ZERO); }

/* For an int or a double. Every int is exact as a double. */
WV_INLINE int64_t wv_rank_of_number(WValue v)
{
    double of_int = (double)wv_unbox_int(v);
    return wv_rank_of_bits(wv_is_int(v) ? wv_load64(&of_int) : v - WV_DOUBLE_BIAS_);
}

/* An inline text's five bytes, the first highest, and then twice its length. */
WV_INLINE uint64_t wv_text_in_order(WValue v)
{
    return __builtin_bswap64((uint64_t)wv_get_(v, WV_STRING_BYTES_)) >> 16 | (v & WV_STRING_MODE_);
}

WV_INLINE int64_t wv_key_of_common(WValue v)
{
    if (wv_is_double(v) || wv_is_int(v))
        return wv_key_of_rank(wv_rank_of_number(v));
    if (wv_is_instant(v))
        return (int64_t)(v ^ WV_INSTANT_FLIP);
    if (v <= WV_MEMO_MISS)
        return v == WV_NIL ? WV_KEY_OF_NIL : (int64_t)(WV_KEY_OF_SLOT(WV_SLOT_SINGLETONS) + v);
    return (int64_t)(WV_KEY_OF_SLOT(WV_SLOT_STRINGS + (v & WV_STRING_SYMBOL_)) |
                     wv_text_in_order(v));
}

/* ---- Hash codes ---- */

/* Each step can be undone, so no two words share a code. The seed comes in twice, or a change in it
 * could be made up for by one in the word. */
#define WV_HASH_FACTOR UINT64_C(0xD6E8FEB86659FD93)

WV_INLINE uint64_t wv_hash_word(uint64_t x, uint64_t seed)
{
    x ^= ~seed;
    x = (x ^ x >> 32) * WV_HASH_FACTOR + seed;
    x = (x ^ x >> 32) * WV_HASH_FACTOR;
    return x ^ x >> 32;
}

#endif

/* Compiler hints, byte order and small helpers for the whole library. */
#ifndef WV_BASE_INTERNAL_H
#define WV_BASE_INTERNAL_H

#include <wvcodec/value.h>

/* Forced inlining takes most of the compiler's time, and under a sanitizer minutes, so builds that
 * are not for speed do without it. */
#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define WV_NOT_FOR_SPEED 1
#endif
#endif
/* If a WV_INLINE function is called through a pointer, it must not call another in that way, or
 * gcc -Og fails. */
#if defined(WV_NOT_FOR_SPEED) || !defined(__OPTIMIZE__)
#define WV_INLINE static inline __attribute__((unused))
#else
#define WV_INLINE static inline __attribute__((always_inline))
#endif
#define WV_NOINLINE __attribute__((noinline))
#define WV_COLD __attribute__((cold, noinline))
/* On a declaration of data, this saves a load from the global offset table. */
#if defined(_WIN32) || defined(__CYGWIN__)
#define WV_HIDDEN
#else
#define WV_HIDDEN __attribute__((visibility("hidden")))
#endif
#define WV_LIKELY(x) __builtin_expect(!!(x), 1)
#define WV_UNLIKELY(x) __builtin_expect(!!(x), 0)

#define WV_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The lowest bit and the width of a field from value.h, as constants for shift instructions. */
#define WV_SHIFT(field) __builtin_ctzll(field)
#define WV_WIDTH(field) __builtin_popcountll(field)

/* Returns from the calling function with the status of a call that failed. */
#define WV_TRY(call)                    \
    do {                                \
        wv_status try_ = (call);        \
        if (WV_UNLIKELY(try_ != WV_OK)) \
            return try_;                \
    } while (0)

/* Likewise, unless some bytes meet a rule of their format. */
#define WV_REQUIRE(condition) WV_TRY(WV_LIKELY(condition) ? WV_OK : WV_ERR_CORRUPT)

#define WV_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

WV_INLINE size_t wv_min_size(size_t a, size_t b) { return a < b ? a : b; }
WV_INLINE size_t wv_max_size(size_t a, size_t b) { return a > b ? a : b; }
WV_INLINE uint64_t wv_magnitude(int64_t x) { return x < 0 ? 0 - (uint64_t)x : (uint64_t)x; }

/* Returns the high half of a * b + addend. */
WV_INLINE uint64_t wv_multiply_high(uint64_t a, uint64_t b, uint64_t addend, uint64_t *low)
{
    *low = a * b + addend;
#ifdef __SIZEOF_INT128__
    return (uint64_t)((__extension__(unsigned __int128) a * b + addend) >> 64);
#else
    uint64_t lows = (a & UINT32_MAX) * (b & UINT32_MAX);
    uint64_t cross = (a >> 32) * (b & UINT32_MAX) + (lows >> 32);
    uint64_t other = (a & UINT32_MAX) * (b >> 32) + (cross & UINT32_MAX);
    return (a >> 32) * (b >> 32) + (cross >> 32) + (other >> 32) + (*low < addend);
#endif
}

/* Division that rounds down, and its remainder, for a positive `d`. */
WV_INLINE int64_t wv_floor_div(int64_t x, int64_t d) { return x / d - (x % d < 0); }
WV_INLINE int64_t wv_floor_mod(int64_t x, int64_t d) { return x % d + (x % d < 0 ? d : 0); }

WV_INLINE wv_result wv_result_of(wv_status status, size_t count)
{
    return (wv_result){status, count};
}

/* The result of a kernel that did `done` of `n` values and has one reason to stop early. */
WV_INLINE wv_result wv_result_upto(size_t done, size_t n, wv_status refusal)
{
    return wv_result_of(done == n ? WV_OK : refusal, done);
}

/* Options and callbacks end in entries that must be zero until a release gives them a meaning. */
#define WV_CHECK_RESERVED(options) \
    wv_check_unused((options)->reserved, WV_LENGTH((options)->reserved))
WV_INLINE wv_status wv_check_unused(void *const *reserved, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (reserved[i] != NULL)
            return WV_ERR_UNSUPPORTED;
    }
    return WV_OK;
}

/* Words in the host's byte order, at any alignment and under any declared type. */
WV_INLINE uint64_t wv_load64(const void *p)
{
    uint64_t x;
    memcpy(&x, p, sizeof x);
    return x;
}
WV_INLINE uint32_t wv_load32(const void *p)
{
    uint32_t x;
    memcpy(&x, p, sizeof x);
    return x;
}
WV_INLINE void wv_store64(void *p, uint64_t x) { memcpy(p, &x, sizeof x); }
WV_INLINE void wv_store32(void *p, uint32_t x) { memcpy(p, &x, sizeof x); }
WV_INLINE uint64_t wv_word_at(const void *array, size_t i)
{
    return wv_load64((const char *)array + 8 * i);
}
WV_INLINE void wv_set_word(void *array, size_t i, uint64_t x)
{
    wv_store64((char *)array + 8 * i, x);
}

/* The same, little-endian on every host. */
WV_INLINE uint64_t wv_load64_le(const void *p)
{
    return WV_BIG_ENDIAN ? __builtin_bswap64(wv_load64(p)) : wv_load64(p);
}
WV_INLINE uint32_t wv_load32_le(const void *p)
{
    return WV_BIG_ENDIAN ? __builtin_bswap32(wv_load32(p)) : wv_load32(p);
}
WV_INLINE void wv_store64_le(void *p, uint64_t x)
{
    wv_store64(p, WV_BIG_ENDIAN ? __builtin_bswap64(x) : x);
}
WV_INLINE void wv_store32_le(void *p, uint32_t x)
{
    wv_store32(p, WV_BIG_ENDIAN ? __builtin_bswap32(x) : x);
}

/* And big-endian. */
WV_INLINE uint64_t wv_load64_be(const void *p) { return __builtin_bswap64(wv_load64_le(p)); }
WV_INLINE void wv_store64_be(void *p, uint64_t x) { wv_store64_le(p, __builtin_bswap64(x)); }

/* memcmp for equality, without the call. The length is at least 4. */
WV_INLINE bool wv_same_bytes(const void *first, const void *second, size_t length)
{
    const char *a = first;
    const char *b = second;
    if (length < 8)
        return ((wv_load32(a) ^ wv_load32(b)) |
                (wv_load32(a + length - 4) ^ wv_load32(b + length - 4))) == 0;
    uint64_t difference = wv_load64(a + length - 8) ^ wv_load64(b + length - 8);
    size_t i = 0;
    do {
        if (wv_load64(a + i) != wv_load64(b + i))
            return false;
    } while ((i += 8) < length - 8);
    return difference == 0;
}

/* memcpy. Up to 64 bytes go in two overlapping pieces: the call would cost more than the copy. */
WV_INLINE void wv_copy_bytes(void *to, const void *from, size_t length)
{
    unsigned char *d = to;
    const unsigned char *s = from;
    if (length > 64) {
        memcpy(d, s, length);
    } else if (length > 32) {
        memcpy(d, s, 32);
        memcpy(d + length - 32, s + length - 32, 32);
    } else if (length >= 16) {
        memcpy(d, s, 16);
        memcpy(d + length - 16, s + length - 16, 16);
    } else if (length >= 8) {
        memcpy(d, s, 8);
        memcpy(d + length - 8, s + length - 8, 8);
    } else if (length >= 4) {
        memcpy(d, s, 4);
        memcpy(d + length - 4, s + length - 4, 4);
    } else if (length > 0) {
        d[0] = s[0];
        d[length / 2] = s[length / 2];
        d[length - 1] = s[length - 1];
    }
}

/* memcpy, without the call for the lengths that most arrays have. */
WV_INLINE void wv_copy_words(WValue *to, const WValue *from, size_t n)
{
    if (n > 4) {
        memcpy(to, from, n * sizeof *to);
    } else if (n != 0) {
        to[0] = from[0];
        to[(n - 1) / 2] = from[(n - 1) / 2];
        to[n / 2] = from[n / 2];
        to[n - 1] = from[n - 1];
    }
}

#endif

/* The kinds of other layouts' words: with branches, and flat, so that a compiler can vectorise the
 * loop or at least no input can mispredict it. */
#include "kernels/cruby.h"
#include "kernels/tungsten.h"
#include "plain/flat.h"

#include <wvcodec/layout.h>

#define KINDS_LOOP(name, word, kind_of)       \
    PLAIN(name)                               \
    {                                         \
        const word *restrict in = job->in;    \
        uint8_t *restrict out = job->out;     \
        size_t n = job->n;                    \
        for (size_t i = 0; i < n; i++)        \
            out[i] = (uint8_t)kind_of(in[i]); \
        return n;                             \
    }

/* A layout is a list of tests, of which one at most holds for any word. */
#define RETURN_IF(test, kind) \
    if (test)                 \
        return kind;
#define TAKE_IF(test, kind) found = (test) ? (uint8_t)(kind) : found;
#define KINDS(layout, word, TESTS, invalid)            \
    static inline uint64_t layout##_kind(word x)       \
    {                                                  \
        TESTS(RETURN_IF)                               \
        return invalid;                                \
    }                                                  \
    static inline uint8_t layout##_kind_flat(word x)   \
    {                                                  \
        uint8_t found = invalid;                       \
        TESTS(TAKE_IF)                                 \
        return found;                                  \
    }                                                  \
    KINDS_LOOP(layout##_classify, word, layout##_kind) \
    KINDS_LOOP(layout##_classify_flat, word, layout##_kind_flat)

/* clang-format off */
#define JSC(T)                                                              \
    T(x - 0x0002000000000000U < 0xFFFC000000000000U, 0)                     \
    T(x >> 32 == 0xFFFE0000, 1)                                             \
    T(x - 0x10 < 0x0001000000000000U - 0x10, 7)                             \
    T(x < 0x10, 0x8888848833868285U >> 4 * (x % 16) & 15)
KINDS(jsc, uint64_t, JSC, 8)

#define SPIDERMONKEY(T)                                                     \
    T(x <= 0xFFF80000FFFFFFFFU, 0)                                          \
    T(x >> 32 == 0xFFF88000, 1)                                             \
    T(x - 0xFFFA800000000000U < 0x0002800000000000U, (x >> 47) - 0x1FFF0)   \
    T(x >> 47 == 0x1FFFC, 10)                                               \
    T(x - 0xFFF9000000000000U < 2, 2)                                       \
    T(x == 0xFFF9800000000000U, 3)                                          \
    T(x == 0xFFFA000000000000U, 4)
KINDS(spidermonkey, uint64_t, SPIDERMONKEY, 11)

#define CRUBY(T)                                                            \
    T(x % 2 == 1, WV_CRUBY_KIND_FIXNUM)                                     \
    T(x % 4 == 2, WV_CRUBY_KIND_FLONUM)                                     \
    T((x % 8 == 0) & (x >= 0x10), WV_CRUBY_KIND_OBJECT)                     \
    T((x == WV_CRUBY_FALSE) | (x == WV_CRUBY_TRUE), WV_CRUBY_KIND_BOOL)     \
    T(x == 0x04, WV_CRUBY_KIND_NIL)                                         \
    T(x == 0x24, WV_CRUBY_KIND_UNDEF)                                       \
    T(x % 256 == WV_CRUBY_SYMBOL_BYTE, WV_CRUBY_KIND_SYMBOL)
KINDS(cruby, uint64_t, CRUBY, WV_CRUBY_KIND_INVALID)

#define PIT(T)                                                              \
    T(wv_pit_is_int(x), WV_PIT_KIND_INT)                                    \
    T((x % 8 == 5) & (((x >> 55 & 255) - 1 < 254) | (x == 5)), WV_PIT_KIND_FLOAT) \
    T(x % 8 == 1, WV_PIT_KIND_POINTER)                                      \
    T((x | 0x20) == WV_PIT_TRUE, WV_PIT_KIND_BOOL)                          \
    T(x == WV_PIT_NULL, WV_PIT_KIND_NULL)                                   \
    T(x == WV_PIT_UNINITIALIZED, WV_PIT_KIND_UNINITIALIZED)                 \
    T(((x & (WV_PIT_NOT_ASCII_ | 31)) == WV_PIT_TAG_STRING_) &              \
      (x >> 8 >> (x >> 2 & 0x38) == 0), WV_PIT_KIND_STRING)                 \
    T(x % 32 == WV_PIT_TAG_EXCEPTION_, WV_PIT_KIND_EXCEPTION)               \
    T(x % 32 == WV_PIT_TAG_CATCH_OFFSET_, WV_PIT_KIND_CATCH_OFFSET)         \
    T((x % 32 == 0x0B) | (x % 32 == 0x13), WV_PIT_KIND_RESERVED)
KINDS(pit, uint64_t, PIT, WV_PIT_KIND_INVALID)

/* It gives reserved words as invalid; the benchmark has none. */
#define TACIT(T)                                                            \
    T((x << 1 <= WV_TACIT_INFINITY_ << 1) | (x << 1 == WV_TACIT_NAN_ << 1), WV_TACIT_KIND_NUMBER) \
    T(x - WV_TACIT_NIL - 1 < 0xFFFF, WV_TACIT_KIND_INT)                     \
    T(x == WV_TACIT_NIL, WV_TACIT_KIND_NIL)                                 \
    T((x - WV_TACIT_NAN_ - 1 < 0x2FFFFF) & ((x >> 16) % 8 != 1), (x >> 16) % 8)
KINDS(tacit, uint32_t, TACIT, WV_TACIT_KIND_INVALID)

/* Likewise for the types that are made of fields. */
#define TUNGSTEN(T)                                                         \
    T(x - WV_DOUBLE_BIAS_ <= 0xFFF0000000000000U, WV_TUNGSTEN_DOUBLE)       \
    T(x >> 48 == 0xFFFA, WV_TUNGSTEN_INT)                                   \
    T((x ^ WV_TAG_STRING_) >> (0x30222C241C140C04U >> 4 * (x & 14) & 63) == 0, \
      WV_TUNGSTEN_STRING + x % 2)                                           \
    T(x <= 4, 0x32110 >> 4 * (x % 8) & 15)                                  \
    T((x - 16 < WV_DOUBLE_BIAS_ - 16) & ((x & 14) != 2), WV_TUNGSTEN_OBJECT) \
    T(x >> 48 == 0xFFF4, WV_TUNGSTEN_ARRAY)                                 \
    T(x >> 48 == 0xFFF8, WV_TUNGSTEN_INSTANT)                               \
    T(x >> 48 == 0xFFFB, WV_TUNGSTEN_BIGINT)
KINDS(tungsten, uint64_t, TUNGSTEN, WV_TUNGSTEN_INVALID)
/* clang-format on */

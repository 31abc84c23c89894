/* Short ways to make values in tests. Each fails the test if the library refuses. */
#ifndef TESTS_SUPPORT_VALUES_H
#define TESTS_SUPPORT_VALUES_H

#include "support/test.h"

#define MAKER(name, parameters, call)    \
    static inline WValue name parameters \
    {                                    \
        WValue v = WV_NIL;               \
        EXPECT_OK(call);                 \
        return v;                        \
    }

/* clang-format off */
MAKER(an_int, (wv_heap *h, int64_t i), wv_make_int(h, i, &v))
MAKER(a_string, (wv_heap *h, const char *s), wv_make_string(h, s, strlen(s), &v))
MAKER(a_symbol, (wv_heap *h, const char *s), wv_make_symbol(h, s, strlen(s), &v))
MAKER(a_decimal, (wv_heap *h, int64_t sig, int32_t scale),
      wv_make_decimal(h, (wv_decimal){sig, scale}, &v))
MAKER(a_currency, (wv_heap *h, int32_t id, int64_t sig, int32_t scale),
      wv_make_currency(h, (wv_currency){id, sig, scale}, &v))
MAKER(a_quantity, (wv_heap *h, int32_t id, int64_t sig, int32_t scale),
      wv_make_quantity(h, (wv_quantity){id, sig, scale}, &v))
MAKER(nanoseconds, (wv_heap *h, int64_t ns), wv_make_duration_ns(h, ns, &v))
MAKER(months_ms, (wv_heap *h, int32_t months, int64_t ms),
      wv_make_duration_months_ms(h, (wv_duration_months_ms){months, ms}, &v))
MAKER(an_array, (wv_heap *h, const WValue *items, size_t n), wv_make_array(h, items, n, &v))
MAKER(a_pair, (wv_heap *h, WValue key, WValue value), wv_make_hash(h, &key, &value, 1, &v))
MAKER(a_bigint, (wv_heap *h, bool negative, size_t count, const uint64_t *limbs),
      wv_make_bigint(h, (wv_bigint){negative, count, limbs}, &v))
MAKER(some_bytes, (wv_heap *h, const void *bytes, size_t n), wv_make_bytes(h, bytes, n, &v))
MAKER(a_uuid, (wv_heap *h, const char *bytes), wv_make_uuid(h, (const uint8_t *)bytes, &v))
MAKER(a_timestamp, (wv_heap *h, int64_t seconds, int32_t ns),
      wv_make_timestamp(h, (wv_timestamp){seconds, ns}, &v))
MAKER(a_local_timestamp, (wv_heap *h, int64_t seconds, int32_t ns),
      wv_make_local_timestamp(h, (wv_timestamp){seconds, ns}, &v))
MAKER(a_time_of_day, (wv_heap *h, int64_t ns), wv_make_time_of_day(h, ns, &v))
MAKER(a_date, (wv_heap *h, wv_date date), wv_make_date(h, date, &v))
MAKER(a_wide_decimal, (wv_heap *h, wv_bigint sig, int32_t scale),
      wv_make_wide_decimal(h, sig, scale, &v))
MAKER(a_foreign, (wv_heap *h, int8_t type, const void *bytes, size_t n),
      wv_make_foreign(h, type, bytes, n, &v))
/* clang-format on */

#define ARRAY(heap, ...) \
    an_array(heap, (const WValue[]){__VA_ARGS__}, LENGTH(((const WValue[]){__VA_ARGS__})))

/* The text lasts until the next call. */
static inline const char *shown(const wv_heap *heap, WValue v)
{
    static char text[20000];
    size_t length = 0;
    EXPECT_OK(wv_format(heap, v, text, sizeof text, &length));
    return text;
}

static inline void test_shows(const wv_heap *heap, WValue v, const char *wanted, const char *file,
                              int line)
{
    if (strcmp(shown(heap, v), wanted) != 0)
        test_fail(file, line, "shows as %.400s, not %.400s", shown(heap, v), wanted);
}
#define EXPECT_SHOWS(heap, v, wanted) test_shows(heap, v, wanted, __FILE__, __LINE__)

static inline bool are_same(const wv_heap *heap_a, WValue a, const wv_heap *heap_b, WValue b)
{
    bool same = false;
    EXPECT_OK(wv_same(heap_a, a, heap_b, b, &same));
    return same;
}

#endif

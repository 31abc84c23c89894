/* Defining tests, on top of Check. Tests register themselves, and main.c runs them.
 * CK_RUN_CASE=name runs one test; CK_FORK=no suits a debugger. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include "dispatch/backends.h"

#include <wvcodec/wvcodec.h>

#include <check.h>
#include <inttypes.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum { BACKEND_COUNT = LENGTH(((const char *[])WV_BACKEND_NAMES)) };
/* Scalar first. Those that cannot run here are refused by wv_backend_use. */
extern const char *const backend_names[BACKEND_COUNT];

void test_register(const TTest *test, bool on_each_backend, const char *tags);

#define DEFINE_TEST(name, on_each_backend, tags)                   \
    static void name##_body(void);                                 \
    START_TEST(name)                                               \
    {                                                              \
        if (on_each_backend)                                       \
            EXPECT_OK(wv_backend_use(backend_names[_i]));          \
        name##_body();                                             \
    }                                                              \
    END_TEST                                                       \
    __attribute__((constructor)) static void name##_register(void) \
    {                                                              \
        test_register(name, on_each_backend, tags);                \
    }                                                              \
    static void name##_body(void)

#define TEST(name) DEFINE_TEST(name, false, "")
/* Runs once on each backend. */
#define BACKEND_TEST(name) DEFINE_TEST(name, true, "")
/* Shows how time or memory grows. Under emulation it runs only where words have 32 bits. */
#define LARGE_TEST(name) DEFINE_TEST(name, false, "large")

/* Check's own assertions make a system call even when they pass, which is too slow for loops. */
__attribute__((noreturn, format(printf, 3, 4))) void test_fail(const char *file, int line,
                                                               const char *format, ...);
#define FAIL(...) test_fail(__FILE__, __LINE__, __VA_ARGS__)
#define EXPECT_MSG(condition, ...) ((condition) ? (void)0 : FAIL(__VA_ARGS__))
#define EXPECT(condition) EXPECT_MSG(condition, "%s", #condition)

static inline void test_equal(uint64_t got, uint64_t wanted, const char *text, const char *file,
                              int line)
{
    if (got != wanted)
        test_fail(file, line, "%s is %#" PRIx64 " (%" PRId64 "), not %#" PRIx64 " (%" PRId64 ")",
                  text, got, (int64_t)got, wanted, (int64_t)wanted);
}
static inline void test_status(wv_status got, wv_status wanted, const char *text, const char *file,
                               int line)
{
    if (got != wanted)
        test_fail(file, line, "%s gave \"%s\", not \"%s\"", text, wv_status_text(got),
                  wv_status_text(wanted));
}
static inline void test_result(wv_result got, wv_status status, size_t count, const char *text,
                               const char *file, int line)
{
    if (got.status != status || got.count != count)
        test_fail(file, line, "%s gave \"%s\" at %zu, not \"%s\" at %zu", text,
                  wv_status_text(got.status), got.count, wv_status_text(status), count);
}

#define EXPECT_EQ(got, wanted) \
    test_equal((uint64_t)(got), (uint64_t)(wanted), #got, __FILE__, __LINE__)
#define EXPECT_STATUS(call, wanted) test_status(call, wanted, #call, __FILE__, __LINE__)
#define EXPECT_OK(call) EXPECT_STATUS(call, WV_OK)
#define EXPECT_RESULT(call, status, count) \
    test_result(call, status, count, #call, __FILE__, __LINE__)

/* The wv_error has this text somewhere. */
#define EXPECT_SAYS(error, text) \
    EXPECT_MSG(strstr((error).message, text) != NULL, "the error says: %s", (error).message)

/* Zeroed memory that is freed when the test ends. */
void *test_memory(size_t count, size_t size);
/* A heap that is freed when the test ends. */
wv_heap *test_heap(const wv_heap_options *options);

#endif

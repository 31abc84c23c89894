#include "support/test.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const char *const backend_names[BACKEND_COUNT] = WV_BACKEND_NAMES;

static struct {
    const TTest *test;
    bool on_each_backend;
    const char *tags;
} tests[512];
static size_t test_count;

static struct owned {
    struct owned *next;
    void *memory;
    wv_heap *heap;
} *owned;

void test_register(const TTest *test, bool on_each_backend, const char *tags)
{
    if (test_count == LENGTH(tests))
        abort();
    tests[test_count].test = test;
    tests[test_count].tags = tags;
    tests[test_count++].on_each_backend = on_each_backend;
}

void test_fail(const char *file, int line, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    ck_abort_msg("%s:%d: on %s: %s", file, line, wv_backend(), message);
    abort();
}

static struct owned *own(void)
{
    struct owned *entry = calloc(1, sizeof *entry);
    EXPECT(entry != NULL);
    entry->next = owned;
    owned = entry;
    return entry;
}

void *test_memory(size_t count, size_t size)
{
    struct owned *entry = own();
    entry->memory = calloc(count + (count == 0), size);
    EXPECT(entry->memory != NULL);
    return entry->memory;
}

wv_heap *test_heap(const wv_heap_options *options)
{
    struct owned *entry = own();
    EXPECT_OK(wv_heap_new(options, &entry->heap));
    return entry->heap;
}

static void free_owned(void)
{
    while (owned != NULL) {
        struct owned *entry = owned;
        owned = entry->next;
        wv_heap_free(entry->heap);
        free(entry->memory);
        free(entry);
    }
}

int main(int argc, char **argv)
{
    Suite *suite = suite_create(argc > 0 ? argv[0] : "wvcodec");
    for (size_t i = 0; i < test_count; i++) {
        TCase *tcase = tcase_create(tests[i].test->name);
        tcase_set_tags(tcase, tests[i].tags);
        tcase_set_timeout(tcase, 600); /* emulators are slow; this only catches hangs */
        tcase_add_checked_fixture(tcase, NULL, free_owned);
        for (int b = 0; b < (tests[i].on_each_backend ? BACKEND_COUNT : 1); b++) {
            if (wv_backend_use(backend_names[b]) == WV_OK)
                tcase_add_loop_test(tcase, tests[i].test, b, b + 1);
        }
        suite_add_tcase(suite, tcase);
    }
    fputs("Backends:", stdout);
    for (int b = 0; b < BACKEND_COUNT; b++)
        printf(wv_backend_use(backend_names[b]) == WV_OK ? " %s" : " (not %s)", backend_names[b]);
    puts("");
    (void)wv_backend_use(NULL);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

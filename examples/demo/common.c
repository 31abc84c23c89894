#include "buffer.h"
#include "demo.h"
#include "json/text.h"

#include <time.h>

void verify_same(values sent, values back, const char *what)
{
    if (back.count != sent.count)
        FAIL("%zu values went through %s, and %zu came back", sent.count, what, back.count);
    for (size_t i = 0; i < sent.count; i++) {
        bool same = false;
        require(wv_same(sent.heap, sent.words[i], back.heap, back.words[i], &same));
        if (!same)
            FAIL("a value came back changed from %s", what);
    }
}

void check(wv_status status, const wv_error *error)
{
    if (status != WV_OK)
        FAIL("%s", error->message);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double best_time(void (*step)(void *), void *context)
{
    enum { TRIES = 10 };
    double best = 0;
    double spent = 0;
    for (int i = 0; i < TRIES && spent < 0.5; i++) {
        double start = seconds_now();
        step(context);
        double time = seconds_now() - start;
        best = i == 0 || time < best ? time : best;
        spent += time;
    }
    return best;
}

int print_short(const char *text, int most)
{
    size_t size = 0;
    int count = 0;
    for (; text[size] != '\0'; size++) {
        if (starts_character(text[size]) && count++ == most)
            break;
    }
    char *part = allocate(size + 1, 1);
    print_text(stdout, memcpy(part, text, size));
    free(part);
    return text[size] == '\0' ? count : most + printf("...");
}

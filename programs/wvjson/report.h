/* Messages on standard error. They may quote a file's name or contents. */
#ifndef WVJSON_REPORT_H
#define WVJSON_REPORT_H

#include <wvcodec/base.h>

#include <stdio.h>

extern const char *program_name;

__attribute__((format(printf, 1, 2))) void report(const char *format, ...);
/* Exits with status 1. An output file that was not committed never appears. */
__attribute__((noreturn)) void give_up(void);
#define FAIL(...) (report(__VA_ARGS__), give_up())

/* For calls that can only run out of memory. */
static inline void require(wv_status status)
{
    if (status != WV_OK)
        FAIL("%s", wv_status_text(status));
}

/* Escapes what a terminal would obey, such as control codes and changes of direction. */
void print_text(FILE *stream, const char *text);

static inline const char *plural(uint64_t count) { return count == 1 ? "" : "s"; }

#endif

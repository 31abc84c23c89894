/* Messages, which may quote a file's name or contents. */
#include "wvjson.h"

#include <limits.h>
#include <stdarg.h>
#include <unistd.h>

void print_text(FILE *stream, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at != '\0'; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] <= 0x9F) /* a control code in two bytes */
            fprintf(stream, "\\u%04x", *++at);
        else if (*at < 0x20 || *at == 0x7F)
            fprintf(stream, "\\x%02x", *at);
        else
            fputc(*at, stream);
    }
}

void fail(const char *format, ...)
{
    char message[PATH_MAX + 256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fputs("wvjson: ", stderr);
    print_text(stderr, message);
    fputc('\n', stderr);
    remove_draft();
    fflush(stdout);
    _exit(1);
}

void require(wv_status status)
{
    if (status != WV_OK)
        fail("%s", wv_status_text(status));
}

#include "report.h"
#include "progress.h"
#include "json/text.h"

#include <limits.h>
#include <stdarg.h>
#include <unistd.h>

const char *program_name = "wvjson";

void print_text(FILE *stream, const char *text)
{
    while (*text != '\0') {
        unsigned char first = (unsigned char)*text;
        size_t length = utf8_length(text);
        if (!is_control(text))
            fwrite(text, 1, length != 0 ? length : 1, stream);
        else if (length > 1)
            fprintf(stream, "\\u%04x", short_code(text, length));
        else
            fprintf(stream, "\\x%02x", first);
        text += length != 0 ? length : 1;
    }
}

void report(const char *format, ...)
{
    char message[PATH_MAX + 1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    flockfile(stderr);
    progress_erase();
    fprintf(stderr, "%s: ", program_name);
    print_text(stderr, message);
    fputc('\n', stderr);
    funlockfile(stderr);
}

void give_up(void)
{
    progress_stop();
    fflush(stdout);
    _exit(1);
}

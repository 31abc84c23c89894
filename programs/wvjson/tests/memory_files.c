#include "memory_files.h"

#include <stdarg.h>

/* The linker's option --wrap asks for these names. */
bool read_memory(file in, buffer *into, size_t most) __asm__("__wrap_read_some");
void write_memory(file out, const void *bytes, size_t size) __asm__("__wrap_write_all");
__attribute__((format(printf, 1, 2))) void report_to_memory(const char *format,
                                                            ...) __asm__("__wrap_report");

buffer written, reported;
static const char *unread;
static size_t unread_size, piece_size;

file memory_file(const void *bytes, size_t size, size_t piece)
{
    unread = bytes;
    unread_size = size;
    piece_size = piece;
    written.size = reported.size = 0;
    return (file){stdin, "memory"};
}

bool read_memory(file in, buffer *into, size_t most)
{
    size_t size = most < piece_size ? most : piece_size;
    size = size < unread_size ? size : unread_size;
    (void)in;
    buffer_add(into, unread, size);
    unread += size;
    unread_size -= size;
    return size != 0;
}

void write_memory(file out, const void *bytes, size_t size)
{
    (void)out;
    if (size != 0)
        buffer_add(&written, bytes, size);
}

void report_to_memory(const char *format, ...)
{
    enum { MESSAGE_MAX = 2048 };
    char *message = buffer_room(&reported, MESSAGE_MAX);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, MESSAGE_MAX, format, arguments);
    va_end(arguments);
    reported.size += strlen(message);
}

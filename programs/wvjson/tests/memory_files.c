#include "memory_files.h"

#include <stdarg.h>
#include <stdio.h>

/* The linker's option --wrap asks for these names. */
size_t read_memory(input *in, void *dst, size_t capacity) __asm__("__wrap_input_read");
void write_memory(output *out, const void *bytes, size_t size) __asm__("__wrap_output_write");
__attribute__((format(printf, 1, 2))) void report_to_memory(const char *format,
                                                            ...) __asm__("__wrap_report");

buffer written, reported;
static const char *unread;
static size_t unread_size, piece_size;

input *memory_file(const void *bytes, size_t size, size_t piece)
{
    static input in;
    in = (input){.name = "memory"};
    unread = bytes;
    unread_size = size;
    piece_size = piece;
    written.size = reported.size = 0;
    return &in;
}

size_t read_memory(input *in, void *dst, size_t capacity)
{
    size_t size = capacity < piece_size ? capacity : piece_size;
    size = size < unread_size ? size : unread_size;
    (void)in;
    memcpy(dst, unread, size);
    unread += size;
    unread_size -= size;
    return size;
}

void write_memory(output *out, const void *bytes, size_t size)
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

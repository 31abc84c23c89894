#include "base/error.h"
#include "base/text.h"
#include "base/utf8.h"

#include <stdarg.h>

/* The bytes that are shown from each end of a long path. */
#define ERROR_PATH_HALF 56

/* Would it move a terminal's cursor, or change the direction of the text after it? */
static bool error_is_control(uint32_t c)
{
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0x061C || c == 0x200E || c == 0x200F ||
           (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

static void error_escape(wv_text *text, const unsigned char *bytes, size_t length, bool is_quoted)
{
    uint64_t end = is_quoted ? text->length + WV_QUOTED_MAX : text->capacity;
    size_t i = 0;
    while (i < length && text->length < end) {
        uint32_t c = 0;
        size_t size = wv_utf8_decode(bytes + i, length - i, &c);
        if (size == 0 || error_is_control(c)) {
            wv_text_string(text, "\\x");
            wv_text_digits(text, bytes[i++], 16, 2);
            continue;
        }
        if (is_quoted && (c == '"' || c == '\\'))
            wv_text_char(text, '\\');
        wv_text_bytes(text, bytes + i, size);
        i += size;
    }
    if (i < length)
        wv_text_string(text, "...");
}

static void error_finish(const wv_text *text)
{
    size_t end = text->length < text->capacity ? (size_t)text->length : text->capacity - 1;
    while (end < text->length && (text->bytes[end] & 0xC0) == 0x80) /* inside a character */
        end--;
    text->bytes[end] = '\0';
}

void wv_error_add(wv_error *error, const char *format, ...)
{
    if (error == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    wv_text text = {error->message, sizeof error->message, strlen(error->message)};
    for (const char *at = format; *at != '\0'; at++) {
        if (*at != '%') {
            wv_text_char(&text, *at);
        } else if (*++at == 's') {
            wv_text_string(&text, va_arg(arguments, const char *));
        } else if (*at == '.') {
            size_t length = (size_t)va_arg(arguments, int);
            error_escape(&text, (const unsigned char *)va_arg(arguments, const char *), length,
                         true);
            at += 2;
        } else if (*at == 'z') {
            wv_text_digits(&text, va_arg(arguments, size_t), 10, 1);
            at++;
        } else {
            at += 2;
            wv_text_digits(&text, va_arg(arguments, unsigned long long), *at == 'X' ? 16 : 10, 1);
        }
    }
    va_end(arguments);
    error_finish(&text);
}

void wv_error_add_text(wv_error *error, const char *text)
{
    if (error == NULL)
        return;
    wv_text message = {error->message, sizeof error->message, strlen(error->message)};
    error_escape(&message, (const unsigned char *)text, strlen(text), false);
    error_finish(&message);
}

void wv_error_prefix(wv_error *error, const char *place, uint64_t number)
{
    if (error == NULL)
        return;
    wv_error rest = *error;
    WV_EXPLAIN(error, "%s %llu: %s", place, (unsigned long long)number, rest.message);
}

wv_status wv_explain_options(wv_error *error, wv_status status)
{
    WV_EXPLAIN(error, "%s",
               status == WV_ERR_UNSUPPORTED
                   ? "an option is unknown or incomplete, or a reserved entry is not zero"
               : status == WV_ERR_RANGE
                   ? "an option is beyond its limit, or the allocator gave an unusable address"
                   : wv_status_text(status));
    return status;
}

wv_status wv_explain_space(wv_error *error, size_t needed, size_t capacity)
{
    WV_EXPLAIN(error, "the output takes %zu bytes, and the capacity is %zu", needed, capacity);
    return WV_ERR_NO_SPACE;
}

/* ---- Paths ---- */

static size_t error_step_length(wv_step_writer *write, const void *context, size_t i)
{
    wv_error step = {""};
    write(&step, context, i);
    return strlen(step.message);
}

void wv_error_add_steps(wv_error *error, size_t count, wv_step_writer *write, const void *context)
{
    if (error == NULL)
        return;
    size_t head = 0;
    size_t tail = count;
    size_t length = 0;
    while (tail > 0 && (length += error_step_length(write, context, tail - 1)) <= ERROR_PATH_HALF)
        tail--;
    length = 0;
    while (head < tail && (length += error_step_length(write, context, head)) <= ERROR_PATH_HALF)
        head++;
    for (size_t i = 0; i < count; i++) {
        wv_error step = {""};
        if (i < head || i >= tail)
            write(&step, context, i);
        wv_error_add(error, "%s", i == head && i < tail ? " ... " : step.message);
    }
}

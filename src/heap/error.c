#include "heap/error.h"
#include "text.h"
#include "utf8.h"

#include <stdarg.h>

/* In bytes. They leave room for the cause, which comes after the path. */
#define ERROR_QUOTED_MAX 40
#define ERROR_PATH_HALF 56

/* Would it move a terminal's cursor, or change the direction of the text after it? */
static bool error_is_control(uint32_t c)
{
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0x061C || c == 0x200E || c == 0x200F ||
           (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

static void error_escape(wv_text *text, const unsigned char *bytes, size_t length, bool is_quoted)
{
    uint64_t end = is_quoted ? text->length + ERROR_QUOTED_MAX : text->capacity;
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

/* ---- Causes ---- */

void wv_error_add_status(wv_error *error, const wv_heap *heap, wv_status status)
{
    if (status == WV_ERR_NEEDS_HEAP)
        wv_error_add(error, "the value does not fit in a word, and no heap was given");
    else if (status == WV_ERR_NO_MEMORY)
        wv_error_add(error, "out of memory");
    else if (status == WV_ERR_LIMIT && wv_heap_is_limited(heap))
        wv_error_add(error, "the heap's memory_limit is reached");
    else if (status == WV_ERR_UNSUPPORTED && wv_heap_has_host(heap))
        wv_error_add(error, "the heap's host lacks a callback for this value, or refused it");
    else if (wv_heap_has_host(heap))
        wv_error_add(error, "the host failed to make a value: %s", wv_status_text(status));
    else if (status == WV_ERR_RANGE)
        wv_error_add(error, "a value is too long, or the allocator gave an unusable address");
    else
        wv_error_add(error, "%s", wv_status_text(status));
}

void wv_error_add_refusal(wv_error *error, WValue v, wv_status status)
{
    bool is_extension = wv_is_object(v) && wv_subtag_is_extension(wv_object_subtag(v));
    if (!wv_is_valid(v)) {
        wv_error_add(error, "0x%llX is not a valid word", (unsigned long long)v);
    } else if (status == WV_ERR_TYPE && is_extension) {
        const char *name = wv_extension_name(wv_object_subtag(v));
        wv_error_add(error, "%s %s has no form as bytes; a host's read_extension can give it one",
                     *name == 'o' || *name == 'e' ? "an" : "a", name);
    } else if (status == WV_ERR_MALFORMED) {
        wv_error_add(error, "the value is damaged, or belongs to another heap");
    } else if (status == WV_ERR_LIMIT) {
        wv_error_add(error, "the value is too long to store");
    } else if (status == WV_ERR_NEEDS_HEAP || status == WV_ERR_NO_MEMORY) {
        wv_error_add_status(error, NULL, status);
    } else {
        wv_error_add(error, "the value could not be read or copied: %s", wv_status_text(status));
    }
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

struct error_path {
    const wv_heap *heap;
    const struct wv_step *steps;
};

static bool error_is_name(const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bool is_letter = (bytes[i] | 0x20) >= 'a' && (bytes[i] | 0x20) <= 'z';
        if (!is_letter && bytes[i] != '_' && !(i != 0 && bytes[i] >= '0' && bytes[i] <= '9'))
            return false;
    }
    return length != 0;
}

static void error_write_step(wv_error *out, const void *context, size_t i)
{
    const struct error_path *path = context;
    struct wv_step step = path->steps[i];
    char scratch[8];
    const char *key = NULL;
    size_t length = 0;
    if (wv_object_subtag(step.container) == WV_SUBTAG_ARRAY) {
        wv_error_add(out, "[%zu]", step.slot);
    } else if (step.slot % 2 == 0) {
        wv_error_add(out, "<key %zu>", step.slot / 2);
    } else if (wv_read_string(path->heap, step.key, scratch, &key, &length) != WV_OK) {
        wv_error_add(out, "<value %zu>", step.slot / 2);
    } else {
        length = wv_min_size(length, 2 * ERROR_QUOTED_MAX);
        wv_error_add(out, error_is_name(key, length) ? ".%.*s" : "[\"%.*s\"]", (int)length, key);
    }
}

void wv_error_add_path(wv_error *error, const wv_heap *heap, size_t top,
                       const struct wv_step *steps, size_t depth)
{
    wv_error_add(error, "[%zu]", top);
    wv_error_add_steps(error, depth, error_write_step, &(struct error_path){heap, steps});
}

void wv_error_prefix(wv_error *error, const char *place, uint64_t number)
{
    if (error == NULL)
        return;
    wv_error rest = *error;
    WV_EXPLAIN(error, "%s %llu: %s", place, (unsigned long long)number, rest.message);
}

/* JSON to a stream. A document ends with the line that closes its brackets, so one reader serves
 * for both JSON and JSON Lines. */
#include "wvjson.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

typedef struct text {
    char *bytes;
    size_t size, capacity;
} text;

typedef struct reader {
    file in;
    size_t line_number, first_line; /* of the latest line, and of the document's first */
    long depth;
    /* Jansson reads -0 as 0. `respelled` is the document with -0.0 in its place. */
    text document, respelled;
} reader;

static void append(text *t, const char *bytes, size_t size)
{
    if (size >= t->capacity - t->size) {
        t->capacity = 2 * t->capacity + size + 1;
        char *larger = realloc(t->bytes, t->capacity);
        if (larger == NULL)
            fail("out of memory");
        t->bytes = larger;
    }
    memcpy(t->bytes + t->size, bytes, size);
    t->size += size;
}

/* In characters, as Jansson counts. */
static size_t column_of(const char *line, const char *at)
{
    size_t column = 1;
    for (; line < at; line++)
        column += (*line & 0xC0) != 0x80;
    return column;
}

/* Jansson refuses a number that is too large for a double, but takes a tiny one for 0. */
static bool underflows(const char *number, size_t length)
{
    if (length < 6 || (length < 300 && memchr(number + 1, '-', length - 1) == NULL))
        return false;
    errno = 0;
    return strtod(number, NULL) == 0 && errno == ERANGE;
}

/* Returns the closing quote, or the end of the line. */
static const char *skip_string(const char *at, const char *end)
{
    for (at++; at < end && *at != '"'; at++)
        at += *at == '\\' && at + 1 < end;
    return at;
}

/* Follows the brackets and looks at the numbers. Anything ill-formed is left to Jansson. */
static void add_line(reader *r, const char *line, const char *end)
{
    const char *copied = line;
    for (const char *at = line; at < end; at++) {
        if (*at == '"') {
            at = skip_string(at, end);
            if (at == end) {
                r->depth = 0;
                break;
            }
        } else if (*at == '-' || isdigit((unsigned char)*at)) {
            size_t length = strspn(at, "+-.0123456789eE");
            if (underflows(at, length))
                fail("%s:%zu:%zu: too small for a double", r->in.name, r->line_number,
                     column_of(line, at));
            if (length == 2 && memcmp(at, "-0", 2) == 0) {
                append(&r->respelled, copied, (size_t)(at - copied));
                append(&r->respelled, "-0.0", 4);
                copied = at + length;
            }
            at += length - 1;
        } else {
            r->depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        }
    }
    append(&r->document, line, (size_t)(end - line));
    append(&r->respelled, copied, (size_t)(end - copied));
}

static bool begins_with(const char *line, const char *start)
{
    return strncmp(line, start, strlen(start)) == 0;
}

/* False at the end of the input. */
static bool read_document(reader *r)
{
    char *buffer = NULL;
    size_t capacity = 0;
    r->document.size = r->respelled.size = 0;
    r->depth = 0;
    while (r->document.size == 0 || r->depth > 0) {
        ssize_t length = getline(&buffer, &capacity, r->in.stream);
        if (length < 0 && !feof(r->in.stream))
            fail("%s: %s", r->in.name, strerror(errno));
        if (length < 0)
            break;
        const char *line = buffer;
        const char *end = line + length;
        r->line_number++;
        if (r->document.size == 0) {
            if (begins_with(line, "\xFF\xFE") || begins_with(line, "\xFE\xFF"))
                fail("%s:%zu:1: this is UTF-16, and JSON must be UTF-8", r->in.name,
                     r->line_number);
            line += begins_with(line, "\xEF\xBB\xBF") ? 3 : 0;
            r->first_line = r->line_number;
            if (line + strspn(line, " \t\r\n") == end)
                continue;
        }
        add_line(r, line, end);
    }
    free(buffer);
    return r->document.size != 0;
}

static json_t *parse(const reader *r, const text *t)
{
    json_error_t error;
    /* Jansson can pass over a NUL that follows a number or a word. */
    const char *nul = memchr(t->bytes, '\0', t->size);
    json_t *json = json_loadb(t->bytes, t->size, JSON_VALUES_FLAGS, &error);
    if (json == NULL)
        fail("%s:%zu:%d: %s", r->in.name, r->first_line + (size_t)error.line - 1, error.column,
             error.text);
    if (nul != NULL)
        fail("%s:%zu: this document holds a NUL byte", r->in.name, r->first_line);
    return json;
}

static WValue document_value(const reader *r, wv_heap *heap)
{
    /* The text as it was gives the right position for an error. */
    json_t *json = parse(r, &r->document);
    if (r->respelled.size != r->document.size) {
        json_decref(json);
        json = parse(r, &r->respelled);
    }
    WValue v = WV_NIL;
    require(json_to_value(heap, json, &v));
    json_decref(json);
    return v;
}

/* Writes a value, or without one ends the stream. */
static wv_status write_value(wv_encoder *encoder, const WValue *v, file out)
{
    static char piece[1 << 16];
    wv_result result = {WV_ERR_NO_SPACE, 0};
    for (size_t left = 1; result.status == WV_ERR_NO_SPACE; left -= result.count) {
        size_t size = 0;
        if (v != NULL)
            result = wv_encoder_write(encoder, v, left, piece, sizeof piece, &size);
        else
            result.status = wv_encoder_finish(encoder, piece, sizeof piece, &size);
        fwrite(piece, 1, size, out.stream);
        check_output(out);
    }
    return result.status;
}

void pack(file in, file out)
{
    reader r = {.in = in};
    wv_heap *heap = NULL;
    wv_encoder *encoder = NULL;
    require(wv_heap_new(NULL, &heap));
    require(wv_encoder_new(heap, NULL, &encoder));
    while (read_document(&r)) {
        wv_heap_reset(heap);
        WValue v = document_value(&r, heap);
        wv_status status = write_value(encoder, &v, out);
        if (status == WV_ERR_LIMIT)
            fail("%s:%zu: this document is nested more than %d deep, or is too large for one value",
                 in.name, r.first_line, WV_MAX_DEPTH);
        require(status);
    }
    require(write_value(encoder, NULL, out));
    wv_encoder_free(encoder);
    wv_heap_free(heap);
    free(r.document.bytes);
    free(r.respelled.bytes);
}

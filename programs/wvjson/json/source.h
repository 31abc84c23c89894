/* A window of UTF-8 text that slides over the input, and knows its lines and columns. */
#ifndef WVJSON_JSON_SOURCE_H
#define WVJSON_JSON_SOURCE_H

#include "input.h"
#include "json/text.h"

#include <iconv.h>
#include <stdio.h>

/* Both count from 1, and columns count characters. A line ends with LF, CR LF or CR. */
typedef struct location {
    uint64_t line, column;
} location;

typedef struct bookmark {
    size_t offset;
    location place;
    char previous; /* the byte before it */
} bookmark;

typedef struct source {
    input *in;
    buffer text; /* JSON_PADDING zero bytes follow it */
    size_t at;   /* the reader is done with the text before this */
    bool has_ended;
    bool is_sequence; /* the reader has met a record separator between values */
    bookmark start,
        latest; /* for counting lines: at or before `at`, and the last place asked for */

    /* For input that a byte-order mark declares as other than UTF-8. What is ill-formed there
     * becomes a byte that is ill-formed here, and so is refused in its place. */
    const struct encoding *encoding;
    iconv_t converter;
    buffer raw;
} source;

void source_open(source *s, input *in);
void source_close(source *s);

static inline const char *source_text(const source *s) { return s->text.bytes + s->at; }
static inline size_t source_size(const source *s) { return s->text.size - s->at; }

/* Reads on, which may move the text. Afterwards there is more of it, or the input has ended. */
void source_extend(source *s);

/* Offsets count from source_text. */

/* A byte, reading on as far as needed; EOF beyond the last. */
static inline int source_peek(source *s, size_t offset)
{
    while (offset >= source_size(s) && !s->has_ended)
        source_extend(s);
    return offset < source_size(s) ? (unsigned char)source_text(s)[offset] : EOF;
}

static inline size_t source_skip_spaces(source *s, size_t offset)
{
    while (is_space(source_peek(s, offset)))
        offset++;
    return offset;
}

location source_place(source *s, size_t offset);

#endif

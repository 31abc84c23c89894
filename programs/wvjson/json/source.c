#include "json/source.h"
#include "report.h"
#include "json/build.h"
#include "json/text.h"

#include <errno.h>

/* Small enough to be parsed while it is still in the cache. */
#define PIECE_SIZE ((size_t)128 << 10)

static const struct encoding {
    const char *name, *mark;
    size_t unit; /* in bytes; also the size of the mark */
} encodings[] = {{"UTF-32LE", "\xFF\xFE\0\0", 4},
                 {"UTF-32BE", "\0\0\xFE\xFF", 4},
                 {"UTF-16LE", "\xFF\xFE", 2},
                 {"UTF-16BE", "\xFE\xFF", 2}};

/* ---- Places ---- */

static bool ends_line(char previous, char c)
{
    return (c == '\r') | ((c == '\n') & (previous != '\r'));
}

/* All the input passes through here. Counting in bytes, a stretch at a time, lets compilers make
 * the most of their vectors. */
static void advance(bookmark *b, const char *text, size_t offset)
{
    enum { STRETCH = 240 };
    size_t from = b->offset;
    if (from == offset)
        return;
    uint64_t lines = ends_line(b->previous, text[from]);
    for (size_t i = from + 1; i < offset;) {
        uint8_t some = 0;
        for (size_t end = offset - i < STRETCH ? offset : i + STRETCH; i < end; i++)
            some += ends_line(text[i - 1], text[i]);
        lines += some;
    }
    if (lines != 0 || text[from] == '\n') {
        b->place = (location){b->place.line + lines, 1};
        for (from = offset; !is_line_end(text[from - 1]);)
            from--;
    }
    uint64_t characters = 0;
    for (size_t i = from; i < offset; i++)
        characters += starts_character(text[i]);
    b->place.column += characters;
    b->offset = offset;
    b->previous = text[offset - 1];
}

location source_place(source *s, size_t offset)
{
    advance(&s->start, s->text.bytes, s->at);
    if (s->latest.offset < s->at || s->latest.offset > s->at + offset)
        s->latest = s->start;
    advance(&s->latest, s->text.bytes, s->at + offset);
    return s->latest.place;
}

/* ---- Reading ---- */

static void convert(source *s)
{
    char *in = s->raw.bytes;
    size_t left = s->raw.size;
    size_t room = 2 * left;
    char *out = buffer_room(&s->text, room);
    while (left != 0 && iconv(s->converter, &in, &left, &out, &room) == (size_t)-1 &&
           (errno != EINVAL || s->has_ended)) { /* EINVAL: the rest of a character is yet to come */
        size_t skipped = left < s->encoding->unit ? left : s->encoding->unit;
        in += skipped;
        left -= skipped;
        *out++ = '\xFF';
        room--;
    }
    s->text.size = (size_t)(out - s->text.bytes);
    buffer_drop(&s->raw, s->raw.size - left);
}

static void pad(source *s) { memset(buffer_room(&s->text, JSON_PADDING), 0, JSON_PADDING); }

static void read_piece(source *s, buffer *into)
{
    s->has_ended = !input_add(s->in, into, PIECE_SIZE);
    input_require(s->in);
}

void source_extend(source *s)
{
    advance(&s->start, s->text.bytes, s->at);
    buffer_drop(&s->text, s->at);
    s->at = s->start.offset = 0;
    s->latest = s->start;

    /* A string that is cut is scanned again, so the text must grow in proportion. */
    size_t enough = s->text.size + s->text.size / 8 + 1;
    while (s->text.size < enough && !s->has_ended) {
        read_piece(s, s->encoding != NULL ? &s->raw : &s->text);
        if (s->encoding != NULL)
            convert(s);
    }
    pad(s);
}

static bool begins_with(const buffer *b, const char *mark, size_t size)
{
    return b->size >= size && memcmp(b->bytes, mark, size) == 0;
}

static const struct encoding *declared_encoding(const buffer *b)
{
    for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++) {
        if (begins_with(b, encodings[i].mark, encodings[i].unit))
            return &encodings[i];
    }
    return NULL;
}

void source_open(source *s, input *in)
{
    *s = (source){.in = in, .start.place = {1, 1}, .latest.place = {1, 1}};
    while (s->text.size < 4 && !s->has_ended)
        read_piece(s, &s->text);
    s->encoding = declared_encoding(&s->text);
    if (begins_with(&s->text, "\xEF\xBB\xBF", 3))
        buffer_drop(&s->text, 3);
    if (s->encoding != NULL) {
        s->converter = iconv_open("UTF-8", s->encoding->name);
        if (s->converter == (iconv_t)-1)
            FAIL("%s: this system cannot convert %s", in->name, s->encoding->name);
        buffer_add(&s->raw, s->text.bytes + s->encoding->unit, s->text.size - s->encoding->unit);
        s->text.size = 0;
        convert(s);
    }
    pad(s);
}

void source_close(source *s)
{
    if (s->encoding != NULL)
        iconv_close(s->converter);
    free(s->text.bytes);
    free(s->raw.bytes);
}

#include "json/scan.h"
#include "json/build.h"

#include <ctype.h>
#include <stdlib.h>

/* The longest character of a string: two escapes for a pair of surrogates. */
#define CHARACTER_MAX 12

typedef enum token { VALUE, FIRST_ITEM, FIRST_KEY, KEY, COLON, COMMA } token;

/* A step returns the end of its token, or NULL if the token is bad or cut. */
typedef struct scanner {
    const char *text, *end; /* these move when the source reads on */
    bool is_all;            /* the input has ended */
    bool is_sequence;
    bool is_cut;
    size_t done; /* the end of the last good token */
    token wants;
    size_t depth;
    char *closers; /* of the open containers */
    scanned found;
} scanner;

static void note(scanner *s, const char *at, const char *cause)
{
    if (s->found.cause == NULL)
        s->found = (scanned){.cause = cause, .fault = (size_t)(at - s->text)};
}

static const char *stop(scanner *s, const char *at, const char *cause)
{
    note(s, at, cause);
    return NULL;
}

/* Might more text change what the next `size` bytes mean? */
static bool is_cut(scanner *s, const char *at, size_t size)
{
    s->is_cut = !s->is_all && (size_t)(s->end - at) < size;
    return s->is_cut;
}

/* Some bytes tell more about the mistake than what was expected does. */
static const char *unexpected(scanner *s, const char *at, const char *expected)
{
    if (at == s->end)
        return is_cut(s, at, 1) ? NULL
                                : stop(s, s->text + s->done, "the input ends inside a value");
    switch (*at) {
    case '\0': return stop(s, at, "a NUL byte; if this is UTF-16, it needs a byte-order mark");
    case '\'': return stop(s, at, "JSON has only double quotes");
    case '/':
    case '#': return stop(s, at, "JSON has no comments");
    case '`': return stop(s, at, "JSON has no backticks; remove any Markdown fence around it");
    case RECORD_SEPARATOR:
        return s->is_sequence ? stop(s, s->text + s->done, "the record ends inside a value")
                              : stop(s, at, expected);
    case '\x89': return stop(s, at, "not text; if this is a stream, it is packed already");
    default: return stop(s, at, expected);
    }
}

/* ---- Strings ---- */

/* The code unit of \uXXXX, or -1. */
static long escaped_unit(const char *at)
{
    char digits[5] = {0};
    if (at[0] != '\\' || at[1] != 'u')
        return -1;
    for (int i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)at[2 + i]))
            return -1;
        digits[i] = at[2 + i];
    }
    return strtol(digits, NULL, 16);
}

static const char *scan_escape(scanner *s, const char *at)
{
    if (at[1] != '\0' && strchr("\"\\/bfnrt", at[1]) != NULL)
        return at + 2;
    long unit = escaped_unit(at);
    if (unit < 0) {
        note(s, at, at[1] == 'u' ? "\\u needs four hexadecimal digits" : "JSON has no such escape");
        return at + 1;
    }
    if ((unit & 0xFC00) == 0xD800 && (escaped_unit(at + 6) & 0xFC00) == 0xDC00)
        return at + 12;
    if ((unit & 0xF800) == 0xD800)
        note(s, at, "a lone surrogate, which is only half of a character");
    return at + 6;
}

/* A bad character is noted and passed, since the value's end can still be found. */
static const char *scan_string(scanner *s, const char *at)
{
    for (at++;;) {
        size_t plain = count_plain(at);
        at += plain;
        if (plain == 8)
            continue;
        if (*at == '"')
            return at + 1;
        if (is_line_end(*at))
            return stop(s, at, "the line ends inside a string");
        if (*at == RECORD_SEPARATOR && s->is_sequence)
            return stop(s, at, "the record ends inside a string");
        if (is_cut(s, at, CHARACTER_MAX))
            return NULL;
        if (at == s->end)
            return stop(s, at, "the input ends inside a string");
        if (*at == '\\') {
            at = scan_escape(s, at);
            continue;
        }
        size_t length = utf8_length(at);
        if (length == 0)
            note(s, at, "not a valid character; the text must be UTF-8, or UTF-16 with its mark");
        else if ((unsigned char)*at < 0x20)
            note(s, at, "a control character in a string must be escaped");
        at += length != 0 ? length : 1;
    }
}

/* ---- The grammar ---- */

static bool is_in_atom(char c)
{
    return is_digit(c) || is_letter(c) || c == '.' || c == '-' || c == '+';
}

static const char *scan_atom(scanner *s, const char *at)
{
    const char *good = json_skip_atom(at);
    const char *end = good != NULL ? good : at;
    while (is_in_atom(*end))
        end++;
    if (end == at)
        return unexpected(s, at, "expected a value");
    if (is_cut(s, end, 1))
        return NULL;
    if (end != good)
        return stop(s, at,
                    is_letter(*at) ? "expected a value; JSON's words are true, false and null"
                                   : "not a number as JSON writes them");
    return end;
}

static const char *scan_opener(scanner *s, const char *at)
{
    if (s->depth == WV_MAX_DEPTH)
        return stop(s, at, "the nesting is deeper than max_depth, which is 256");
    s->closers[s->depth++] = *at == '[' ? ']' : '}';
    s->wants = *at == '[' ? FIRST_ITEM : FIRST_KEY;
    return at + 1;
}

/* The scanner moves on only if the token was good. */
static const char *then(scanner *s, const char *end, token wants)
{
    if (end != NULL)
        s->wants = wants;
    return end;
}

static const char *scan_token(scanner *s, const char *at)
{
    bool in_array = s->depth != 0 && s->closers[s->depth - 1] == ']';
    if (s->depth != 0 && *at == s->closers[s->depth - 1] && s->wants != COLON) {
        if (s->wants == (in_array ? VALUE : KEY))
            return stop(s, at, "a closing bracket cannot follow a comma");
        if (s->wants != VALUE) {
            s->depth--;
            return then(s, at + 1, COMMA);
        }
    }
    switch (s->wants) {
    case COMMA:
        return *at == ',' ? then(s, at + 1, in_array ? VALUE : KEY)
                          : unexpected(s, at, in_array ? "expected , or ]" : "expected , or }");
    case COLON:
        return *at == ':' ? then(s, at + 1, VALUE) : unexpected(s, at, "expected : after the key");
    case FIRST_KEY:
    case KEY:
        return *at == '"' ? then(s, scan_string(s, at), COLON)
                          : unexpected(s, at, "expected a key in double quotes");
    default:
        if (*at == '[' || *at == '{')
            return scan_opener(s, at);
        return then(s, *at == '"' ? scan_string(s, at) : scan_atom(s, at), COMMA);
    }
}

/* True at the end of the value. */
static bool scan_window(scanner *s)
{
    const char *at = s->text + s->done;
    do {
        while (is_blank(*at))
            at++;
        at = scan_token(s, at);
        if (at == NULL)
            return false;
        s->done = (size_t)(at - s->text);
    } while (s->depth != 0);
    return true;
}

scanned scan_value(source *text, size_t offset)
{
    char closers[WV_MAX_DEPTH];
    scanner s = {
        .is_sequence = text->is_sequence, .done = offset, .wants = VALUE, .closers = closers};
    for (;; source_extend(text)) {
        s.text = source_text(text);
        s.end = s.text + source_size(text);
        s.is_all = text->has_ended;
        s.is_cut = false;
        if (scan_window(&s))
            s.found.end = s.done;
        if (!s.is_cut)
            return s.found;
    }
}

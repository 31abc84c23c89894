#include "json/damage.h"
#include "report.h"

#include <inttypes.h>

/* A line is held in memory while it is judged. Good values that fill this much are trusted. */
#define LOOKAHEAD_MAX ((size_t)64 << 10)

static bool is_at_line_end(source *text, size_t offset)
{
    int c = source_peek(text, offset);
    return c == EOF || is_line_end(c) || (c == RECORD_SEPARATOR && text->is_sequence);
}

bool damage_follows(source *text, size_t end, scanned *found)
{
    for (size_t at = end; at - end < LOOKAHEAD_MAX;) {
        at = source_skip_spaces(text, at);
        if (is_at_line_end(text, at))
            break;
        scanned value = scan_value(text, at);
        if (value.end == 0) {
            *found = value;
            return true;
        }
        at = value.end;
    }
    return false;
}

/* ---- Blame ---- */

/* From a line's end, finds the first character of the next line that is not blank. */
static size_t next_line(source *text, size_t offset, size_t *indent)
{
    for (int c = 0; is_blank(c = source_peek(text, offset)); offset++)
        *indent = is_line_end(c) ? 0 : *indent + 1;
    return offset;
}

/* Does the line after `line_end` begin a record of its own, rather than continue the bad one? */
static bool record_follows(source *text, const damage *d, size_t line_end, bool is_object)
{
    size_t indent = 0;
    size_t start = next_line(text, line_end, &indent);
    int first = source_peek(text, start);
    size_t end = scan_value(text, start).end;
    bool is_whole = end != 0 && is_at_line_end(text, source_skip_spaces(text, end));
    if (indent > d->indent)
        return is_whole && d->among_lines;
    /* That line may be torn as well, and then only its start can tell. */
    return is_whole || (first == '{' && is_object) ||
           ((first == '{' || first == '[') && d->among_lines);
}

void damage_report(source *text, const damage *d, const char *kind)
{
    const char *name = text->in->name;
    size_t line_end = 0;
    while (line_end < d->value.fault && !is_at_line_end(text, line_end))
        line_end++;
    bool is_torn = !d->is_delimited && d->value.end == 0 && line_end < d->value.fault &&
                   record_follows(text, d, line_end, *source_text(text) == '{');
    location first = source_place(text, line_end);
    location fault = source_place(text, d->value.fault);
    if (is_torn)
        report("%s:%" PRIu64 ":%" PRIu64 ": %sthe line ends inside a value, and reading on fails"
               " at %" PRIu64 ":%" PRIu64,
               name, first.line, first.column, kind, fault.line, fault.column);
    else
        report("%s:%" PRIu64 ":%" PRIu64 ": %s%s", name, fault.line, fault.column, kind,
               d->value.cause);
}

/* ---- Skipping ---- */

/* A line may be of any length, so it is not kept. */
static uint64_t skip_line(source *text)
{
    uint64_t size = 0;
    for (; !is_at_line_end(text, 0); size++)
        text->at++;
    return size;
}

static uint64_t skip_record(source *text)
{
    uint64_t size = 0;
    for (int c = 0; (c = source_peek(text, 0)) != EOF && c != RECORD_SEPARATOR; size++)
        text->at++;
    return size;
}

uint64_t damage_skip(source *text, const damage *d, bool *is_closed)
{
    *is_closed = d->value.end != 0;
    if (*is_closed) {
        text->at += d->value.end;
        return d->value.end;
    }
    if (d->is_delimited)
        return skip_record(text);
    int opener = source_peek(text, 0);
    uint64_t size = skip_line(text);
    if ((opener != '{' && opener != '[') || record_follows(text, d, 0, opener == '{'))
        return size;

    /* An indented value goes as a whole, lest its parts pass for records. */
    for (;;) {
        size_t indent = 0;
        size_t start = next_line(text, 0, &indent);
        int first = source_peek(text, start);
        *is_closed = indent == d->indent && first == (opener == '{' ? '}' : ']');
        if (first == EOF || (indent <= d->indent && !*is_closed))
            return size;
        text->at += start + *is_closed;
        size += start + *is_closed;
        if (*is_closed)
            return size;
        size += skip_line(text);
    }
}

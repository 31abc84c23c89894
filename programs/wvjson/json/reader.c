/* simdjson needs to be given exactly one value, and cannot say what is wrong with a bad one. So the
 * scanner goes first, and finds the value's end or its fault. In JSON Lines that pass is saved:
 * after a value that ended its line, the next line is tried as it is. */
#include "json/reader.h"
#include "report.h"
#include "json/build.h"
#include "json/damage.h"

/* A longer line may be all the rest of the file, so the scanner takes it value by value. */
#define LINE_SIZE_MAX ((size_t)1 << 20)

static const char ends_in_array[] = "the input ends inside the array";

#include <inttypes.h>

struct json_reader {
    source text;
    json_options options;
    json_parser *parser;
    json_build build;
    uint64_t kept, dropped, dropped_bytes; /* of records */

    /* With the option `items`, the top-level array is stepped through here. */
    enum { OUTSIDE, AFTER_BRACKET, AFTER_COMMA, AFTER_ITEM } position;

    size_t indent;     /* of the line at hand */
    size_t steps;      /* taken on it: 1 at its first token */
    bool is_line_good; /* damage_follows has found nothing in it */
    char line_end;     /* if the last value took one line, the byte that ended it; otherwise 0 */

    bool follows_separator; /* a record separator has come since the last value */
    bool has_bare_value;    /* some value had none before it */

    buffer values;
    uint64_t weight, enough;
    uint64_t litter; /* the weight that failed values have left in the heap */
    location large_value;
};

json_reader *json_open(input *in, wv_heap *heap, json_options options)
{
    json_reader *r = allocate(1, sizeof *r);
    source_open(&r->text, in);
    r->options = options;
    r->parser = json_parser_new();
    require(r->parser != NULL ? WV_OK : WV_ERR_NO_MEMORY);
    r->build = (json_build){.heap = heap, .round_numbers = options.round_numbers};
    require(wv_builder_new(heap, NULL, &r->build.builder));
    return r;
}

void json_close(json_reader *r)
{
    wv_builder_free(r->build.builder);
    json_parser_free(r->parser);
    source_close(&r->text);
    free(r->values.bytes);
    free(r);
}

bool json_report_dropped(const json_reader *r)
{
    if (r->dropped != 0)
        report("%s: dropped %" PRIu64 " bad record%s (%" PRIu64 " byte%s), and kept %" PRIu64,
               r->text.in->name, r->dropped, plural(r->dropped), r->dropped_bytes,
               plural(r->dropped_bytes), r->kept);
    return r->dropped != 0;
}

/* Returns the next byte that matters, without taking it. */
static int skip_blanks(json_reader *r)
{
    for (source *text = &r->text;; text->at++) {
        int c = source_peek(text, 0);
        bool is_separator = c == RECORD_SEPARATOR && r->position == OUTSIDE;
        if (is_separator)
            text->is_sequence = r->follows_separator = true;
        if (is_separator || is_line_end(c)) {
            r->indent = r->steps = 0;
            r->is_line_good = false;
        } else if (is_space(c)) {
            r->indent += r->steps == 0;
        } else if (c == 0xEF && r->position == OUTSIDE && source_peek(text, 1) == 0xBB &&
                   source_peek(text, 2) == 0xBF) {
            text->at += 2; /* a byte-order mark, where files were joined */
        } else {
            r->steps++;
            return c;
        }
    }
}

/* Makes a value of the next `size` bytes, and moves past them. */
static bool take(json_reader *r, size_t size)
{
    json_build *b = &r->build;
    const char *text = source_text(&r->text);
    b->outcome = (json_outcome){.weight = 1, .cause = "not JSON", .fault = text};
    bool is_atom = *text != '{' && *text != '[' && *text != '"';
    if (is_atom ? json_put_atom(b, text) == NULL : !json_parse(r->parser, b, text, size)) {
        wv_builder_reset(b->builder);
        r->litter += b->outcome.weight;
        return false;
    }
    const WValue *made = NULL;
    require(wv_builder_finish(b->builder, &made).status);
    buffer_add(&r->values, made, sizeof *made);
    r->weight += b->outcome.weight;
    if (b->outcome.weight >= r->enough)
        r->large_value = source_place(&r->text, 0);
    r->kept++;
    r->text.at += size;
    r->position = r->options.items ? AFTER_ITEM : OUTSIDE;
    return true;
}

static bool take_line(json_reader *r, int first)
{
    source *text = &r->text;
    if (r->line_end == 0 || r->steps != 1 || (first != '{' && first != '['))
        return false;
    for (;; source_extend(text)) {
        const char *end = memchr(source_text(text), r->line_end, source_size(text));
        if (end != NULL)
            return take(r, (size_t)(end - source_text(text)));
        if (text->has_ended || source_size(text) > LINE_SIZE_MAX)
            return false;
    }
}

/* Reports what is wrong at source_text. False unless it is to be skipped. */
static bool reject(json_reader *r, scanned value)
{
    damage d = {value, r->indent, r->line_end != 0, !r->has_bare_value && !r->options.items};
    damage_report(&r->text, &d, r->options.skip_bad ? "warning: " : "");
    if (!r->options.skip_bad)
        return false;
    bool is_closed = false;
    r->dropped++;
    r->dropped_bytes += damage_skip(&r->text, &d, &is_closed);
    if (r->position != OUTSIDE) {
        int next = is_closed ? 0 : skip_blanks(r);
        bool is_over = next == EOF || (next == RECORD_SEPARATOR && r->text.is_sequence);
        r->position = is_closed ? AFTER_ITEM : is_over ? OUTSIDE : AFTER_BRACKET;
    }
    return true;
}

/* Must the rest of the line be good, for the value that ends at `end` to count? Not for objects
 * back to back: a whole one is a record, whatever became of the next. */
static bool depends_on_line(json_reader *r, size_t end)
{
    if (!r->options.skip_bad || r->options.items || r->is_line_good)
        return false;
    return *source_text(&r->text) != '{' ||
           source_peek(&r->text, source_skip_spaces(&r->text, end)) != '{';
}

/* Does the value end with a number that may have had more digits? */
static bool is_cut_number(json_reader *r, size_t end)
{
    if (!(r->options.items || r->text.is_sequence) || !is_digit(source_text(&r->text)[end - 1]))
        return false;
    int next = source_peek(&r->text, end);
    return next == EOF || next == RECORD_SEPARATOR;
}

static bool read_value(json_reader *r)
{
    source *text = &r->text;
    scanned value = scan_value(text, 0);
    if (value.cause != NULL)
        return reject(r, value);
    if (is_cut_number(r, value.end))
        return reject(
            r, (scanned){.cause = r->options.items
                                      ? ends_in_array
                                      : "the record may be cut; a line end must follow a number",
                         .fault = value.end});
    if (depends_on_line(r, value.end)) {
        r->is_line_good = !damage_follows(text, value.end, &value);
        if (!r->is_line_good)
            return reject(r, value);
    }
    int next = r->options.items ? EOF : source_peek(text, source_skip_spaces(text, value.end));
    bool took_line = is_line_end(next) && memchr(source_text(text), next, value.end) == NULL;
    if (!take(r, value.end)) {
        value.cause = r->build.outcome.cause;
        value.fault = (size_t)(r->build.outcome.fault - source_text(text));
        return reject(r, value);
    }
    r->line_end = (char)(took_line ? next : 0);
    return true;
}

/* One step through a top-level array: a bracket, a comma or an item. */
static bool read_in_array(json_reader *r, int c)
{
    if (r->position == OUTSIDE && c != '[')
        return reject(r, (scanned){.cause = "expected an array, for --items"});
    if (c == EOF)
        return reject(r, (scanned){.cause = ends_in_array});
    if (c == RECORD_SEPARATOR && r->text.is_sequence) {
        r->position = OUTSIDE;
        return reject(r, (scanned){.cause = "the record ends inside the array"});
    }
    if (r->position == AFTER_ITEM && c != ',' && c != ']')
        return reject(r, (scanned){.cause = "expected , or ]"});
    if (r->position == AFTER_COMMA && c == ']')
        return reject(r, (scanned){.cause = "a closing bracket cannot follow a comma"});
    if (r->position == AFTER_COMMA || (r->position == AFTER_BRACKET && c != ']'))
        return read_value(r);
    r->position = c == '[' ? AFTER_BRACKET : c == ',' ? AFTER_COMMA : OUTSIDE;
    r->text.at++;
    return true;
}

static bool has_one_array(const json_reader *r)
{
    wv_cursor unused;
    return !r->options.items && !r->text.is_sequence && r->kept == 1 && r->dropped == 0 &&
           r->values.size != 0 &&
           wv_read_array(r->build.heap, *(const WValue *)r->values.bytes, &unused) == WV_OK;
}

static bool is_at_end(json_reader *r)
{
    int c = skip_blanks(r);
    r->steps--; /* that step is still to be taken */
    return c == EOF;
}

bool json_read(json_reader *r, uint64_t weight, json_batch *batch)
{
    r->values.size = 0;
    r->weight = r->litter = 0;
    r->enough = weight;
    bool is_last = false;
    while (r->weight < weight && r->litter < weight) {
        int c = skip_blanks(r);
        is_last = c == EOF && r->position == OUTSIDE;
        if (is_last)
            break;
        r->has_bare_value |= !r->follows_separator;
        r->follows_separator = false;
        if (r->options.items ? !read_in_array(r, c) : !take_line(r, c) && !read_value(r))
            return false;
    }
    bool is_lone_array = has_one_array(r) && (is_last || is_at_end(r));
    *batch = (json_batch){.values = (const WValue *)r->values.bytes,
                          .count = r->values.size / sizeof(WValue),
                          .is_last = is_last || is_lone_array,
                          .is_lone_array = is_lone_array,
                          .large_value = r->large_value};
    return true;
}

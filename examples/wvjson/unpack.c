/* A stream to JSON, or to a table of its sizes. */
#include "wvjson.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <unistd.h>

typedef struct session {
    file in, out;
    wv_heap *heap;
    wv_decoder *decoder;
    uint64_t count; /* top-level values so far */
} session;

/* ---- Printing: exactly, or not at all ---- */

__attribute__((noreturn)) static void refuse(const session *s, const char *what)
{
    fail("%s: value %" PRIu64 ": JSON has no form for %s", s->in.name, s->count + 1, what);
}

static void print_string(const session *s, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    require(wv_read_string(s->heap, v, scratch, &bytes, &length));
    json_t *json = json_stringn(bytes, length);
    if (json == NULL)
        refuse(s, "a string that is not UTF-8");
    json_dumpf(json, s->out.stream, JSON_ENCODE_ANY);
    json_decref(json);
}

/* Jansson would print 0.1 with 17 digits, and has no integers beyond 64 bits. */
static void print_number(const session *s, WValue v)
{
    static char text[WV_BIGINT_MAX_BITS / 3];
    size_t length = 0;
    if (wv_is_double(v) && !isfinite(wv_unbox_double(v)))
        refuse(s, "NaN or infinity");
    require(wv_format(s->heap, v, text, sizeof text, &length));
    fputs(text, s->out.stream);
    if (wv_is_double(v) && strpbrk(text, ".eE") == NULL)
        fputs(".0", s->out.stream);
}

static void print_value(const session *s, WValue v);

static void print_container(const session *s, WValue v, bool is_hash)
{
    wv_cursor cursor;
    require((is_hash ? wv_read_hash : wv_read_array)(s->heap, v, &cursor));
    fputc(is_hash ? '{' : '[', s->out.stream);
    for (size_t i = 0; i < cursor.length; i++) {
        if (i != 0)
            fputc(',', s->out.stream);
        if (is_hash) {
            if (!wv_is_string(cursor.keys[i]))
                refuse(s, "a key that is not a string");
            print_string(s, cursor.keys[i]);
            fputc(':', s->out.stream);
        }
        print_value(s, cursor.values[i]);
    }
    fputc(is_hash ? '}' : ']', s->out.stream);
}

static void print_value(const session *s, WValue v)
{
    char what[32];
    wv_kind kind = WV_KIND_NIL;
    require(wv_kind_of(s->heap, v, &kind));
    switch (kind) {
    case WV_KIND_NIL: fputs("null", s->out.stream); break;
    case WV_KIND_BOOL: fputs(wv_unbox_bool(v) ? "true" : "false", s->out.stream); break;
    case WV_KIND_INT:
    case WV_KIND_BIGINT:
    case WV_KIND_DOUBLE: print_number(s, v); break;
    case WV_KIND_STRING: print_string(s, v); break;
    case WV_KIND_ARRAY:
    case WV_KIND_HASH: print_container(s, v, kind == WV_KIND_HASH); break;
    default:
        snprintf(
            what, sizeof what, "the type %s",
            wv_type_name(kind == WV_KIND_DURATION_MONTHS_MS ? WV_TYPE_DURATION : (wv_type)kind));
        refuse(s, what);
    }
    check_output(s->out);
}

/* ---- Reading ---- */

static void decode_piece(session *s, const char *bytes, size_t size, bool print)
{
    static WValue values[1 << 16]; /* takes a block of the usual size at once, which is quickest */
    wv_result result = {WV_ERR_NO_SPACE, 0};
    for (size_t at = 0, used = 0; result.status == WV_ERR_NO_SPACE; at += used) {
        wv_heap_reset(s->heap);
        result = wv_decoder_read(s->decoder, bytes + at, size - at, &used, values,
                                 sizeof values / sizeof *values);
        for (size_t i = 0; i < result.count; i++, s->count++) {
            if (print) {
                print_value(s, values[i]);
                fputc('\n', s->out.stream);
            }
        }
    }
}

static session decode(file in, file out, const wv_decoder_options *limits, bool print)
{
    static char piece[1 << 16];
    session s = {.in = in, .out = out};
    require(wv_heap_new(NULL, &s.heap));
    require(wv_decoder_new(s.heap, limits, &s.decoder));

    wv_status status = WV_OK;
    for (ssize_t size = 1; size != 0 && (status == WV_OK || status == WV_ERR_TRUNCATED);) {
        size = read(fileno(in.stream), piece, sizeof piece);
        if (size < 0)
            fail("%s: %s", in.name, strerror(errno));
        decode_piece(&s, piece, (size_t)size, print);
        fflush(out.stream);
        status = wv_decoder_finish(s.decoder);
    }
    uint64_t offset = wv_decoder_offset(s.decoder);
    if (status == WV_ERR_CORRUPT && offset == 0)
        fail("%s: byte 0: not a wvcodec stream", in.name);
    if (status == WV_ERR_UNSUPPORTED)
        fail("%s: byte 4: the stream is of a newer version", in.name);
    if (status != WV_OK)
        fail("%s: byte %" PRIu64 ": %s%s", in.name, offset, wv_status_text(status),
             status == WV_ERR_LIMIT ? "; if you trust the stream, try --no-limits" : "");
    return s;
}

static void session_free(session s)
{
    wv_decoder_free(s.decoder);
    wv_heap_free(s.heap);
}

void unpack(file in, file out, const wv_decoder_options *limits)
{
    session_free(decode(in, out, limits, true));
}

void inspect(file in, file out, const wv_decoder_options *limits)
{
    static const char *const names[] = {
        [WV_PART_FRAMING] = "framing",       [WV_PART_TYPES] = "types",
        [WV_PART_CONTAINERS] = "containers", [WV_PART_KEYS] = "keys",
        [WV_PART_STRINGS] = "strings",       [WV_PART_INTS] = "ints",
        [WV_PART_DOUBLES] = "doubles",       [WV_PART_OTHER] = "other"};
    session s = decode(in, out, limits, false);
    uint64_t total = wv_decoder_offset(s.decoder);
    print_text(out.stream, in.name);
    fprintf(out.stream, ": %" PRIu64 " bytes, %" PRIu64 " top-level value%s, intact\n", total,
            s.count, s.count == 1 ? "" : "s");
    for (size_t part = 0; part < sizeof names / sizeof *names; part++) {
        uint64_t bytes = wv_decoder_usage(s.decoder, (wv_stream_part)part);
        fprintf(out.stream, "  %-10s %12" PRIu64 " %5.1f%%\n", names[part], bytes,
                100.0 * (double)bytes / (double)total);
    }
    session_free(s);
}

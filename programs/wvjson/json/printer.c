#include "json/printer.h"
#include "names.h"
#include "report.h"
#include "json/text.h"

#include <wvcodec/ops.h>

#include <inttypes.h>
#include <math.h>

#define INLINE inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))

#define PIECE_SIZE ((size_t)128 << 10)
/* A line waits in memory until it is whole. A longer one than this is printed twice instead: first
 * to nowhere, to see that nothing in it is refused. */
#define HELD_MAX ((size_t)32 << 20)

#define KEY_BITS 9
#define KEY_TEXT_MAX 48

struct json_printer {
    output *out;
    const char *source_name;
    const wv_heap *heap;
    bool lenient, to_terminal;
    uint64_t lines;

    buffer text;
    uint64_t gone; /* bytes that have left `text` */
    size_t line_start;
    enum { HOLDING, REHEARSING, STREAMING } mode;
    buffer shown; /* for wv_format */

    /* Records repeat their keys, so the text of recent ones is kept, with its colon. */
    WValue keys[1 << KEY_BITS];
    struct key_text {
        char bytes[KEY_TEXT_MAX];
        size_t size;
    } key_texts[1 << KEY_BITS];

    /* A refusal: what JSON has no form for, what --lenient does, and the path, backwards. */
    char refused[48];
    const char *remedy;
    struct step {
        const WValue *key; /* NULL in an array */
        size_t index;
    } steps[WV_MAX_DEPTH];
    size_t step_count;
};

/* ---- Output ---- */

static void forget(json_printer *p, size_t size)
{
    buffer_drop(&p->text, size);
    p->gone += size;
    p->line_start = 0;
}

static void write_lines(json_printer *p)
{
    output_write(p->out, p->text.bytes, p->line_start);
    forget(p, p->line_start);
}

static NOINLINE char *make_room(json_printer *p, size_t size)
{
    if (p->mode == STREAMING)
        p->line_start = p->text.size;
    write_lines(p);
    if (p->text.size > HELD_MAX) {
        p->mode = REHEARSING;
        forget(p, p->text.size);
    }
    return buffer_room(&p->text, size + PIECE_SIZE);
}

/* The caller adds what it writes there to text.size. */
static INLINE char *room(json_printer *p, size_t size)
{
    return size < p->text.capacity - p->text.size ? p->text.bytes + p->text.size
                                                  : make_room(p, size);
}

static INLINE void put(json_printer *p, const char *bytes, size_t size)
{
    memcpy(room(p, size), bytes, size);
    p->text.size += size;
}

static INLINE void put_text(json_printer *p, const char *text) { put(p, text, strlen(text)); }

/* True if the printer is lenient; otherwise it notes the refusal. */
static bool tolerates(json_printer *p, const char *what, const char *name, const char *remedy)
{
    if (!p->lenient) {
        snprintf(p->refused, sizeof p->refused, "%s%s", what, name);
        p->remedy = remedy;
    }
    return p->lenient;
}

/* ---- Strings ---- */

static void put_escape(json_printer *p, unsigned code)
{
    static const char named[] = "\"\\\b\f\n\r\t";
    const char *found = code < 0x80 ? memchr(named, (int)code, sizeof named - 1) : NULL;
    if (found != NULL) {
        put(p, (const char[]){'\\', "\"\\bfnrt"[found - named]}, 2);
    } else {
        static const char hex[] = "0123456789ABCDEF";
        const char escape[] = {
            '\\', 'u', hex[code >> 12], hex[code >> 8 & 15], hex[code >> 4 & 15], hex[code & 15]};
        put(p, escape, sizeof escape);
    }
}

/* A NUL follows the bytes. */
static NOINLINE bool print_any_string(json_printer *p, const char *at, size_t length)
{
    const char *end = at + length;
    const char *pending = at; /* bytes from here on stand for themselves */
    put_text(p, "\"");
    while (at < end) {
        size_t plain = end - at >= 8 ? count_plain(at) : 0;
        if (plain != 0) {
            at += plain;
            continue;
        }
        size_t size = utf8_length(at);
        unsigned char first = (unsigned char)*at;
        if (size != 0 && first >= 0x20 && first != '"' && first != '\\' &&
            !(p->to_terminal && is_control(at))) {
            at += size;
            continue;
        }
        put(p, pending, (size_t)(at - pending));
        if (size != 0)
            put_escape(p, short_code(at, size));
        else if (tolerates(p, "a string that is not UTF-8", "", "prints such bytes as \\xFF"))
            p->text.size += (size_t)sprintf(room(p, 8), "\\\\x%02X", first);
        else
            return false;
        pending = at += size != 0 ? size : 1;
    }
    put(p, pending, (size_t)(end - pending));
    put_text(p, "\"");
    return true;
}

/* Most strings are plain, and are checked as they are copied, eight bytes at a time. */
static INLINE bool print_string(json_printer *p, WValue v)
{
    char few[8] = {0};
    const char *bytes = few;
    size_t length = 0;
    if (wv_string_mode_of(v) == WV_STRING_INLINE)
        length = wv_unbox_string_inline(v, few);
    else
        require(wv_read_string(p->heap, v, few, &bytes, &length));
    char *out = room(p, length + 10);
    bool is_plain = true;
    if (length >= 8) {
        for (size_t i = 0; i < length - 8; i += 8) {
            is_plain &= count_plain(bytes + i) == 8;
            memcpy(out + 1 + i, bytes + i, 8);
        }
        is_plain &= count_plain(bytes + length - 8) == 8;
        memcpy(out + 1 + length - 8, bytes + length - 8, 8);
    } else {
        if (bytes != few)
            memcpy(few, bytes, WV_INLINE_STRING_MAX + 2); /* six bytes and their NUL, or seven */
        is_plain = count_plain(few) == length;
        memcpy(out + 1, few, 8);
    }
    if (!is_plain)
        return print_any_string(p, bytes, length);
    out[0] = out[1 + length] = '"';
    p->text.size += length + 2;
    return true;
}

/* ---- Numbers, and the types that JSON lacks ---- */

/* An inline int has at most 15 digits. They are written from the last, two at a time. */
static void print_int(json_printer *p, int64_t i)
{
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    char *out = room(p, 16);
    uint64_t x = (uint64_t)(i < 0 ? -i : i);
    size_t length = i < 0 ? 2 : 1;
    for (uint64_t power = 10; power <= x; power *= 10)
        length++;
    p->text.size += length;
    *out = '-';
    char *at = out + length;
    for (; x >= 100; x /= 100)
        memcpy(at -= 2, pairs + 2 * (x % 100), 2);
    at[-1] = pairs[2 * x + 1];
    if (x >= 10)
        at[-2] = pairs[2 * x];
}

static bool print_double(json_printer *p, WValue v)
{
    double d = wv_unbox_double(v);
    if (!isfinite(d) && !tolerates(p, "NaN or infinity", "", "prints it as Python does"))
        return false;
    size_t length = 0;
    require(wv_format(NULL, v, room(p, 32), 32, &length));
    p->text.size += length;
    if (fabs(d) < 1e16 && d == (double)(int64_t)d) /* or it would be read back as an integer */
        put_text(p, ".0");
    return true;
}

/* Leaves the library's text for a value in `shown`. */
static void show(json_printer *p, WValue v)
{
    buffer *b = &p->shown;
    wv_status status = wv_format(p->heap, v, b->bytes, b->capacity, &b->size);
    if (status == WV_ERR_NO_SPACE) {
        size_t length = b->size;
        b->size = 0;
        buffer_room(b, length + 1);
        status = wv_format(p->heap, v, b->bytes, b->capacity, &b->size);
    }
    require(status);
}

static bool print_as_string(json_printer *p, WValue v, const char *what, const char *name)
{
    if (!tolerates(p, what, name, "prints it as a string"))
        return false;
    show(p, v);
    return print_any_string(p, p->shown.bytes, p->shown.size);
}

static NOINLINE bool print_other(json_printer *p, WValue v)
{
    wv_kind kind = kind_of(p->heap, v);
    if (kind != WV_KIND_INT && kind != WV_KIND_DECIMAL)
        return print_as_string(p, v, "the type ", wv_kind_name(kind));
    show(p, v);
    put(p, p->shown.bytes, p->shown.size);
    return true;
}

/* ---- Containers and lines ---- */

static bool print_hash(json_printer *p, WValue v);
static bool print_array(json_printer *p, WValue v);

static INLINE bool print_value(json_printer *p, WValue v)
{
    if (wv_is_string(v))
        return print_string(p, v);
    if (wv_is_double(v))
        return print_double(p, v);
    if (wv_is_int(v))
        print_int(p, wv_unbox_int(v));
    else if (wv_is_nil(v))
        put_text(p, "null");
    else if (v == WV_TRUE)
        put_text(p, "true");
    else if (v == WV_FALSE)
        put_text(p, "false");
    else if (wv_is_object(v) && wv_object_subtag(v) == WV_SUBTAG_HASH)
        return print_hash(p, v);
    else if (wv_is_object(v) && wv_object_subtag(v) == WV_SUBTAG_ARRAY)
        return print_array(p, v);
    else
        return print_other(p, v);
    return true;
}

static NOINLINE bool print_new_key(json_printer *p, WValue key, size_t slot)
{
    uint64_t start = p->gone + p->text.size;
    if (!(wv_is_string(key) ? print_string(p, key)
                            : print_as_string(p, key, "a key that is not a string", "")))
        return false;
    put_text(p, ":");
    uint64_t size = p->gone + p->text.size - start;
    if (size <= KEY_TEXT_MAX && start >= p->gone) {
        p->keys[slot] = key;
        p->key_texts[slot].size = (size_t)size;
        memcpy(p->key_texts[slot].bytes, p->text.bytes + (start - p->gone), (size_t)size);
    }
    return true;
}

static INLINE bool print_key(json_printer *p, WValue key)
{
    size_t slot = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - KEY_BITS));
    if (p->keys[slot] != key || !wv_is_string(key))
        return print_new_key(p, key, slot);
    memcpy(room(p, KEY_TEXT_MAX), p->key_texts[slot].bytes, KEY_TEXT_MAX);
    p->text.size += p->key_texts[slot].size;
    return true;
}

/* Passes a refusal outwards. */
static bool add_step(json_printer *p, const WValue *key, size_t index)
{
    p->steps[p->step_count++] = (struct step){key, index};
    return false;
}

static bool print_hash(json_printer *p, WValue v)
{
    wv_cursor pairs;
    require(wv_read_hash(p->heap, v, &pairs));
    put_text(p, "{");
    for (size_t i = 0; i < pairs.length; i++) {
        if (i != 0)
            put_text(p, ",");
        if (!print_key(p, pairs.keys[i]))
            return false;
        if (!print_value(p, pairs.values[i]))
            return add_step(p, &pairs.keys[i], i);
    }
    put_text(p, "}");
    return true;
}

static bool print_array(json_printer *p, WValue v)
{
    wv_cursor items;
    require(wv_read_array(p->heap, v, &items));
    put_text(p, "[");
    for (size_t i = 0; i < items.length; i++) {
        if (i != 0)
            put_text(p, ",");
        if (!print_value(p, items.values[i]))
            return add_step(p, NULL, i);
    }
    put_text(p, "]");
    return true;
}

static void report_refusal(json_printer *p)
{
    buffer path = {0};
    while (p->step_count != 0) {
        struct step step = p->steps[--p->step_count];
        char index[24];
        snprintf(index, sizeof index, "[%zu]", step.index);
        if (step.key == NULL) {
            path_add_text(&path, index);
        } else {
            show(p, *step.key);
            path_add_key(&path, p->shown.bytes, p->shown.size);
        }
    }
    /* The cause must not be crowded out of the message. */
    report("%s: value %" PRIu64 "%s%.700s: JSON has no form for %s; --lenient %s", p->source_name,
           p->lines + 1, path.size != 0 ? ", at " : "", path.size != 0 ? path_text(&path) : "",
           p->refused, p->remedy);
    free(path.bytes);
}

static bool print_line(json_printer *p, WValue v)
{
    p->mode = p->lenient ? STREAMING : HOLDING;
    if (!print_value(p, v))
        return false;
    if (p->mode == REHEARSING) {
        forget(p, p->text.size);
        p->mode = STREAMING;
        (void)print_value(p, v);
    }
    p->mode = STREAMING;
    put_text(p, "\n");
    p->line_start = p->text.size;
    p->lines++;
    return true;
}

bool json_print(json_printer *p, const WValue *values, size_t count)
{
    size_t done = 0;
    memset(p->keys, 0, sizeof p->keys); /* the heap may have been reset */
    while (done < count && print_line(p, values[done]))
        done++;
    write_lines(p);
    if (done < count)
        report_refusal(p);
    return done == count;
}

json_printer *json_printer_new(output *out, const wv_heap *heap, bool lenient,
                               const char *source_name)
{
    json_printer *p = allocate(1, sizeof *p);
    p->out = out;
    p->source_name = source_name;
    p->heap = heap;
    p->lenient = lenient;
    p->to_terminal = out->is_terminal;
    return p;
}

void json_printer_free(json_printer *p)
{
    free(p->text.bytes);
    free(p->shown.bytes);
    free(p);
}

/* Refuses an output that the user would miss. With two matches, `wvjson pack *.log` names the
 * second log as the output. So a second name is replaced only if it holds what the command writes.
 */
#include "packed.h"
#include "paths.h"
#include "report.h"
#include "json/build.h"
#include "json/scan.h"

#include <unistd.h>

#define SAMPLE_SIZE ((size_t)64 << 10)

/* ---- What a file holds ---- */

/* Its first bytes, decompressed, with JSON_PADDING zeros after them. */
static buffer sample_of(const char *path)
{
    input in;
    buffer sample = {0};
    input_open(&in, path);
    while (sample.size < SAMPLE_SIZE && input_add(&in, &sample, SAMPLE_SIZE - sample.size))
        ;
    memset(buffer_room(&sample, JSON_PADDING), 0, JSON_PADDING);
    input_close(&in);
    return sample;
}

/* Reads at most `blocks` of a packed file. If that fails and `is_required`, so does the program. */
static bool can_unpack(const char *path, unsigned flags, uint64_t blocks, bool is_required)
{
    input in;
    packed p;
    input_open(&in, path);
    packed_open(&p, &in, flags);
    while (blocks-- != 0 && packed_read(&p))
        ;
    if (is_required)
        input_require(&in);
    packed_close(&p);
    input_close(&in);
    return !has_failed(&in);
}

/* A file has no mark if its first append was never finished. */
static bool is_stream(const char *path, buffer sample)
{
    return has_stream_mark(sample.bytes, sample.size) || can_unpack(path, 0, 1, false);
}

/* Nearly any text is also MessagePack, whose small ints are the ASCII codes. */
static bool is_text(buffer sample)
{
    static const char *const marks[] = {"\xFF\xFE", "\xFE\xFF", "\xEF\xBB\xBF"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (strncmp(sample.bytes, marks[i], strlen(marks[i])) == 0)
            return true;
    }
    int first = (unsigned char)sample.bytes[0];
    return (first >= ' ' && first <= '~') || is_blank(first) || first == RECORD_SEPARATOR;
}

static bool is_json(buffer sample)
{
    source text = {.text = sample, .has_ended = true};
    for (size_t at = 0;;) {
        at += strspn(sample.bytes + at, " \t\r\n");
        if (at == sample.size)
            return sample.size != 0;
        scanned value = scan_value(&text, at);
        if (value.cause != NULL) {
            /* The sample's end may have cut the value, which then seems bad in its last token. */
            size_t last = value.fault + strspn(sample.bytes + value.fault, " \t\r\n");
            return sample.size == SAMPLE_SIZE && sample.size - last < JSON_PADDING;
        }
        at = value.end;
    }
}

/* NULL if the file holds what the command writes; otherwise what that is. */
static const char *missing_kind(const request *r, buffer sample)
{
    if (r->command == UNPACK)
        return is_json(sample) ? NULL : "JSON";
    if (is_stream(r->output, sample))
        return NULL;
    if (!(r->flags & MSGPACK))
        return "a stream";
    /* An append reads it through in any case, and says what is wrong. */
    return !is_text(sample) &&
                   ((r->flags & APPEND) || can_unpack(r->output, r->flags, UINT64_MAX, false))
               ? NULL
               : "MessagePack";
}

/* ---- The rules ---- */

bool is_in_place(const request *r)
{
    struct stat out;
    struct stat in;
    if (!status_of(r->output, STDOUT_FILENO, &out) || !S_ISREG(out.st_mode))
        return false;
    for (const char **path = r->inputs; *path != NULL; path++) {
        if (status_of(*path, STDIN_FILENO, &in) && in.st_dev == out.st_dev &&
            in.st_ino == out.st_ino)
            return true;
    }
    return false;
}

static void guard_in_place(const request *r)
{
    if (descriptor_named(r->output, STDOUT_FILENO) >= 0)
        FAIL("the output is redirected into an input");
    if (r->flags & APPEND)
        FAIL("%s: a file cannot be appended to itself", r->output);
    if (r->flags & SALVAGE)
        FAIL("%s: --salvage never replaces the damaged file; name another OUTPUT", r->output);
    if (r->flags & FORCE)
        return;
    if (r->command == INSPECT)
        FAIL("%s: this is an input; to replace it with the report, add --force", r->output);
    if (r->flags & (SKIP_BAD | LENIENT))
        FAIL("%s: converting in place with %s may lose data; to do so, add --force", r->output,
             r->flags & LENIENT ? "--lenient" : "--skip-bad");
}

static void guard_contents(const request *r)
{
    buffer sample = sample_of(r->output);
    if (r->command == INSPECT && is_stream(r->output, sample))
        FAIL("%s: this is a stream; to replace it with the report, add --force", r->output);
    /* What repack writes is also what it reads, so there the contents cannot tell. */
    if (r->command == REPACK && !(r->flags & NAMED_OUTPUT))
        FAIL("%s: this file exists, and may be meant as an input; to replace it, name it with -o",
             r->output);
    const char *kind = r->flags & NAMED_OUTPUT ? NULL : missing_kind(r, sample);
    if (kind != NULL)
        FAIL("%s: this is not %s, so it may be meant as an input; name the output with -o",
             r->output, kind);
    free(sample.bytes);
}

void guard_output(const request *r)
{
    struct stat old;
    bool is_descriptor = descriptor_named(r->output, STDOUT_FILENO) >= 0;
    bool exists = status_of(r->output, STDOUT_FILENO, &old);
    if ((r->flags & APPEND) && (is_descriptor || (exists && !S_ISREG(old.st_mode))))
        FAIL("%s: --append needs the name of a regular file as OUTPUT", r->output);
    if (is_in_place(r)) {
        guard_in_place(r);
        return;
    }
    if (is_descriptor || !exists || !S_ISREG(old.st_mode) || old.st_size == 0)
        return;
    if (!(r->flags & FORCE))
        guard_contents(r);
    /* Nothing may stand between a later reader and what is added. */
    if ((r->flags & APPEND) && (r->flags & MSGPACK))
        (void)can_unpack(r->output, r->flags, UINT64_MAX, true);
}

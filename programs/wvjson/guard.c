/* Refuses an output that looks like an input. With two matches, `wvjson inspect *.wvs` names the
 * second stream as the output. */
#include "commands.h"
#include "report.h"

#include <wvcodec/stream.h>

#include <limits.h>
#include <strings.h>

static bool is_stream(const char *path)
{
    char magic[4];
    uint64_t count = 0;
    FILE *stream = fopen(path, "rb");
    if (stream == NULL)
        return false;
    size_t size = fread(magic, 1, sizeof magic, stream);
    fclose(stream);
    return size == sizeof magic && wv_stream_count(magic, size, &count) == WV_ERR_TRUNCATED;
}

static const char *const json_endings[] = {".json", ".jsonl", ".ndjson", NULL};
static const char *const msgpack_endings[] = {".msgpack", ".mpk", ".mp", NULL};

static bool has_ending(const char *path, const char *const *endings)
{
    const char *dot = strrchr(path, '.');
    while (dot != NULL && *endings != NULL && strcasecmp(dot, *endings) != 0)
        endings++;
    return dot != NULL && *endings != NULL;
}

/* JSON and MessagePack have no mark of their own, so they are known by name. */
static bool is_named_as(const char *path, const char *const *endings)
{
    char target[PATH_MAX];
    return has_ending(path, endings) ||
           (realpath(path, target) != NULL && has_ending(target, endings));
}

/* What the output seems to be, if that is what the command reads; otherwise NULL. */
static const char *input_kind(const request *r)
{
    if (is_stream(r->output))
        return r->command != PACK ? "a stream" : NULL;
    if (r->command == PACK)
        return is_named_as(r->output, json_endings) ? "JSON" : NULL;
    return (r->flags & MSGPACK) && is_named_as(r->output, msgpack_endings) ? "MessagePack" : NULL;
}

void guard_output(const request *r, file in)
{
    struct stat old;
    if ((r->flags & FORCE) || !names_file(r->output) || stat(r->output, &old) != 0 ||
        !S_ISREG(old.st_mode) || old.st_size == 0)
        return;
    if (r->command != INSPECT && is_open_as(&old, in)) {
        if (r->flags & (SKIP_BAD | LENIENT))
            FAIL("%s: converting in place with %s may lose data; to do so, add --force", r->output,
                 r->flags & LENIENT ? "--lenient" : "--skip-bad");
        return;
    }
    const char *kind = input_kind(r);
    if (kind != NULL)
        FAIL("%s: this is %s, so it looks like an input; to %s it, add --force", r->output, kind,
             r->flags & APPEND ? "append to" : "replace");
}

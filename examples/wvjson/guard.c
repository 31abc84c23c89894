/* Refuses an output that looks like an input. With two matches, `wvjson inspect *.wvs` names the
 * second stream as the output. */
#include "wvjson.h"

#include <limits.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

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

static bool has_json_name(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot != NULL && (strcasecmp(dot, ".json") == 0 || strcasecmp(dot, ".jsonl") == 0 ||
                           strcasecmp(dot, ".ndjson") == 0);
}

static bool is_json(const char *path)
{
    char target[PATH_MAX];
    return (has_json_name(path) || (realpath(path, target) != NULL && has_json_name(target))) &&
           !is_stream(path);
}

void guard_output(command what, file in, const char *path)
{
    struct stat old;
    if (!names_file(path) || stat(path, &old) != 0 || !S_ISREG(old.st_mode) || old.st_size == 0)
        return;
    if (what != INSPECT && is_open_as(&old, in)) /* a conversion in place loses nothing */
        return;
    if (what == PACK ? is_json(path) : is_stream(path))
        fail("%s: this is %s, so it looks like an input; to replace it, add --force", path,
             what == PACK ? "JSON" : "a stream");
}

/* wvjson: JSON to wvcodec streams and back. docs/wvjson.md is its manual. */
#include "commands.h"
#include "paths.h"
#include "progress.h"

#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* A block's values take some 20 MiB, and faulting those in by small pages is an eighth of a run. So
 * the allocator is handed a stretch of huge pages, and told to keep it. */
static void prefer_huge_pages(void)
{
#ifdef __GLIBC__
    const int size = 24 << 20;
    (void)mallopt(M_MMAP_THRESHOLD, 32 << 20);
    (void)mallopt(M_TRIM_THRESHOLD, 2 * size);
    void *stretch = aligned_alloc(4096, (size_t)size);
    if (stretch != NULL)
        (void)madvise(stretch, (size_t)size, MADV_HUGEPAGE);
    free(stretch);
#endif
}

/* A progress line must not mix with other text. What reads unpack's pipe usually prints some. */
static bool has_terminal_to_itself(const request *r)
{
    struct stat status;
    bool to_pipe = status_of(r->output, STDOUT_FILENO, &status) && S_ISFIFO(status.st_mode);
    for (const char **path = r->inputs; *path != NULL; path++) {
        if (is_terminal(*path, STDIN_FILENO))
            return false;
    }
    return r->command != UNPACK || !(to_pipe || is_terminal(r->output, STDOUT_FILENO));
}

int main(int argc, char **argv)
{
    static void (*const run[])(const request *) = {
        [PACK] = pack, [UNPACK] = unpack, [INSPECT] = inspect, [REPACK] = repack};
    hold_standard_descriptors();
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* a message goes out in one piece */
    request r = read_arguments(argc, argv);
    if (has_terminal_to_itself(&r))
        progress_start();
    guard_output(&r);
    prefer_huge_pages();
    run[r.command](&r);
    progress_stop();
    free((void *)r.inputs);
    return 0;
}

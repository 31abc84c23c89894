/* Opening files, and leaving no half-written one behind. */
#include "wvjson.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Output goes to `draft`, beside `destination`, and is renamed when it is whole. */
static char destination[PATH_MAX];
static char draft[PATH_MAX + 8];
static volatile sig_atomic_t draft_exists;

static void remove_draft(void)
{
    if (draft_exists)
        unlink(draft);
}

static void on_signal(int number)
{
    remove_draft();
    signal(number, SIG_DFL);
    raise(number);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("wvjson: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    remove_draft();
    fflush(stdout);
    _exit(1);
}

void require(wv_status status)
{
    if (status != WV_OK)
        fail("%s", wv_status_text(status));
}

static file opened(FILE *stream, const char *path)
{
    if (stream == NULL)
        fail("%s: %s", path, strerror(errno));
    return (file){stream, path};
}

file open_input(const char *path)
{
    return strcmp(path, "-") == 0 ? (file){stdin, "<stdin>"} : opened(fopen(path, "rb"), path);
}

static FILE *open_draft(mode_t mode)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        if (signal(signals[i], on_signal) == SIG_IGN)
            signal(signals[i], SIG_IGN);
    }
    snprintf(draft, sizeof draft, "%s.XXXXXX", destination);
    int descriptor = mkstemp(draft);
    draft_exists = descriptor >= 0;
    return draft_exists && fchmod(descriptor, mode) == 0 ? fdopen(descriptor, "wb") : NULL;
}

file open_output(const char *path)
{
    struct stat old;
    if (strcmp(path, "-") == 0)
        return (file){stdout, "<stdout>"};
    if (stat(path, &old) != 0) {
        if (errno != ENOENT)
            return opened(NULL, path);
        mode_t mask = umask(0);
        umask(mask);
        snprintf(destination, sizeof destination, "%s", path);
        return opened(open_draft(0666 & ~mask), path);
    }
    /* A device or a pipe cannot be replaced, and a link should not be. */
    if (!S_ISREG(old.st_mode))
        return opened(fopen(path, "wb"), path);
    bool writable = access(path, W_OK) == 0 && realpath(path, destination) != NULL;
    return opened(writable ? open_draft(old.st_mode & 0777) : NULL, path);
}

void check_output(file out)
{
    if (ferror(out.stream))
        fail("%s: %s", out.name, strerror(errno));
}

void close_output(file out)
{
    check_output(out);
    if (fflush(out.stream) != 0 ||
        (draft_exists && (fclose(out.stream) != 0 || rename(draft, destination) != 0)))
        fail("%s: %s", out.name, strerror(errno));
    draft_exists = false;
}

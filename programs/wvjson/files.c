#include "files.h"
#include "progress.h"
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

/* Output goes to `draft`, beside `destination`, and is renamed when it is whole. */
static char destination[PATH_MAX];
static char draft[PATH_MAX + 8];
static volatile sig_atomic_t draft_exists;
static volatile sig_atomic_t destination_is_stand_in; /* an empty file, made only to be locked */

void remove_draft(void)
{
    if (draft_exists)
        unlink(draft);
    if (destination_is_stand_in)
        unlink(destination);
}

static void on_signal(int number)
{
    remove_draft();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_signals(void)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        if (signal(signals[i], on_signal) == SIG_IGN)
            signal(signals[i], SIG_IGN);
    }
}

void hold_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            FAIL("/dev/null: %s", strerror(errno));
    }
}

/* ---- Where a path leads ---- */

/* The length of a path's directory, with its last slash. */
static int directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? (int)(slash + 1 - path) : 0;
}

/* N for /dev/fd/N, under any name of that directory; otherwise -1. */
static int descriptor_at(const char *path)
{
    char directory[PATH_MAX + 1];
    char resolved[PATH_MAX];
    char descriptors[PATH_MAX];
    const char *name = path + directory_length(path);
    size_t digits = strspn(name, "0123456789");
    snprintf(directory, sizeof directory, "%.*s.", directory_length(path), path);
    bool found = digits != 0 && digits < 10 && name[digits] == '\0' &&
                 realpath(directory, resolved) != NULL &&
                 realpath("/dev/fd", descriptors) != NULL && strcmp(resolved, descriptors) == 0;
    return found ? (int)strtol(name, NULL, 10) : -1;
}

/* Follows symbolic links to `end`, which need not exist. If they lead to a descriptor, as
 * /dev/stdout does, returns it; otherwise -1. */
static int follow(const char *path, char end[PATH_MAX])
{
    enum { LINKS_MAX = 40 };
    char target[PATH_MAX];
    int length = snprintf(end, PATH_MAX, "%s", path);
    for (int links = 0; links <= LINKS_MAX && length < PATH_MAX; links++) {
        int descriptor = descriptor_at(end);
        ssize_t size = descriptor < 0 ? readlink(end, target, sizeof target) : -1;
        if (size <= 0)
            return descriptor;
        int kept = target[0] == '/' ? 0 : directory_length(end);
        length = kept + snprintf(end + kept, (size_t)(PATH_MAX - kept), "%.*s", (int)size, target);
    }
    FAIL("%s: %s", path, strerror(length < PATH_MAX ? ELOOP : ENAMETOOLONG));
}

bool names_file(const char *path)
{
    char end[PATH_MAX];
    return strcmp(path, "-") != 0 && follow(path, end) < 0;
}

bool is_open_as(const struct stat *status, file f)
{
    struct stat other;
    return fstat(fileno(f.stream), &other) == 0 && status->st_dev == other.st_dev &&
           status->st_ino == other.st_ino;
}

uint64_t size_of(file f)
{
    struct stat status;
    bool is_regular = fstat(fileno(f.stream), &status) == 0 && S_ISREG(status.st_mode);
    return is_regular ? (uint64_t)status.st_size : 0;
}

/* ---- Opening and closing ---- */

static file opened(FILE *stream, const char *path)
{
    if (stream == NULL)
        FAIL("%s: %s", path, strerror(errno));
    return (file){stream, path};
}

/* Opening its path anew would lose the descriptor's position, and a shell's `>>`. */
static FILE *share(int descriptor, bool writing)
{
    int flags = fcntl(descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == (writing ? O_RDONLY : O_WRONLY)) {
        errno = EBADF;
        return NULL;
    }
    int copy = dup(descriptor);
    return copy >= 0 ? fdopen(copy, writing ? "wb" : "rb") : NULL;
}

file open_input(const char *path)
{
    char end[PATH_MAX];
    if (strcmp(path, "-") == 0)
        return (file){stdin, "<stdin>"};
    int descriptor = follow(path, end);
    return opened(descriptor >= 0 ? share(descriptor, false) : fopen(path, "rb"), path);
}

static FILE *open_draft(mode_t mode)
{
    catch_signals();
    snprintf(draft, sizeof draft, "%s.XXXXXX", destination);
    int descriptor = mkstemp(draft);
    draft_exists = descriptor >= 0;
    return draft_exists && fchmod(descriptor, mode) == 0 ? fdopen(descriptor, "wb") : NULL;
}

static file open_path(const char *path)
{
    struct stat old;
    int descriptor = follow(path, destination);
    if (descriptor >= 0)
        return opened(share(descriptor, true), path);
    if (stat(path, &old) != 0) {
        if (errno != ENOENT)
            return opened(NULL, path);
        mode_t mask = umask(0);
        umask(mask);
        return opened(open_draft(0666 & ~mask), path);
    }
    if (!S_ISREG(old.st_mode)) /* a device or a pipe cannot be replaced */
        return opened(fopen(path, "wb"), path);
    file out = opened(access(path, W_OK) == 0 ? open_draft(old.st_mode & 0777) : NULL, path);
    /* The file keeps its owner, or at least its group, as far as this user may arrange that. */
    if (fchown(fileno(out.stream), old.st_uid, old.st_gid) != 0)
        (void)!fchown(fileno(out.stream), (uid_t)-1, old.st_gid);
    return out;
}

file open_output(const char *path, file in)
{
    struct stat status;
    file out = strcmp(path, "-") == 0 ? (file){stdout, "<stdout>"} : open_path(path);
    if (fstat(fileno(out.stream), &status) == 0 && S_ISREG(status.st_mode) &&
        is_open_as(&status, in))
        FAIL("%s: the output is redirected into the input", in.name);
    return out;
}

void close_output(file out)
{
    /* The draft reaches the disk first, so that a power cut leaves the old file or the new. */
    bool is_written =
        !ferror(out.stream) && fflush(out.stream) == 0 &&
        (!draft_exists || (fsync(fileno(out.stream)) == 0 && fclose(out.stream) == 0));
    if (is_written)
        destination_is_stand_in = false;
    if (!is_written || (draft_exists && rename(draft, destination) != 0))
        FAIL("%s: %s", out.name, strerror(errno));
    draft_exists = false;
}

file open_locked(const char *path, file in)
{
    struct stat status;
    if (!names_file(path) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        FAIL("%s: --append needs the name of a regular file as OUTPUT", path);
    (void)follow(path, destination);
    catch_signals();
    for (;;) {
        bool is_new = access(destination, F_OK) != 0;
        int descriptor = open(destination, O_RDWR | O_CREAT, 0666);
        file old = opened(descriptor >= 0 ? fdopen(descriptor, "rb") : NULL, path);
        if (flock(descriptor, LOCK_EX) != 0)
            FAIL("%s: %s", path, strerror(errno));
        /* Whoever held the lock before may have put another file in this one's place. */
        if (stat(destination, &status) == 0 && is_open_as(&status, old)) {
            if (is_open_as(&status, in))
                FAIL("%s: a file cannot be appended to itself", path);
            destination_is_stand_in = is_new && status.st_size == 0;
            return old;
        }
        fclose(old.stream);
    }
}

/* ---- Reading and writing ---- */

bool read_some(file in, buffer *into, size_t most)
{
    ssize_t size = read(fileno(in.stream), buffer_room(into, most), most);
    if (size < 0)
        FAIL("%s: %s", in.name, strerror(errno));
    into->size += (size_t)size;
    progress_advance((uint64_t)size);
    return size != 0;
}

void write_all(file out, const void *bytes, size_t size)
{
    if (size != 0 && (fwrite(bytes, 1, size, out.stream) != size || fflush(out.stream) != 0))
        FAIL("%s: %s", out.name, strerror(errno));
}

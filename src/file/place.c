#include "file/place.h"

#include <stdlib.h>

#define PLACE_LINKS_MAX 40

/* Moves into the folder that `name` begins with, and leaves its last part. */
static wv_status place_enter(struct wv_io *io, struct wv_place *p)
{
    char *slash = strrchr(p->name, '/');
    const char *path = slash == NULL ? "." : slash == p->name ? "/" : p->name;
    int from = p->folder >= 0 ? p->folder : AT_FDCWD;
    if (slash != NULL)
        *slash = '\0';
    int folder = openat(from, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
#ifdef O_PATH /* a folder may let us pass, but not list it */
    if (folder < 0 && errno == EACCES)
        folder = openat(from, path, O_PATH | O_DIRECTORY | O_CLOEXEC);
#endif
    if (folder < 0)
        return wv_io_fail(io, "");
    wv_io_close(&p->folder);
    p->folder = folder;
    if (slash != NULL)
        memmove(p->name, slash + 1, strlen(slash + 1) + 1);
    errno = slash != NULL ? EISDIR : ENOENT;
    return p->name[0] != '\0' ? WV_OK : wv_io_fail(io, "");
}

/* /dev/fd has other names, such as /proc/self/fd. */
static int place_descriptor(const struct wv_place *p)
{
    struct stat folder;
    struct stat descriptors;
    size_t digits = strspn(p->name, "0123456789");
    bool is_one = digits < 10 && p->name[digits] == '\0' && fstat(p->folder, &folder) == 0 &&
                  stat("/dev/fd", &descriptors) == 0 && wv_io_is_same(&folder, &descriptors);
    return is_one ? (int)strtol(p->name, NULL, 10) : -1;
}

wv_status wv_place_find(struct wv_io *io, const char *path, enum wv_following how,
                        struct wv_place *out)
{
    char link[PATH_MAX];
    size_t length = strlen(path);
    out->folder = out->descriptor = -1;
    /* These two need no /dev, which a small container may lack. */
    if (how == WV_TO_DESCRIPTOR && strcmp(path, "/dev/stdin") == 0)
        out->descriptor = STDIN_FILENO;
    if (how == WV_TO_DESCRIPTOR && strcmp(path, "/dev/stdout") == 0)
        out->descriptor = STDOUT_FILENO;
    for (int links = 0; out->descriptor < 0; links++, path = link) {
        errno = length >= PATH_MAX ? ENAMETOOLONG : ELOOP;
        if (length >= PATH_MAX || links > PLACE_LINKS_MAX)
            return wv_io_fail(io, "");
        memcpy(out->name, path, length);
        out->name[length] = '\0';
        WV_TRY(place_enter(io, out));
        out->descriptor = how == WV_TO_DESCRIPTOR ? place_descriptor(out) : -1;
        if (out->descriptor >= 0)
            break;
        ssize_t size = readlinkat(out->folder, out->name, link, sizeof link);
        if (size < 0)
            return errno == EINVAL || errno == ENOENT ? WV_OK : wv_io_fail(io, "");
        length = (size_t)size;
    }
    return WV_OK;
}

wv_status wv_place_share(struct wv_io *io, int descriptor, int access, int *out)
{
    int flags = fcntl(descriptor, F_GETFL);
    bool is_fit = flags >= 0 && ((flags & O_ACCMODE) == access || (flags & O_ACCMODE) == O_RDWR);
    errno = EBADF;
    *out = is_fit ? fcntl(descriptor, F_DUPFD_CLOEXEC, 0) : -1;
    return *out >= 0 ? WV_OK : wv_io_fail(io, "");
}

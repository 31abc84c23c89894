#include "file/draft.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define DRAFT_CANNOT_MAKE "cannot make a temporary file beside it: "
#define DRAFT_TRIES 100

/* The library's one way to format text is to write a message. */
typedef wv_error draft_name;

/* It does not hold the file's own name, which may be as long as a name can be. */
static void draft_pick_name(draft_name *name, int attempt)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now);
    WV_EXPLAIN(name, ".wvcodec-%llX-%llX.tmp", (unsigned long long)getpid(),
               (unsigned long long)now.tv_nsec + (unsigned)attempt);
}

static int draft_open_named(int folder, draft_name *name)
{
    for (int attempt = 0;; attempt++) {
        draft_pick_name(name, attempt);
        int descriptor = openat(folder, name->message, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (descriptor >= 0 || errno != EEXIST || attempt == DRAFT_TRIES)
            return descriptor;
    }
}

/* A failure leaves its reason in errno. */
static bool draft_open_in(int folder, struct wv_draft *out)
{
    draft_name name;
#ifdef O_TMPFILE
    /* The mode is that of a new file, which the system narrows by the umask or the folder's ACL. */
    *out = (struct wv_draft){openat(folder, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0666), true};
    if (out->descriptor >= 0 || !(wv_io_is_unsupported(errno) || errno == EISDIR))
        return out->descriptor >= 0;
#endif
    *out = (struct wv_draft){draft_open_named(folder, &name), false};
    return out->descriptor >= 0 && unlinkat(folder, name.message, 0) == 0;
}

wv_status wv_draft_open(struct wv_io *io, int folder, struct wv_draft *out)
{
    return draft_open_in(folder, out) ? WV_OK : wv_io_fail(io, DRAFT_CANNOT_MAKE);
}

wv_status wv_draft_open_elsewhere(struct wv_io *io, struct wv_draft *out)
{
    const char *path = getenv("TMPDIR");
    int folder =
        open(path != NULL && *path != '\0' ? path : "/tmp", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool is_open = folder >= 0 && draft_open_in(folder, out);
    wv_io_close(&folder);
    out->is_linkable = false;
    return is_open ? WV_OK : wv_io_fail(io, "cannot make a temporary file in TMPDIR: ");
}

/* ---- Naming it ---- */

static bool draft_link(const struct wv_draft *draft, int folder, const char *name)
{
    draft_name own;
    WV_EXPLAIN(&own, "/proc/self/fd/%zu", (size_t)draft->descriptor);
    return linkat(AT_FDCWD, own.message, folder, name, AT_SYMLINK_FOLLOW) == 0;
}

/* Is there no /proc, or are there no hard links? */
static bool draft_cannot_link(void)
{
    return errno == ENOENT || errno == EPERM || wv_io_is_unsupported(errno);
}

wv_status wv_draft_create(struct wv_io *io, const struct wv_draft *draft,
                          const struct wv_place *place, bool *is_done)
{
    *is_done = false;
    if (draft->is_linkable) {
        WV_TRY(wv_io_sync(io, draft->descriptor, WV_SYNC_FILE));
        *is_done = draft_link(draft, place->folder, place->name);
        if (*is_done)
            return wv_io_sync(io, place->folder, WV_SYNC_FOLDER);
        if (errno != EEXIST && !draft_cannot_link())
            return wv_io_fail(io, "");
        if (errno == EEXIST)
            return WV_OK;
    }
    /* A rename could replace a file that another writer has just made. */
    int empty = openat(place->folder, place->name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool is_there = empty >= 0 || errno == EEXIST;
    wv_io_close(&empty);
    return is_there ? WV_OK : wv_io_fail(io, "");
}

static wv_status draft_make_ready(struct wv_io *io, int descriptor, int old)
{
    WV_TRY(wv_copy_permissions(io, old, descriptor));
    return wv_io_sync(io, descriptor, WV_SYNC_FILE);
}

static wv_status draft_name_by_link(struct wv_io *io, const struct wv_draft *draft, int folder,
                                    int old, draft_name *name, bool *is_named)
{
    WV_TRY(draft_make_ready(io, draft->descriptor, old));
    for (int attempt = 0;; attempt++) {
        draft_pick_name(name, attempt);
        *is_named = draft_link(draft, folder, name->message);
        if (*is_named || draft_cannot_link())
            return WV_OK;
        if (errno != EEXIST || attempt == DRAFT_TRIES)
            return wv_io_fail(io, DRAFT_CANNOT_MAKE);
    }
}

static wv_status draft_name_by_copy(struct wv_io *io, const struct wv_draft *draft, int folder,
                                    int old, draft_name *name, bool *is_named)
{
    int copy = draft_open_named(folder, name);
    *is_named = copy >= 0;
    if (copy < 0)
        return wv_io_fail(io, DRAFT_CANNOT_MAKE);
    wv_status status = wv_io_copy(io, draft->descriptor, 0, WV_UNSIZED, copy, 0);
    if (status == WV_OK)
        status = draft_make_ready(io, copy, old);
    /* Over a network, and with no sync, this is where a full disk shows. */
    return close(copy) == 0 || status != WV_OK ? status : wv_io_fail(io, "");
}

wv_status wv_draft_replace(struct wv_io *io, const struct wv_draft *draft,
                           const struct wv_place *place, int old)
{
    draft_name name;
    bool is_named = false;
    wv_status status = WV_OK;
    if (draft->is_linkable)
        status = draft_name_by_link(io, draft, place->folder, old, &name, &is_named);
    if (status == WV_OK && !is_named)
        status = draft_name_by_copy(io, draft, place->folder, old, &name, &is_named);
    if (status == WV_OK && renameat(place->folder, name.message, place->folder, place->name) != 0)
        status = wv_io_fail(io, "cannot replace it: ");
    if (status == WV_OK)
        return wv_io_sync(io, place->folder, WV_SYNC_FOLDER);
    if (is_named)
        (void)unlinkat(place->folder, name.message, 0);
    return status;
}

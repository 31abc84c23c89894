/* System calls as this folder needs them: carried through to the end, and explained if they fail.
 * Every failure here fills the error. */
#ifndef WV_FILE_IO_H
#define WV_FILE_IO_H

#include "heap/explain.h"
#include "stream/window.h"

#include <wvcodec/file.h>

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(sizeof(off_t) == 8, "src/file needs _FILE_OFFSET_BITS=64");
_Static_assert(WV_FILE_UNSIZED == WV_UNSIZED, "a file's source is a window's");

/* How much is held in memory on its way to a file. */
#define WV_IO_PIECE ((size_t)1 << 20)

/* What one public call, or one writer, works with. */
struct wv_io {
    wv_file_options options; /* but its `error` is the one below */
    wv_allocator allocator;
    wv_error error; /* a call may meet failures on its way, and yet succeed */
    wv_error *callers_error;
    int error_number;    /* of the last WV_ERR_IO, since cleaning up may change errno */
    uint64_t reached;    /* for `progress` */
    uint64_t unreported; /* bytes since that was called */
};

/* The first and last steps of a public call. After a failure, the last one sets errno and the
 * caller's error. */
wv_status wv_io_begin(struct wv_io *io, const wv_file_options *options);
wv_status wv_io_end(const struct wv_io *io, wv_status status);

WV_COLD void wv_io_explain(struct wv_io *io, const char *doing);

/* Gives WV_ERR_IO for errno. `doing` begins the message, as in "cannot lock it: ". */
WV_INLINE wv_status wv_io_fail(struct wv_io *io, const char *doing)
{
    wv_io_explain(io, doing);
    return WV_ERR_IO;
}

/* The memory is zeroed. */
wv_status wv_io_allocate(struct wv_io *io, size_t size, void **out);
wv_status wv_io_progress(struct wv_io *io);

/* Does a call's errno mean that this file system lacks the feature? */
bool wv_io_is_unsupported(int error_number);

WV_INLINE bool wv_io_is_same(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Opening a named pipe waits for its other end. */
wv_status wv_io_open(struct wv_io *io, const char *path, int flags, int *out);
/* Takes -1 too, and leaves that. */
void wv_io_close(int *descriptor);
wv_status wv_io_stat(struct wv_io *io, int descriptor, struct stat *out);

/* In place of an offset: the descriptor's own position, as in a pipe. */
#define WV_IO_HERE UINT64_MAX

/* One read. *size is 0 at the end. */
wv_status wv_io_read(struct wv_io *io, int descriptor, uint64_t offset, void *dst, size_t capacity,
                     size_t *size);
wv_status wv_io_write(struct wv_io *io, int descriptor, uint64_t offset, const void *bytes,
                      size_t size);
/* Copies `size` bytes, or with WV_UNSIZED all that there are. */
wv_status wv_io_copy(struct wv_io *io, int from, uint64_t from_offset, uint64_t size, int to,
                     uint64_t to_offset);
wv_status wv_io_cut(struct wv_io *io, int descriptor, uint64_t size);

enum wv_sync { WV_SYNC_BYTES, WV_SYNC_FILE, WV_SYNC_FOLDER };
/* Does nothing under the option no_sync. */
wv_status wv_io_sync(struct wv_io *io, int descriptor, enum wv_sync what);

/* Takes LOCK_SH or LOCK_EX. Unless it `is_needed`, a file system with no locks is no failure: there
 * is then no append to wait for. */
wv_status wv_io_lock(struct wv_io *io, int descriptor, int kind, bool is_needed);
/* Closing would not do, if a child process has inherited the descriptor. */
void wv_io_unlock(int descriptor);

/* The first `size` bytes of a file. *descriptor must last as long as the source. */
struct wv_source wv_descriptor_source(int *descriptor, uint64_t size);

/* A source whose reads count as progress. */
struct wv_watch {
    struct wv_io *io;
    struct wv_source inner;
};

struct wv_source wv_watched_source(struct wv_watch *watch);

#endif

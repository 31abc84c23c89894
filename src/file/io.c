#include "file/io.h"

#include <poll.h>
#include <sys/file.h>

#define IO_PROGRESS_BYTES ((uint64_t)4 << 20)
/* Some systems refuse a call for 2 GiB or more. */
#define IO_CALL_MAX ((size_t)1 << 30)

wv_status wv_io_begin(struct wv_io *io, const wv_file_options *options)
{
    *io = (struct wv_io){.options = options != NULL ? *options : (wv_file_options){0}};
    io->callers_error = io->options.error;
    io->options.error = &io->error;
    wv_status status = WV_CHECK_RESERVED(&io->options);
    if (status == WV_OK)
        status = wv_allocator_init(&io->allocator, io->options.allocator);
    return status == WV_OK ? WV_OK : wv_explain_options(io->callers_error, status);
}

wv_status wv_io_end(const struct wv_io *io, wv_status status)
{
    if (status != WV_OK && io->callers_error != NULL)
        *io->callers_error = io->error;
    if (status == WV_ERR_IO)
        errno = io->error_number;
    return status;
}

void wv_io_explain(struct wv_io *io, const char *doing)
{
    io->error_number = errno;
    WV_EXPLAIN(io->options.error, "%s", doing);
    wv_error_add_text(io->options.error, strerror(io->error_number));
}

wv_status wv_io_allocate(struct wv_io *io, size_t size, void **out)
{
    wv_status status = wv_allocate(&io->allocator, size, out);
    if (status != WV_OK)
        return wv_explain_options(io->options.error, status);
    memset(*out, 0, size);
    return WV_OK;
}

wv_status wv_io_progress(struct wv_io *io)
{
    const wv_file_options *options = &io->options;
    io->unreported = 0;
    wv_status status =
        options->progress != NULL ? options->progress(options->context, io->reached) : WV_OK;
    if (status != WV_OK) {
        io->error_number = errno;
        WV_EXPLAIN(options->error, "the progress callback failed: %s", wv_status_text(status));
    }
    return status;
}

static wv_status io_count(struct wv_io *io, size_t bytes)
{
    io->unreported += bytes;
    return io->unreported < IO_PROGRESS_BYTES ? WV_OK : wv_io_progress(io);
}

bool wv_io_is_unsupported(int error_number)
{
    return error_number == ENOTSUP || error_number == EOPNOTSUPP || error_number == ENOSYS;
}

/* After a call has failed: WV_OK if it is to be made again. */
static wv_status io_retry(struct wv_io *io, const char *doing)
{
    return errno == EINTR ? wv_io_progress(io) : wv_io_fail(io, doing);
}

/* The same for a descriptor, which whoever shares it may have made non-blocking. */
static wv_status io_wait(struct wv_io *io, int descriptor, short event)
{
    struct pollfd wanted = {.fd = descriptor, .events = event};
    return errno == EAGAIN && poll(&wanted, 1, -1) >= 0 ? WV_OK : io_retry(io, "");
}

/* ---- Descriptors ---- */

wv_status wv_io_open(struct wv_io *io, const char *path, int flags, int *out)
{
    while ((*out = open(path, flags | O_CLOEXEC | O_NOCTTY)) < 0)
        WV_TRY(io_retry(io, ""));
    return WV_OK;
}

void wv_io_close(int *descriptor)
{
    int error_number = errno;
    if (*descriptor >= 0)
        (void)close(*descriptor);
    *descriptor = -1;
    errno = error_number;
}

wv_status wv_io_stat(struct wv_io *io, int descriptor, struct stat *out)
{
    return fstat(descriptor, out) == 0 ? WV_OK : wv_io_fail(io, "");
}

wv_status wv_io_lock(struct wv_io *io, int descriptor, int kind, bool is_needed)
{
    while (flock(descriptor, kind) != 0) {
        if (!is_needed && (errno == ENOLCK || wv_io_is_unsupported(errno)))
            break;
        WV_TRY(io_retry(io, "cannot lock it: "));
    }
    return WV_OK;
}

void wv_io_unlock(int descriptor) { (void)flock(descriptor, LOCK_UN); }

/* ---- Bytes ---- */

wv_status wv_io_read(struct wv_io *io, int descriptor, uint64_t offset, void *dst, size_t capacity,
                     size_t *size)
{
    for (;;) {
        ssize_t got = offset == WV_IO_HERE ? read(descriptor, dst, capacity)
                                           : pread(descriptor, dst, capacity, (off_t)offset);
        *size = got > 0 ? (size_t)got : 0;
        if (got >= 0)
            return WV_OK;
        WV_TRY(io_wait(io, descriptor, POLLIN));
    }
}

wv_status wv_io_write(struct wv_io *io, int descriptor, uint64_t offset, const void *bytes,
                      size_t size)
{
    for (size_t done = 0; done < size;) {
        const char *next = (const char *)bytes + done;
        size_t most = wv_min_size(size - done, IO_CALL_MAX);
        ssize_t put = offset == WV_IO_HERE ? write(descriptor, next, most)
                                           : pwrite(descriptor, next, most, (off_t)(offset + done));
        if (put < 0)
            WV_TRY(io_wait(io, descriptor, POLLOUT));
        else if ((size_t)put < most) /* a signal may be why */
            WV_TRY(wv_io_progress(io));
        done += put > 0 ? (size_t)put : 0;
    }
    return io_count(io, size);
}

static wv_status io_copy_through(struct wv_io *io, void *piece, int from, uint64_t from_offset,
                                 uint64_t size, int to, uint64_t to_offset)
{
    for (uint64_t done = 0; done < size;) {
        size_t got = 0;
        WV_TRY(wv_io_read(io, from, from_offset == WV_IO_HERE ? WV_IO_HERE : from_offset + done,
                          piece, size - done < WV_IO_PIECE ? (size_t)(size - done) : WV_IO_PIECE,
                          &got));
        if (got == 0 && size == WV_UNSIZED)
            break;
        if (got == 0) {
            WV_EXPLAIN(io->options.error, "the file was cut short while it was being copied");
            return WV_ERR_TRUNCATED;
        }
        WV_TRY(wv_io_write(io, to, to_offset + done, piece, got));
        done += got;
    }
    return WV_OK;
}

wv_status wv_io_copy(struct wv_io *io, int from, uint64_t from_offset, uint64_t size, int to,
                     uint64_t to_offset)
{
    void *piece = NULL;
    if (size == 0)
        return WV_OK;
    WV_TRY(wv_io_allocate(io, WV_IO_PIECE, &piece));
    wv_status status = io_copy_through(io, piece, from, from_offset, size, to, to_offset);
    wv_release(&io->allocator, piece, WV_IO_PIECE);
    return status;
}

wv_status wv_io_cut(struct wv_io *io, int descriptor, uint64_t size)
{
    while (ftruncate(descriptor, (off_t)size) != 0) {
        if (errno != EINTR)
            return wv_io_fail(io, "cannot cut it: ");
    }
    return WV_OK;
}

static int io_sync_once(int descriptor, enum wv_sync what)
{
#ifdef F_FULLFSYNC /* macOS's fsync stops at the drive's cache */
    (void)what;
    return fcntl(descriptor, F_FULLFSYNC) == 0 ? 0 : fsync(descriptor);
#else
    return what == WV_SYNC_BYTES ? fdatasync(descriptor) : fsync(descriptor);
#endif
}

wv_status wv_io_sync(struct wv_io *io, int descriptor, enum wv_sync what)
{
    while (!io->options.no_sync && io_sync_once(descriptor, what) != 0) {
        /* Some file systems cannot sync a folder, and nobody can sync one that they may not read.
         */
        if (what == WV_SYNC_FOLDER && (errno == EINVAL || errno == EBADF))
            break;
        if (errno != EINTR)
            return wv_io_fail(io, what == WV_SYNC_FOLDER ? "cannot sync its folder: "
                                                         : "cannot sync it: ");
    }
    return WV_OK;
}

/* ---- Sources ---- */

static wv_status io_read_descriptor(void *context, uint64_t offset, void *dst, size_t capacity,
                                    size_t *size)
{
    ssize_t got = 0;
    do
        got = pread(*(const int *)context, dst, wv_min_size(capacity, IO_CALL_MAX), (off_t)offset);
    while (got < 0 && errno == EINTR);
    *size = got > 0 ? (size_t)got : 0;
    return got >= 0 ? WV_OK : WV_ERR_IO;
}

struct wv_source wv_descriptor_source(int *descriptor, uint64_t size)
{
    return (struct wv_source){.size = size, .context = descriptor, .read = io_read_descriptor};
}

static wv_status io_read_watched(void *context, uint64_t offset, void *dst, size_t capacity,
                                 size_t *size)
{
    const struct wv_watch *watch = context;
    wv_status status = watch->inner.read(watch->inner.context, offset, dst, capacity, size);
    if (status != WV_OK) {
        watch->io->error_number = errno;
        return status;
    }
    watch->io->reached = offset + *size;
    return io_count(watch->io, *size);
}

struct wv_source wv_watched_source(struct wv_watch *watch)
{
    return (struct wv_source){.size = watch->inner.size, .context = watch, .read = io_read_watched};
}

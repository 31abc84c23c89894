/* Bytes from a file object, and the MessagePack objects in them. */
#include "native.h"

#define PIECE_SIZE ((size_t)256 << 10)

bool source_read(PyObject *source, void *dst, size_t capacity, size_t *size)
{
    PyObject *piece = PyObject_CallMethod(source, "read", "n", (Py_ssize_t)capacity);
    bool ok = piece != NULL && copy_out(piece, dst, capacity, size);
    Py_XDECREF(piece);
    return ok && PyErr_CheckSignals() == 0;
}

bool copy_out(PyObject *piece, void *dst, size_t capacity, size_t *size)
{
    Py_buffer view;
    if (PyObject_GetBuffer(piece, &view, PyBUF_SIMPLE) < 0)
        return false;
    *size = (size_t)view.len;
    if (*size <= capacity)
        memcpy(dst, view.buf, *size);
    else /* as from a server that ignores ranges */
        PyErr_SetString(PyExc_OSError, "the file gave more bytes than were asked for");
    PyBuffer_Release(&view);
    return *size <= capacity;
}

/* ---- MessagePack ---- */

static bool unpacker_read_on(struct unpacker *u, PyObject *source, struct workspace *space)
{
    u->size -= u->at;
    if (u->at != 0)
        memmove(space->buffer, (char *)space->buffer + u->at, u->size);
    u->at = 0;
    size_t more = 0;
    if (!check(workspace_reserve(space, u->size + PIECE_SIZE, 1), NULL) ||
        !source_read(source, (char *)space->buffer + u->size, PIECE_SIZE, &more))
        return false;
    u->size += more;
    u->has_ended = more == 0;
    return true;
}

/* Nearly any bytes are MessagePack, so these would pass for rows. */
static const char *other_format(const char *bytes, size_t size)
{
    uint64_t unused = 0;
    if (size < 4)
        return NULL;
    if (wv_stream_count(bytes, 4, &unused) == WV_ERR_TRUNCATED)
        return "a stream, not MessagePack; leave out format=";
    if (memcmp(bytes, "\x1F\x8B\x08", 3) == 0)
        return "gzip, not MessagePack; pass what gzip.open() gives";
    if (memcmp(bytes, "\x28\xB5\x2F\xFD", 4) == 0)
        return "zstd, not MessagePack; pass a file object that decompresses it";
    return NULL;
}

/* A failure that follows some rows comes again in the next call. So a limit fails only an object
 * that passes it alone. */
static wv_result unpacker_try(struct unpacker *u, struct workspace *space)
{
    wv_msgpack_options options = workspace_msgpack_options(space);
    options.progress = u->has_ended ? NULL : &u->progress;
    const char *bytes = (const char *)space->buffer + u->at;
    size_t size = u->size - u->at;
    size_t used = 0;
    wv_result read;
    wv_heap_borrow(space->heap, bytes, size);
    RUN(size > PIECE_SIZE, read = wv_msgpack_read(space->heap, &options, bytes, size, &used,
                                                  u->rows, sizeof u->rows / sizeof *u->rows));
    u->at += used;
    u->offset += used;
    return read;
}

bool unpacker_read(struct unpacker *u, PyObject *source, struct workspace *space, size_t *count)
{
    wv_heap_reset(space->heap);
    wv_result read = u->at != u->size ? unpacker_try(u, space) : (wv_result){WV_OK, 0};
    while (read.count == 0 && (read.status == WV_OK || read.status == WV_ERR_TRUNCATED) &&
           !u->has_ended) {
        if (!unpacker_read_on(u, source, space))
            return false;
        const char *other = u->offset == 0 ? other_format(space->buffer, u->size) : NULL;
        if (other != NULL) {
            PyErr_Format(Error, "byte 0: this is %s", other);
            return false;
        }
        read = unpacker_try(u, space);
    }
    *count = read.count;
    if (read.count != 0 || read.status == WV_OK || read.status == WV_ERR_NO_MEMORY)
        return read.count != 0 || check(read.status, NULL);
    PyErr_Format(Error, "byte %llu: within the object that begins here, at %s",
                 (unsigned long long)u->offset, space->error.message);
    return false;
}

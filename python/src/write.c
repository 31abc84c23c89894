/* Rows to a stream, whose bytes go piece by piece to a Python callable. */
#include "native.h"

#define PIECE_SIZE ((size_t)256 << 10)

struct writer {
    struct workspace *space;
    PyObject *send;
    size_t stream_rows; /* in the stream that is open */
    bool has_stream;    /* has one been ended? */
};

/* Sends what a call of the encoder gave. That may have stopped only for want of room. */
static bool send_piece(const struct writer *w, wv_status status, size_t size)
{
    if (status != WV_ERR_NO_SPACE && !check(status, &w->space->error))
        return false;
    PyObject *result = PyObject_CallFunction(w->send, "y#", w->space->buffer, (Py_ssize_t)size);
    Py_XDECREF(result);
    return result != NULL && PyErr_CheckSignals() == 0;
}

static bool encode_rows(struct writer *w, const WValue *rows, size_t n)
{
    struct workspace *space = w->space;
    wv_result done = {WV_ERR_NO_SPACE, 0};
    size_t size = 0;
    w->stream_rows += n;
    for (; done.status == WV_ERR_NO_SPACE; rows += done.count, n -= done.count) {
        RUN(true,
            done = wv_encoder_write(space->encoder, rows, n, space->buffer, PIECE_SIZE, &size));
        if (!send_piece(w, done.status, size))
            return false;
    }
    return true;
}

static bool end_stream(struct writer *w)
{
    wv_status status = WV_ERR_NO_SPACE;
    size_t size = 0;
    while (status == WV_ERR_NO_SPACE) {
        RUN(true,
            status = wv_encoder_finish(w->space->encoder, w->space->buffer, PIECE_SIZE, &size));
        if (!send_piece(w, status, size))
            return false;
    }
    w->stream_rows = 0;
    w->has_stream = true;
    return true;
}

/* A stream of just one array stands for that array's items. So a list that may be the only row goes
 * inside another, in a stream of its own. */
static bool write_rows(void *context, const WValue *rows, size_t n)
{
    struct writer *w = context;
    wv_heap *heap = w->space->heap;
    wv_cursor array;
    WValue wrapped = WV_NIL;
    bool ok = false;
    if (w->stream_rows == 0 && n == 1 && wv_read_array(heap, rows[0], &array) == WV_OK)
        ok = check(wv_make_array(heap, rows, 1, &wrapped), NULL) && encode_rows(w, &wrapped, 1) &&
             end_stream(w);
    else
        ok = encode_rows(w, rows, n);
    wv_heap_reset(heap);
    return ok;
}

static bool write_all(struct writer *w, PyObject *rows, bool naive_utc)
{
    bool ok = check(workspace_reserve(w->space, PIECE_SIZE, 1), NULL) &&
              (is_arrow_source(rows) ? import_rows(w->space, rows, write_rows, w)
                                     : dump_rows(w->space, rows, naive_utc, write_rows, w)) &&
              ((w->has_stream && w->stream_rows == 0) || end_stream(w));
    wv_encoder_reset(w->space->encoder);
    return ok;
}

PyObject *native_write(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct writer w = {0};
    PyObject *rows = NULL;
    int naive_utc = 0;
    if (!PyArg_ParseTuple(arguments, "OOp:write", &w.send, &rows, &naive_utc))
        return NULL;
    w.space = workspace_take(NULL);
    bool ok = w.space != NULL && write_all(&w, rows, naive_utc);
    workspace_return(w.space);
    return ok ? Py_NewRef(Py_None) : NULL;
}

/* dumps and loads: one value as bytes, in either format. */
#include "native.h"

/* ---- dumps ---- */

static wv_status pack(struct workspace *space, WValue v, const void **bytes, size_t *size)
{
    wv_msgpack_options options = {.error = &space->error};
    wv_result written = wv_msgpack_write_buffered(space->heap, &options, &v, 1, &space->packed);
    *bytes = space->packed.bytes;
    *size = space->packed.size;
    return written.status;
}

static wv_status encode(struct workspace *space, WValue v, bool compresses, const void **bytes,
                        size_t *size)
{
    wv_encoder_options options = {.error = &space->error, .compress = true};
    wv_status status = WV_OK;
    if (compresses && space->compressor == NULL)
        status = wv_encoder_new(space->heap, &options, &space->compressor);
    wv_encoder *e = compresses ? space->compressor : space->encoder;
    return status == WV_OK ? wv_encode_buffered(e, &v, 1, bytes, size).status : status;
}

static PyObject *dumps(struct workspace *space, PyObject *object, bool is_msgpack, bool compresses,
                       bool naive_utc)
{
    WValue v = WV_NIL;
    size_t weight = 0;
    const void *bytes = NULL;
    size_t size = 0;
    wv_status status = WV_OK;
    if (!dump_value(space, object, naive_utc, &v, &weight))
        return NULL;
    RUN(weight >= LONG_WORK, status = is_msgpack ? pack(space, v, &bytes, &size)
                                                 : encode(space, v, compresses, &bytes, &size));
    return check(status, &space->error) ? PyBytes_FromStringAndSize(bytes, (Py_ssize_t)size) : NULL;
}

PyObject *native_dumps(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *object = NULL;
    int is_msgpack = 0;
    int compresses = 0;
    int naive_utc = 0;
    if (!PyArg_ParseTuple(arguments, "Oppp:dumps", &object, &is_msgpack, &compresses, &naive_utc))
        return NULL;
    struct workspace *space = workspace_take(NULL);
    PyObject *bytes =
        space != NULL ? dumps(space, object, is_msgpack, compresses, naive_utc) : NULL;
    workspace_return(space);
    return bytes;
}

/* ---- loads ---- */

static wv_status unpack(struct workspace *space, const void *bytes, size_t size, WValue *out)
{
    wv_error *error = &space->error;
    wv_msgpack_options options = {.max_depth = (size_t)space->limits.depth,
                                  .max_values = space->limits.values,
                                  .max_bytes = space->limits.bytes,
                                  .error = error};
    size_t used = 0;
    wv_result read = wv_msgpack_read(space->heap, &options, bytes, size, &used, out, 1);
    if (read.status != WV_OK || (read.count == 1 && used == size))
        return read.status;
    (void)snprintf(error->message, sizeof error->message, "byte %zu: %s", used,
                   size == 0 ? "there is no value" : "bytes follow the value");
    return WV_ERR_CORRUPT;
}

static wv_status decode(struct workspace *space, const void *bytes, size_t size, WValue *out)
{
    wv_error *error = &space->error;
    uint64_t count = 0;
    bool is_whole = wv_stream_count(bytes, size, &count) == WV_OK;
    if (count == 1 || (count == 0 && !is_whole)) /* the decoder says what is wrong */
        return wv_decode(space->decoder, bytes, size, out, 1).status;
    (void)snprintf(error->message, sizeof error->message,
                   "the stream holds %s%llu values, not one; read() takes any number",
                   is_whole ? "" : "at least ", (unsigned long long)count);
    return WV_ERR_CORRUPT;
}

static PyObject *loads(struct workspace *space, const Py_buffer *data, bool is_msgpack)
{
    WValue v = WV_NIL;
    wv_status status = WV_OK;
    /* Another thread could change any buffer but bytes, between its check and its use. */
    RUN(data->len >= LONG_WORK && PyBytes_CheckExact(data->obj),
        status = (is_msgpack ? unpack : decode)(space, data->buf, (size_t)data->len, &v));
    if (!check(status, &space->error))
        return NULL;
    struct loader loader = {.space = space};
    PyObject *object = load_value(&loader, v, NO_ROW);
    loader_forget(&loader);
    return object;
}

PyObject *native_loads(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer data;
    int is_msgpack = 0;
    struct limits limits;
    if (!PyArg_ParseTuple(arguments, "y*p(KKK):loads", &data, &is_msgpack, &limits.depth,
                          &limits.values, &limits.bytes))
        return NULL;
    struct workspace *space = workspace_take(&limits);
    PyObject *object = space != NULL ? loads(space, &data, is_msgpack) : NULL;
    workspace_return(space);
    PyBuffer_Release(&data);
    return object;
}

/* dumps and loads: one value as bytes, in either format. */
#include "native.h"

/* A small output is made in a buffer that stays warm, and then copied. A large one is written where
 * it stays: if it is mostly text, whose size is known, or too large for a buffer to be kept. */
#define TEXT_WEIGHT_MIN ((size_t)1 << 13)
#define BUFFERED_WEIGHT_MAX ((size_t)1 << 22)
/* In less MessagePack than this, strings repeat too little to be worth interning. */
#define SMALL_SIZE 256

/* ---- dumps ---- */

const char dumps_doc[] =
    "dumps(value, *, format='stream', default=None, compression=None, naive_utc=False)\n--\n\n"
    "Return a value as bytes.\n\n"
    "A stream is the smaller for many records, and has checksums. MessagePack is the quicker for\n"
    "one small record, and other programs read it. `default` is called with each object of a type\n"
    "that cannot be kept, and returns what to keep in its place. `compression` is for a stream's\n"
    "columns, and may be 'zstd'. A naive datetime stays naive, unless `naive_utc` says that it is\n"
    "in UTC.";

struct message {
    struct workspace *space;
    wv_encoder *encoder; /* NULL for MessagePack */
    WValue value;
    bool is_long;
};

static wv_status write_buffered(const struct message *m, const void **bytes, size_t *size)
{
    struct workspace *space = m->space;
    if (m->encoder != NULL)
        return wv_encode_buffered(m->encoder, &m->value, 1, bytes, size).status;
    wv_msgpack_options options = {.error = &space->error};
    wv_result written =
        wv_msgpack_write_buffered(space->heap, &options, &m->value, 1, &space->packed);
    *bytes = space->packed.bytes;
    *size = space->packed.size;
    return written.status;
}

static PyObject *dump_buffered(const struct message *m)
{
    const void *bytes = NULL;
    size_t size = 0;
    wv_status status = WV_OK;
    RUN(m->is_long, status = write_buffered(m, &bytes, &size));
    return check(status, &m->space->error) ? PyBytes_FromStringAndSize(bytes, (Py_ssize_t)size)
                                           : NULL;
}

static wv_status write_in_place(const struct message *m, void *dst, size_t capacity, size_t *size)
{
    wv_msgpack_options options = {.error = &m->space->error};
    return m->encoder != NULL
               ? wv_encode(m->encoder, &m->value, 1, dst, capacity, size).status
               : wv_msgpack_write(m->space->heap, &options, &m->value, 1, dst, capacity, size)
                     .status;
}

/* `size` is a guess. Pages that are never written cost nothing. */
static PyObject *dump_in_place(const struct message *m, size_t size)
{
    PyObject *bytes = NULL;
    wv_status status = WV_ERR_NO_SPACE;
    while (status == WV_ERR_NO_SPACE) {
        Py_CLEAR(bytes);
        bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)Py_MIN(size, PY_SSIZE_T_MAX));
        if (bytes == NULL)
            return NULL;
        RUN(m->is_long, status = write_in_place(m, PyBytes_AS_STRING(bytes), size, &size));
    }
    if (check(status, &m->space->error))
        return _PyBytes_Resize(&bytes, (Py_ssize_t)size) == 0 ? bytes : NULL;
    Py_DECREF(bytes);
    return NULL;
}

static wv_status equip(struct workspace *space, bool is_msgpack, bool compresses)
{
    wv_error *error = &space->error;
    if (is_msgpack && space->copier == NULL)
        return wv_builder_new(space->heap,
                              &(wv_builder_options){.error = error, .no_interning = true},
                              &space->copier);
    if (compresses && space->compressor == NULL)
        return wv_encoder_new(space->heap, &(wv_encoder_options){.error = error, .compress = true},
                              &space->compressor);
    return WV_OK;
}

static PyObject *dumps(struct workspace *space, PyObject *object, struct dumping *job,
                       bool is_msgpack, bool compresses)
{
    struct message m = {.space = space};
    if (!check(equip(space, is_msgpack, compresses), &space->error))
        return NULL;
    job->builder = is_msgpack ? space->copier : NULL;
    if (!dump_value(space, object, job, &m.value))
        return NULL;
    m.encoder = is_msgpack ? NULL : compresses ? space->compressor : space->encoder;
    space->encoded = is_msgpack ? 0 : 8 * job->weight;
    m.is_long = job->weight >= LONG_WORK;
    bool is_text = job->weight >= TEXT_WEIGHT_MIN && job->weight / 8 >= job->values;
    return is_text || job->weight > BUFFERED_WEIGHT_MAX
               ? dump_in_place(&m, 8 * (job->weight + job->values) + 1024)
               : dump_buffered(&m);
}

PyObject *native_dumps(PyObject *Py_UNUSED(module), PyObject *const *arguments, Py_ssize_t n,
                       PyObject *keywords)
{
    static const struct signature signature = {
        "dumps", 5, {&name_value, &name_format, &name_default, &name_compression, &name_naive_utc}};
    PyObject *given[5] = {NULL};
    struct dumping job = {.borrows = true};
    bool is_msgpack = false;
    bool compresses = false;
    if (!parse_arguments(&signature, arguments, n, keywords, given) ||
        !parse_format(given[1], &is_msgpack) || !parse_hook(given[2], &job.hook) ||
        !parse_compression(given[3], &compresses))
        return NULL;
    if (is_msgpack && compresses)
        return PyErr_Format(PyExc_ValueError, "MessagePack has no compression");
    int naive_utc = given[4] != NULL ? PyObject_IsTrue(given[4]) : 0;
    job.naive_utc = naive_utc > 0;
    struct workspace *space = naive_utc >= 0 ? workspace_take(NULL) : NULL;
    PyObject *bytes = space != NULL ? dumps(space, given[0], &job, is_msgpack, compresses) : NULL;
    workspace_return(space);
    Py_XDECREF(job.held);
    return bytes;
}

/* ---- loads ---- */

const char loads_doc[] =
    "loads(data, *, format='stream', max_depth=None, max_values=None, max_bytes=None)\n--\n\n"
    "Return the one value that some bytes hold. They need no trust.\n\n"
    "The limits are on nesting (by default, and at most, 256), on values, nested ones included\n"
    "(2**27), and on the memory for decoding them (2 GiB). Python's own objects take more than\n"
    "that.";

static wv_status unpack(struct workspace *space, const void *bytes, size_t size, WValue *out)
{
    wv_error *error = &space->error;
    wv_msgpack_options options = workspace_msgpack_options(space);
    size_t used = 0;
    options.no_interning = size < SMALL_SIZE;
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

/* Another thread could change any buffer but bytes, between its check and its use. So the GIL is
 * kept unless the bytes are `fixed`. */
static PyObject *loads(const void *bytes, Py_ssize_t size, bool fixed, bool is_msgpack,
                       const struct limits *limits)
{
    struct workspace *space = workspace_take(limits);
    WValue v = WV_NIL;
    wv_status status = WV_OK;
    if (space == NULL)
        return NULL;
    wv_heap_borrow(space->heap, bytes, (size_t)size);
    RUN(size >= LONG_WORK && fixed,
        status = (is_msgpack ? unpack : decode)(space, bytes, (size_t)size, &v));
    struct loader loader = {.heap = space->heap, .max_bytes = limits->bytes};
    PyObject *object = check(status, &space->error) ? load_value(&loader, v, NO_ROW) : NULL;
    loader_forget(&loader);
    workspace_return(space);
    return object;
}

static PyObject *load_bytes(PyObject *bytes, bool is_msgpack, const struct limits *limits)
{
    return loads(PyBytes_AS_STRING(bytes), PyBytes_GET_SIZE(bytes), true, is_msgpack, limits);
}

/* Where there is no GIL to keep, it works on a copy. */
static PyObject *load_buffer(PyObject *data, bool is_msgpack, const struct limits *limits)
{
    Py_buffer view;
    if (PyObject_GetBuffer(data, &view, PyBUF_SIMPLE) < 0)
        return NULL;
    PyObject *made = HAS_GIL ? loads(view.buf, view.len, false, is_msgpack, limits)
                             : PyBytes_FromStringAndSize(view.buf, view.len);
    PyBuffer_Release(&view);
    if (!HAS_GIL && made != NULL)
        Py_SETREF(made, load_bytes(made, is_msgpack, limits));
    return made;
}

PyObject *native_loads(PyObject *Py_UNUSED(module), PyObject *const *arguments, Py_ssize_t n,
                       PyObject *keywords)
{
    static const struct signature signature = {
        "loads", 5, {&name_data, &name_format, &name_max_depth, &name_max_values, &name_max_bytes}};
    PyObject *given[5] = {NULL};
    struct limits limits;
    bool is_msgpack = false;
    if (!parse_arguments(&signature, arguments, n, keywords, given) ||
        !parse_format(given[1], &is_msgpack) || !parse_limits(given + 2, &limits))
        return NULL;
    return (PyBytes_Check(given[0]) ? load_bytes : load_buffer)(given[0], is_msgpack, &limits);
}

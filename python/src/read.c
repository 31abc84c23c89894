/* The iterator over a file's rows. It holds one block, and makes each row when it is asked for. */
#include "native.h"

struct reader {
    PyObject ob_base;
    PyObject *name;          /* or None */
    PyObject *source;        /* NULL if the library reads the file by its name */
    struct workspace *space; /* NULL once it has ended */
    struct loader loader;
    wv_cursor rows; /* the block's */
    size_t taken;   /* of those */
    size_t row;     /* in the file */
    atomic_bool is_busy;

    struct unpacker *unpacker; /* for MessagePack; the rest is for streams */
    wv_file *file;
    wv_file_reader *blocks;
    wv_file_block block;
    struct absence away;
};

static void reader_close(struct reader *r)
{
    loader_forget(&r->loader);
    wv_file_reader_free(r->blocks);
    wv_file_close(r->file);
    workspace_return(r->space);
    PyMem_Free(r->unpacker);
    r->blocks = NULL;
    r->file = NULL;
    r->space = NULL;
    r->unpacker = NULL;
    Py_CLEAR(r->source);
}

static int reader_traverse(PyObject *self, visitproc visit, void *arg)
{
    Py_VISIT(((struct reader *)self)->source);
    return 0;
}

static void reader_dealloc(PyObject *self)
{
    struct reader *r = (struct reader *)self;
    PyObject_GC_UnTrack(self);
    reader_close(r);
    Py_XDECREF(r->name);
    PyObject_GC_Del(self);
}

/* ---- Streams ---- */

static wv_status read_source(void *context, uint64_t Py_UNUSED(offset), void *dst, size_t capacity,
                             size_t *size)
{
    struct reader *r = context;
    absence_end(&r->away);
    bool ok = source_read(r->source, dst, capacity, size);
    absence_begin(&r->away);
    return ok ? WV_OK : WV_ERR_IO;
}

static bool open_stream(struct reader *r)
{
    wv_file_source source = {r, read_source, .size = WV_FILE_UNSIZED};
    return (r->source != NULL ? check(wv_file_open_source(NULL, &source, &r->file), NULL)
                              : file_open(r->name, &r->file)) &&
           check(wv_file_reader_new(r->space->decoder, r->file, &r->blocks), NULL);
}

static bool next_block(struct reader *r)
{
    /* The last block is the best guide to the size of the next. */
    bool leaves = r->source != NULL || r->block.size == 0 || r->block.size >= LONG_WORK / 8;
    if (leaves)
        absence_begin(&r->away);
    wv_heap_reset(r->space->heap);
    wv_status status = wv_file_read(r->blocks, &r->block);
    r->rows = (wv_cursor){.values = r->block.values, .length = r->block.count};
    if (r->block.has_items)
        status = wv_read_array(r->space->heap, r->block.values[0], &r->rows);
    if (leaves)
        absence_end(&r->away);
    return check_file(status, &r->space->error, r->name) && !PyErr_Occurred() &&
           r->block.count != 0;
}

/* ---- Rows ---- */

static bool next_objects(struct reader *r)
{
    r->rows.values = r->unpacker->rows;
    return unpacker_read(r->unpacker, r->source, r->space, &r->rows.length) && r->rows.length != 0;
}

static PyObject *next_row(struct reader *r)
{
    while (r->taken == r->rows.length) {
        loader_forget(&r->loader);
        r->taken = 0;
        if (!(r->unpacker != NULL ? next_objects(r) : next_block(r)) || PyErr_CheckSignals() < 0)
            return NULL;
    }
    return load_value(&r->loader, r->rows.values[r->taken++], r->row++);
}

static PyObject *reader_next(PyObject *self)
{
    struct reader *r = (struct reader *)self;
    if (atomic_exchange(&r->is_busy, true))
        return PyErr_Format(PyExc_RuntimeError, "the iterator is already running");
    PyObject *row = r->space != NULL ? next_row(r) : NULL;
    if (row == NULL) {
        reader_close(r);
        blame_file(r->name);
    }
    atomic_store_explicit(&r->is_busy, false, memory_order_release);
    return row;
}

PyTypeObject ReaderType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec._native.Reader",
    .tp_doc = "An iterator over the rows of a file.",
    .tp_basicsize = sizeof(struct reader),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = reader_dealloc,
    .tp_traverse = reader_traverse,
    .tp_iter = PyObject_SelfIter,
    .tp_iternext = reader_next,
};

static bool reader_open(struct reader *r, bool is_msgpack, const struct limits *limits)
{
    r->space = workspace_take(limits);
    if (r->space == NULL)
        return false;
    r->loader =
        (struct loader){.heap = r->space->heap, .max_bytes = limits->bytes, .is_large = true};
    if (!is_msgpack)
        return open_stream(r);
    r->unpacker = PyMem_Calloc(1, sizeof *r->unpacker);
    return r->unpacker != NULL || check(WV_ERR_NO_MEMORY, NULL);
}

PyObject *native_read(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *name = NULL;
    PyObject *source = NULL;
    PyObject *format = NULL;
    PyObject *given[3] = {NULL};
    struct limits limits;
    bool is_msgpack = false;
    if (!PyArg_ParseTuple(arguments, "OOOOOO:read", &name, &source, &format, &given[0], &given[1],
                          &given[2]) ||
        !parse_format(format, &is_msgpack) || !parse_limits(given, &limits))
        return NULL;
    struct reader *r = (struct reader *)PyType_GenericAlloc(&ReaderType, 0);
    if (r == NULL)
        return NULL;
    r->name = Py_NewRef(name);
    r->source = source != Py_None || is_msgpack ? Py_NewRef(source) : NULL;
    if (reader_open(r, is_msgpack, &limits))
        return (PyObject *)r;
    Py_DECREF(r);
    return blame_file(name);
}

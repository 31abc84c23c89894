/* The iterator over a file's rows. It holds one block, and makes each row when it is asked for. */
#include "native.h"

struct reader {
    PyObject ob_base;
    PyObject *name;
    struct file file;
    struct workspace *space; /* NULL once it has ended */
    struct loader loader;
    struct block block;
    size_t taken; /* of the block's rows */
    size_t row;   /* in the file */
    bool is_busy;
};

static void reader_close(struct reader *r)
{
    loader_forget(&r->loader);
    workspace_return(r->space);
    r->space = NULL;
    file_close(&r->file);
}

static void reader_dealloc(PyObject *self)
{
    struct reader *r = (struct reader *)self;
    reader_close(r);
    Py_DECREF(r->name);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *next_row(struct reader *r)
{
    wv_status status = WV_OK;
    while (r->taken == r->block.count) {
        loader_forget(&r->loader);
        r->taken = 0;
        /* The last block is the best guide to the size of the next. */
        bool is_long = r->block.place.size == 0 || r->block.place.size >= LONG_WORK / 8;
        RUN(is_long, status = file_next_block(&r->file, r->space, &r->block));
        if (!check(status, &r->space->error) || r->block.is_end || PyErr_CheckSignals() < 0)
            return NULL;
    }
    return load_value(&r->loader, r->block.rows[r->taken++], r->row++);
}

static PyObject *reader_next(PyObject *self)
{
    struct reader *r = (struct reader *)self;
    if (r->is_busy)
        return PyErr_Format(PyExc_RuntimeError, "the iterator is already running");
    if (r->space == NULL)
        return NULL;
    r->is_busy = true;
    PyObject *row = next_row(r);
    r->is_busy = false;
    if (row != NULL)
        return row;
    reader_close(r);
    return blame_file(r->name);
}

PyTypeObject ReaderType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec._native.Reader",
    .tp_doc = "An iterator over the rows of a file.",
    .tp_basicsize = sizeof(struct reader),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .tp_dealloc = reader_dealloc,
    .tp_iter = PyObject_SelfIter,
    .tp_iternext = reader_next,
};

PyObject *native_read(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *name = NULL;
    int descriptor = 0;
    Py_ssize_t size = 0;
    struct limits limits;
    if (!PyArg_ParseTuple(arguments, "(Uin)(KKK):read", &name, &descriptor, &size, &limits.depth,
                          &limits.values, &limits.bytes))
        return NULL;
    struct reader *r = (struct reader *)PyType_GenericAlloc(&ReaderType, 0);
    if (r == NULL)
        return NULL;
    r->name = Py_NewRef(name);
    r->loader.space = r->space = workspace_take(&limits);
    if (r->space == NULL || !file_open(&r->file, descriptor, size))
        Py_CLEAR(r);
    return (PyObject *)r;
}

static bool check_headers(struct file *file, struct workspace *space)
{
    wv_stream_block place = {0};
    wv_status status = WV_OK;
    size_t prepared = 0;
    do {
        if (place.offset - prepared >= LONG_WORK) {
            prepared = place.offset;
            if (!check(file_prepare(file, &space->error), &space->error) ||
                PyErr_CheckSignals() < 0)
                return false;
        }
        status = wv_decoder_next_block(space->decoder, file->bytes, file->size, &place);
    } while (status == WV_OK && place.count != 0);
    return check(status, &space->error);
}

PyObject *native_check_whole(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *name = NULL;
    int descriptor = 0;
    Py_ssize_t size = 0;
    struct file file = {0};
    if (!PyArg_ParseTuple(arguments, "(Uin):check_whole", &name, &descriptor, &size))
        return NULL;
    struct workspace *space = workspace_take(NULL);
    bool ok = space != NULL && file_open(&file, descriptor, size) && check_headers(&file, space);
    file_close(&file);
    workspace_return(space);
    return ok ? Py_NewRef(Py_None) : blame_file(name);
}

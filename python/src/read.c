/* The iterator over a file's rows. It holds one block, and makes each row when it is asked for. */
#include "native.h"

struct reader {
    PyObject ob_base;
    PyObject *name;
    wv_file *file;
    wv_file_reader *blocks;
    struct workspace *space; /* NULL once it has ended */
    struct loader loader;
    wv_file_block block;
    wv_cursor rows; /* the block's */
    size_t taken;   /* of those */
    size_t row;     /* in the file */
    bool is_busy;
};

static void reader_close(struct reader *r)
{
    loader_forget(&r->loader);
    wv_file_reader_free(r->blocks);
    wv_file_close(r->file);
    workspace_return(r->space);
    r->blocks = NULL;
    r->file = NULL;
    r->space = NULL;
}

static void reader_dealloc(PyObject *self)
{
    struct reader *r = (struct reader *)self;
    reader_close(r);
    Py_DECREF(r->name);
    Py_TYPE(self)->tp_free(self);
}

static wv_status next_block(struct reader *r)
{
    wv_heap_reset(r->space->heap);
    wv_status status = wv_file_read(r->blocks, &r->block);
    r->rows = (wv_cursor){.values = r->block.values, .length = r->block.count};
    return r->block.has_items ? wv_read_array(r->space->heap, r->block.values[0], &r->rows)
                              : status;
}

static PyObject *next_row(struct reader *r)
{
    wv_status status = WV_OK;
    while (r->taken == r->rows.length) {
        loader_forget(&r->loader);
        r->taken = 0;
        /* The last block is the best guide to the size of the next. */
        bool is_long = r->block.size == 0 || r->block.size >= LONG_WORK / 8;
        RUN(is_long, status = next_block(r));
        if (!check_file(status, &r->space->error, r->name) || r->block.count == 0 ||
            PyErr_CheckSignals() < 0)
            return NULL;
    }
    return load_value(&r->loader, r->rows.values[r->taken++], r->row++);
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
    struct limits limits;
    if (!PyArg_ParseTuple(arguments, "U(KKK):read", &name, &limits.depth, &limits.values,
                          &limits.bytes))
        return NULL;
    struct reader *r = (struct reader *)PyType_GenericAlloc(&ReaderType, 0);
    if (r == NULL)
        return NULL;
    r->name = Py_NewRef(name);
    r->loader.space = r->space = workspace_take(&limits);
    if (r->space != NULL && file_open(name, &r->file) &&
        check(wv_file_reader_new(r->space->decoder, r->file, &r->blocks), NULL))
        return (PyObject *)r;
    Py_DECREF(r);
    return blame_file(name);
}

/* The library's dataset, which wvcodec.Table wraps. */
#include "native.h"

struct dataset {
    PyObject ob_base;
    wv_dataset *own;
    bool calls_python; /* it has a file system */
};

/* Takes over `own`. */
static PyObject *dataset_wrap(wv_dataset *own, bool calls_python)
{
    struct dataset *d = PyObject_New(struct dataset, &DatasetType);
    if (d == NULL) {
        wv_dataset_free(own);
        return NULL;
    }
    d->own = own;
    d->calls_python = calls_python;
    return (PyObject *)d;
}

static void dataset_dealloc(PyObject *self)
{
    wv_dataset_free(((struct dataset *)self)->own);
    PyObject_Free(self);
}

/* ---- Calls that read files ---- */

struct call {
    struct query query;
    wv_dataset_options options;
    wv_error error;
    struct absence away;
    PyObject *exception; /* that a file system raised */
    PyObject **outer;    /* its callback may make such a call too */
    wv_dataset *made;
};

/* Unless it fails, it lets go of the GIL until call_end. */
static bool call_begin(struct call *c, PyObject *query)
{
    c->options.progress = check_signals;
    c->options.context = &c->away;
    c->options.error = &c->error;
    if (!query_open(&c->query, query, &c->options)) {
        query_close(&c->query);
        return false;
    }
    c->outer = filesystem_exception;
    filesystem_exception = &c->exception;
    absence_begin(&c->away);
    return true;
}

static void call_fail(struct call *c, wv_status status, const char *path)
{
    int error_number = errno;
    PyObject *name = path != NULL ? PyUnicode_DecodeFSDefault(path) : NULL;
    errno = error_number;
    if (c->exception != NULL) {
        PyObject *note = name != NULL ? PyUnicode_FromFormat("while reading %R", name) : NULL;
        Py_XDECREF(note != NULL ? PyObject_CallMethod(c->exception, "add_note", "N", note) : NULL);
        raise_exception(c->exception);
    } else if (name == NULL) {
        check(status, &c->error);
    } else {
        check_file(status, &c->error, name);
        blame_file(name);
    }
    Py_XDECREF(name);
}

/* `path` is that of the file at fault, or NULL. */
static PyObject *call_end(struct call *c, wv_status status, const char *path, bool calls_python)
{
    absence_end(&c->away);
    filesystem_exception = c->outer;
    if (status != WV_OK)
        call_fail(c, status, path);
    query_close(&c->query);
    return status == WV_OK ? dataset_wrap(c->made, calls_python) : NULL;
}

static PyObject *open_paths(struct call *c, PyObject *query, PyObject *filesystem,
                            const char *const *paths, size_t n)
{
    wv_file_system room;
    const wv_file_system *system = filesystem_of(filesystem, &room);
    if (!call_begin(c, query)) {
        Py_XDECREF(system != NULL ? filesystem : NULL);
        return NULL;
    }
    wv_result result = wv_dataset_open(&c->options, system, paths, n, &c->made);
    return call_end(c, result.status, result.count < n ? paths[result.count] : NULL,
                    system != NULL);
}

PyObject *native_open_dataset(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *names = NULL;
    PyObject *filesystem = NULL;
    PyObject *query = NULL;
    PyObject *rows = NULL;
    int exact = 0;
    PyObject *limits[3] = {NULL};
    struct limits limit;
    if (!PyArg_ParseTuple(arguments, "O!OO!pOO:open_dataset", &PyTuple_Type, &names, &filesystem,
                          &PyTuple_Type, &query, &exact, &limits[2], &rows) ||
        !parse_limits(limits, &limit))
        return NULL;
    struct call c = {
        .options = {.exact = exact, .schema = rows_schema(rows), .max_bytes = limit.bytes}};
    Py_ssize_t n = PyTuple_GET_SIZE(names);
    const char **paths = (const char **)PyMem_Calloc((size_t)n, sizeof *paths);
    bool ok = paths != NULL || check(WV_ERR_NO_MEMORY, NULL);
    for (Py_ssize_t i = 0; ok && i < n; i++)
        ok = PyArg_Parse(PyTuple_GET_ITEM(names, i), "y", &paths[i]);
    PyObject *dataset = ok ? open_paths(&c, query, filesystem, paths, (size_t)n) : NULL;
    PyMem_Free((void *)paths);
    return dataset;
}

static PyObject *dataset_select(PyObject *self, PyObject *arguments)
{
    const struct dataset *d = (struct dataset *)self;
    PyObject *query = NULL;
    struct call c = {0};
    if (!PyArg_ParseTuple(arguments, "O!:select", &PyTuple_Type, &query) || !call_begin(&c, query))
        return NULL;
    wv_result result = wv_dataset_select(d->own, &c.options, &c.made);
    return call_end(&c, result.status, wv_dataset_path(d->own, result.count), d->calls_python);
}

/* ---- The others ---- */

static PyObject *dataset_size(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    wv_dataset_size size = wv_dataset_size_of(((struct dataset *)self)->own);
    return Py_BuildValue("KNn", (unsigned long long)size.rows, PyBool_FromLong(size.is_filtered),
                         (Py_ssize_t)size.parts);
}

static PyObject *dataset_stream(PyObject *self, PyObject *arguments)
{
    const struct dataset *d = (struct dataset *)self;
    struct reading_options options = {.calls_python = d->calls_python};
    struct ArrowArrayStream *stream = NULL;
    Py_ssize_t threads = 0;
    if (!PyArg_ParseTuple(arguments, "nk:stream", &threads, &options.main_thread))
        return NULL;
    options.threads = (size_t)threads;
    PyObject *capsule = stream_capsule_new(&stream);
    if (capsule != NULL && !reading_open(d->own, options, stream))
        Py_CLEAR(capsule);
    return capsule;
}

static PyObject *dataset_split(PyObject *self, PyObject *arguments)
{
    const struct dataset *d = (struct dataset *)self;
    Py_ssize_t asked = 0;
    size_t count = 0;
    if (!PyArg_ParseTuple(arguments, "n:split", &asked))
        return NULL;
    size_t most = wv_dataset_size_of(d->own).most_splits;
    size_t n = Py_MIN((size_t)asked, most);
    wv_dataset **splits = (wv_dataset **)PyMem_Calloc(n, sizeof(wv_dataset *));
    bool ok = check(splits != NULL ? wv_dataset_split(d->own, n, splits, &count) : WV_ERR_NO_MEMORY,
                    NULL);
    PyObject *list = ok ? PyList_New(0) : NULL;
    for (size_t i = 0; i < count; i++) {
        PyObject *split = dataset_wrap(splits[i], d->calls_python);
        if (split == NULL || (list != NULL && PyList_Append(list, split) < 0))
            Py_CLEAR(list);
        Py_XDECREF(split);
    }
    PyMem_Free((void *)splits);
    return list;
}

static PyObject *dataset_save(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    const wv_dataset *own = ((struct dataset *)self)->own;
    size_t size = 0;
    (void)wv_dataset_save(own, NULL, 0, &size);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (bytes != NULL && !check(wv_dataset_save(own, PyBytes_AS_STRING(bytes), size, &size), NULL))
        Py_CLEAR(bytes);
    return bytes;
}

PyObject *native_load_dataset(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *bytes = NULL;
    Py_ssize_t size = 0;
    PyObject *filesystem = NULL;
    wv_file_system room;
    wv_dataset *made = NULL;
    wv_error error;
    if (!PyArg_ParseTuple(arguments, "y#O:load_dataset", &bytes, &size, &filesystem))
        return NULL;
    wv_status status =
        wv_dataset_load(&(wv_dataset_options){.error = &error}, filesystem_of(filesystem, &room),
                        bytes, (size_t)size, &made);
    return check(status, &error) ? dataset_wrap(made, filesystem != Py_None) : NULL;
}

static PyMethodDef dataset_methods[] = {
    {"select", dataset_select, METH_VARARGS, NULL}, {"size", dataset_size, METH_NOARGS, NULL},
    {"stream", dataset_stream, METH_VARARGS, NULL}, {"split", dataset_split, METH_VARARGS, NULL},
    {"save", dataset_save, METH_NOARGS, NULL},      {0},
};

PyTypeObject DatasetType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec._native.Dataset",
    .tp_basicsize = sizeof(struct dataset),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .tp_dealloc = dataset_dealloc,
    .tp_methods = dataset_methods,
};

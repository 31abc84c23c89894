/* write and repack. */
#include "native.h"

struct writer {
    struct file_call call;
    struct workspace *space;
    wv_file_writer *file;
};

static bool write_rows(void *context, const WValue *rows, size_t n)
{
    struct writer *w = context;
    bool ok = FILE_CALL(&w->call, wv_file_write(w->file, rows, n).status);
    wv_heap_reset(w->space->heap);
    return ok && PyErr_CheckSignals() == 0;
}

static bool write_batches(void *context, struct ArrowArrayStream *batches)
{
    struct writer *w = context;
    return FILE_CALL(&w->call, wv_file_write_batches(w->file, batches).status);
}

/* A refused row is the caller's fault, so only the other failures are blamed on the file. */
static PyObject *write_all(struct writer *w, PyObject *rows, struct dumping *job)
{
    struct file_call *call = &w->call;
    if (!FILE_CALL(call, wv_file_writer_open(w->space->heap, &call->options, call->path, &w->file)))
        return blame_file(call->name);
    if (!(is_arrow_source(rows) ? import_batches(rows, write_batches, w)
                                : dump_rows(w->space, rows, job, write_rows, w)))
        return NULL;
    return FILE_CALL(call, wv_file_commit(w->file)) ? Py_NewRef(Py_None) : blame_file(call->name);
}

PyObject *native_write(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct writer w = {0};
    PyObject *name = NULL;
    PyObject *rows = NULL;
    PyObject *compression = NULL;
    struct dumping job = {.borrows = true};
    int append = 0;
    bool compresses = false;
    int sync = 0;
    int naive_utc = 0;
    if (!PyArg_ParseTuple(arguments, "UOpOppO:write", &name, &rows, &append, &compression, &sync,
                          &naive_utc, &job.hook) ||
        !parse_compression(compression, &compresses) || !parse_hook(job.hook, &job.hook) ||
        !file_call_open(&w.call, name))
        return NULL;
    w.call.options.append = append;
    w.call.options.no_compression = !compresses;
    w.call.options.no_sync = !sync;
    w.call.options.naive_utc = job.naive_utc = naive_utc;
    w.space = workspace_take(NULL);
    PyObject *result = w.space != NULL ? write_all(&w, rows, &job) : NULL;
    wv_file_writer_free(w.file);
    workspace_return(w.space);
    Py_XDECREF(job.held);
    file_call_close(&w.call);
    return result;
}

PyObject *native_repack(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct file_call call;
    PyObject *name = NULL;
    if (!PyArg_ParseTuple(arguments, "U:repack", &name) || !file_call_open(&call, name))
        return NULL;
    bool ok = FILE_CALL(&call, wv_file_repack(&call.options, call.path));
    file_call_close(&call);
    return ok ? Py_NewRef(Py_None) : blame_file(name);
}

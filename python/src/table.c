/* wvcodec.Table: a file, or rows in a heap, with their schema. Each reading of it is a new stream
 * of batches, which are made as the engine asks for them. */
#include "native.h"

/* Engines read and release streams on their own threads, where waiting for the GIL could deadlock.
 * So this holds no Python object, and counts its own users. */
struct table {
    atomic_size_t users;
    wv_table_schema *schema;
    wv_error error; /* the schema's */

    wv_file *file; /* for a scan */
    uint64_t max_bytes;

    struct workspace *space; /* otherwise: its heap has the rows, and its buffer their chunks */
    size_t chunk_count;
};

struct table_object {
    PyObject ob_base;
    struct table *table;
};

static void table_release(struct table *t)
{
    if (t == NULL || atomic_fetch_sub(&t->users, 1) != 1)
        return;
    wv_table_schema_free(t->schema);
    wv_file_close(t->file);
    workspace_return(t->space);
    free(t);
}

static struct table *table_new(wv_table_options options)
{
    struct table *t = calloc(1, sizeof *t);
    if (t == NULL) {
        PyErr_NoMemory();
        return NULL;
    }
    t->users = 1;
    t->max_bytes = options.max_bytes;
    options.error = &t->error;
    if (check(wv_table_schema_new(&options, &t->schema), &t->error))
        return t;
    table_release(t);
    return NULL;
}

/* Takes over the table, and gives it an object if it is `ready`. */
static PyObject *table_finish(struct table *t, bool ready)
{
    struct table_object *object = ready ? PyObject_New(struct table_object, &TableType) : NULL;
    if (object != NULL)
        object->table = t;
    else
        table_release(t);
    return (PyObject *)object;
}

/* ---- One reading: the library's stream, and a hold on what that reads ---- */

struct reading {
    struct ArrowArrayStream batches;
    struct table *table;
};

static int reading_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    struct reading *r = stream->private_data;
    return r->batches.get_schema(&r->batches, out);
}

static int reading_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    struct reading *r = stream->private_data;
    return r->batches.get_next(&r->batches, out);
}

static const char *reading_get_last_error(struct ArrowArrayStream *stream)
{
    struct reading *r = stream->private_data;
    return r->batches.get_last_error(&r->batches);
}

static void reading_release(struct ArrowArrayStream *stream)
{
    struct reading *r = stream->private_data;
    r->batches.release(&r->batches);
    table_release(r->table);
    free(r);
    stream->release = NULL;
}

static wv_status get_chunk(void *context, size_t index, wv_table_chunk *out)
{
    const struct table *t = context;
    if (index < t->chunk_count)
        *out = ((const wv_table_chunk *)t->space->buffer)[index];
    else
        out->is_end = true;
    return WV_OK;
}

static wv_status open_batches(struct table *t, wv_error *error, struct ArrowArrayStream *out)
{
    wv_table_options options = {.schema = t->schema, .max_bytes = t->max_bytes, .error = error};
    if (t->space != NULL)
        return wv_table_export_stream(&options, &(wv_table_source){t, .get_chunk = get_chunk}, out);
    return wv_file_scan(&options, t->file, out);
}

static bool reading_open(struct table *t, struct ArrowArrayStream *out)
{
    wv_error error;
    struct reading *r = calloc(1, sizeof *r);
    if (r == NULL || !check(open_batches(t, &error, &r->batches), &error)) {
        free(r);
        return check(WV_ERR_NO_MEMORY, NULL);
    }
    r->table = t;
    atomic_fetch_add(&t->users, 1);
    *out = (struct ArrowArrayStream){reading_get_schema, reading_get_next, reading_get_last_error,
                                     reading_release, r};
    return true;
}

/* ---- The class ---- */

#define CAPSULE_NAME "arrow_array_stream"

static void capsule_free(PyObject *capsule)
{
    struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, CAPSULE_NAME);
    if (stream->release != NULL) /* no consumer has moved it out */
        stream->release(stream);
    free(stream);
}

/* The interface lets a producer ignore the schema that is asked for. */
static PyObject *table_stream(PyObject *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"requested_schema", NULL};
    PyObject *requested = NULL;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|O", names, &requested))
        return NULL;
    struct ArrowArrayStream *stream = calloc(1, sizeof *stream);
    if (stream == NULL)
        return PyErr_NoMemory();
    PyObject *capsule = PyCapsule_New(stream, CAPSULE_NAME, capsule_free);
    if (capsule == NULL)
        free(stream);
    else if (!reading_open(((struct table_object *)self)->table, stream))
        Py_CLEAR(capsule);
    return capsule;
}

static void table_dealloc(PyObject *self)
{
    table_release(((struct table_object *)self)->table);
    PyObject_Free(self);
}

static PyMethodDef table_methods[] = {
    {"__arrow_c_stream__", (PyCFunction)(void (*)(void))table_stream, METH_VARARGS | METH_KEYWORDS,
     "__arrow_c_stream__($self, /, requested_schema=None)\n--\n\n"
     "Start a new reading of the rows, as a capsule that holds an ArrowArrayStream."},
    {0},
};

PyTypeObject TableType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec.Table",
    .tp_doc = "Rows for DuckDB, Polars, pyarrow or any other Arrow consumer.\n\n"
              "scan() and to_arrow() make one. It can be read any number of times, on any thread.",
    .tp_basicsize = sizeof(struct table_object),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .tp_dealloc = table_dealloc,
    .tp_methods = table_methods,
};

/* ---- to_arrow ---- */

static bool add_chunk(void *context, const WValue *rows, size_t n)
{
    struct table *t = context;
    struct workspace *space = t->space;
    WValue copy = WV_NIL; /* `rows` is reused */
    wv_cursor kept;
    wv_status status = WV_OK;
    if (!check(workspace_reserve(space, t->chunk_count + 1, sizeof(wv_table_chunk)), NULL) ||
        !check(wv_make_array(space->heap, rows, n, &copy), NULL) ||
        !check(wv_read_array(space->heap, copy, &kept), NULL))
        return false;
    ((wv_table_chunk *)space->buffer)[t->chunk_count++] =
        (wv_table_chunk){.heap = space->heap, .rows = kept.values, .count = n};
    RUN(n >= LONG_WORK / 32, status = wv_table_schema_add(t->schema, space->heap, rows, n).status);
    return check(status, &t->error);
}

PyObject *native_to_arrow(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *rows = NULL;
    int exact = 0;
    int naive_utc = 0;
    if (!PyArg_ParseTuple(arguments, "Opp:to_arrow", &rows, &exact, &naive_utc))
        return NULL;
    struct table *t = table_new((wv_table_options){.exact = exact});
    if (t == NULL)
        return NULL;
    t->space = workspace_take(NULL);
    return table_finish(t, t->space != NULL && (is_arrow_source(rows) ? import_rows : dump_rows)(
                                                   t->space, rows, naive_utc, add_chunk, t));
}

/* ---- scan ---- */

static bool infer_schema(struct table *t, PyObject *name)
{
    struct file_call call;
    if (!file_call_open(&call, name))
        return false;
    absence_begin(&call.away);
    wv_status status = wv_file_widen_schema(&call.options, t->file, t->schema);
    call.error = t->error;
    bool ok = file_call_check(&call, status);
    file_call_close(&call);
    return ok;
}

/* `columns` is a tuple of bytes. */
static struct table *table_with_columns(wv_table_options options, PyObject *columns)
{
    Py_ssize_t count = PyTuple_GET_SIZE(columns);
    const char **names = (const char **)PyMem_Calloc((size_t)count, sizeof *names);
    bool ok = names != NULL || check(WV_ERR_NO_MEMORY, NULL);
    for (Py_ssize_t i = 0; ok && i < count; i++)
        ok = PyArg_Parse(PyTuple_GET_ITEM(columns, i), "y", &names[i]);
    options.columns = count != 0 ? names : NULL;
    options.column_count = (size_t)count;
    struct table *t = ok ? table_new(options) : NULL;
    PyMem_Free((void *)names);
    return t;
}

PyObject *native_scan(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *name = NULL;
    PyObject *columns = NULL;
    int exact = 0;
    unsigned long long max_bytes = 0;
    if (!PyArg_ParseTuple(arguments, "UO!pK:scan", &name, &PyTuple_Type, &columns, &exact,
                          &max_bytes))
        return NULL;
    struct table *t =
        table_with_columns((wv_table_options){.exact = exact, .max_bytes = max_bytes}, columns);
    if (t == NULL)
        return NULL;
    PyObject *table = table_finish(t, file_open(name, &t->file) && infer_schema(t, name));
    return table != NULL ? table : blame_file(name);
}

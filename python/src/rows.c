/* The rows of to_arrow, in a heap, with their schema. Each reading is a new stream of batches,
 * which are made as the engine asks for them. */
#include "native.h"

#define ENCODE_ROOM ((size_t)64 << 10)

/* Engines read and release streams on their own threads, where waiting for the GIL could deadlock.
 * So this holds no Python object, and counts its own users. */
struct table {
    atomic_size_t users;
    wv_table_schema *schema;
    wv_error error;          /* the schema's */
    struct workspace *space; /* its heap has the rows, and its buffer their chunks */
    size_t chunk_count, row_count;
    WValue last_chunk; /* as an array */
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
    options.error = &t->error;
    if (check(wv_table_schema_new(&options, &t->schema), &t->error))
        return t;
    table_release(t);
    return NULL;
}

/* Takes over the table, and gives it an object if it is `ready`. */
static PyObject *table_finish(struct table *t, bool ready)
{
    struct table_object *object = ready ? PyObject_New(struct table_object, &RowsType) : NULL;
    if (object != NULL)
        object->table = t;
    else
        table_release(t);
    return (PyObject *)object;
}

/* ---- One reading: the library's stream, and a hold on what that reads ---- */

struct export
{
    struct ArrowArrayStream batches;
    struct table *table;
};

static int export_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    struct export *r = stream->private_data;
    return r->batches.get_schema(&r->batches, out);
}

static int export_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    struct export *r = stream->private_data;
    return r->batches.get_next(&r->batches, out);
}

static const char *export_get_last_error(struct ArrowArrayStream *stream)
{
    struct export *r = stream->private_data;
    return r->batches.get_last_error(&r->batches);
}

static void export_release(struct ArrowArrayStream *stream)
{
    struct export *r = stream->private_data;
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

static bool table_read(struct table *t, struct ArrowArrayStream *out)
{
    wv_error error;
    struct export *r = calloc(1, sizeof *r);
    wv_table_options options = {.schema = t->schema, .error = &error};
    wv_table_source source = {t, .get_chunk = get_chunk};
    if (r == NULL || !check(wv_table_export_stream(&options, &source, &r->batches), &error)) {
        free(r);
        return check(WV_ERR_NO_MEMORY, NULL);
    }
    r->table = t;
    atomic_fetch_add(&t->users, 1);
    *out = (struct ArrowArrayStream){export_get_schema, export_get_next, export_get_last_error,
                                     export_release, r};
    return true;
}

/* ---- The class ---- */

static PyObject *table_stream(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    struct ArrowArrayStream *stream = NULL;
    PyObject *capsule = stream_capsule_new(&stream);
    if (capsule != NULL && !table_read(((struct table_object *)self)->table, stream))
        Py_CLEAR(capsule);
    return capsule;
}

static PyObject *table_count(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    return PyLong_FromSize_t(((struct table_object *)self)->table->row_count);
}

/* Appends the bytes of some rows, or with NULL the end, to those in the workspace's buffer. */
static wv_status encode_rows(wv_encoder *e, const WValue *rows, size_t n, struct workspace *out,
                             size_t *size)
{
    wv_result done = {WV_ERR_NO_SPACE, 0};
    for (size_t first = 0, more = 0; done.status == WV_ERR_NO_SPACE; *size += more) {
        if (workspace_reserve(out, *size + ENCODE_ROOM, 1) != WV_OK)
            return WV_ERR_NO_MEMORY;
        char *at = (char *)out->buffer + *size;
        if (rows != NULL)
            done = wv_encoder_write(e, rows + first, n - first, at, out->capacity - *size, &more);
        else
            done.status = wv_encoder_finish(e, at, out->capacity - *size, &more);
        first += done.count;
    }
    return done.status;
}

static wv_status encode_table(const struct table *t, struct workspace *out, size_t *size)
{
    const wv_table_chunk *chunks = t->space->buffer;
    wv_encoder *e = NULL;
    wv_status status = wv_encoder_new(t->space->heap, NULL, &e);
    /* The items of a lone array are a stream's rows, so a lone row goes as one. */
    if (status == WV_OK && t->row_count == 1)
        status = encode_rows(e, &t->last_chunk, 1, out, size);
    for (size_t i = 0; status == WV_OK && t->row_count != 1 && i < t->chunk_count; i++)
        status = encode_rows(e, chunks[i].rows, chunks[i].count, out, size);
    if (status == WV_OK)
        status = encode_rows(e, NULL, 0, out, size);
    wv_encoder_free(e);
    return status;
}

static PyObject *table_encode(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    struct workspace *out = workspace_take(NULL);
    wv_status status = WV_OK;
    size_t size = 0;
    if (out == NULL)
        return NULL;
    RUN(true, status = encode_table(((struct table_object *)self)->table, out, &size));
    PyObject *bytes =
        check(status, NULL) ? PyBytes_FromStringAndSize(out->buffer, (Py_ssize_t)size) : NULL;
    workspace_return(out);
    return bytes;
}

const wv_table_schema *rows_schema(PyObject *object)
{
    return Py_IS_TYPE(object, &RowsType) ? ((struct table_object *)object)->table->schema : NULL;
}

static void table_dealloc(PyObject *self)
{
    table_release(((struct table_object *)self)->table);
    PyObject_Free(self);
}

static PyMethodDef table_methods[] = {
    {"stream", table_stream, METH_NOARGS, NULL},
    {"count", table_count, METH_NOARGS, NULL},
    {"encode", table_encode, METH_NOARGS, NULL},
    {0},
};

PyTypeObject RowsType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec._native.Rows",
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
    t->row_count += n;
    t->last_chunk = copy;
    RUN(n >= LONG_WORK / 32, status = wv_table_schema_add(t->schema, space->heap, rows, n).status);
    return check(status, &t->error);
}

PyObject *native_to_arrow(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *rows = NULL;
    int exact = 0;
    int naive_utc = 0;
    PyObject *hook = NULL;
    if (!PyArg_ParseTuple(arguments, "OppO:to_arrow", &rows, &exact, &naive_utc, &hook) ||
        !parse_hook(hook, &hook))
        return NULL;
    struct dumping job = {.naive_utc = naive_utc, .hook = hook};
    struct table *t = table_new((wv_table_options){.exact = exact});
    if (t == NULL)
        return NULL;
    t->space = workspace_take(NULL);
    bool ok = t->space != NULL &&
              (is_arrow_source(rows) ? import_rows(t->space, rows, naive_utc, add_chunk, t)
                                     : dump_rows(t->space, rows, &job, add_chunk, t));
    return table_finish(t, ok);
}

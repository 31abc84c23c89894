/* Rows from any object that speaks Arrow's PyCapsule interface. */
#include "native.h"

/* A batch can be a whole data frame. Making its rows in slices bounds the memory, keeps the values
 * in the processor's cache, and lets Ctrl-C in. */
#define SLICE_ROWS 16384

/* ---- One array as a stream ---- */

struct lone_array {
    struct ArrowSchema *schema;
    struct ArrowArray array;
};

static void drop_schema(struct ArrowSchema *schema) { schema->release = NULL; }

void release_batch(struct ArrowArray *batch)
{
    if (batch->release != NULL)
        batch->release(batch);
    batch->release = NULL;
}

static int lone_get_schema(struct ArrowArrayStream *self, struct ArrowSchema *out)
{
    *out = *((struct lone_array *)self->private_data)->schema;
    out->release = drop_schema;
    return 0;
}

static int lone_get_next(struct ArrowArrayStream *self, struct ArrowArray *out)
{
    struct lone_array *lone = self->private_data;
    *out = lone->array;
    lone->array.release = NULL;
    return 0;
}

static const char *lone_get_last_error(struct ArrowArrayStream *Py_UNUSED(self)) { return NULL; }

static void lone_release(struct ArrowArrayStream *self)
{
    release_batch(&((struct lone_array *)self->private_data)->array);
    self->release = NULL;
}

/* ---- A stream of slices, over another ---- */

struct slicer {
    struct ArrowArrayStream *stream;
    struct ArrowArray batch;
    int64_t taken; /* of its rows */
};

static void drop_slice(struct ArrowArray *slice) { slice->release = NULL; }

static int slicer_get_schema(struct ArrowArrayStream *self, struct ArrowSchema *out)
{
    struct ArrowArrayStream *stream = ((struct slicer *)self->private_data)->stream;
    return stream->get_schema(stream, out);
}

/* A slice borrows from the batch, which is safe as import releases each before the next. */
static int slicer_get_next(struct ArrowArrayStream *self, struct ArrowArray *out)
{
    struct slicer *s = self->private_data;
    if (s->taken >= s->batch.length) {
        struct ArrowArray next = {0};
        release_batch(&s->batch);
        int code = s->stream->get_next(s->stream, &next);
        if (code != 0 || next.release == NULL)
            return code;
        s->batch = next;
        s->taken = 0;
    }
    *out = s->batch;
    out->release = drop_slice;
    if (out->length > SLICE_ROWS && out->offset >= 0 && out->offset <= INT64_MAX - out->length) {
        out->offset += s->taken;
        out->length = Py_MIN(out->length - s->taken, SLICE_ROWS);
        out->null_count = out->null_count != 0 ? -1 : 0;
    }
    s->taken += Py_MAX(out->length, 0);
    return 0;
}

static const char *slicer_get_last_error(struct ArrowArrayStream *self)
{
    struct ArrowArrayStream *stream = ((struct slicer *)self->private_data)->stream;
    return stream->get_last_error != NULL ? stream->get_last_error(stream) : NULL;
}

static void slicer_release(struct ArrowArrayStream *self)
{
    struct slicer *s = self->private_data;
    release_batch(&s->batch);
    s->stream->release(s->stream);
    self->release = NULL;
}

/* ---- Importing ---- */

static bool refuse_used_source(void)
{
    PyErr_SetString(Error, "the Arrow source has already been read");
    return false;
}

/* It moves the stream out of its capsule, as the interface asks. */
static bool import_stream(PyObject *capsule, batch_sink *sink, void *context)
{
    struct ArrowArrayStream *given = open_capsule(capsule, "arrow_array_stream");
    if (given == NULL || given->release == NULL)
        return given != NULL && refuse_used_source();
    struct ArrowArrayStream stream = *given;
    given->release = NULL;
    return sink(context, &stream);
}

static bool import_array(PyObject *capsules, batch_sink *sink, void *context)
{
    bool is_pair = PyTuple_Check(capsules) && PyTuple_GET_SIZE(capsules) == 2;
    struct ArrowSchema *schema =
        open_capsule(is_pair ? PyTuple_GET_ITEM(capsules, 0) : NULL, "arrow_schema");
    struct ArrowArray *array =
        schema != NULL ? open_capsule(PyTuple_GET_ITEM(capsules, 1), "arrow_array") : NULL;
    if (array == NULL || array->release == NULL || schema->release == NULL)
        return array != NULL && refuse_used_source();
    struct lone_array lone = {schema, *array};
    array->release = NULL;
    return sink(context, &(struct ArrowArrayStream){lone_get_schema, lone_get_next,
                                                    lone_get_last_error, lone_release, &lone});
}

bool is_arrow_source(PyObject *object)
{
    return PyObject_HasAttrString(object, "__arrow_c_stream__") ||
           PyObject_HasAttrString(object, "__arrow_c_array__");
}

bool import_batches(PyObject *source, batch_sink *sink, void *context)
{
    bool is_stream = PyObject_HasAttrString(source, "__arrow_c_stream__");
    PyObject *given =
        PyObject_CallMethod(source, is_stream ? "__arrow_c_stream__" : "__arrow_c_array__", NULL);
    bool ok = given != NULL && (is_stream ? import_stream : import_array)(given, sink, context);
    if (!ok)
        raise_waiting();
    Py_XDECREF(given);
    return ok;
}

/* ---- Rows ---- */

struct importer {
    wv_heap *heap;
    bool naive_utc;
    row_sink *sink;
    void *context;
    struct absence away;
};

static wv_status pass_rows(void *context, const WValue *rows, size_t n)
{
    struct importer *in = context;
    absence_end(&in->away);
    bool ok = PyErr_CheckSignals() == 0 && in->sink(in->context, rows, n);
    absence_begin(&in->away);
    return ok ? WV_OK : WV_ERR_TYPE;
}

static bool pass_batches(void *context, struct ArrowArrayStream *batches)
{
    struct importer *in = context;
    wv_error error;
    wv_table_options options = {.error = &error, .naive_utc = in->naive_utc};
    struct slicer slicer = {.stream = batches};
    struct ArrowArrayStream slices = {slicer_get_schema, slicer_get_next, slicer_get_last_error,
                                      slicer_release, &slicer};
    absence_begin(&in->away);
    wv_status status = wv_table_import_stream(in->heap, &options, &slices, pass_rows, in).status;
    absence_end(&in->away);
    return check(status, &error);
}

bool import_rows(struct workspace *space, PyObject *source, bool naive_utc, row_sink *sink,
                 void *context)
{
    struct importer in = {space->heap, naive_utc, sink, .context = context};
    return import_batches(source, pass_batches, &in);
}

/* ---- from_arrow ---- */

struct collector {
    struct workspace *space;
    PyObject *list;
};

static bool collect_rows(void *context, const WValue *rows, size_t n)
{
    struct collector *c = context;
    struct loader loader = {.heap = c->space->heap, .is_large = true};
    bool ok = load_rows(&loader, rows, n, c->list);
    loader_forget(&loader);
    wv_heap_reset(c->space->heap);
    return ok;
}

PyObject *native_from_arrow(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *source = NULL;
    int naive_utc = 0;
    if (!PyArg_ParseTuple(arguments, "Op:from_arrow", &source, &naive_utc))
        return NULL;
    if (!is_arrow_source(source))
        return PyErr_Format(PyExc_TypeError,
                            "expected an object with __arrow_c_stream__ or __arrow_c_array__, "
                            "not %.80s",
                            Py_TYPE(source)->tp_name);
    struct collector c = {.space = workspace_take(NULL)};
    c.list = c.space != NULL ? PyList_New(0) : NULL;
    if (c.list != NULL && !import_rows(c.space, source, naive_utc, collect_rows, &c))
        Py_CLEAR(c.list);
    workspace_return(c.space);
    return c.list;
}

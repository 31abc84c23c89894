/* Arrow's structs in capsules, and reading a stream from Python. */
#include "native.h"

#define STREAM_NAME "arrow_array_stream"
#define SCHEMA_NAME "arrow_schema"
#define ARRAY_NAME "arrow_array"

/* Each is released unless a consumer has moved it out. */
#define DEFINE_FREE(function, type, name)                       \
    static void function(PyObject *capsule)                     \
    {                                                           \
        struct type *own = PyCapsule_GetPointer(capsule, name); \
        if (own->release != NULL)                               \
            own->release(own);                                  \
        free(own);                                              \
    }

DEFINE_FREE(free_stream, ArrowArrayStream, STREAM_NAME)
DEFINE_FREE(free_schema, ArrowSchema, SCHEMA_NAME)
DEFINE_FREE(free_array, ArrowArray, ARRAY_NAME)

static PyObject *capsule_new(size_t size, const char *name, PyCapsule_Destructor destructor,
                             void **out)
{
    *out = calloc(1, size);
    PyObject *capsule = *out != NULL ? PyCapsule_New(*out, name, destructor) : PyErr_NoMemory();
    if (capsule == NULL)
        free(*out);
    return capsule;
}

PyObject *stream_capsule_new(struct ArrowArrayStream **out)
{
    return capsule_new(sizeof **out, STREAM_NAME, free_stream, (void **)out);
}

void *open_capsule(PyObject *capsule, const char *name)
{
    if (PyCapsule_IsValid(capsule, name))
        return PyCapsule_GetPointer(capsule, name);
    PyErr_Format(PyExc_TypeError, "the Arrow source did not give a capsule named %s", name);
    return NULL;
}

static bool check_stream(struct ArrowArrayStream *stream, int code)
{
    if (code == 0)
        return true;
    const char *message = stream->get_last_error(stream);
    PyErr_Format(code == ENOMEM ? PyExc_MemoryError : Error, "%s",
                 message != NULL ? message : strerror(code));
    raise_waiting();
    return false;
}

static struct ArrowArrayStream *stream_argument(PyObject *arguments)
{
    PyObject *capsule = NULL;
    return PyArg_ParseTuple(arguments, "O", &capsule) ? open_capsule(capsule, STREAM_NAME) : NULL;
}

PyObject *native_get_schema(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    void *schema = NULL;
    struct ArrowArrayStream *stream = stream_argument(arguments);
    PyObject *capsule =
        stream != NULL ? capsule_new(sizeof(struct ArrowSchema), SCHEMA_NAME, free_schema, &schema)
                       : NULL;
    if (capsule != NULL && !check_stream(stream, stream->get_schema(stream, schema)))
        Py_CLEAR(capsule);
    return capsule;
}

PyObject *native_get_next(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    void *room = NULL;
    int code = 0;
    struct ArrowArrayStream *stream = stream_argument(arguments);
    PyObject *capsule = stream != NULL
                            ? capsule_new(sizeof(struct ArrowArray), ARRAY_NAME, free_array, &room)
                            : NULL;
    if (capsule == NULL)
        return NULL;
    struct ArrowArray *batch = room;
    RUN(true, code = stream->get_next(stream, batch));
    if (check_stream(stream, code) && batch->release != NULL)
        return Py_BuildValue("LN", (long long)batch->length, capsule);
    Py_DECREF(capsule);
    return code == 0 ? Py_NewRef(Py_None) : NULL;
}

/* Metadata is a count of pairs, and then each key and value with its length in front. */
PyObject *native_get_metadata(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule = NULL;
    int32_t pairs = 0;
    const struct ArrowSchema *schema =
        PyArg_ParseTuple(arguments, "O", &capsule) ? open_capsule(capsule, SCHEMA_NAME) : NULL;
    if (schema == NULL)
        return NULL;
    const char *at = schema->metadata;
    PyObject *texts = PyList_New(0);
    if (at == NULL)
        return texts;
    memcpy(&pairs, at, sizeof pairs);
    for (int32_t length = 0; texts != NULL && PyList_GET_SIZE(texts) / 2 < pairs; at += length) {
        memcpy(&length, at += sizeof length, sizeof length);
        PyObject *text = PyBytes_FromStringAndSize(at + sizeof length, length);
        if (text == NULL || PyList_Append(texts, text) < 0)
            Py_CLEAR(texts);
        Py_XDECREF(text);
    }
    return texts;
}

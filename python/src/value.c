/* wvcodec.Value: a WValue that no Python type holds. It is kept as MessagePack, in which each value
 * has one form, so equal bytes mean the same value. */
#include "native.h"

#define DEFAULT_MAX_BYTES (UINT64_C(2) << 30)

struct value {
    PyObject ob_base;
    PyObject *packed; /* bytes */
    wv_kind kind;
};

static PyObject *packed_of(PyObject *self) { return ((struct value *)self)->packed; }

PyObject *value_object(struct loader *loader, WValue v)
{
    const wv_heap *heap = loader->heap;
    wv_error error;
    wv_msgpack_options options = {.error = &error};
    size_t size = 0;
    wv_status status = wv_msgpack_write(heap, &options, &v, 1, NULL, 0, &size).status;
    if (status != WV_ERR_NO_SPACE) {
        refuse(&loader->fault, "%s", error.message);
        return NULL;
    }
    unsigned long long limit = loader->max_bytes != 0 ? loader->max_bytes : DEFAULT_MAX_BYTES;
    loader->value_bytes += size;
    if (loader->value_bytes > limit) {
        refuse(&loader->fault, "the data needs more memory than max_bytes, which is %llu", limit);
        return NULL;
    }
    PyObject *packed = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (packed == NULL)
        return NULL;
    status = wv_msgpack_write(heap, &options, &v, 1, PyBytes_AS_STRING(packed), size, &size).status;
    struct value *self = check(status, &error) ? PyObject_New(struct value, &ValueType) : NULL;
    if (self == NULL) {
        Py_DECREF(packed);
        return NULL;
    }
    self->packed = packed;
    self->kind = WV_KIND_EXTENSION;
    (void)wv_general_kind_of(heap, v, &self->kind);
    return (PyObject *)self;
}

static bool unpack(wv_heap *heap, PyObject *packed, WValue *out)
{
    wv_error error;
    wv_msgpack_options options = {
        .max_values = UINT64_MAX, .max_bytes = UINT64_MAX, .error = &error};
    size_t size = (size_t)PyBytes_GET_SIZE(packed);
    size_t used = 0;
    return check(
        wv_msgpack_read(heap, &options, PyBytes_AS_STRING(packed), size, &used, out, 1).status,
        &error);
}

bool value_word(struct conversion *c, PyObject *object, WValue *out)
{
    return unpack(c->heap, packed_of(object), out);
}

/* ---- The class ---- */

static void value_dealloc(PyObject *self)
{
    Py_DECREF(packed_of(self));
    PyObject_Free(self);
}

static PyObject *text_of(struct workspace *space, WValue v)
{
    size_t length = 0;
    wv_status status = wv_format(space->heap, v, space->buffer, space->capacity, &length);
    if (status == WV_ERR_NO_SPACE) {
        status = workspace_reserve(space, length + 1, 1);
        if (status == WV_OK)
            status = wv_format(space->heap, v, space->buffer, space->capacity, &length);
    }
    if (!check(status, NULL))
        return NULL;
    return PyUnicode_DecodeUTF8(space->buffer, (Py_ssize_t)length, "backslashreplace");
}

static PyObject *bytes_of(struct workspace *space, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    if (wv_read_string(space->heap, v, scratch, &bytes, &length) == WV_OK)
        return PyBytes_FromStringAndSize(bytes, (Py_ssize_t)length);
    return PyErr_Format(PyExc_TypeError, "only a Value that is a string or a symbol has bytes");
}

static PyObject *value_as(PyObject *self, PyObject *(*make)(struct workspace *space, WValue v))
{
    WValue v = WV_NIL;
    struct workspace *space = workspace_take(NULL);
    PyObject *made =
        space != NULL && unpack(space->heap, packed_of(self), &v) ? make(space, v) : NULL;
    workspace_return(space);
    return made;
}

static PyObject *value_str(PyObject *self) { return value_as(self, text_of); }

static PyObject *value_bytes(PyObject *self, PyObject *Py_UNUSED(arguments))
{
    return value_as(self, bytes_of);
}

static PyObject *value_repr(PyObject *self)
{
    PyObject *text = value_str(self);
    if (text != NULL)
        Py_SETREF(text, PyUnicode_FromFormat("<wvcodec.Value %s %R>",
                                             wv_kind_name(((struct value *)self)->kind), text));
    return text;
}

static Py_hash_t value_hash(PyObject *self) { return PyObject_Hash(packed_of(self)); }

static PyObject *value_compare(PyObject *self, PyObject *other, int operation)
{
    if (!Py_IS_TYPE(other, &ValueType) || (operation != Py_EQ && operation != Py_NE))
        Py_RETURN_NOTIMPLEMENTED;
    return PyObject_RichCompare(packed_of(self), packed_of(other), operation);
}

static PyObject *value_kind(PyObject *self, void *Py_UNUSED(closure))
{
    return PyUnicode_FromString(wv_kind_name(((struct value *)self)->kind));
}

static PyMethodDef value_methods[] = {
    {"__bytes__", value_bytes, METH_NOARGS,
     "__bytes__($self, /)\n--\n\nReturn the bytes of a string that is not UTF-8, or of a symbol."},
    {0},
};

static PyGetSetDef value_attributes[] = {
    {"kind", value_kind, NULL, "The kind of WValue, such as 'symbol' or 'currency'.", NULL},
    {0},
};

PyTypeObject ValueType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "wvcodec.Value",
    .tp_doc = "A WValue that no Python type holds, such as a symbol or a currency.\n\n"
              "str() gives its text. It is immutable and hashable, and is written back unchanged.",
    .tp_basicsize = sizeof(struct value),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .tp_dealloc = value_dealloc,
    .tp_repr = value_repr,
    .tp_str = value_str,
    .tp_hash = value_hash,
    .tp_richcompare = value_compare,
    .tp_methods = value_methods,
    .tp_getset = value_attributes,
};

/* The scalars that are not plain. What is only another form of a kept type is taken as that type.
 */
#include "dumper.h"

/* ---- Text and binary data ---- */

static void put_binary(struct dumper *d, const char *bytes, Py_ssize_t length)
{
    d->weight += (size_t)length / 8;
    wv_put_bytes(d->builder, bytes, (size_t)length);
}

/* Puts the bytes of an object that cannot change. If they are many, the heap only refers to them.
 */
static bool put_fixed(struct dumper *d, PyObject *owner, const char *bytes, Py_ssize_t length,
                      bool is_text)
{
    struct dumping *job = d->job;
    if (job->borrows && length >= WV_BORROW_MIN) {
        if (job->held == NULL)
            job->held = PyList_New(0);
        if (job->held == NULL || PyList_Append(job->held, owner) < 0)
            return false;
        wv_heap_borrow(d->c.heap, bytes, (size_t)length);
    }
    if (is_text)
        put_text(d, bytes, length);
    else
        put_binary(d, bytes, length);
    wv_heap_borrow(d->c.heap, NULL, 0);
    return true;
}

/* Takes over a reference to a bytes object, or NULL after a failure. */
static bool put_bytes(struct dumper *d, PyObject *bytes, bool is_text)
{
    bool ok = bytes != NULL &&
              put_fixed(d, bytes, PyBytes_AS_STRING(bytes), PyBytes_GET_SIZE(bytes), is_text);
    Py_XDECREF(bytes);
    return ok;
}

/* UTF-8 has no surrogates, but its pattern has room for them, and loading reads them back. */
static bool put_unicode(struct dumper *d, PyObject *text)
{
    if (PyUnicode_IS_COMPACT_ASCII(text))
        return put_fixed(d, text, PyUnicode_DATA(text), PyUnicode_GET_LENGTH(text), true);
    return put_bytes(d, PyUnicode_AsEncodedString(text, "utf-8", "surrogatepass"), true);
}

/* A bytearray or a memoryview. A view of wider items, or of several dimensions, is more than bytes.
 */
static bool put_buffer(struct dumper *d, PyObject *object)
{
    Py_buffer view;
    if (PyObject_GetBuffer(object, &view, PyBUF_FULL_RO) < 0)
        return false;
    bool is_binary = view.ndim == 1 && view.itemsize == 1 && strpbrk(view.format, "Bbc") != NULL;
    bool is_whole = is_binary && PyBuffer_IsContiguous(&view, 'C');
    if (is_whole)
        put_binary(d, view.buf, view.len);
    PyBuffer_Release(&view);
    return is_whole ||
           (is_binary ? put_bytes(d, PyBytes_FromObject(object), false) : put_by_hook(d, object));
}

/* ---- The others ---- */

/* NULL for a type that has no word, and after a failure. */
static word_maker *maker_of(PyObject *object)
{
    bool is_exact = false;
    if (PyLong_Check(object))
        return int_word;
    if (Py_IS_TYPE(object, &ValueType))
        return value_word;
    word_maker *of_time = time_maker(object, &is_exact);
    if (is_exact)
        return of_time;
    if (PyFloat_Check(object))
        return float_word;
    if (PyObject_TypeCheck(object, DecimalType))
        return decimal_word;
    if (PyObject_TypeCheck(object, UuidType))
        return uuid_word;
    word_maker *of_numpy = numpy_maker(object); /* pandas' times are subclasses */
    return of_numpy != NULL || PyErr_Occurred() ? of_numpy : of_time;
}

/* In bytes, for the scalars that can be long. */
static size_t size_of(const wv_heap *heap, WValue v)
{
    char scratch[8];
    const char *text = NULL;
    const void *payload = NULL;
    uint64_t limb = 0;
    wv_bigint integer;
    size_t size = 0;
    if (wv_read_bigint(heap, v, &limb, &integer) == WV_OK)
        return integer.count * sizeof limb;
    if (wv_read_extension(heap, v, &payload, &size) != WV_OK)
        (void)wv_read_string(heap, v, scratch, &text, &size);
    return size;
}

static bool put_as_word(struct dumper *d, PyObject *object)
{
    WValue v = WV_NIL;
    word_maker *make = maker_of(object);
    if (make == NULL)
        return !PyErr_Occurred() && put_by_hook(d, object);
    if (!make(&d->c, object, &v))
        return false;
    d->weight += size_of(d->c.heap, v) / 8;
    wv_put(d->builder, v);
    return true;
}

bool put_scalar(struct dumper *d, PyObject *object)
{
    if (PyUnicode_Check(object))
        return put_unicode(d, object);
    if (PyBytes_Check(object))
        return put_bytes(d, Py_NewRef(object), false);
    if (PyMemoryView_Check(object) || PyByteArray_Check(object))
        return put_buffer(d, object);
    return put_as_word(d, object);
}

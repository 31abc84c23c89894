/* The calls of batch.h, on Python's buffers and with no copy. */
#include "native.h"

/* Items between looks for Ctrl-C. So many that the kernels still take their path for long arrays.
 */
#define STRETCH ((size_t)1 << 24)

/* What a buffer holds. Each is its letter in the struct module. */
enum item { DOUBLES = 'd', FLOATS = 'f', INTS = 'q', INT32S = 'i', WORDS = 'Q', TYPES = 'B' };

struct array {
    Py_buffer view;
    int item; /* 0 if it is none of the above */
    size_t count;
};

/* What an argument may hold, as letters and in words. */
struct role {
    const char *name, *items, *expected;
};

static const struct role numbers_in = {"numbers", "dfqi", "float64, float32, int64 or int32"};
static const struct role words_in = {"words", "Q", "uint64"};
static const struct role words_out = {"out", "Q", "uint64"};
static const struct role numbers_out = {"out", "dq", "float64 or int64"};
static const struct role types_out = {"out", "B", "uint8"};

/* ---- Buffers ---- */

static int item_of(const char *format, Py_ssize_t size)
{
    if (*format == '@' || *format == '=' || *format == (PY_LITTLE_ENDIAN ? '<' : '>'))
        format++;
    if (format[0] == '\0' || format[1] != '\0')
        return 0;
    if (strchr("ilqn", *format) != NULL)
        return size == 8 ? INTS : size == 4 ? INT32S : 0;
    if (strchr("LQN", *format) != NULL)
        return size == 8 ? WORDS : 0;
    return strchr("dfB", *format) != NULL ? *format : 0;
}

/* The caller releases the view, also after a failure. */
static bool array_open(struct array *a, PyObject *object, const struct role *role)
{
    if (PyObject_GetBuffer(object, &a->view, PyBUF_FULL_RO) < 0)
        return false;
    const char *format = a->view.format != NULL ? a->view.format : "B";
    a->item = item_of(format, a->view.itemsize);
    if (a->item == 0 || strchr(role->items, a->item) == NULL) {
        PyObject *text = PyUnicode_FromFormat("%.40s", format);
        if (text != NULL)
            PyErr_Format(Error, "%s must hold %s in this machine's byte order, not the format %R",
                         role->name, role->expected, text);
        Py_XDECREF(text);
    } else if (!PyBuffer_IsContiguous(&a->view, 'C')) {
        PyErr_Format(Error, "%s must be contiguous, in C order, but it has other strides; copy it",
                     role->name);
    } else if (a->view.len != 0 && (uintptr_t)a->view.buf % (size_t)a->view.itemsize != 0) {
        PyErr_Format(Error, "%s must be aligned to %zd bytes; copy it", role->name,
                     a->view.itemsize);
    } else {
        a->count = (size_t)(a->view.len / a->view.itemsize);
        return true;
    }
    return false;
}

static bool check_output(const struct array *in, const struct array *out)
{
    uintptr_t from = (uintptr_t)in->view.buf;
    uintptr_t to = (uintptr_t)out->view.buf;
    bool overlaps = from < to + (size_t)out->view.len && to < from + (size_t)in->view.len;
    if (out->view.readonly)
        PyErr_SetString(Error, "out is read-only");
    else if (out->count != in->count)
        PyErr_Format(Error, "out has %zu items, and %zu are needed", out->count, in->count);
    else if (overlaps && (from != to || in->view.itemsize != out->view.itemsize))
        PyErr_SetString(Error, "out overlaps the input, other than item for item");
    return !PyErr_Occurred();
}

/* A memoryview of new memory, in the shape of `like`. */
static PyObject *new_output(const struct array *like, enum item item)
{
    PyObject *shape = PyTuple_New(like->view.ndim);
    for (int i = 0; shape != NULL && i < like->view.ndim; i++) {
        PyObject *length = PyLong_FromSsize_t(like->view.shape[i]);
        if (length == NULL)
            Py_CLEAR(shape);
        else
            PyTuple_SET_ITEM(shape, i, length);
    }
    Py_ssize_t size = (Py_ssize_t)like->count * (item == TYPES ? 1 : 8);
    PyObject *made = shape != NULL ? PyByteArray_FromStringAndSize(NULL, size) : NULL;
    if (made != NULL)
        Py_SETREF(made, PyMemoryView_FromObject(made));
    if (made != NULL) /* cast() refuses a shape with a zero in it */
        Py_SETREF(made, size != 0 ? PyObject_CallMethod(made, "cast", "CO", item, shape)
                                  : PyObject_CallMethod(made, "cast", "C", item));
    Py_XDECREF(shape);
    return made;
}

/* ---- Conversions ---- */

/* The two kinds of item say which kernel it is. */
static wv_result run_kernel(int from, int to, const void *in, size_t n, void *out)
{
    switch (from == WORDS ? to : from) {
    case DOUBLES:
        if (from == WORDS)
            return wv_batch_unbox_numbers(in, n, out);
        wv_batch_box_doubles(in, n, out);
        break;
    case INTS:
        return from == WORDS ? wv_batch_unbox_ints(in, n, out) : wv_batch_box_ints(in, n, out);
    case FLOATS: wv_batch_box_floats(in, n, out); break;
    case INT32S: wv_batch_box_int32s(in, n, out); break;
    default: wv_batch_classify(in, n, out); break;
    }
    return (wv_result){WV_OK, n};
}

static bool refuse_item(const struct array *in, const struct array *out, size_t index)
{
    if (in->item == INTS)
        PyErr_Format(Error, "[%zu]: %lld does not fit in the 48 bits of a word", index,
                     (long long)((const int64_t *)in->view.buf)[index]);
    else
        PyErr_Format(Error, "[%zu]: a word of the type %s is not %s", index,
                     wv_type_name(wv_type_of(((const WValue *)in->view.buf)[index])),
                     out->item == INTS ? "an int" : "a number");
    return false;
}

static bool convert(const struct array *in, const struct array *out)
{
    wv_result done = {WV_OK, 0};
    for (size_t at = 0; at < in->count; at += done.count) {
        size_t n = Py_MIN(in->count - at, STRETCH);
        const char *from = (const char *)in->view.buf + at * (size_t)in->view.itemsize;
        char *to = (char *)out->view.buf + at * (size_t)out->view.itemsize;
        RUN(n >= LONG_WORK, done = run_kernel(in->item, out->item, from, n, to));
        if (done.status != WV_OK)
            return refuse_item(in, out, at + done.count);
        if (PyErr_CheckSignals() < 0)
            return false;
    }
    return true;
}

static bool count_types(const struct array *words, uint64_t totals[WV_TYPE_COUNT])
{
    uint64_t counts[WV_TYPE_COUNT];
    for (size_t at = 0; at < words->count; at += STRETCH) {
        size_t n = Py_MIN(words->count - at, STRETCH);
        RUN(n >= LONG_WORK, wv_batch_histogram((const WValue *)words->view.buf + at, n, counts));
        for (size_t type = 0; type < WV_TYPE_COUNT; type++)
            totals[type] += counts[type];
        if (PyErr_CheckSignals() < 0)
            return false;
    }
    return true;
}

/* With no buffer to say otherwise, words that are all ints stay ints. */
static PyObject *default_output(const struct array *in, const struct role *role)
{
    uint64_t counts[WV_TYPE_COUNT] = {0};
    if (role != &numbers_out || in->count == 0 || !wv_is_int(*(const WValue *)in->view.buf))
        return new_output(in, (enum item)role->items[0]);
    if (!count_types(in, counts))
        return NULL;
    return new_output(in, counts[WV_TYPE_INT] == in->count ? INTS : DOUBLES);
}

static PyObject *call(PyObject *arguments, const struct role *input, const struct role *output)
{
    PyObject *source = NULL;
    PyObject *given = NULL;
    PyObject *result = NULL;
    struct array in = {0};
    struct array out = {0};
    if (PyArg_ParseTuple(arguments, "OO", &source, &given) && array_open(&in, source, input))
        result = given != Py_None ? PyMemoryView_FromObject(given) : default_output(&in, output);
    bool ok = result != NULL && array_open(&out, result, output) && check_output(&in, &out) &&
              convert(&in, &out);
    PyBuffer_Release(&in.view);
    PyBuffer_Release(&out.view);
    if (!ok)
        Py_CLEAR(result);
    return result;
}

PyObject *native_box(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return call(arguments, &numbers_in, &words_out);
}

PyObject *native_unbox(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return call(arguments, &words_in, &numbers_out);
}

PyObject *native_classify(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return call(arguments, &words_in, &types_out);
}

PyObject *native_histogram(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *source = NULL;
    struct array words = {0};
    uint64_t counts[WV_TYPE_COUNT] = {0};
    bool ok = PyArg_ParseTuple(arguments, "O", &source) && array_open(&words, source, &words_in) &&
              count_types(&words, counts);
    PyBuffer_Release(&words.view);
    return ok ? PyBytes_FromStringAndSize((const char *)counts, sizeof counts) : NULL;
}

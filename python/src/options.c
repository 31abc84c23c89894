/* Checking the options that several calls share. */
#include "native.h"

INLINE bool is_name(PyObject *given, PyObject *name)
{
    return given == name || (PyUnicode_Check(given) && PyUnicode_Compare(given, name) == 0);
}

bool parse_format(PyObject *format, bool *is_msgpack)
{
    *is_msgpack = format != NULL && format != name_stream && is_name(format, name_msgpack);
    if (format == NULL || *is_msgpack || is_name(format, name_stream))
        return true;
    PyErr_Format(PyExc_ValueError, "format must be 'stream' or 'msgpack', not %R", format);
    return false;
}

bool parse_compression(PyObject *compression, bool *compresses)
{
    *compresses = compression != NULL && compression != Py_None;
    if (!*compresses || is_name(compression, name_zstd))
        return true;
    PyErr_Format(PyExc_ValueError, "compression must be 'zstd' or None, not %R", compression);
    return false;
}

bool parse_hook(PyObject *hook, PyObject **out)
{
    *out = hook != Py_None ? hook : NULL;
    if (*out == NULL || PyCallable_Check(hook))
        return true;
    PyErr_Format(PyExc_TypeError, "default must be a function or None, not %.80s",
                 Py_TYPE(hook)->tp_name);
    return false;
}

static bool parse_limit(PyObject *given, PyObject *name, unsigned long long most,
                        unsigned long long *out)
{
    *out = 0;
    if (LIKELY(given == NULL || given == Py_None))
        return true;
    PyObject *number = PyNumber_Index(given);
    if (number == NULL)
        return false;
    *out = PyLong_AsUnsignedLongLong(number);
    Py_DECREF(number);
    if (!PyErr_Occurred() && *out >= 1 && *out <= most)
        return true;
    PyErr_Format(PyExc_ValueError, "%U must be from 1 to %llu", name, most);
    return false;
}

bool parse_limits(PyObject *const given[3], struct limits *out)
{
    return parse_limit(given[0], name_max_depth, WV_MAX_DEPTH, &out->depth) &&
           parse_limit(given[1], name_max_values, UINT64_MAX, &out->values) &&
           parse_limit(given[2], name_max_bytes, UINT64_MAX, &out->bytes);
}

/* ---- Keywords. Python's public parser wants them in a dict, which takes too long to make. ---- */

/* A keyword in source code is interned, so its address nearly always tells. */
static size_t place_of(const struct signature *s, PyObject *keyword)
{
    size_t place = 0;
    while (place < s->count && keyword != *s->names[place])
        place++;
    if (LIKELY(place < s->count))
        return place;
    for (place = 0; place < s->count && !is_name(keyword, *s->names[place]);)
        place++;
    return place;
}

bool parse_arguments(const struct signature *signature, PyObject *const *arguments, Py_ssize_t n,
                     PyObject *keywords, PyObject **out)
{
    const char *function = signature->function;
    out[0] = n != 0 ? arguments[0] : NULL;
    for (Py_ssize_t i = 0; keywords != NULL && i < PyTuple_GET_SIZE(keywords); i++) {
        PyObject *keyword = PyTuple_GET_ITEM(keywords, i);
        size_t place = place_of(signature, keyword);
        if (place == signature->count || out[place] != NULL) {
            PyErr_Format(PyExc_TypeError, "%s() got %s argument %R", function,
                         place == 0 ? "multiple values for" : "an unexpected keyword", keyword);
            return false;
        }
        out[place] = arguments[n + i];
    }
    if (n <= 1 && out[0] != NULL)
        return true;
    PyErr_Format(PyExc_TypeError, "%s() takes 1 positional argument, but %zd were given", function,
                 n);
    return false;
}

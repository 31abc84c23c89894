/* wvcodec.Error, with paths written as the library writes them. */
#include "native.h"

#define PATH_END_STEPS 8 /* a longer path shows this many at each end */
#define PATH_KEY_MAX 40  /* characters */

PyObject *Error;

bool refuse(struct fault *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fault->steps = PyList_New(0);
    fault->cause = fault->steps != NULL ? PyUnicode_FromFormatV(format, arguments) : NULL;
    va_end(arguments);
    return false;
}

static bool add_step(struct fault *fault, PyObject *step)
{
    if (step == NULL || PyList_Append(fault->steps, step) < 0)
        Py_CLEAR(fault->cause);
    Py_XDECREF(step);
    return false;
}

bool fault_at_index(struct fault *fault, size_t index)
{
    return fault->cause != NULL && add_step(fault, PyUnicode_FromFormat("[%zu]", index));
}

bool fault_at_key(struct fault *fault, size_t pair)
{
    return fault->cause != NULL && add_step(fault, PyUnicode_FromFormat("<key %zu>", pair));
}

/* repr() escapes whatever could disturb a terminal. */
static PyObject *step_of_text(PyObject *key)
{
    bool is_cut = PyUnicode_GET_LENGTH(key) > PATH_KEY_MAX;
    if (!is_cut && PyUnicode_IS_ASCII(key) && PyUnicode_IsIdentifier(key))
        return PyUnicode_FromFormat(".%U", key);
    PyObject *start = PyUnicode_Substring(key, 0, PATH_KEY_MAX);
    PyObject *step = start ? PyUnicode_FromFormat("[%R%s]", start, is_cut ? "..." : "") : NULL;
    Py_XDECREF(start);
    return step;
}

static PyObject *step_of_value(size_t pair, PyObject *key)
{
    int overflow = 0;
    if (PyUnicode_Check(key))
        return step_of_text(key);
    if (PyLong_Check(key) && !PyBool_Check(key)) {
        long long number = PyLong_AsLongLongAndOverflow(key, &overflow);
        if (!overflow)
            return PyUnicode_FromFormat("[%lld]", number);
    }
    return PyUnicode_FromFormat("<value %zu>", pair);
}

bool fault_at_value(struct fault *fault, size_t pair, PyObject *key)
{
    return fault->cause != NULL && add_step(fault, step_of_value(pair, key));
}

static PyObject *join_steps(PyObject *steps)
{
    Py_ssize_t count = PyList_GET_SIZE(steps);
    PyObject *path = PyUnicode_FromString("");
    for (Py_ssize_t i = count - 1; i >= 0 && path != NULL; i--) {
        if (i < PATH_END_STEPS || i >= count - PATH_END_STEPS)
            PyUnicode_Append(&path, PyList_GET_ITEM(steps, i));
        else if (i == PATH_END_STEPS)
            PyUnicode_AppendAndDel(&path, PyUnicode_FromString(" ... "));
    }
    return path;
}

bool fault_raise(struct fault *fault)
{
    PyObject *path = fault->cause != NULL ? join_steps(fault->steps) : NULL;
    PyObject *message =
        path != NULL ? PyUnicode_FromFormat("%U%s%U", path, PyUnicode_GET_LENGTH(path) ? ": " : "",
                                            fault->cause)
                     : NULL;
    if (fault->exception != NULL) {
        Py_XDECREF(message ? PyObject_CallMethod(fault->exception, "add_note", "O", message)
                           : NULL);
        raise_exception(fault->exception);
        fault->exception = NULL;
    } else if (message != NULL) {
        PyErr_SetObject(Error, message);
    }
    Py_XDECREF(message);
    Py_XDECREF(path);
    Py_CLEAR(fault->cause);
    Py_CLEAR(fault->steps);
    return false;
}

void raise_status(wv_status status, const wv_error *error)
{
    if (PyErr_Occurred())
        return;
    if (status == WV_ERR_NO_MEMORY)
        PyErr_NoMemory();
    else
        PyErr_Format(Error, "%s", error != NULL ? error->message : wv_status_text(status));
}

static void blame(const char *format, PyObject *place)
{
    PyObject *type = NULL;
    PyObject *value = NULL;
    PyObject *traceback = NULL;
    if (!PyErr_ExceptionMatches(Error))
        return;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_Format(Error, format, place, value);
    Py_XDECREF(type);
    Py_XDECREF(value);
    Py_XDECREF(traceback);
}

PyObject *blame_file(PyObject *name)
{
    if (name != Py_None)
        blame("%R: %S", name);
    return NULL;
}

bool blame_filter(wv_column_key key)
{
    PyObject *exception = take_exception();
    PyObject *name = PyUnicode_DecodeUTF8(key.bytes, (Py_ssize_t)key.length, "backslashreplace");
    raise_exception(exception);
    if (name != NULL)
        blame("the bounds of the filter on %R: %S", name);
    Py_XDECREF(name);
    return false;
}

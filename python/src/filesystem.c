/* One of fsspec's file systems, as the library's. Reading by cat_file keeps no state, so threads
 * can share it, and it fetches no byte that was not asked for. */
#include "native.h"

_Thread_local PyObject **filesystem_exception;
_Thread_local char filesystem_cause[CAUSE_MAX];

/* Takes the exception that is set. An engine can be told of it only in words. */
static wv_status filesystem_fail(void)
{
    PyObject *exception = take_exception();
    if (filesystem_exception != NULL) {
        Py_XSETREF(*filesystem_exception, exception);
        return WV_ERR_IO;
    }
    PyObject *text = PyObject_ASCII(exception);
    const char *bytes = text != NULL ? PyUnicode_AsUTF8(text) : NULL;
    PyOS_snprintf(filesystem_cause, CAUSE_MAX, "%s", bytes != NULL ? bytes : "");
    PyErr_Clear();
    Py_XDECREF(text);
    if (PyErr_GivenExceptionMatches(exception, PyExc_KeyboardInterrupt))
        raise_later(exception);
    else
        Py_DECREF(exception);
    return WV_ERR_IO;
}

static wv_status filesystem_leave(PyGILState_STATE state, PyObject *result)
{
    Py_XDECREF(result);
    wv_status status = PyErr_Occurred() ? filesystem_fail() : WV_OK;
    leave_again(state);
    errno = EIO;
    return status;
}

static wv_status filesystem_get_size(void *context, const char *path, uint64_t *size)
{
    PyGILState_STATE state = PyGILState_LOCKED;
    if (!reenter(&state))
        return WV_ERR_UNSUPPORTED;
    PyObject *result = PyObject_CallMethod(context, "size", "N", PyUnicode_DecodeFSDefault(path));
    if (result != NULL)
        *size = PyLong_AsUnsignedLongLong(result);
    return filesystem_leave(state, result);
}

static PyObject *filesystem_cat(PyObject *system, const char *path, uint64_t start, uint64_t end)
{
    PyObject *method = PyObject_GetAttrString(system, "cat_file");
    PyObject *arguments = method ? Py_BuildValue("(N)", PyUnicode_DecodeFSDefault(path)) : NULL;
    PyObject *range = arguments ? Py_BuildValue("{sKsK}", "start", (unsigned long long)start, "end",
                                                (unsigned long long)end)
                                : NULL;
    PyObject *result = range != NULL ? PyObject_Call(method, arguments, range) : NULL;
    Py_XDECREF(method);
    Py_XDECREF(arguments);
    Py_XDECREF(range);
    return result;
}

static wv_status filesystem_read(void *context, const char *path, uint64_t offset, void *dst,
                                 size_t capacity, size_t *size)
{
    PyGILState_STATE state = PyGILState_LOCKED;
    if (!reenter(&state))
        return WV_ERR_UNSUPPORTED;
    PyObject *result = filesystem_cat(context, path, offset, offset + capacity);
    if (result != NULL)
        (void)copy_out(result, dst, capacity, size);
    return filesystem_leave(state, result);
}

static void filesystem_release(void *context)
{
    PyGILState_STATE state = PyGILState_LOCKED;
    if (!reenter(&state))
        return;
    Py_DECREF(context);
    leave_again(state);
}

const wv_file_system *filesystem_of(PyObject *object, wv_file_system *out)
{
    if (object == Py_None)
        return NULL;
    *out = (wv_file_system){Py_NewRef(object), filesystem_get_size, filesystem_read,
                            .release = filesystem_release};
    return out;
}

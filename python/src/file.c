/* Calls of the library's file layer. They may wait for a lock, a pipe or the disk, so they run
 * without the GIL, and take it only to let Ctrl-C in. */
#include "native.h"

wv_status check_signals(void *context, uint64_t Py_UNUSED(offset))
{
    struct absence *away = context;
    absence_end(away);
    bool ok = PyErr_CheckSignals() == 0;
    absence_begin(away);
    return ok ? WV_OK : WV_ERR_TYPE; /* any failure will do, as an exception is set */
}

bool file_call_open(struct file_call *call, PyObject *name)
{
    *call = (struct file_call){
        .name = name,
        .options = {.progress = check_signals, .context = &call->away, .error = &call->error}};
    if (!PyUnicode_FSConverter(name, (void *)&call->encoded))
        return false;
    call->path = PyBytes_AS_STRING(call->encoded);
    return true;
}

void file_call_close(struct file_call *call) { Py_CLEAR(call->encoded); }

bool check_file(wv_status status, const wv_error *error, PyObject *name)
{
    int error_number = errno;
    if (status != WV_ERR_IO || PyErr_Occurred())
        return check(status, error);
    /* OSError picks its subclass by the number. */
    PyObject *exception =
        PyObject_CallFunction(PyExc_OSError, "iNO", error_number,
                              PyUnicode_DecodeLocale(error->message, "surrogateescape"), name);
    if (exception != NULL)
        PyErr_SetObject((PyObject *)Py_TYPE(exception), exception);
    Py_XDECREF(exception);
    return false;
}

bool file_call_check(struct file_call *call, wv_status status)
{
    absence_end(&call->away);
    return check_file(status, &call->error, call->name);
}

bool file_open(PyObject *name, wv_file **out)
{
    struct file_call call;
    bool ok = file_call_open(&call, name) &&
              FILE_CALL(&call, wv_file_open(&call.options, call.path, out));
    file_call_close(&call);
    return ok;
}

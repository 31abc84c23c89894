/* Coming back into Python from a thread of an engine or of our own, which may outlast it. */
#include "native.h"

#include <time.h>

#define EXIT_WAIT_MS 2000

static atomic_bool is_exiting;
static atomic_size_t inside;

void reentry_init(void) { is_exiting = false; }

/* PyGILState_Check says yes to every thread once there has been a sub-interpreter. */
bool has_gil(void)
{
    const PyThreadState *current = Py_IsInitialized() ? PyThreadState_GetUnchecked() : NULL;
    return current != NULL && current == PyGILState_GetThisThreadState();
}

bool reenter(PyGILState_STATE *state)
{
    atomic_fetch_add(&inside, 1);
    /* Once the interpreter is ending, a thread that asks it for the GIL never gets an answer. */
    if (is_exiting && !has_gil()) {
        atomic_fetch_sub(&inside, 1);
        return false;
    }
    *state = PyGILState_Ensure();
    return true;
}

void leave_again(PyGILState_STATE state)
{
    PyGILState_Release(state);
    atomic_fetch_sub(&inside, 1);
}

PyObject *native_prepare_exit(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments))
{
    is_exiting = true;
    for (int ms = 0; inside != 0 && ms < EXIT_WAIT_MS; ms++)
        RUN(true, nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL));
    Py_RETURN_NONE;
}

PyObject *take_exception(void)
{
    PyObject *type = NULL;
    PyObject *value = NULL;
    PyObject *traceback = NULL;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback != NULL)
        PyException_SetTraceback(value, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    return value;
}

int raise_exception(void *exception)
{
    PyErr_Restore(Py_NewRef(Py_TYPE(exception)), exception, PyException_GetTraceback(exception));
    return -1;
}

void raise_later(PyObject *exception)
{
    if (Py_AddPendingCall(raise_exception, exception) < 0)
        Py_DECREF(exception);
}

void raise_waiting(void)
{
    PyObject *effect = take_exception();
    if (Py_MakePendingCalls() < 0)
        Py_DECREF(effect);
    else
        raise_exception(effect);
}

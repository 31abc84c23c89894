/* The module wvcodec._native. Most of its functions take their arguments by position, from the
 * package's own, which have the defaults and the documentation. For dumps and loads that would take
 * as long as a small value does, so the package exports those as they are. */
#include "native.h"

#define FUNCTION(name) {#name, native_##name, METH_VARARGS, NULL}
#define FAST_FUNCTION(name) \
    {#name, (PyCFunction)(void (*)(void))native_##name, METH_FASTCALL | METH_KEYWORDS, name##_doc}

static PyMethodDef functions[] = {
    FAST_FUNCTION(dumps),   FAST_FUNCTION(loads),   FUNCTION(write),
    FUNCTION(read),         FUNCTION(repack),       FUNCTION(open_dataset),
    FUNCTION(load_dataset), FUNCTION(get_schema),   FUNCTION(get_next),
    FUNCTION(get_metadata), FUNCTION(prepare_exit), FUNCTION(to_arrow),
    FUNCTION(from_arrow),   FUNCTION(box),          FUNCTION(unbox),
    FUNCTION(classify),     FUNCTION(histogram),    {0},
};

/* ---- The state, which is made once and then only read ---- */

#define DEFINE_NAME(text) PyObject *name_##text;
FOR_EACH_NAME(DEFINE_NAME)

static bool names_init(void)
{
#define LIST_NAME(text) {&name_##text, #text},
    static const struct {
        PyObject **object;
        const char *text;
    } names[] = {FOR_EACH_NAME(LIST_NAME)};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        *names[i].object = PyUnicode_InternFromString(names[i].text);
        if (*names[i].object == NULL)
            return false;
    }
    return true;
}

static bool has_state;

/* A program that embeds Python may start it again. */
static void forget_state(void) { has_state = false; }

static bool state_init(void)
{
    Error = PyErr_NewExceptionWithDoc(
        "wvcodec.Error", "A value or some bytes were refused. The message says where, and why.",
        PyExc_ValueError, NULL);
    reentry_init();
    strings_init();
    has_state = Error != NULL && names_init() && numbers_init() && times_init() && memo_init() &&
                PyType_Ready(&ReaderType) == 0;
    if (has_state)
        (void)Py_AtExit(forget_state);
    return has_state;
}

/* ---- The module ---- */

static bool add_type_names(PyObject *module)
{
    PyObject *names = PyTuple_New(WV_TYPE_COUNT);
    bool ok = names != NULL;
    for (int type = 0; ok && type < WV_TYPE_COUNT; type++) {
        PyObject *name = PyUnicode_FromString(wv_type_name((wv_type)type));
        ok = name != NULL && PyTuple_SetItem(names, type, name) == 0;
    }
    ok = ok && PyModule_AddObjectRef(module, "TYPES", names) == 0;
    Py_XDECREF(names);
    return ok;
}

/* Engines call back on threads of their own, and Python lets those into its main interpreter alone.
 */
static int fill(PyObject *module)
{
    if (PyInterpreterState_Get() != PyInterpreterState_Main()) {
        PyErr_SetString(PyExc_ImportError,
                        "wvcodec works only in the main interpreter, not in a sub-interpreter");
        return -1;
    }
    bool ok = (has_state || state_init()) && PyModule_AddObjectRef(module, "Error", Error) == 0 &&
              PyModule_AddType(module, &ValueType) == 0 &&
              PyModule_AddType(module, &RowsType) == 0 &&
              PyModule_AddType(module, &DatasetType) == 0 &&
              PyModule_AddStringConstant(module, "VERSION", wv_version_text()) == 0 &&
              add_type_names(module);
    return ok ? 0 : -1;
}

static PyModuleDef_Slot slots[] = {
    {Py_mod_exec, __extension__(void *) fill},
#ifdef Py_mod_gil
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "wvcodec._native",
    .m_methods = functions,
    .m_slots = slots,
};

PyMODINIT_FUNC PyInit__native(void);

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }

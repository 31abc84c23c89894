/* The module wvcodec._native. Its functions take their arguments by position, from the package's
 * own, which have the defaults and the documentation. */
#include "native.h"

#define FUNCTION(name) {#name, native_##name, METH_VARARGS, NULL}

static PyMethodDef functions[] = {
    FUNCTION(dumps),        FUNCTION(loads),        FUNCTION(write),
    FUNCTION(read),         FUNCTION(repack),       FUNCTION(open_dataset),
    FUNCTION(load_dataset), FUNCTION(get_schema),   FUNCTION(get_next),
    FUNCTION(get_metadata), FUNCTION(prepare_exit), FUNCTION(to_arrow),
    FUNCTION(from_arrow),   FUNCTION(box),          FUNCTION(unbox),
    FUNCTION(classify),     FUNCTION(histogram),    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "wvcodec._native",
    .m_size = -1,
    .m_methods = functions,
};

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

static bool fill(PyObject *module)
{
    Error = PyErr_NewExceptionWithDoc(
        "wvcodec.Error", "A value or some bytes were refused. The message says where, and why.",
        PyExc_ValueError, NULL);
    return Error != NULL && PyModule_AddObjectRef(module, "Error", Error) == 0 && numbers_init() &&
           times_init() && memo_init() && PyType_Ready(&ReaderType) == 0 &&
           PyModule_AddType(module, &ValueType) == 0 && PyModule_AddType(module, &RowsType) == 0 &&
           PyModule_AddType(module, &DatasetType) == 0 &&
           PyModule_AddStringConstant(module, "VERSION", wv_version_text()) == 0 &&
           PyModule_AddIntConstant(module, "MAX_DEPTH", WV_MAX_DEPTH) == 0 &&
           add_type_names(module);
}

PyMODINIT_FUNC PyInit__native(void);

PyMODINIT_FUNC PyInit__native(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module != NULL && !fill(module))
        Py_CLEAR(module);
    return module;
}

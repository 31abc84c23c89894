/* The columns, filters and types of a call, as the library's options. The package has put them in
 * tuples, with their keys as bytes. */
#include "native.h"

/* Takes the next of the query's keys for each item of a tuple. */
static bool query_take_keys(struct query *q, PyObject *tuple, const wv_column_key **out)
{
    *out = q->keys + q->key_count;
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(tuple); i++) {
        char *bytes = NULL;
        Py_ssize_t length = 0;
        if (PyBytes_AsStringAndSize(PyTuple_GET_ITEM(tuple, i), &bytes, &length) < 0)
            return false;
        q->keys[q->key_count++] = (wv_column_key){bytes, (size_t)length};
    }
    return true;
}

static bool query_parse_filter(PyObject *item, PyObject **keys, PyObject **bounds, wv_filter *out)
{
    int test = 0;
    int only_skips = 0;
    bool ok = PyArg_ParseTuple(item, "O!iO!p", &PyTuple_Type, keys, &test, &PyTuple_Type, bounds,
                               &only_skips);
    out->test = (wv_test)test;
    out->only_skips = only_skips;
    return ok && (PyTuple_GET_SIZE(*keys) != 0 || check(WV_ERR_UNSUPPORTED, NULL));
}

static bool query_add_filter(struct query *q, PyObject *item, wv_filter *out)
{
    PyObject *keys = NULL;
    PyObject *bounds = NULL;
    WValue array = WV_NIL;
    wv_cursor items;
    if (!query_parse_filter(item, &keys, &bounds, out) || !query_take_keys(q, keys, &out->keys))
        return false;
    if (!dump_value(q->space, bounds, &(struct dumping){0}, &array) ||
        !check(wv_read_array(q->space->heap, array, &items), NULL))
        return blame_filter(out->keys[PyTuple_GET_SIZE(keys) - 1]);
    out->depth = (size_t)PyTuple_GET_SIZE(keys);
    out->heap = q->space->heap;
    out->bounds = items.values;
    out->bound_count = items.length;
    return true;
}

static bool query_allocate(struct query *q, size_t keys, PyObject *filters)
{
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(filters); i++) {
        PyObject *own = NULL;
        PyObject *bounds = NULL;
        if (!query_parse_filter(PyTuple_GET_ITEM(filters, i), &own, &bounds, &(wv_filter){0}))
            return false;
        keys += (size_t)PyTuple_GET_SIZE(own);
    }
    q->keys = PyMem_Calloc(keys, sizeof *q->keys);
    q->filters = PyMem_Calloc((size_t)PyTuple_GET_SIZE(filters), sizeof *q->filters);
    return (q->keys != NULL && q->filters != NULL) || check(WV_ERR_NO_MEMORY, NULL);
}

bool query_open(struct query *q, PyObject *given, wv_dataset_options *out)
{
    PyObject *columns = NULL;
    PyObject *filters = NULL;
    PyObject *types = NULL;
    *q = (struct query){0};
    if (!PyArg_ParseTuple(given, "OO!O", &columns, &PyTuple_Type, &filters, &types))
        return false;
    bool has_columns = PyTuple_Check(columns);
    out->column_count = has_columns ? (size_t)PyTuple_GET_SIZE(columns) : 0;
    out->filter_count = (size_t)PyTuple_GET_SIZE(filters);
    q->space = out->filter_count != 0 ? workspace_take(NULL) : NULL;
    if ((out->filter_count != 0 && q->space == NULL) ||
        !query_allocate(q, out->column_count, filters) ||
        (has_columns && !query_take_keys(q, columns, &out->columns)))
        return false;
    out->filters = q->filters;
    for (size_t i = 0; i < out->filter_count; i++) {
        if (!query_add_filter(q, PyTuple_GET_ITEM(filters, (Py_ssize_t)i), &q->filters[i]))
            return false;
    }
    return types == Py_None || (out->types = open_capsule(types, "arrow_schema")) != NULL;
}

void query_close(struct query *q)
{
    PyMem_Free(q->keys);
    PyMem_Free(q->filters);
    workspace_return(q->space);
}

/* WValues to Python objects. The library has already held their nesting to WV_MAX_DEPTH.
 *
 * Except in a small value, each distinct string or long number is made once. That saves time, and
 * it keeps a small stream that repeats a long string from filling the memory. */
#include "native.h"

#define SHORT_LIST 8  /* its items are made first, on the stack */
#define SHORT_TEXT 64 /* characters; a longer string is shared however small the value is */
#define SMALL_WORK 64 /* values, beyond which the loader is_large */
#define SMALL_DICT 5  /* a new dict takes this many keys before it must grow */

static PyObject *load_container(struct loader *l, WValue v, bool is_key);

/* ---- Scalars ---- */

static PyObject *bytes_object(const wv_heap *heap, WValue v)
{
    const void *bytes = NULL;
    size_t length = 0;
    if (!check(wv_read_bytes(heap, v, &bytes, &length), NULL))
        return NULL;
    return PyBytes_FromStringAndSize(bytes, (Py_ssize_t)length);
}

static PyObject *scalar_object(const wv_heap *heap, WValue v, wv_kind kind)
{
    switch (kind) {
    case WV_KIND_INT: return int_object(heap, v);
    case WV_KIND_DECIMAL: return decimal_object(heap, v);
    case WV_KIND_INSTANT: return datetime_object(heap, v);
    case WV_KIND_DATE: return date_object(heap, v);
    case WV_KIND_LOCAL_TIMESTAMP: return naive_datetime_object(heap, v);
    case WV_KIND_TIME_OF_DAY: return time_of_day_object(heap, v);
    case WV_KIND_DURATION_NS: return timedelta_object(heap, v);
    case WV_KIND_BYTES: return bytes_object(heap, v);
    case WV_KIND_UUID: return uuid_object(heap, v);
    default: Py_RETURN_NONE;
    }
}

static NOINLINE PyObject *load_string(struct loader *l, WValue v, bool is_key)
{
    PyObject *object = string_object(l->heap, v, is_key);
    if (object == Py_None)
        Py_SETREF(object, value_object(l, v));
    if (object == NULL || (!l->is_large && PyUnicode_CheckExact(object) &&
                           PyUnicode_GET_LENGTH(object) <= SHORT_TEXT))
        return object;
    if (!memo_set(&l->scalars, v, object))
        Py_CLEAR(object);
    return object;
}

static NOINLINE PyObject *load_scalar(struct loader *l, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    if (!check(wv_general_kind_of(l->heap, v, &kind), NULL))
        return NULL;
    PyObject *object = scalar_object(l->heap, v, kind);
    if (object == Py_None)
        Py_SETREF(object, value_object(l, v));
    l->work += 64; /* a wide decimal can take milliseconds */
    /* Each extension is its own word, and moments seldom repeat. */
    bool is_extension = wv_is_object(v) && wv_object_subtag(v) != WV_SUBTAG_BIGINT &&
                        wv_object_subtag(v) != WV_SUBTAG_DOMAIN;
    bool may_repeat = !is_extension && kind != WV_KIND_INSTANT;
    if (object != NULL && may_repeat && !memo_set(&l->scalars, v, object))
        Py_CLEAR(object);
    return object;
}

/* ---- Any word ---- */

/* The collector would walk the new objects again and again, and none of them can be garbage. The
 * switch is one for all threads, so with no GIL it is left alone. */
INLINE void pause_collector(struct loader *l) { l->has_paused = HAS_GIL && PyGC_Disable(); }

INLINE void resume_collector(const struct loader *l)
{
    if (l->has_paused)
        PyGC_Enable();
}

static NOINLINE bool pause_loading(struct loader *l)
{
    l->work = 0;
    resume_collector(l);
    bool ok = PyErr_CheckSignals() == 0;
    pause_collector(l);
    return ok;
}

INLINE PyObject *load(struct loader *l, WValue v, bool is_key)
{
    if (++l->work >= LONG_WORK && !pause_loading(l))
        return NULL;
    if (wv_is_double(v))
        return PyFloat_FromDouble(wv_unbox_double(v));
    if (wv_is_int(v))
        return PyLong_FromLongLong(wv_unbox_int(v));
    if (v <= WV_TRUE)
        return Py_NewRef(v == WV_NIL ? Py_None : v == WV_TRUE ? Py_True : Py_False);
    if (wv_is_object(v) &&
        (wv_object_subtag(v) == WV_SUBTAG_ARRAY || wv_object_subtag(v) == WV_SUBTAG_HASH))
        return load_container(l, v, is_key);
    PyObject *known = memo_find(&l->scalars, v);
    if (known != NULL)
        return Py_NewRef(known);
    return wv_is_string(v) ? load_string(l, v, is_key) : load_scalar(l, v);
}

/* ---- Containers ---- */

/* After a failure, `out` has no references. */
INLINE bool load_items(struct loader *l, const wv_cursor *array, bool is_key, PyObject **out)
{
    for (size_t i = 0; i < array->length; i++) {
        out[i] = load(l, array->values[i], is_key);
        if (out[i] != NULL)
            continue;
        for (size_t k = 0; k < i; k++)
            Py_CLEAR(out[k]);
        return fault_at_index(&l->fault, i);
    }
    return true;
}

/* A signal handler or another thread can reach any list through `gc`, and would crash on an empty
 * place. So a list is either hidden from the collector until it is full, or made after its items.
 */
static PyObject *load_long_array(struct loader *l, const wv_cursor *array, bool is_key)
{
    Py_ssize_t n = (Py_ssize_t)array->length;
    PyObject *sequence = is_key ? PyTuple_New(n) : PyList_New(n);
    if (sequence == NULL || n == 0)
        return sequence;
    PyObject_GC_UnTrack(sequence);
    if (load_items(l, array, is_key, PySequence_Fast_ITEMS(sequence)))
        PyObject_GC_Track(sequence);
    else
        Py_CLEAR(sequence);
    return sequence;
}

INLINE PyObject *load_array(struct loader *l, const wv_cursor *array, bool is_key)
{
    PyObject *items[SHORT_LIST];
    size_t n = array->length;
    if (n > SHORT_LIST || is_key)
        return load_long_array(l, array, is_key);
    if (!load_items(l, array, false, items))
        return NULL;
    PyObject *list = PyList_New((Py_ssize_t)n);
    for (size_t i = 0; i < n; i++) {
        if (LIKELY(list != NULL))
            PyList_SET_ITEM(list, (Py_ssize_t)i, items[i]);
        else
            Py_DECREF(items[i]);
    }
    return list;
}

INLINE bool set_value(struct loader *l, PyObject *dict, PyObject *key, WValue v, size_t pair)
{
    PyObject *value = load(l, v, false);
    if (value == NULL)
        return fault_at_value(&l->fault, pair, key);
    int status = PyDict_SetItem(dict, key, value);
    Py_DECREF(value);
    return status == 0;
}

static bool add_pair(struct loader *l, PyObject *dict, const wv_cursor *hash, size_t pair)
{
    PyObject *key = load(l, hash->keys[pair], true);
    if (key == NULL)
        return fault_at_key(&l->fault, pair);
    bool ok = set_value(l, dict, key, hash->values[pair], pair);
    if (ok && (size_t)PyDict_GET_SIZE(dict) == pair) {
        refuse(&l->fault, "the key repeats an earlier one, and a dict would drop a value");
        ok = fault_at_value(&l->fault, pair, key);
    }
    Py_DECREF(key);
    return ok;
}

static PyObject *load_new_shape(struct loader *l, const wv_cursor *hash)
{
    PyObject *dict = PyDict_New();
    for (size_t pair = 0; dict != NULL && pair < hash->length; pair++) {
        if (!add_pair(l, dict, hash, pair))
            Py_CLEAR(dict);
    }
    return dict;
}

/* A shape is a tuple of a dict's keys, and then a dict of None for each. Copying that and replacing
 * its values is much quicker than growing a dict key by key. */
static PyObject *shape_of(PyObject *dict)
{
    PyObject *shape = PyDict_Keys(dict);
    PyObject *blank = shape != NULL ? PyDict_New() : NULL;
    bool ok = blank != NULL;
    for (Py_ssize_t i = 0; ok && i < PyList_GET_SIZE(shape); i++)
        ok = PyDict_SetItem(blank, PyList_GET_ITEM(shape, i), Py_None) == 0;
    if (!ok || PyList_Append(shape, blank) < 0)
        Py_CLEAR(shape);
    else
        Py_SETREF(shape, PyList_AsTuple(shape));
    Py_XDECREF(blank);
    return shape;
}

static PyObject *load_known_shape(struct loader *l, const wv_cursor *hash, PyObject *shape)
{
    PyObject **keys = PySequence_Fast_ITEMS(shape);
    bool is_copy = hash->length > SMALL_DICT;
    PyObject *dict = is_copy ? PyDict_Copy(keys[hash->length]) : PyDict_New();
    for (size_t pair = 0; dict != NULL && pair < hash->length; pair++) {
        WValue v = hash->values[pair];
        if (!(is_copy && v == WV_NIL) && !set_value(l, dict, keys[pair], v, pair))
            Py_CLEAR(dict);
    }
    return dict;
}

/* Hashes with the same keys mostly share them, so their address names a shape. It is noted as None
 * when it is first met, and made when it is met again. */
static PyObject *load_hash(struct loader *l, const wv_cursor *hash)
{
    WValue address = (uintptr_t)hash->keys;
    if (hash->length == 0 || !l->is_large)
        return load_new_shape(l, hash);
    PyObject *shape = memo_find(&l->shapes, address);
    if (shape != NULL && shape != Py_None && (size_t)PyTuple_GET_SIZE(shape) == hash->length + 1)
        return load_known_shape(l, hash, shape);
    PyObject *dict = load_new_shape(l, hash);
    if (dict == NULL || memo_find(&l->shapes, address) != shape || (shape && shape != Py_None))
        return dict; /* a shape stays once it is made, since a hash further out may be using it */
    shape = shape == NULL ? Py_NewRef(Py_None) : shape_of(dict);
    if (shape == NULL || !memo_set(&l->shapes, address, shape))
        Py_CLEAR(dict);
    Py_XDECREF(shape);
    return dict;
}

static PyObject *load_container(struct loader *l, WValue v, bool is_key)
{
    const wv_heap *heap = l->heap;
    wv_cursor cursor;
    bool is_array = wv_object_subtag(v) == WV_SUBTAG_ARRAY;
    if (is_key && !is_array) /* which a dict cannot be */
        return value_object(l, v);
    (void)(is_array ? wv_read_array(heap, v, &cursor) : wv_read_hash(heap, v, &cursor));
    l->is_large |= l->work + cursor.length > SMALL_WORK;
    return is_array ? load_array(l, &cursor, is_key) : load_hash(l, &cursor);
}

/* ---- The calls ---- */

static PyObject *load_top(struct loader *l, WValue v, bool is_key, size_t row)
{
    l->value_bytes = 0;
    pause_collector(l);
    PyObject *object = load(l, v, is_key);
    resume_collector(l);
    if (object == NULL && row != NO_ROW)
        fault_at_index(&l->fault, row);
    if (object == NULL)
        fault_raise(&l->fault);
    return object;
}

PyObject *load_value(struct loader *loader, WValue v, size_t row)
{
    return load_top(loader, v, false, row);
}

PyObject *load_key(struct loader *loader, WValue v) { return load_top(loader, v, true, NO_ROW); }

bool load_rows(struct loader *loader, const WValue *rows, size_t n, PyObject *list)
{
    bool ok = true;
    for (size_t i = 0; ok && i < n; i++) {
        PyObject *row = load_value(loader, rows[i], (size_t)PyList_GET_SIZE(list));
        ok = row != NULL && PyList_Append(list, row) == 0;
        Py_XDECREF(row);
    }
    return ok;
}

void loader_forget(struct loader *loader)
{
    memo_clear(&loader->shapes);
    memo_clear(&loader->scalars);
}

/* Python objects to WValues, in one walk that feeds a builder.
 *
 * The commonest scalars are "plain": putting one runs no Python code, so a borrowed reference will
 * do. Anything else may run the hook, a time zone's method, a finalizer or a signal handler, and
 * those may change the containers that are open. So it is held, and they are checked afterwards.
 * With no GIL an open container is locked, but only until this thread waits for another lock. */
#include "dumper.h"

/* The library's own limit on one value. Stopping there keeps a list that holds another many times
 * over from filling the memory first. */
#define VALUES_MAX ((size_t)1 << 26)
/* Several of the encoder's blocks, as it copies the rows that do not fill one. */
#define CHUNK_WEIGHT ((size_t)1 << 19)
/* A hook may dump too, and so stack up walks. Python is told of their levels from this depth on. */
#define GUARDED_DEPTH 8
/* In a smaller value, keys repeat too little to be worth holding. */
#define KEYS_KNOWN_FROM 128
#define KEY_PLACES 4
#define TUPLE_MAX 4

static bool put_object(struct dumper *d, PyObject *object);

/* ---- Plain scalars ---- */

/* An int of one digit, which nearly all are, can be read with no call. */
INLINE bool read_int64(PyObject *object, int64_t *out)
{
    const PyLongObject *integer = (PyLongObject *)object;
    int overflow = 0;
#if PY_VERSION_HEX >= 0x030C0000
    if (LIKELY(PyUnstable_Long_IsCompact(integer))) {
        *out = PyUnstable_Long_CompactValue(integer);
        return true;
    }
#else
    if (LIKELY(Py_SIZE(object) >= -1 && Py_SIZE(object) <= 1)) {
        *out = Py_SIZE(object) * (int64_t)integer->ob_digit[0];
        return true;
    }
#endif
    *out = PyLong_AsLongLongAndOverflow(object, &overflow);
    return overflow == 0;
}

INLINE bool is_plain_text(PyObject *object)
{
    return PyUnicode_CheckExact(object) && PyUnicode_IS_COMPACT_ASCII(object) &&
           PyUnicode_GET_LENGTH(object) < WV_BORROW_MIN;
}

/* Returns false, having put nothing, unless the object is plain and no pause is due. */
INLINE bool put_plain(struct dumper *d, PyObject *object)
{
    int64_t number = 0;
    if (++d->weight >= d->next_pause)
        return false;
    if (is_plain_text(object))
        put_text(d, (const char *)((PyASCIIObject *)object + 1), ((PyASCIIObject *)object)->length);
    else if (PyLong_CheckExact(object) && read_int64(object, &number))
        wv_put_int(d->builder, number);
    else if (PyFloat_CheckExact(object))
        wv_put_double(d->builder, PyFloat_AS_DOUBLE(object));
    else if (object == Py_None)
        wv_put(d->builder, WV_NIL);
    else if (PyBool_Check(object))
        wv_put(d->builder, wv_box_bool(object == Py_True));
    else
        return false;
    return true;
}

/* ---- Keys. Records mostly share theirs, so a key's address can lead straight to its word. ---- */

INLINE bool put_known_key(struct dumper *d, const struct known_key *known)
{
    d->weight += 1 + (size_t)PyUnicode_GET_LENGTH(known->object) / 8;
    wv_put(d->builder, known->word);
    return true;
}

/* A key that is not in its own place may be in one of the few beside that. */
static NOINLINE bool put_displaced_key(struct dumper *d, PyObject *key, size_t place)
{
    struct known_key *keys = d->space->keys;
    struct known_key *known = &keys[place];
    WValue word = WV_NIL;
    if (Py_REFCNT(key) == 1 || !is_plain_text(key))
        return put_plain(d, key);
    for (size_t k = 1; k < KEY_PLACES; k++) {
        if (keys[place ^ k].object == key)
            return put_known_key(d, &keys[place ^ k]);
        if (known->object != NULL && keys[place ^ k].object == NULL)
            known = &keys[place ^ k];
    }
    if (wv_make_string(d->c.heap, PyUnicode_DATA(key), (size_t)PyUnicode_GET_LENGTH(key), &word) !=
        WV_OK)
        return put_plain(d, key);
    Py_XSETREF(known->object, Py_NewRef(key));
    known->word = word;
    d->knows_keys = true;
    return put_known_key(d, known);
}

/* put_plain, for a key. */
INLINE bool put_plain_key(struct dumper *d, PyObject *key)
{
    if (d->weight < KEYS_KNOWN_FROM)
        return put_plain(d, key);
    size_t place = (uint32_t)(uintptr_t)key * UINT32_C(0x9E3779B1) / (UINT32_MAX / KNOWN_KEYS + 1);
    const struct known_key *known = &d->space->keys[place];
    return LIKELY(known->object == key) ? put_known_key(d, known)
                                        : put_displaced_key(d, key, place);
}

/* ---- Containers ---- */

/* Nesting has met its limit. If a cycle is why, the path ends where that first closes. */
static NOINLINE bool refuse_depth(struct dumper *d)
{
    for (size_t inner = 1; inner < d->depth; inner++) {
        for (size_t outer = 0; outer < inner; outer++) {
            if (d->space->open[outer] == d->space->open[inner]) {
                d->path_depth = inner;
                return refuse(&d->c.fault, "a cycle: this %s holds itself",
                              Py_TYPE(d->space->open[inner])->tp_name);
            }
        }
    }
    return refuse(&d->c.fault, "the nesting is deeper than max_depth, which is %d", WV_MAX_DEPTH);
}

static bool refuse_change(struct dumper *d)
{
    return refuse(&d->c.fault, "the %s changed while it was being read",
                  Py_TYPE(d->space->open[d->depth - 1])->tp_name);
}

INLINE bool enter(struct dumper *d, PyObject *container, size_t values)
{
    d->values += values;
    if (d->depth == WV_MAX_DEPTH)
        return refuse_depth(d);
    if (d->values > VALUES_MAX)
        return refuse(&d->c.fault,
                      "the value holds more items and keys than visit_limit, which is %zu; "
                      "write() can store more, as rows",
                      VALUES_MAX);
    if (d->depth >= GUARDED_DEPTH && Py_EnterRecursiveCall(" while dumping a value") != 0)
        return false;
    d->space->open[d->depth++] = container;
    return true;
}

INLINE bool leave(struct dumper *d, bool ok)
{
    if (--d->depth >= GUARDED_DEPTH)
        Py_LeaveRecursiveCall();
    wv_end(d->builder);
    return ok;
}

/* Takes a list or a tuple. */
INLINE bool put_items(struct dumper *d, PyObject *sequence, Py_ssize_t n)
{
    PyObject **items = PySequence_Fast_ITEMS(sequence);
    for (Py_ssize_t i = 0; i < n; i++) {
        if (put_plain(d, items[i]))
            continue;
        PyObject *item = Py_NewRef(items[i]);
        bool ok = put_object(d, item);
        Py_DECREF(item);
        if (!ok)
            return d->depth <= d->path_depth && fault_at_index(&d->c.fault, (size_t)i);
        if (Py_SIZE(sequence) != n)
            return refuse_change(d);
        items = PySequence_Fast_ITEMS(sequence);
    }
    return true;
}

/* Puts a few numbers, such as a point's coordinates, in one step. Otherwise it returns false. */
INLINE bool put_numbers(struct dumper *d, PyObject *const *items, size_t n)
{
    WValue words[TUPLE_MAX];
    WValue array = WV_NIL;
    int64_t number = 0;
    if (n > TUPLE_MAX || d->depth == WV_MAX_DEPTH)
        return false;
    for (size_t i = 0; i < n; i++) {
        if (PyFloat_CheckExact(items[i]))
            words[i] = wv_box_double(PyFloat_AS_DOUBLE(items[i]));
        else if (!PyLong_CheckExact(items[i]) || !read_int64(items[i], &number) ||
                 wv_box_int(number, &words[i]) != WV_OK)
            return false;
    }
    if (d->values + n > VALUES_MAX || wv_make_array(d->c.heap, words, n, &array) != WV_OK)
        return false;
    d->values += n;
    d->weight += n;
    wv_put(d->builder, array);
    return true;
}

/* The items are those of `owner`, or a copy of them. */
static bool put_sequence(struct dumper *d, PyObject *owner, PyObject *items)
{
    bool ok = false;
    Py_BEGIN_CRITICAL_SECTION(items);
    ok = put_numbers(d, PySequence_Fast_ITEMS(items), (size_t)Py_SIZE(items));
    if (!ok && enter(d, owner, (size_t)Py_SIZE(items))) {
        wv_begin_array(d->builder);
        ok = leave(d, put_items(d, items, Py_SIZE(items)));
    }
    Py_END_CRITICAL_SECTION();
    return ok;
}

/* Takes a pair that is not all plain. The caller holds both. */
INLINE bool put_rest_of_pair(struct dumper *d, size_t index, bool has_key, PyObject *key,
                             PyObject *value)
{
    if (!has_key) {
        size_t changes = d->changes;
        if (!put_object(d, key))
            return d->depth <= d->path_depth && fault_at_key(&d->c.fault, index);
        d->has_changed_keys |= d->changes != changes;
        if (put_plain(d, value))
            return true;
    }
    return put_object(d, value) ||
           (d->depth <= d->path_depth && fault_at_value(&d->c.fault, index, key));
}

/* A dict that has been rebuilt may have its old size, but its keys have moved. */
static bool is_in_place(PyObject *dict, Py_ssize_t size, Py_ssize_t position, const PyObject *key)
{
    PyObject *there = NULL;
    return PyDict_GET_SIZE(dict) == size && PyDict_Next(dict, &position, &there, NULL) &&
           there == key;
}

INLINE bool put_pairs(struct dumper *d, PyObject *dict, Py_ssize_t size)
{
    size_t first_calls = d->calls;
    Py_ssize_t next = 0;
    PyObject *key = NULL;
    PyObject *value = NULL;
    for (Py_ssize_t i = 0; i < size; i++) {
        Py_ssize_t position = next;
        if (!PyDict_Next(dict, &next, &key, &value))
            return refuse_change(d);
        bool has_key = put_plain_key(d, key);
        if (LIKELY(has_key) && put_plain(d, value))
            continue;
        size_t calls = d->calls;
        d->calls += !HAS_GIL;
        Py_INCREF(key);
        Py_INCREF(value);
        bool ok = put_rest_of_pair(d, (size_t)i, has_key, key, value);
        Py_DECREF(value);
        ok =
            ok && (d->calls == calls || is_in_place(dict, size, position, key) || refuse_change(d));
        Py_DECREF(key);
        if (!ok)
            return false;
    }
    return d->calls == first_calls || !PyDict_Next(dict, &next, NULL, NULL) || refuse_change(d);
}

static bool put_dict(struct dumper *d, PyObject *dict)
{
    bool ok = false;
    Py_BEGIN_CRITICAL_SECTION(dict);
    if (enter(d, dict, 2 * (size_t)PyDict_GET_SIZE(dict))) {
        wv_begin_hash(d->builder);
        ok = leave(d, put_pairs(d, dict, PyDict_GET_SIZE(dict)));
    }
    Py_END_CRITICAL_SECTION();
    return ok;
}

/* ---- Subclasses of containers, which say themselves what they hold, and in which order ---- */

static bool put_listed_pairs(struct dumper *d, PyObject *pairs)
{
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(pairs); i++) {
        PyObject *pair = PyTuple_GET_ITEM(pairs, i);
        if (!PyTuple_Check(pair) || PyTuple_GET_SIZE(pair) != 2)
            return refuse(&d->c.fault, "items() gave something other than pairs");
        PyObject *key = PyTuple_GET_ITEM(pair, 0);
        PyObject *value = PyTuple_GET_ITEM(pair, 1);
        bool has_key = put_plain_key(d, key);
        if (!(has_key && put_plain(d, value)) &&
            !put_rest_of_pair(d, (size_t)i, has_key, key, value))
            return false;
    }
    return true;
}

static bool put_dict_subclass(struct dumper *d, PyObject *dict)
{
    PyObject *pairs = PyMapping_Items(dict);
    if (pairs != NULL)
        Py_SETREF(pairs, PyList_AsTuple(pairs));
    bool ok = pairs != NULL && enter(d, dict, 2 * (size_t)PyTuple_GET_SIZE(pairs));
    if (ok) {
        /* Only a class that is written in Python is likely to list a key twice. */
        d->has_changed_keys |= PyType_HasFeature(Py_TYPE(dict), Py_TPFLAGS_HEAPTYPE);
        wv_begin_hash(d->builder);
        ok = leave(d, put_listed_pairs(d, pairs));
    }
    Py_XDECREF(pairs);
    return ok;
}

static bool put_sequence_subclass(struct dumper *d, PyObject *sequence)
{
    PyObject *items = PySequence_Tuple(sequence);
    bool ok = items != NULL && put_sequence(d, sequence, items);
    Py_XDECREF(items);
    return ok;
}

/* ---- The hook ---- */

static PyObject *call_hook(struct dumper *d, PyObject *object)
{
    const char *type = Py_TYPE(object)->tp_name;
    if (d->job->hook == NULL) {
        refuse(&d->c.fault, "the type %.80s has no WValue%s", type,
               PyMemoryView_Check(object) ? ", unless it is one row of bytes" : "");
        return NULL;
    }
    if (d->hooks == WV_MAX_DEPTH) {
        refuse(&d->c.fault,
               "what default= gives needs default= again, %d times over; the type is %.80s",
               WV_MAX_DEPTH, type);
        return NULL;
    }
    PyObject *result = PyObject_CallOneArg(d->job->hook, object);
    if (result == NULL) {
        d->c.fault.exception = take_exception();
        refuse(&d->c.fault, "default= was given this %.80s", Py_TYPE(object)->tp_name);
    }
    return result;
}

bool put_by_hook(struct dumper *d, PyObject *object)
{
    PyObject *result = call_hook(d, object);
    if (result == NULL)
        return false;
    bool ok = Py_EnterRecursiveCall(" while dumping a value") == 0;
    if (ok) {
        d->hooks++;
        ok = put_plain(d, result) || put_object(d, result);
        d->hooks--;
        Py_LeaveRecursiveCall();
    }
    Py_DECREF(result);
    return ok;
}

/* ---- Any object ---- */

static NOINLINE bool pause_and_put(struct dumper *d, PyObject *object)
{
    d->next_pause = d->weight + LONG_WORK;
    d->calls++;
    return check(wv_builder_status(d->builder), &d->space->error) && PyErr_CheckSignals() == 0 &&
           (put_plain(d, object) || put_object(d, object));
}

/* Do two of these that differ always come back as two that differ? */
static bool stays_distinct(PyObject *object)
{
    return PyUnicode_CheckExact(object) || PyBytes_CheckExact(object) ||
           PyLong_CheckExact(object) || Py_IS_TYPE(object, DecimalType) ||
           Py_IS_TYPE(object, UuidType);
}

static NOINLINE bool put_other(struct dumper *d, PyObject *object)
{
    d->calls++;
    d->changes += !stays_distinct(object);
    if (PyDict_Check(object))
        return put_dict_subclass(d, object);
    if (PyList_Check(object) || PyTuple_Check(object))
        return put_sequence_subclass(d, object);
    return put_scalar(d, object);
}

/* Takes what put_plain did not. The caller holds a reference. */
static bool put_object(struct dumper *d, PyObject *object)
{
    if (d->weight >= d->next_pause)
        return pause_and_put(d, object);
    if (PyDict_CheckExact(object))
        return put_dict(d, object);
    if (PyList_CheckExact(object) || PyTuple_CheckExact(object))
        return put_sequence(d, object, object);
    return put_other(d, object);
}

static void dumper_begin(struct dumper *d, struct workspace *space, struct dumping *job)
{
    d->builder = job->builder != NULL ? job->builder : space->builder;
    d->weight = d->calls = d->changes = d->depth = d->hooks = 0;
    d->next_pause = LONG_WORK;
    d->has_changed_keys = d->knows_keys = false;
    d->path_depth = SIZE_MAX;
    d->space = space;
    d->job = job;
    d->c = (struct conversion){.heap = space->heap, .naive_utc = job->naive_utc};
}

/* Leaves the workspace fit for another dump, and returns `ok`. */
static bool dumper_end(struct dumper *d, bool ok)
{
    for (size_t i = 0; d->knows_keys && i < KNOWN_KEYS; i++)
        Py_CLEAR(d->space->keys[i].object);
    if (!ok)
        wv_builder_reset(d->builder);
    return ok;
}

static bool put_row(struct dumper *d, PyObject *row, size_t index)
{
    d->values = 0;
    if (put_plain(d, row) || put_object(d, row))
        return true;
    if (index != NO_ROW)
        fault_at_index(&d->c.fault, index);
    return fault_raise(&d->c.fault);
}

/* Gives the rows so far, of which the first has the index `first`. */
static bool finish(struct dumper *d, size_t first, const WValue **rows, size_t *n)
{
    wv_result made = wv_builder_finish(d->builder, rows);
    *n = made.count;
    return check(made.status, &d->space->error) &&
           (!d->has_changed_keys || check_keys(d->c.heap, *rows, *n, first));
}

bool dump_value(struct workspace *space, PyObject *object, struct dumping *job, WValue *out)
{
    struct dumper d;
    const WValue *values = NULL;
    size_t n = 0;
    dumper_begin(&d, space, job);
    if (!dumper_end(&d, put_row(&d, object, NO_ROW) && finish(&d, NO_ROW, &values, &n)))
        return false;
    *out = values[0];
    job->values = d.values;
    job->weight = d.weight;
    return true;
}

/* ---- Rows ---- */

static bool pass_on(struct dumper *d, size_t first, row_sink *sink, void *context)
{
    const WValue *rows = NULL;
    size_t n = 0;
    bool ok = finish(d, first, &rows, &n) && (n == 0 || sink(context, rows, n));
    (void)dumper_end(d, ok);
    Py_CLEAR(d->job->held);
    dumper_begin(d, d->space, d->job);
    return ok;
}

bool dump_rows(struct workspace *space, PyObject *rows, struct dumping *job, row_sink *sink,
               void *context)
{
    if (PyType_HasFeature(Py_TYPE(rows), Py_TPFLAGS_MAPPING) || PyUnicode_Check(rows) ||
        PyBytes_Check(rows) || PyByteArray_Check(rows)) {
        PyErr_Format(PyExc_TypeError, "expected rows, not one %.80s; put it in a list",
                     Py_TYPE(rows)->tp_name);
        return false;
    }
    struct dumper d;
    dumper_begin(&d, space, job);
    PyObject *iterator = PyObject_GetIter(rows);
    bool ok = iterator != NULL;
    size_t first = 0;
    for (size_t index = 0; ok; index++) {
        PyObject *row = PyIter_Next(iterator);
        if (row == NULL)
            break;
        ok = put_row(&d, row, index);
        Py_DECREF(row);
        if (ok && d.weight >= CHUNK_WEIGHT) {
            ok = pass_on(&d, first, sink, context);
            first = index + 1;
        }
    }
    Py_XDECREF(iterator);
    return dumper_end(&d, ok && !PyErr_Occurred() && pass_on(&d, first, sink, context));
}

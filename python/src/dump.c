/* Python objects to WValues, in one walk that feeds a builder.
 *
 * The commonest scalars are "plain": putting one runs no Python code, so a borrowed reference will
 * do. Anything else may run a time zone's method, a finalizer or a signal handler, and those may
 * change the containers that are open. So it is held, and they are checked afterwards. */
#include "native.h"

/* The library's own limit on one value. Stopping there keeps a list that holds another many times
 * over from filling the memory first. */
#define VALUES_MAX ((size_t)1 << 26)
/* Several of the encoder's blocks, as it copies the rows that do not fill one. */
#define CHUNK_WEIGHT ((size_t)1 << 19)

struct dumper {
    struct workspace *space;
    wv_builder *builder;
    bool naive_utc;
    size_t weight;     /* values so far, and 1 for each 8 bytes of text */
    size_t next_pause; /* the weight at which to look for Ctrl-C */
    size_t values;     /* in the row at hand */
    size_t calls;      /* times that Python code may have run */
    size_t times;      /* objects of the module datetime so far */
    struct fault fault;
    size_t path_depth; /* a fault's path leaves out the steps below this */
    size_t depth;
    PyObject *open[WV_MAX_DEPTH];
};

static bool put_object(struct dumper *d, PyObject *object);

/* ---- Scalars ---- */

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

INLINE void put_text(struct dumper *d, const char *bytes, Py_ssize_t length)
{
    d->weight += (size_t)length / 8;
    wv_put_string(d->builder, bytes, (size_t)length);
}

/* Returns false, having put nothing, unless the object is plain and no pause is due. */
INLINE bool put_plain(struct dumper *d, PyObject *object)
{
    int64_t number = 0;
    if (++d->weight >= d->next_pause)
        return false;
    if (PyUnicode_CheckExact(object) && PyUnicode_IS_COMPACT_ASCII(object))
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

/* UTF-8 has no surrogates, but its pattern has room for them, and loading reads them back. */
static bool put_unicode(struct dumper *d, PyObject *text)
{
    PyObject *bytes = PyUnicode_AsEncodedString(text, "utf-8", "surrogatepass");
    if (bytes == NULL)
        return false;
    put_text(d, PyBytes_AS_STRING(bytes), PyBytes_GET_SIZE(bytes));
    Py_DECREF(bytes);
    return true;
}

static bool refuse_type(struct dumper *d, PyObject *object)
{
    const char *name = Py_TYPE(object)->tp_name;
    PyTypeObject *bases[] = {&PyDict_Type,  &PyList_Type,    &PyTuple_Type, &PyLong_Type,
                             &PyFloat_Type, &PyUnicode_Type, &PyBytes_Type};
    for (size_t i = 0; i < sizeof bases / sizeof *bases; i++) {
        if (PyObject_TypeCheck(object, bases[i]))
            return refuse(&d->fault, "the type %.80s would come back as %s; convert it to that",
                          name, bases[i]->tp_name);
    }
    return refuse(&d->fault, "the type %.80s has no WValue", name);
}

static bool scalar_word(struct dumper *d, PyObject *object, WValue *out)
{
    wv_heap *heap = d->space->heap;
    if (is_time(object)) {
        d->times++;
        return time_word(heap, object, d->naive_utc, &d->fault, out);
    }
    if (PyLong_CheckExact(object))
        return int_word(heap, object, &d->fault, out);
    if (Py_IS_TYPE(object, DecimalType))
        return decimal_word(heap, object, &d->fault, out);
    if (Py_IS_TYPE(object, UuidType))
        return uuid_word(heap, object, &d->fault, out);
    return Py_IS_TYPE(object, &ValueType) ? value_word(heap, object, out) : refuse_type(d, object);
}

/* In bytes, for the scalars that can be long. */
static size_t size_of(const wv_heap *heap, WValue v)
{
    char scratch[8];
    const char *text = NULL;
    const void *payload = NULL;
    uint64_t limb = 0;
    wv_bigint integer;
    size_t size = 0;
    if (wv_read_bigint(heap, v, &limb, &integer) == WV_OK)
        return integer.count * sizeof limb;
    if (wv_read_extension(heap, v, &payload, &size) != WV_OK)
        (void)wv_read_string(heap, v, scratch, &text, &size);
    return size;
}

static NOINLINE bool put_scalar(struct dumper *d, PyObject *object)
{
    WValue v = WV_NIL;
    d->calls++;
    if (PyUnicode_CheckExact(object))
        return put_unicode(d, object);
    if (PyBytes_CheckExact(object)) {
        d->weight += (size_t)PyBytes_GET_SIZE(object) / 8;
        wv_put_bytes(d->builder, PyBytes_AS_STRING(object), (size_t)PyBytes_GET_SIZE(object));
        return true;
    }
    if (!scalar_word(d, object, &v))
        return false;
    d->weight += size_of(d->space->heap, v) / 8;
    wv_put(d->builder, v);
    return true;
}

/* ---- Containers ---- */

/* Nesting has met its limit. If a cycle is why, the path ends where that first closes. */
static NOINLINE bool refuse_depth(struct dumper *d)
{
    for (size_t inner = 1; inner < d->depth; inner++) {
        for (size_t outer = 0; outer < inner; outer++) {
            if (d->open[outer] == d->open[inner]) {
                d->path_depth = inner;
                return refuse(&d->fault, "a cycle: this %s holds itself",
                              Py_TYPE(d->open[inner])->tp_name);
            }
        }
    }
    return refuse(&d->fault, "the nesting is deeper than max_depth, which is %d", WV_MAX_DEPTH);
}

static bool refuse_change(struct dumper *d)
{
    return refuse(&d->fault, "the %s changed while it was being read",
                  Py_TYPE(d->open[d->depth - 1])->tp_name);
}

INLINE bool enter(struct dumper *d, PyObject *container, size_t values)
{
    d->values += values;
    if (d->depth == WV_MAX_DEPTH)
        return refuse_depth(d);
    if (d->values > VALUES_MAX)
        return refuse(&d->fault,
                      "the value holds more items and keys than visit_limit, which is %zu; "
                      "write() can store more, as rows",
                      VALUES_MAX);
    d->open[d->depth++] = container;
    return true;
}

INLINE bool leave(struct dumper *d)
{
    d->depth--;
    wv_end(d->builder);
    return true;
}

/* Takes a list or a tuple. */
static bool put_sequence(struct dumper *d, PyObject *sequence)
{
    Py_ssize_t n = Py_SIZE(sequence);
    size_t depth = d->depth;
    if (!enter(d, sequence, (size_t)n))
        return false;
    wv_begin_array(d->builder);
    PyObject **items = PySequence_Fast_ITEMS(sequence);
    for (Py_ssize_t i = 0; i < n; i++) {
        if (put_plain(d, items[i]))
            continue;
        PyObject *item = Py_NewRef(items[i]);
        bool ok = put_object(d, item);
        Py_DECREF(item);
        if (!ok)
            return depth < d->path_depth && fault_at_index(&d->fault, (size_t)i);
        if (Py_SIZE(sequence) != n)
            return refuse_change(d);
        items = PySequence_Fast_ITEMS(sequence);
    }
    return leave(d);
}

/* A dict on its way through PyDict_Next. */
struct pairs {
    PyObject *dict;
    Py_ssize_t size, index;
    Py_ssize_t position; /* from which the pair at hand was found */
    PyObject *moments;   /* a set of the keys so far that hold times, as they will come back */
};

/* Two datetimes that Python tells apart can be one moment: two in the hour that a zone repeats,
 * or with naive_utc a naive and an aware one. */
static NOINLINE bool note_moment(struct dumper *d, struct pairs *p, PyObject *key)
{
    WValue v = WV_NIL;
    size_t weight = 0;
    if (p->moments == NULL)
        p->moments = PySet_New(NULL);
    struct workspace *space = p->moments != NULL ? workspace_take(NULL) : NULL;
    struct loader loader = {.space = space};
    bool ok = space != NULL && dump_value(space, key, d->naive_utc, &v, &weight);
    PyObject *moment = ok ? load_key(&loader, v) : NULL;
    loader_forget(&loader);
    workspace_return(space);
    Py_ssize_t before = moment != NULL ? PySet_GET_SIZE(p->moments) : 0;
    ok = moment != NULL && PySet_Add(p->moments, moment) == 0;
    Py_XDECREF(moment);
    return ok && (PySet_GET_SIZE(p->moments) > before ||
                  refuse(&d->fault, "in UTC, this key repeats an earlier one"));
}

static bool put_key(struct dumper *d, struct pairs *p, PyObject *key)
{
    size_t times = d->times;
    return put_object(d, key) && (d->times == times || note_moment(d, p, key));
}

/* A dict that has been rebuilt may have its old size, but its keys have moved. */
static bool is_in_place(const struct pairs *p, const PyObject *key)
{
    Py_ssize_t position = p->position;
    PyObject *there = NULL;
    return PyDict_GET_SIZE(p->dict) == p->size && PyDict_Next(p->dict, &position, &there, NULL) &&
           there == key;
}

INLINE bool put_pair(struct dumper *d, struct pairs *p, PyObject *key, PyObject *value)
{
    bool has_key = put_plain(d, key);
    if (LIKELY(has_key) && put_plain(d, value))
        return true;
    size_t calls = d->calls;
    size_t depth = d->depth - 1;
    bool ok = false;
    Py_INCREF(key);
    Py_INCREF(value);
    if (!has_key && !put_key(d, p, key))
        ok = depth < d->path_depth && fault_at_key(&d->fault, (size_t)p->index);
    else if (!(!has_key && put_plain(d, value)) && !put_object(d, value))
        ok = depth < d->path_depth && fault_at_value(&d->fault, (size_t)p->index, key);
    else
        ok = true;
    Py_DECREF(value);
    ok = ok && (d->calls == calls || is_in_place(p, key) || refuse_change(d));
    Py_DECREF(key);
    return ok;
}

static bool put_dict(struct dumper *d, PyObject *dict)
{
    struct pairs p = {dict, .size = PyDict_GET_SIZE(dict)};
    if (!enter(d, dict, 2 * (size_t)p.size))
        return false;
    wv_begin_hash(d->builder);
    size_t calls = d->calls;
    Py_ssize_t next = 0;
    PyObject *key = NULL;
    PyObject *value = NULL;
    bool ok = true;
    for (; ok && p.index < p.size; p.index++, p.position = next)
        ok =
            PyDict_Next(dict, &next, &key, &value) ? put_pair(d, &p, key, value) : refuse_change(d);
    if (ok && d->calls != calls && PyDict_Next(dict, &next, NULL, NULL))
        ok = refuse_change(d);
    Py_XDECREF(p.moments);
    return ok && leave(d);
}

/* ---- Any object ---- */

static NOINLINE bool pause_and_put(struct dumper *d, PyObject *object)
{
    d->next_pause = d->weight + LONG_WORK;
    d->calls++;
    return check(wv_builder_status(d->builder), &d->space->error) && PyErr_CheckSignals() == 0 &&
           (put_plain(d, object) || put_object(d, object));
}

/* Takes what put_plain did not. The caller holds a reference. */
static bool put_object(struct dumper *d, PyObject *object)
{
    if (d->weight >= d->next_pause)
        return pause_and_put(d, object);
    if (PyDict_CheckExact(object))
        return put_dict(d, object);
    if (PyList_CheckExact(object) || PyTuple_CheckExact(object))
        return put_sequence(d, object);
    return put_scalar(d, object);
}

/* It leaves `open` unset, as clearing that would show in the time for a small value. */
static void dumper_init(struct dumper *d, struct workspace *space, bool naive_utc)
{
    memset(d, 0, offsetof(struct dumper, open));
    d->space = space;
    d->builder = space->builder;
    d->naive_utc = naive_utc;
    d->next_pause = LONG_WORK;
    d->path_depth = SIZE_MAX;
}

static bool put_row(struct dumper *d, PyObject *row, size_t index)
{
    d->values = 0;
    if (put_plain(d, row) || put_object(d, row))
        return true;
    if (index != NO_ROW)
        fault_at_index(&d->fault, index);
    return fault_raise(&d->fault);
}

bool dump_value(struct workspace *space, PyObject *object, bool naive_utc, WValue *out,
                size_t *weight)
{
    struct dumper d;
    const WValue *values = NULL;
    dumper_init(&d, space, naive_utc);
    if (!put_row(&d, object, NO_ROW) ||
        !check(wv_builder_finish(d.builder, &values).status, &space->error))
        return false;
    *out = values[0];
    *weight = d.weight;
    return true;
}

/* ---- Rows ---- */

static bool pass_on(struct dumper *d, row_sink *sink, void *context)
{
    const WValue *rows = NULL;
    wv_result made = wv_builder_finish(d->builder, &rows);
    d->weight = 0;
    d->next_pause = LONG_WORK;
    return check(made.status, &d->space->error) &&
           (made.count == 0 || sink(context, rows, made.count));
}

bool dump_rows(struct workspace *space, PyObject *rows, bool naive_utc, row_sink *sink,
               void *context)
{
    struct dumper d;
    if (PyType_HasFeature(Py_TYPE(rows), Py_TPFLAGS_MAPPING) || PyUnicode_Check(rows) ||
        PyBytes_Check(rows)) {
        PyErr_Format(PyExc_TypeError, "expected rows, not one %.80s; put it in a list",
                     Py_TYPE(rows)->tp_name);
        return false;
    }
    dumper_init(&d, space, naive_utc);
    PyObject *iterator = PyObject_GetIter(rows);
    bool ok = iterator != NULL;
    for (size_t index = 0; ok; index++) {
        PyObject *row = PyIter_Next(iterator);
        if (row == NULL)
            break;
        ok = put_row(&d, row, index);
        Py_DECREF(row);
        if (ok && d.weight >= CHUNK_WEIGHT)
            ok = pass_on(&d, sink, context);
    }
    Py_XDECREF(iterator);
    return ok && !PyErr_Occurred() && pass_on(&d, sink, context);
}

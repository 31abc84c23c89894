/* The scalars of NumPy and pandas. Neither is imported: a program that has such a value has done
 * so.
 */
#include "native.h"

#define NS_PER_SECOND INT64_C(1000000000)
#define NOT_A_TIME INT64_MIN

/* A module's attribute. NULL, and no failure, if the module is not imported or has none as yet. */
static PyObject *find(PyObject *package, PyObject *attribute)
{
    PyObject *module = NULL;
    PyObject *found = NULL;
    if (PyDict_GetItemRef(PyImport_GetModuleDict(), package, &module) > 0 && PyModule_Check(module))
        (void)PyDict_GetItemRef(PyModule_GetDict(module), attribute, &found);
    Py_XDECREF(module);
    return found;
}

/* Is the object that attribute, or if that is a class, an instance of it? */
static bool is_a(PyObject *object, PyObject *package, PyObject *attribute)
{
    PyObject *found = find(package, attribute);
    bool matches =
        found != NULL &&
        (PyType_Check(found) ? PyObject_TypeCheck(object, (PyTypeObject *)found) : object == found);
    Py_XDECREF(found);
    return matches;
}

static bool nil_word(struct conversion *Py_UNUSED(c), PyObject *Py_UNUSED(object), WValue *out)
{
    *out = WV_NIL;
    return true;
}

static bool bool_word(struct conversion *Py_UNUSED(c), PyObject *object, WValue *out)
{
    int truth = PyObject_IsTrue(object);
    *out = wv_box_bool(truth > 0);
    return truth >= 0;
}

/* ---- datetime64 and timedelta64: a count of some unit ---- */

struct unit {
    const char *name;
    int64_t months, seconds, per_second; /* it is so many months, or else seconds / per_second */
};

static const struct unit units[] = {
    {"us", 0, 1, 1000000},
    {"ns", 0, 1, NS_PER_SECOND},
    {"ms", 0, 1, 1000},
    {"s", 0, 1, 1},
    {"m", 0, 60, 1},
    {"h", 0, 3600, 1},
    {"D", 0, 86400, 1},
    {"W", 0, 604800, 1},
    {"M", 1, 0, 1},
    {"Y", 12, 0, 1},
    {"ps", 0, 1, 1000 * NS_PER_SECOND},
    {"fs", 0, 1, 1000000 * NS_PER_SECOND},
    {"as", 0, 1, NS_PER_SECOND *NS_PER_SECOND},
};

struct count {
    int64_t n;
    const struct unit *unit; /* NULL for NaT */
};

static bool refuse_range(struct conversion *c)
{
    return refuse(&c->fault, "the time is beyond the range of a WValue");
}

static bool read_unit(struct conversion *c, PyObject *scalar, struct count *out)
{
    const char *name = NULL;
    int step = 0;
    PyObject *function = find(name_numpy, name_datetime_data);
    PyObject *dtype = function != NULL ? PyObject_GetAttr(scalar, name_dtype) : NULL;
    PyObject *data = dtype != NULL ? PyObject_CallOneArg(function, dtype) : NULL;
    bool ok = data != NULL && PyArg_ParseTuple(data, "si", &name, &step);
    for (size_t i = 0; ok && out->unit == NULL && i < sizeof units / sizeof *units; i++)
        out->unit = strcmp(name, units[i].name) == 0 ? &units[i] : NULL;
    Py_XDECREF(function);
    Py_XDECREF(dtype);
    Py_XDECREF(data);
    if (out->unit == NULL)
        return !PyErr_Occurred() && refuse(&c->fault, "the time has no unit");
    return !__builtin_mul_overflow(out->n, step, &out->n) || refuse_range(c);
}

static bool read_count(struct conversion *c, PyObject *scalar, struct count *out)
{
    Py_buffer view;
    *out = (struct count){0};
    if (PyObject_GetBuffer(scalar, &view, PyBUF_SIMPLE) < 0)
        return false;
    memcpy(&out->n, view.buf, Py_MIN(sizeof out->n, (size_t)view.len));
    PyBuffer_Release(&view);
    return out->n == NOT_A_TIME || read_unit(c, scalar, out);
}

static bool split_count(struct conversion *c, struct count count, wv_timestamp *out)
{
    int64_t per_second = count.unit->per_second;
    int64_t rest = count.n % per_second;
    int64_t whole = count.n / per_second - (rest < 0);
    int64_t per_ns = Py_MAX(per_second / NS_PER_SECOND, 1);
    rest += rest < 0 ? per_second : 0;
    if (rest % per_ns != 0)
        return refuse(&c->fault, "the time is finer than a nanosecond");
    out->nanoseconds = (int32_t)(rest / per_ns * Py_MAX(NS_PER_SECOND / per_second, 1));
    return !__builtin_mul_overflow(whole, count.unit->seconds, &out->seconds) || refuse_range(c);
}

/* A day or a longer unit is a date, as NumPy's item() gives it. */
static bool day_word(struct conversion *c, PyObject *scalar, WValue *out)
{
    bool is_exact = false;
    PyObject *date = PyObject_CallMethodNoArgs(scalar, name_item);
    if (date == NULL)
        return false;
    word_maker *make = time_maker(date, &is_exact);
    bool ok = make != NULL ? make(c, date, out)
                           : refuse(&c->fault, "the date is outside the years 1 to 9999");
    Py_DECREF(date);
    return ok;
}

static bool moment_word(struct conversion *c, PyObject *scalar, bool is_aware, WValue *out)
{
    struct count count;
    wv_timestamp time = {0};
    if (!read_count(c, scalar, &count))
        return false;
    if (count.unit == NULL)
        return nil_word(c, scalar, out);
    if (count.unit->months != 0 || count.unit->seconds >= 86400)
        return day_word(c, scalar, out);
    return split_count(c, count, &time) && clock_word(c, time, is_aware, out);
}

static bool datetime64_word(struct conversion *c, PyObject *scalar, WValue *out)
{
    return moment_word(c, scalar, false, out);
}

static bool timedelta64_word(struct conversion *c, PyObject *scalar, WValue *out)
{
    struct count count;
    wv_timestamp span = {0};
    wv_duration_months_ms calendar = {0};
    if (!read_count(c, scalar, &count))
        return false;
    if (count.unit == NULL)
        return nil_word(c, scalar, out);
    if (count.unit->months == 0)
        return split_count(c, count, &span) && span_word(c, span, out);
    if (__builtin_mul_overflow(count.n, count.unit->months, &calendar.months))
        return refuse_range(c);
    return check(wv_make_duration_months_ms(c->heap, calendar, out), NULL);
}

/* ---- pandas' times, whose fields as a datetime or timedelta may be cut. `asm8` is whole. ---- */

static bool timestamp_word(struct conversion *c, PyObject *timestamp, WValue *out)
{
    PyObject *zone = PyObject_GetAttr(timestamp, name_tzinfo);
    PyObject *scalar = zone != NULL ? PyObject_GetAttr(timestamp, name_asm8) : NULL;
    bool ok = scalar != NULL && moment_word(c, scalar, zone != Py_None, out);
    Py_XDECREF(zone);
    Py_XDECREF(scalar);
    return ok;
}

static bool pandas_timedelta_word(struct conversion *c, PyObject *timedelta, WValue *out)
{
    PyObject *scalar = PyObject_GetAttr(timedelta, name_asm8);
    bool ok = scalar != NULL && timedelta64_word(c, scalar, out);
    Py_XDECREF(scalar);
    return ok;
}

/* ---- Which it is ---- */

/* A longdouble need not be. */
static bool is_a_double(PyObject *scalar)
{
    PyObject *number = PyNumber_Float(scalar);
    bool is_equal = number != NULL && (isnan(PyFloat_AS_DOUBLE(number)) ||
                                       PyObject_RichCompareBool(scalar, number, Py_EQ) > 0);
    Py_XDECREF(number);
    return is_equal;
}

static word_maker *scalar_maker(PyObject *scalar)
{
    PyObject *dtype = PyObject_GetAttr(scalar, name_dtype);
    PyObject *kind = dtype != NULL ? PyObject_GetAttr(dtype, name_kind) : NULL;
    Py_UCS4 letter = kind != NULL ? PyUnicode_ReadChar(kind, 0) : 0;
    Py_XDECREF(dtype);
    Py_XDECREF(kind);
    switch (letter) {
    case 'b': return bool_word;
    case 'i':
    case 'u': return int_word;
    case 'f':
        return !is_a(scalar, name_numpy, name_longdouble) || is_a_double(scalar) ? float_word
                                                                                 : NULL;
    case 'M': return datetime64_word;
    case 'm': return timedelta64_word;
    default: return NULL;
    }
}

word_maker *numpy_maker(PyObject *object)
{
    if (is_a(object, name_numpy, name_generic))
        return scalar_maker(object);
    if (is_a(object, name_pandas, name_Timestamp))
        return timestamp_word;
    if (is_a(object, name_pandas, name_Timedelta))
        return pandas_timedelta_word;
    return is_a(object, name_pandas, name_NA) || is_a(object, name_pandas, name_NaT) ? nil_word
                                                                                     : NULL;
}

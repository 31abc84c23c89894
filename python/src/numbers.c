/* Numbers beyond a word or of a subclass, and the two types that are made of one: Decimal and UUID.
 * Only the base types' own methods are called, since a subclass may give anything. */
#include "native.h"

#define LIMBS_MAX (WV_BIGINT_MAX_BITS / 64)
#define DIGITS_MAX 19729 /* of 2^WV_BIGINT_MAX_BITS */
#define INT64_DIGITS 18  /* int64_t holds every number of this many */
#define UUID_SIZE 16

PyTypeObject *DecimalType, *UuidType;
static PyObject *unknown_safety, *as_tuple;

static PyObject *import_from(const char *module_name, const char *name)
{
    PyObject *module = PyImport_ImportModule(module_name);
    PyObject *object = module != NULL ? PyObject_GetAttrString(module, name) : NULL;
    Py_XDECREF(module);
    return object;
}

bool numbers_init(void)
{
    PyObject *safety = import_from("uuid", "SafeUUID");
    unknown_safety = safety != NULL ? PyObject_GetAttrString(safety, "unknown") : NULL;
    Py_XDECREF(safety);
    UuidType = unknown_safety ? (PyTypeObject *)import_from("uuid", "UUID") : NULL;
    DecimalType = UuidType ? (PyTypeObject *)import_from("decimal", "Decimal") : NULL;
    as_tuple = DecimalType ? PyObject_GetAttrString((PyObject *)DecimalType, "as_tuple") : NULL;
    return as_tuple != NULL;
}

/* ---- Integers, as bytes with the highest first ---- */

static bool magnitude_to_bytes(PyObject *magnitude, uint8_t *bytes, size_t size)
{
    PyObject *made = PyObject_CallMethod(magnitude, "to_bytes", "n", (Py_ssize_t)size);
    if (made == NULL)
        return false;
    memcpy(bytes, PyBytes_AS_STRING(made), size);
    Py_DECREF(made);
    return true;
}

static PyObject *magnitude_from_bytes(const uint8_t *bytes, size_t size)
{
    return PyObject_CallMethod((PyObject *)&PyLong_Type, "from_bytes", "y#", bytes,
                               (Py_ssize_t)size);
}

/* Gives -1 after a failure. */
static Py_ssize_t bit_length(PyObject *integer)
{
    PyObject *length = PyObject_CallMethod(integer, "bit_length", NULL);
    Py_ssize_t bits = length != NULL ? PyLong_AsSsize_t(length) : -1;
    Py_XDECREF(length);
    return bits;
}

/* Fills in all of *out but its sign. */
static bool limbs_of(PyObject *integer, struct fault *fault, uint64_t limbs[LIMBS_MAX],
                     wv_bigint *out)
{
    uint8_t bytes[8 * LIMBS_MAX];
    Py_ssize_t bits = bit_length(integer);
    if (bits > WV_BIGINT_MAX_BITS)
        return refuse(fault, "the number has more than %d bits", WV_BIGINT_MAX_BITS);
    size_t count = (size_t)(bits + 63) / 64;
    PyObject *magnitude = bits >= 0 ? PyNumber_Absolute(integer) : NULL;
    bool ok = magnitude != NULL && magnitude_to_bytes(magnitude, bytes, 8 * count);
    Py_XDECREF(magnitude);
    if (!ok)
        return false;
    memset(limbs, 0, count * sizeof *limbs);
    for (size_t i = 0; i < 8 * count; i++)
        limbs[i / 8] |= (uint64_t)bytes[8 * count - 1 - i] << 8 * (i % 8);
    out->count = count;
    out->limbs = limbs;
    return true;
}

static PyObject *int_of_limbs(wv_bigint value)
{
    uint8_t bytes[8 * LIMBS_MAX];
    size_t size = 8 * value.count;
    for (size_t i = 0; i < size; i++)
        bytes[size - 1 - i] = (uint8_t)(value.limbs[i / 8] >> 8 * (i % 8));
    PyObject *integer = value.count == 1 ? PyLong_FromUnsignedLongLong(value.limbs[0])
                                         : magnitude_from_bytes(bytes, size);
    if (integer != NULL && value.negative)
        Py_SETREF(integer, PyNumber_Negative(integer));
    return integer;
}

/* It takes any object with __index__. */
bool int_word(struct conversion *c, PyObject *object, WValue *out)
{
    uint64_t limbs[LIMBS_MAX];
    int overflow = 0;
    PyObject *integer = PyNumber_Index(object);
    if (integer == NULL)
        return false;
    long long narrow = PyLong_AsLongLongAndOverflow(integer, &overflow);
    wv_bigint wide = {.negative = overflow < 0};
    bool ok = overflow == 0 ? check(wv_make_int(c->heap, narrow, out), NULL)
                            : limbs_of(integer, &c->fault, limbs, &wide) &&
                                  check(wv_make_bigint(c->heap, wide, out), NULL);
    Py_DECREF(integer);
    return ok;
}

/* It takes any object with __float__. */
bool float_word(struct conversion *Py_UNUSED(c), PyObject *object, WValue *out)
{
    double number = PyFloat_AsDouble(object);
    *out = wv_box_double(number);
    return number != -1 || !PyErr_Occurred();
}

PyObject *int_object(const wv_heap *heap, WValue v)
{
    uint64_t scratch = 0;
    wv_bigint value;
    return check(wv_read_bigint(heap, v, &scratch, &value), NULL) ? int_of_limbs(value) : NULL;
}

/* ---- Decimals. Nothing here rounds, whatever the caller's decimal context. ---- */

static PyObject *decimal_of_parts(bool negative, PyObject *digits, int scale)
{
    return PyObject_CallFunction((PyObject *)DecimalType, "((iOi))", negative, digits, scale);
}

static bool limbs_of_digits(PyObject *digits, struct fault *fault, uint64_t limbs[LIMBS_MAX],
                            wv_bigint *out)
{
    Py_ssize_t count = PyTuple_GET_SIZE(digits);
    if (count > DIGITS_MAX) /* before the conversion, which takes quadratic time */
        return refuse(fault, "the number has more than %d bits", WV_BIGINT_MAX_BITS);
    if (count <= INT64_DIGITS) {
        limbs[0] = 0;
        for (Py_ssize_t i = 0; i < count; i++)
            limbs[0] = 10 * limbs[0] + (uint64_t)PyLong_AsLong(PyTuple_GET_ITEM(digits, i));
        out->count = limbs[0] != 0;
        out->limbs = limbs;
        return true;
    }
    PyObject *whole = decimal_of_parts(false, digits, 0);
    if (whole != NULL)
        Py_SETREF(whole, PyNumber_Long(whole));
    bool ok = whole != NULL && limbs_of(whole, fault, limbs, out);
    Py_XDECREF(whole);
    return ok;
}

/* `parts` is a sign, a tuple of digits and an exponent. Minus zero becomes the zero that it equals.
 */
static bool decimal_parts_word(wv_heap *heap, PyObject *parts, struct fault *fault, WValue *out)
{
    uint64_t limbs[LIMBS_MAX];
    wv_bigint sig = {.negative = PyObject_IsTrue(PyTuple_GET_ITEM(parts, 0))};
    if (!PyLong_Check(PyTuple_GET_ITEM(parts, 2)))
        return refuse(fault, "a Decimal that is NaN or infinite has no WValue; use a float");
    long long scale = PyLong_AsLongLong(PyTuple_GET_ITEM(parts, 2));
    if (scale < INT32_MIN || scale > INT32_MAX)
        return refuse(fault, "the Decimal's exponent does not fit in 32 bits");
    if (!limbs_of_digits(PyTuple_GET_ITEM(parts, 1), fault, limbs, &sig))
        return false;
    return check(wv_make_wide_decimal(heap, sig, (int32_t)scale, out), NULL);
}

bool decimal_word(struct conversion *c, PyObject *object, WValue *out)
{
    PyObject *parts = PyObject_CallOneArg(as_tuple, object);
    bool ok = parts != NULL && decimal_parts_word(c->heap, parts, &c->fault, out);
    Py_XDECREF(parts);
    return ok;
}

/* By way of Decimal(int), since Python refuses to make text of a very long int. */
static PyObject *wide_decimal_object(const wv_heap *heap, WValue v)
{
    uint64_t limbs[LIMBS_MAX];
    wv_bigint sig;
    int32_t scale = 0;
    if (!check(wv_read_wide_decimal(heap, v, limbs, LIMBS_MAX, &sig, &scale), NULL))
        return NULL;
    PyObject *made = int_of_limbs(sig);
    if (made != NULL)
        Py_SETREF(made, PyObject_CallOneArg((PyObject *)DecimalType, made));
    if (made != NULL)
        Py_SETREF(made, PyObject_CallOneArg(as_tuple, made));
    if (made != NULL)
        Py_SETREF(made, decimal_of_parts(sig.negative, PyTuple_GET_ITEM(made, 1), scale));
    return made;
}

PyObject *decimal_object(const wv_heap *heap, WValue v)
{
    char text[48];
    wv_decimal narrow;
    if (wv_read_decimal(heap, v, &narrow) != WV_OK)
        return wide_decimal_object(heap, v);
    (void)snprintf(text, sizeof text, "%lldE%d", (long long)narrow.sig, (int)narrow.scale);
    return PyObject_CallFunction((PyObject *)DecimalType, "s", text);
}

/* ---- UUIDs ---- */

bool uuid_word(struct conversion *c, PyObject *object, WValue *out)
{
    uint8_t bytes[UUID_SIZE];
    PyObject *number = PyObject_GetAttr(object, name_int);
    bool ok = number != NULL &&
              (PyLong_CheckExact(number) || refuse(&c->fault, "the UUID's `int` is not an int")) &&
              magnitude_to_bytes(number, bytes, sizeof bytes);
    Py_XDECREF(number);
    return ok && check(wv_make_uuid(c->heap, bytes, out), NULL);
}

/* It sets the two attributes as unpickling does, which is several times as fast as UUID(). */
PyObject *uuid_object(const wv_heap *heap, WValue v)
{
    uint8_t bytes[UUID_SIZE];
    if (!check(wv_read_uuid(heap, v, bytes), NULL))
        return NULL;
    PyObject *number = magnitude_from_bytes(bytes, sizeof bytes);
    PyObject *uuid = number != NULL ? UuidType->tp_alloc(UuidType, 0) : NULL;
    if (uuid != NULL && (PyObject_GenericSetAttr(uuid, name_int, number) < 0 ||
                         PyObject_GenericSetAttr(uuid, name_is_safe, unknown_safety) < 0))
        Py_CLEAR(uuid);
    Py_XDECREF(number);
    return uuid;
}

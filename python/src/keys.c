/* Keys that Python tells apart can come back as one: two datetimes in the hour that a zone repeats,
 * None and pandas' NA, or a key and what the hook gives for another. No dict could then hold them.
 */
#include "native.h"

static bool check_value(struct loader *l, WValue v);

static bool check_distinct(struct loader *l, const wv_cursor *hash)
{
    PyObject *seen = PySet_New(NULL);
    bool ok = seen != NULL;
    for (size_t pair = 0; ok && pair < hash->length; pair++) {
        PyObject *key = load_key(l, hash->keys[pair]);
        ok = key != NULL && PySet_Add(seen, key) == 0;
        Py_XDECREF(key);
        if (ok && (size_t)PySet_GET_SIZE(seen) == pair) {
            refuse(&l->fault, "this key would come back equal to an earlier one");
            ok = fault_at_key(&l->fault, pair);
        }
    }
    Py_XDECREF(seen);
    return ok;
}

static bool fault_at_pair(struct loader *l, const wv_cursor *hash, size_t pair)
{
    struct loader other = {.heap = l->heap};
    PyObject *key = l->fault.cause != NULL ? load_key(&other, hash->keys[pair]) : NULL;
    loader_forget(&other);
    if (key == NULL)
        Py_CLEAR(l->fault.cause);
    fault_at_value(&l->fault, pair, key);
    Py_XDECREF(key);
    return false;
}

/* Hashes with the same keys mostly share them, so each list is checked once. */
static bool check_hash(struct loader *l, const wv_cursor *hash)
{
    WValue address = (uintptr_t)hash->keys;
    if (hash->length > 1 && memo_find(&l->shapes, address) == NULL &&
        !(check_distinct(l, hash) && memo_set(&l->shapes, address, Py_None)))
        return false;
    for (size_t pair = 0; pair < hash->length; pair++) {
        if (!check_value(l, hash->values[pair]))
            return fault_at_pair(l, hash, pair);
    }
    return true;
}

static bool check_value(struct loader *l, WValue v)
{
    wv_cursor cursor;
    if (!wv_is_object(v))
        return true;
    if (wv_read_hash(l->heap, v, &cursor) == WV_OK)
        return check_hash(l, &cursor);
    if (wv_read_array(l->heap, v, &cursor) != WV_OK)
        return true;
    for (size_t i = 0; i < cursor.length; i++) {
        if (!check_value(l, cursor.values[i]))
            return fault_at_index(&l->fault, i);
    }
    return true;
}

bool check_keys(const wv_heap *heap, const WValue *rows, size_t n, size_t first)
{
    struct loader l = {.heap = heap, .max_bytes = UINT64_MAX};
    size_t i = 0;
    while (i < n && check_value(&l, rows[i]))
        i++;
    loader_forget(&l);
    if (i < n && first != NO_ROW)
        fault_at_index(&l.fault, first + i);
    return i == n || fault_raise(&l.fault);
}

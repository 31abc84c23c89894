/* An array for interned strings, and for other words a hash table that is at most half full. Both
 * hold a reference to each object. */
#include "native.h"

#define FIRST_BITS 6

/* It differs by process, so that no input can be made whose words all collide. */
uint64_t memo_multiplier;

bool memo_init(void)
{
    PyObject *text = PyUnicode_FromString("wvcodec");
    if (text == NULL)
        return false;
    memo_multiplier = (uint64_t)PyObject_Hash(text) * UINT64_C(0x9E3779B97F4A7C15) | 1;
    Py_DECREF(text);
    return true;
}

static bool memo_grow(struct memo *memo)
{
    unsigned bits = memo->capacity != 0 ? 64 - memo->shift + 2 : FIRST_BITS;
    struct memo grown = *memo;
    grown.capacity = (size_t)1 << bits;
    grown.shift = 64 - bits;
    grown.entries = PyMem_Calloc(grown.capacity, sizeof *grown.entries);
    if (grown.entries == NULL)
        return check(WV_ERR_NO_MEMORY, NULL);
    for (size_t i = 0; i < memo->capacity; i++) {
        if (memo->entries[i].word != WV_NIL)
            *memo_place(&grown, memo->entries[i].word) = memo->entries[i];
    }
    PyMem_Free(memo->entries);
    *memo = grown;
    return true;
}

static bool memo_set_interned(struct memo *memo, size_t index, PyObject *object)
{
    size_t old = memo->interned_capacity;
    if (index >= old) {
        size_t capacity = 2 * index + 32;
        void *grown = PyMem_Realloc((void *)memo->interned, capacity * sizeof(PyObject *));
        if (grown == NULL)
            return check(WV_ERR_NO_MEMORY, NULL);
        memo->interned = (PyObject **)grown;
        memo->interned_capacity = capacity;
        memset((void *)(memo->interned + old), 0, (capacity - old) * sizeof(PyObject *));
    }
    Py_XSETREF(memo->interned[index], Py_NewRef(object));
    return true;
}

bool memo_set(struct memo *memo, WValue word, PyObject *object)
{
    if (is_interned(word))
        return memo_set_interned(memo, wv_unbox_string_slab(word), object);
    if (2 * memo->count >= memo->capacity && !memo_grow(memo))
        return false;
    struct memo_entry *entry = memo_place(memo, word);
    memo->count += entry->word == WV_NIL;
    entry->word = word;
    Py_XSETREF(entry->object, Py_NewRef(object));
    return true;
}

void memo_clear(struct memo *memo)
{
    if (memo->capacity == 0 && memo->interned_capacity == 0)
        return;
    for (size_t i = 0; i < memo->capacity; i++)
        Py_XDECREF(memo->entries[i].object);
    for (size_t i = 0; i < memo->interned_capacity; i++)
        Py_XDECREF(memo->interned[i]);
    PyMem_Free(memo->entries);
    PyMem_Free((void *)memo->interned);
    *memo = (struct memo){0};
}

/* Strings to str objects. */
#include "native.h"

#define KEY_LENGTH_MAX 64
#define KEY_BITS 9

/* Messages mostly have the keys of earlier ones, which are then neither made nor hashed again. The
 * GIL guards this table, so with none it is not used. */
static PyObject *recent_keys[1 << KEY_BITS];

void strings_init(void) { memset((void *)recent_keys, 0, sizeof recent_keys); }

/* All the bytes, folded into a word in which a byte's high bit is set if one of theirs is. An
 * inline string has 8 to read. */
INLINE uint64_t fold(const char *bytes, size_t length, bool is_inline)
{
    uint64_t bits = 0;
    uint64_t eight = 0;
    uint32_t ends[2];
    if (is_inline || length >= 8) {
        memcpy(&bits, is_inline ? bytes : bytes + length - 8, 8);
    } else if (length >= 4) {
        memcpy(&ends[0], bytes, 4);
        memcpy(&ends[1], bytes + length - 4, 4);
        bits = (uint64_t)ends[0] << 32 | ends[1];
    } else {
        bits = UINT64_MAX; /* the library keeps these inline */
    }
    for (size_t i = 0; i + 8 < length; i += 8) {
        memcpy(&eight, bytes + i, 8);
        bits |= eight;
    }
    return bits;
}

INLINE PyObject *ascii_object(const char *bytes, size_t length)
{
    PyObject *ascii = PyUnicode_New((Py_ssize_t)length, 127);
    if (ascii != NULL)
        memcpy((PyASCIIObject *)ascii + 1, bytes, length);
    return ascii;
}

static PyObject *key_object(const char *bytes, size_t length, uint64_t folded)
{
    uint64_t mixed =
        (folded + length + ((uint64_t)bytes[length / 2] << 8)) * UINT64_C(0x9E3779B97F4A7C15);
    PyObject **recent = &recent_keys[mixed >> (64 - KEY_BITS)];
    if (*recent != NULL && (size_t)PyUnicode_GET_LENGTH(*recent) == length &&
        memcmp((PyASCIIObject *)*recent + 1, bytes, length) == 0)
        return Py_NewRef(*recent);
    PyObject *key = ascii_object(bytes, length);
    Py_XSETREF(*recent, Py_XNewRef(key));
    return key;
}

PyObject *string_object(const wv_heap *heap, WValue v, bool is_key)
{
    char scratch[8];
    const char *bytes = scratch;
    size_t length = 0;
    bool is_inline = wv_string_mode_of(v) == WV_STRING_INLINE;
    wv_status status = WV_OK;
    if (is_inline)
        length = wv_unbox_string_inline(v, scratch);
    else
        status = wv_read_string(heap, v, scratch, &bytes, &length);
    if (!check(status, NULL))
        return NULL;
    uint64_t folded = fold(bytes, length, is_inline);
    if ((folded & UINT64_C(0x8080808080808080)) == 0)
        return HAS_GIL && is_key && length <= KEY_LENGTH_MAX ? key_object(bytes, length, folded)
                                                             : ascii_object(bytes, length);
    PyObject *text = PyUnicode_DecodeUTF8(bytes, (Py_ssize_t)length, "surrogatepass");
    if (text != NULL || !PyErr_ExceptionMatches(PyExc_UnicodeDecodeError))
        return text;
    PyErr_Clear();
    Py_RETURN_NONE;
}

#include "arrow/names.h"
#include "base/utf8.h"

#define NAMES_PREFIX "wv_"
#define NAMES_PREFIX_SIZE (sizeof NAMES_PREFIX - 1)

/* ---- Keys ---- */

bool wv_same_but_for_case(const char *a, const char *b, size_t length)
{
    size_t i = 0;
    while (i < length && wv_fold_case(a[i]) == wv_fold_case(b[i]))
        i++;
    return i == length;
}

static bool names_is(const char *key, size_t length, const char *ours)
{
    return length == strlen(ours) && wv_same_but_for_case(key, ours, length);
}

/* The length of a leading wv_NUMBER_, whatever its first three bytes are; or 0. */
static size_t names_prefix_length(const char *text, size_t length)
{
    size_t i = NAMES_PREFIX_SIZE;
    while (i < length && text[i] >= '0' && text[i] <= '9')
        i++;
    return i > NAMES_PREFIX_SIZE && i < length && text[i] == '_' ? i + 1 : 0;
}

void wv_name_of_key(wv_text *name, const char *key, size_t length, size_t number, bool is_taken)
{
    const unsigned char *bytes = (const unsigned char *)key;
    bool looks_ours = names_is(key, length, WV_ARROW_TYPE_COLUMN) ||
                      names_is(key, length, WV_SHAPE_COLUMN) ||
                      (names_prefix_length(key, length) != 0 &&
                       wv_same_but_for_case(key, NAMES_PREFIX, NAMES_PREFIX_SIZE));
    if (!is_taken && !looks_ours && length != 0 && memchr(key, '\0', length) == NULL &&
        wv_is_utf8(bytes, length)) {
        wv_text_bytes(name, key, length);
        return;
    }
    wv_text_string(name, NAMES_PREFIX);
    wv_text_digits(name, number, 10, 1);
    wv_text_char(name, '_');
    for (size_t i = 0; i < length;) {
        uint32_t c = 0;
        size_t size = wv_utf8_decode(bytes + i, length - i, &c);
        if (size == 0 || c == '\0' || c == '%') {
            wv_text_char(name, '%');
            wv_text_digits(name, bytes[i++], 16, 2);
        } else {
            wv_text_bytes(name, key + i, size);
            i += size;
        }
    }
}

void wv_key_of_name(wv_text *key, const char *name)
{
    size_t length = strlen(name);
    size_t i =
        strncmp(name, NAMES_PREFIX, NAMES_PREFIX_SIZE) == 0 ? names_prefix_length(name, length) : 0;
    if (i == 0) {
        wv_text_bytes(key, name, length);
        return;
    }
    for (; i < length; i++) {
        int byte = name[i] == '%' && length - i > 2 ? wv_hex_byte(name + i + 1) : -1;
        wv_text_bytes(key, byte >= 0 ? &(const uint8_t){(uint8_t)byte} : (const void *)&name[i], 1);
        i += byte >= 0 ? 2 : 0;
    }
}

/* ---- Shapes ---- */

void wv_shape_add_name(wv_text *shape, const char *name)
{
    if (shape->length != 0)
        wv_text_char(shape, ',');
    for (;; name++) {
        size_t plain = strcspn(name, ",\\");
        wv_text_bytes(shape, name, plain);
        name += plain;
        if (*name == '\0')
            return;
        wv_text_char(shape, '\\');
        wv_text_char(shape, *name);
    }
}

void wv_shape_take_name(wv_text *name, const char **shape, const char *end)
{
    const char *at = *shape;
    for (; at < end && *at != ','; at++) {
        at += *at == '\\' && end - at > 1;
        wv_text_char(name, *at);
    }
    *shape = at + (at < end);
}

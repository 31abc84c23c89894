#include "names.h"
#include "report.h"
#include "json/text.h"

#include <wvcodec/extension.h>

enum { BYTES = WV_KIND_HASH + 1, TIMESTAMP, FOREIGN, UUID };

int type_number(const wv_heap *heap, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    wv_extension_kind extension = WV_EXTENSION_OTHER;
    require(wv_kind_of(heap, v, &kind));
    if (kind == WV_KIND_EXTENSION)
        (void)wv_extension_kind_of(heap, v, &extension);
    switch (extension) {
    case WV_EXTENSION_BYTES: return BYTES;
    case WV_EXTENSION_TIMESTAMP: return TIMESTAMP;
    case WV_EXTENSION_DATE: return WV_KIND_DATE;
    case WV_EXTENSION_DECIMAL: return WV_KIND_DECIMAL;
    case WV_EXTENSION_FOREIGN: return FOREIGN;
    case WV_EXTENSION_UUID: return UUID;
    default: return kind == WV_KIND_DURATION_MONTHS_MS ? WV_KIND_DURATION_NS : (int)kind;
    }
}

const char *type_name(int number)
{
    switch (number) {
    case WV_KIND_BIGINT: return "bigint";
    case WV_KIND_ARRAY: return "array";
    case WV_KIND_HASH: return "hash";
    case BYTES: return "bytes";
    case TIMESTAMP: return "timestamp";
    case FOREIGN: return "ext";
    case UUID: return "uuid";
    default: return wv_type_name((wv_type)number);
    }
}

void path_add_text(buffer *path, const char *step)
{
    if (path->size == 0 && *step == '[')
        buffer_add(path, ".", 1);
    buffer_add(path, step, strlen(step));
}

static bool is_name(const char *key, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (!is_letter(key[i]) && key[i] != '_' && (i == 0 || !is_digit(key[i])))
            return false;
    }
    return length != 0;
}

void path_add_key(buffer *path, const char *key, size_t length)
{
    enum { QUOTED_MAX = 60 };
    if (length <= QUOTED_MAX && is_name(key, length)) {
        path_add_text(path, ".");
        buffer_add(path, key, length);
        return;
    }
    size_t i = 0;
    path_add_text(path, "[\"");
    /* A long key is cut, but not inside a character. */
    for (; i < length && i < QUOTED_MAX + (starts_character(key[i]) ? 0 : 3U); i++) {
        if (key[i] == '"' || key[i] == '\\')
            path_add_text(path, "\\");
        if (key[i] == '\0')
            path_add_text(path, "\\x00");
        else
            buffer_add(path, &key[i], 1);
    }
    path_add_text(path, i < length ? "\"...]" : "\"]");
}

const char *path_text(buffer *path)
{
    *buffer_room(path, 1) = '\0';
    return path->size != 0 ? path->bytes : ".";
}

#include "names.h"
#include "report.h"
#include "json/text.h"

wv_kind kind_of(const wv_heap *heap, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    require(wv_general_kind_of(heap, v, &kind));
    return kind;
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

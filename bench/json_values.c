#include "json_values.h"

#include <errno.h>
#include <stdlib.h>

typedef struct file_reader {
    FILE *file;
    bool started;
} file_reader;

static size_t read_piece(void *buffer, size_t capacity, void *context)
{
    file_reader *reader = context;
    size_t size = fread(buffer, 1, capacity, reader->file);
    if (!reader->started && size >= 3 && memcmp(buffer, "\xEF\xBB\xBF", 3) == 0) {
        size -= 3;
        memmove(buffer, (char *)buffer + 3, size);
    }
    reader->started = true;
    return size;
}

json_t *json_read_file(const char *path)
{
    file_reader reader = {fopen(path, "rb"), false};
    if (reader.file == NULL) {
        fprintf(stderr, "%s: %s\n", path, strerror(errno));
        return NULL;
    }
    json_error_t error;
    json_t *json = json_load_callback(read_piece, &reader, JSON_VALUES_FLAGS, &error);
    if (ferror(reader.file)) {
        fprintf(stderr, "%s: cannot be read\n", path);
        json_decref(json);
        json = NULL;
    } else if (json == NULL) {
        fprintf(stderr, "%s:%d:%d: %s\n", path, error.line, error.column, error.text);
    }
    fclose(reader.file);
    return json;
}

static wv_status container_to_value(wv_heap *heap, json_t *json, WValue *out)
{
    bool is_array = json_is_array(json);
    size_t n = is_array ? json_array_size(json) : json_object_size(json);
    WValue *values = calloc(2 * n + 1, sizeof *values);
    if (values == NULL)
        return WV_ERR_NO_MEMORY;
    WValue *keys = values + n;

    wv_status status = WV_OK;
    void *pair = json_object_iter(json);
    for (size_t i = 0; i < n && status == WV_OK; i++) {
        json_t *item = is_array ? json_array_get(json, i) : json_object_iter_value(pair);
        if (!is_array) {
            status = wv_make_string(heap, json_object_iter_key(pair),
                                    json_object_iter_key_len(pair), &keys[i]);
            pair = json_object_iter_next(json, pair);
        }
        if (status == WV_OK)
            status = json_to_value(heap, item, &values[i]);
    }
    if (status == WV_OK)
        status = is_array ? wv_make_array(heap, values, n, out)
                          : wv_make_hash(heap, keys, values, n, out);
    free(values);
    return status;
}

wv_status json_to_value(wv_heap *heap, json_t *json, WValue *out)
{
    switch (json_typeof(json)) {
    case JSON_OBJECT:
    case JSON_ARRAY: return container_to_value(heap, json, out);
    case JSON_STRING:
        return wv_make_string(heap, json_string_value(json), json_string_length(json), out);
    case JSON_INTEGER: return wv_make_int(heap, json_integer_value(json), out);
    case JSON_REAL: *out = wv_box_double(json_real_value(json)); break;
    case JSON_TRUE: *out = WV_TRUE; break;
    case JSON_FALSE: *out = WV_FALSE; break;
    case JSON_NULL: *out = WV_NIL; break;
    }
    return WV_OK;
}

/* Counts the leaves from `count` on, and stores them unless `leaves` is NULL. */
static size_t collect_leaves(json_t *json, json_t **leaves, size_t count)
{
    if (json_is_array(json)) {
        for (size_t i = 0; i < json_array_size(json); i++)
            count = collect_leaves(json_array_get(json, i), leaves, count);
    } else if (json_is_object(json)) {
        for (void *pair = json_object_iter(json); pair; pair = json_object_iter_next(json, pair))
            count = collect_leaves(json_object_iter_value(pair), leaves, count);
    } else {
        if (leaves != NULL)
            leaves[count] = json;
        count++;
    }
    return count;
}

json_t **json_leaves(json_t *json, size_t *count)
{
    *count = collect_leaves(json, NULL, 0);
    json_t **leaves = (json_t **)calloc(*count + 1, sizeof(json_t *));
    if (leaves != NULL)
        collect_leaves(json, leaves, 0);
    return leaves;
}

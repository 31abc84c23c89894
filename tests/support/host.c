#include "support/host.h"
#include "support/test.h"

#include <stdlib.h>

/* Strings up to this long are in slab mode, with their place in `objects` as the index. */
enum { SHORT_STRING = 12 };

typedef struct mock_object {
    struct mock_object *moved_to;
    size_t size;  /* of `data`, in bytes */
    size_t words; /* how many WValues `data` holds; a container's are stored last first */
    bool negative;
    uint64_t data[];
} mock_object;

static mock_object *object_allocate(size_t size)
{
    mock_object *object = aligned_alloc(16, (sizeof *object + size + 15) / 16 * 16);
    EXPECT(object != NULL);
    *object = (mock_object){.size = size};
    return object;
}

/* NULL when asked to fail. */
static mock_object *object_new(mock_host *host, const void *data, size_t size, WValue tag_bits,
                               WValue *out)
{
    if (++host->made == host->fail_at)
        return NULL;
    if (host->count == host->capacity) {
        host->capacity = 2 * host->capacity + 64;
        void *grown = realloc((void *)host->objects, host->capacity * sizeof(mock_object *));
        EXPECT(grown != NULL);
        host->objects = (mock_object **)grown;
    }
    mock_object *object = host->objects[host->count++] = object_allocate(size);
    if (data != NULL)
        memcpy(object->data, data, size);
    *out = ((uintptr_t)object | tag_bits) ^ host->damage;
    return object;
}

static wv_status made(const mock_object *object) { return object ? WV_OK : WV_ERR_NO_MEMORY; }

static wv_status read_bytes(void *context, WValue v, const void **bytes, size_t *length)
{
    const mock_host *host = context;
    const mock_object *object = wv_unbox_object(v);
    if (!wv_is_object(v) && wv_string_mode_of(v) == WV_STRING_SLAB) {
        if (wv_unbox_string_slab(v) >= host->count)
            return WV_ERR_MALFORMED;
        object = host->objects[wv_unbox_string_slab(v)];
    }
    *bytes = object->data;
    *length = object->size;
    return WV_OK;
}

static wv_status read_string(void *context, WValue v, const char **bytes, size_t *length)
{
    const void *data = NULL;
    wv_status status = read_bytes(context, v, &data, length);
    *bytes = data;
    return status;
}

static wv_status make_string(void *context, const char *bytes, size_t length, bool symbol,
                             WValue *out)
{
    mock_host *host = context;
    EXPECT(length > WV_INLINE_STRING_MAX);
    mock_object *object =
        object_new(host, bytes, length, UINT64_C(0xFFF900000000000E) | symbol, out);
    if (object != NULL && length <= SHORT_STRING)
        return (symbol ? wv_box_symbol_slab : wv_box_string_slab)((int64_t)host->count - 1, out);
    return made(object);
}

static wv_status read_bigint(void *context, WValue v, wv_bigint *out)
{
    const mock_object *object = wv_unbox_object(v);
    (void)context;
    *out = (wv_bigint){object->negative, object->size / 8, object->data};
    return WV_OK;
}

/* It keeps a leading zero limb, as some runtimes do. */
static wv_status make_bigint(void *context, wv_bigint value, WValue *out)
{
    mock_object *object = object_new(context, NULL, 8 * value.count + 8, WV_SUBTAG_BIGINT, out);
    if (object != NULL) {
        memcpy(object->data, value.limbs, 8 * value.count);
        object->data[value.count] = 0;
        object->negative = value.negative;
    }
    return made(object);
}

static wv_status read_overflow(void *context, WValue v, wv_overflow *out)
{
    const mock_object *object = wv_unbox_object(v);
    (void)context;
    memcpy(out, object->data, sizeof *out);
    return WV_OK;
}

static wv_status make_overflow(void *context, wv_overflow value, WValue *out)
{
    return made(object_new(context, &value, sizeof value, WV_SUBTAG_DOMAIN, out));
}

static wv_status array_length(void *context, WValue v, size_t *length)
{
    (void)context;
    *length = ((const mock_object *)wv_unbox_object(v))->words;
    return WV_OK;
}

static wv_status array_next(void *context, WValue v, uint64_t *position, WValue *item)
{
    const mock_object *object = wv_unbox_object(v);
    (void)context;
    EXPECT(*position < object->words);
    *item = object->data[object->words - ++*position];
    return WV_OK;
}

static wv_status hash_length(void *context, WValue v, size_t *length)
{
    wv_status status = array_length(context, v, length);
    *length /= 2;
    return status;
}

static wv_status hash_next(void *context, WValue v, uint64_t *position, WValue *key, WValue *value)
{
    (void)array_next(context, v, position, key);
    return array_next(context, v, position, value);
}

static wv_status make_container(void *context, int subtag, const WValue *keys, const WValue *values,
                                size_t n, WValue *out)
{
    size_t words = subtag == WV_SUBTAG_HASH ? 2 * n : n;
    mock_object *object = object_new(context, NULL, 8 * words, (WValue)subtag, out);
    for (size_t i = 0; object != NULL && i < n; i++) {
        if (subtag == WV_SUBTAG_HASH)
            object->data[words - ++object->words] = keys[i];
        object->data[words - ++object->words] = values[i];
    }
    return made(object);
}

static wv_status make_array(void *context, const WValue *items, size_t n, WValue *out)
{
    return make_container(context, WV_SUBTAG_ARRAY, NULL, items, n, out);
}

static wv_status make_hash(void *context, const WValue *keys, const WValue *values, size_t n,
                           WValue *out)
{
    return make_container(context, WV_SUBTAG_HASH, keys, values, n, out);
}

/* Closures have no form as bytes. */
static wv_status read_extension(void *context, WValue v, const void **bytes, size_t *length)
{
    if (wv_object_subtag(v) == WV_SUBTAG_CLOSURE)
        return WV_ERR_TYPE;
    return read_bytes(context, v, bytes, length);
}

static wv_status make_extension(void *context, int subtag, const void *bytes, size_t length,
                                WValue *out)
{
    return made(object_new(context, bytes, length, (WValue)subtag, out));
}

mock_host *mock_host_new(void)
{
    mock_host *host = calloc(1, sizeof *host);
    EXPECT(host != NULL);
    host->hooks = (wv_host){host,        read_string,    make_string,    read_bigint,
                            make_bigint, read_overflow,  make_overflow,  array_length,
                            array_next,  make_array,     hash_length,    hash_next,
                            make_hash,   read_extension, make_extension, .array_items = NULL};
    return host;
}

void mock_host_free(mock_host *host)
{
    for (size_t i = 0; i < host->count; i++)
        free(host->objects[i]);
    free((void *)host->objects);
    free(host);
}

static void forward(WValue *words, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        WValue v = words[i];
        bool is_text = wv_is_string(v) || wv_is_symbol(v);
        if (wv_is_object(v) || (is_text && wv_string_mode_of(v) == WV_STRING_HEAP)) {
            const mock_object *old = wv_unbox_object(v);
            words[i] = v ^ (uintptr_t)old ^ (uintptr_t)old->moved_to;
        }
    }
}

void mock_host_move(mock_host *host, WValue *roots, size_t n)
{
    for (size_t i = 0; i < host->count; i++) {
        mock_object *old = host->objects[i];
        old->moved_to = memcpy(object_allocate(old->size), old, sizeof *old + old->size);
    }
    forward(roots, n);
    for (size_t i = 0; i < host->count; i++)
        forward(host->objects[i]->moved_to->data, host->objects[i]->words);
    for (size_t i = 0; i < host->count; i++) {
        mock_object *old = host->objects[i];
        host->objects[i] = old->moved_to;
        explicit_bzero(old, sizeof *old + old->size);
        free(old);
    }
}

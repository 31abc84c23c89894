#include "msgpack/properties.h"
#include "dispatch/backends.h"
#include "stream/generate.h"
#include "stream/properties.h"

#include <wvcodec/wvcodec.h>

#include <stdlib.h>

static const char *const backends[] = WV_BACKEND_NAMES;
enum { BACKENDS = sizeof backends / sizeof *backends };

static void must_read_back(const wv_heap *heap, const WValue *in, size_t n, const uint8_t *bytes,
                           size_t size)
{
    wv_heap *other = NULL;
    WValue *out = exact_memory(n * sizeof *out);
    size_t used = 0;
    MUST_OK(wv_heap_new(NULL, &other));
    wv_result result = wv_msgpack_read(other, NULL, bytes, size, &used, out, n);
    MUST(result.status == WV_OK && result.count == n && used == size);
    must_be_same(heap, in, other, out, n);
    wv_heap_free(other);
    free(out);
}

/* A buffer that is too small gets the objects that a reader finds whole in that much. */
static void must_count_what_fits(const wv_heap *heap, const WValue *in, size_t n,
                                 const uint8_t *bytes, size_t size, size_t capacity)
{
    wv_heap *other = NULL;
    uint8_t *small = exact_memory(capacity);
    WValue *out = exact_memory(n * sizeof *out);
    size_t needed = 0;
    size_t used = 0;
    wv_result written = wv_msgpack_write(heap, NULL, in, n, small, capacity, &needed);
    MUST(written.status == WV_ERR_NO_SPACE && needed == size);
    MUST(memcmp(small, bytes, capacity) == 0);
    MUST_OK(wv_heap_new(NULL, &other));
    wv_result read = wv_msgpack_read(other, NULL, small, capacity, &used, out, n);
    MUST(read.status == (used == capacity ? WV_OK : WV_ERR_TRUNCATED));
    MUST(read.count == written.count);
    read = wv_msgpack_read(other, NULL, bytes + used, size - used, &used, out + read.count,
                           n - read.count);
    MUST(read.status == WV_OK && read.count == n - written.count);
    must_be_same(heap, in, other, out, n);
    wv_heap_free(other);
    free(out);
    free(small);
}

void property_write(const wv_heap *heap, const WValue *in, size_t n, size_t cut)
{
    size_t size = 0;
    size_t again = 0;
    wv_status status = wv_msgpack_write(heap, NULL, in, n, NULL, 0, &size).status;
    MUST(status == (n != 0 ? WV_ERR_NO_SPACE : WV_OK));
    uint8_t *bytes = exact_memory(size);
    uint8_t *roomy = exact_memory(size + 4096);
    MUST_OK(wv_msgpack_write(heap, NULL, in, n, bytes, size, &again).status);
    MUST(again == size);
    for (size_t i = 0; i < BACKENDS; i++) {
        if (wv_backend_use(backends[i]) != WV_OK)
            continue;
        wv_result result = wv_msgpack_write(heap, NULL, in, n, roomy, size + 4096, &again);
        MUST(result.status == WV_OK && result.count == n);
        MUST(again == size && memcmp(roomy, bytes, size) == 0);
        must_read_back(heap, in, n, bytes, size);
    }
    MUST_OK(wv_backend_use(NULL));
    if (size != 0)
        must_count_what_fits(heap, in, n, bytes, size, cut % size);
    free(roomy);
    free(bytes);
}

void property_generated(const uint8_t *data, size_t size)
{
    test_runtime runtime;
    size_t n = 0;
    if (size < 2)
        return;
    runtime_open_either(&runtime, data[0] % 4 == 0);
    WValue *values = generate_values(runtime.heap, data + 2, size - 2, &n);
    property_write(runtime.heap, values, n, (size_t)data[0] * data[1]);
    free(values);
    wv_heap_free(runtime.heap);
}

void property_read(const uint8_t *data, size_t size)
{
    uint8_t *bytes = memcpy(exact_memory(size), data, size);
    WValue *first = exact_memory(size * sizeof *first);
    WValue *other = exact_memory(size * sizeof *other);
    wv_heap *heap = NULL;
    wv_error error = {""};
    size_t used = 0;
    size_t again = 0;
    MUST_OK(wv_heap_new(NULL, &heap));
    wv_result verdict = wv_msgpack_read(heap, &(wv_msgpack_options){.error = &error}, bytes, size,
                                        &used, first, size);
    MUST((verdict.status == WV_OK) == (used == size));
    MUST((verdict.status == WV_OK) == (error.message[0] == '\0'));
    MUST(verdict.status == WV_OK || verdict.status == WV_ERR_TRUNCATED ||
         verdict.status == WV_ERR_CORRUPT || verdict.status == WV_ERR_LIMIT);
    MUST(wv_heap_size(heap) < 16384 + 100 * size);
    for (size_t i = 0; i < verdict.count; i++) { /* it reads each standard extension's payload */
        wv_status status = wv_format(heap, first[i], NULL, 0, &again);
        MUST(status == WV_ERR_NO_SPACE);
    }
    for (size_t i = 0; i < BACKENDS; i++) {
        if (wv_backend_use(backends[i]) != WV_OK)
            continue;
        wv_result result = wv_msgpack_read(heap, NULL, bytes, size, &again, other, size);
        MUST(result.status == verdict.status && result.count == verdict.count && again == used);
        must_be_same(heap, first, heap, other, result.count);
    }
    property_write(heap, first, verdict.count, size / 2);
    wv_heap_free(heap);
    free(other);
    free(first);
    free(bytes);
}

void property_pieces(const uint8_t *bytes, size_t size, size_t piece)
{
    wv_heap *heap = NULL;
    wv_msgpack_progress progress = {0};
    WValue *out = exact_memory(size * sizeof *out);
    MUST_OK(wv_heap_new(NULL, &heap));
    for (size_t at = 0, end = 0; end < size;) {
        end += piece < size - end ? piece : size - end;
        uint8_t *held = memcpy(exact_memory(end - at), bytes + at, end - at);
        size_t used = 0;
        size_t again = 0;
        wv_result plain = wv_msgpack_read(heap, NULL, held, end - at, &used, out, size);
        wv_result result = wv_msgpack_read(heap, &(wv_msgpack_options){.progress = &progress}, held,
                                           end - at, &again, out, size);
        free(held);
        MUST(result.count == plain.count && again == used);
        MUST(result.status == plain.status ||
             (result.status == WV_ERR_TRUNCATED && plain.status != WV_OK));
        at += used;
    }
    wv_heap_free(heap);
    free(out);
}

#include "properties.h"
#include "dispatch/backends.h"
#include "forge.h"
#include "generate.h"
#include "plain_decoder.h"

#include <wvcodec/wvcodec.h>

#include <stdio.h>
#include <stdlib.h>

#define MAX_VALUES 20000
#define MAX_BYTES (1 << 23)

static const char *const backends[] = WV_BACKEND_NAMES;

void property_failed(const char *file, int line, const char *text)
{
    fprintf(stderr, "%s:%d: on %s: %s\n", file, line, wv_backend(), text);
    abort();
}

void *exact_memory(size_t size)
{
    void *block = malloc(size + (size == 0));
    MUST(block != NULL);
    return block;
}

size_t encode_in_pieces(wv_encoder *e, const WValue *in, size_t n, size_t step, uint8_t *out)
{
    uint8_t *piece = exact_memory(step);
    size_t total = 0;
    for (bool finished = false; !finished;) {
        size_t size = 0;
        wv_result result = {WV_OK, 0};
        if (n != 0) {
            result = wv_encoder_write(e, in, n < step ? n : step, piece, step, &size);
            in += result.count;
            n -= result.count;
        } else {
            result.status = wv_encoder_finish(e, piece, step, &size);
            finished = result.status == WV_OK;
        }
        MUST(result.status == WV_OK || (result.status == WV_ERR_NO_SPACE && size == step));
        memcpy(out + total, piece, size);
        total += size;
    }
    free(piece);
    return total;
}

wv_result decode_in_pieces(wv_decoder *d, const uint8_t *stream, size_t size, size_t step,
                           WValue *out, size_t capacity)
{
    wv_result result = {WV_OK, 0};
    size_t count = 0;
    wv_decoder_reset(d);
    while (result.status == WV_ERR_NO_SPACE || (result.status == WV_OK && size != 0)) {
        size_t given = size < step ? size : step;
        size_t room = capacity - count < step ? capacity - count : step;
        size_t used = 0;
        uint8_t *piece = memcpy(exact_memory(given), stream, given);
        result = wv_decoder_read(d, piece, given, &used, out + count, room);
        free(piece);
        MUST(result.status != WV_OK || used == given);
        MUST(result.status != WV_ERR_NO_SPACE || result.count != 0);
        stream += used;
        size -= used;
        count += result.count;
    }
    MUST(result.status == WV_OK || result.status == wv_decoder_finish(d));
    return (wv_result){wv_decoder_finish(d), count};
}

void must_be_same(const wv_heap *heap_a, const WValue *a, const wv_heap *heap_b, const WValue *b,
                  size_t n)
{
    for (size_t i = 0; i < n; i++) {
        bool same = false;
        MUST_OK(wv_same(heap_a, a[i], heap_b, b[i], &same));
        MUST(same);
    }
}

/* Returns the forms that the stream has. */
static uint32_t must_read_plainly(const wv_heap *heap, const WValue *values, size_t n,
                                  wv_heap *back, const uint8_t *stream, size_t size)
{
    plain_block *blocks = exact_memory((n + 1) * sizeof *blocks);
    wv_result result = plain_blocks(back, stream, size, true, blocks, n + 1);
    uint32_t forms = 0;
    MUST_OK(result.status);
    for (size_t b = 0; b + 1 < result.count; b++) {
        wv_cursor got;
        MUST_OK(wv_read_array(back, blocks[b].values, &got));
        MUST(got.length <= n);
        must_be_same(heap, values, back, got.values, got.length);
        values += got.length;
        n -= got.length;
        forms |= blocks[b].forms;
    }
    MUST(n == 0);
    free(blocks);
    return forms;
}

static uint32_t check_round_trip(const wv_heap *heap, const WValue *values, size_t n,
                                 wv_encoder_options options, size_t step)
{
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    test_runtime back;
    size_t size = 0;
    runtime_open(&back);
    MUST_OK(wv_encoder_new(heap, &options, &e));
    MUST_OK(wv_decoder_new(back.heap, NULL, &d));
    MUST(wv_encode(e, values, n, NULL, 0, &size).status == WV_ERR_NO_SPACE);
    uint8_t *stream = exact_memory(size);
    uint8_t *again = exact_memory(size);
    WValue *decoded = exact_memory(n * sizeof *decoded);

    MUST(encode_in_pieces(e, values, n, step, stream) == size);
    for (size_t b = 0; b < 3; b++) {
        size_t written = 0;
        if (wv_backend_use(backends[b]) != WV_OK)
            continue;
        MUST_OK(wv_encode(e, values, n, again, size, &written).status);
        MUST(written == size && memcmp(stream, again, size) == 0);
        wv_result result = b == 0 ? decode_in_pieces(d, stream, size, step, decoded, n)
                                  : wv_decode(d, stream, size, decoded, n);
        MUST(result.status == WV_OK && result.count == n);
        must_be_same(heap, values, back.heap, decoded, n);
    }
    MUST_OK(wv_backend_use(NULL));
    uint32_t forms = must_read_plainly(heap, values, n, back.heap, stream, size);

    free(stream);
    free(again);
    free(decoded);
    wv_encoder_free(e);
    wv_decoder_free(d);
    wv_heap_free(back.heap);
    return forms;
}

uint32_t property_round_trip(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    test_runtime runtime;
    size_t n = 0;
    runtime_open_either(&runtime, data[0] % 4 == 0);
    WValue *values = (data[0] % 8 == 1 ? generate_column : generate_values)(runtime.heap, data + 2,
                                                                            size - 2, &n);
    wv_encoder_options options = {.block_values = data[0] < 128 ? 0 : 9 * (data[0] - 127U)};
    size_t step = 1 + (size_t)data[1] * data[1];
    uint32_t forms = check_round_trip(runtime.heap, values, n, options, step);
    options.compress = HAS_ZSTD;
    if (options.compress)
        forms |= check_round_trip(runtime.heap, values, n, options, step);
    free(values);
    wv_heap_free(runtime.heap);
    return forms;
}

/* Of a block that is corrupt, and also too deep or compressed in a build that cannot read that,
 * either fault may be met first. */
static bool may_be_either(wv_status plain, wv_status library)
{
    if (plain == WV_ERR_LIMIT)
        return library == WV_ERR_CORRUPT;
    return !HAS_ZSTD && (plain == WV_ERR_CORRUPT || plain == WV_ERR_UNSUPPORTED) &&
           (library == WV_ERR_CORRUPT || library == WV_ERR_UNSUPPORTED);
}

void property_decode(const uint8_t *data, size_t size)
{
    static WValue first[MAX_VALUES + 1];
    static WValue other[MAX_VALUES + 1];
    uint8_t *stream = memcpy(exact_memory(size), data, size);
    wv_decoder *d = NULL;
    test_runtime runtime;
    runtime_open(&runtime);
    const wv_heap *heap = runtime.heap;
    forge_checks(stream, size);
    MUST_OK(wv_decoder_new(
        runtime.heap, &(wv_decoder_options){.max_values = MAX_VALUES, .max_bytes = MAX_BYTES}, &d));

    wv_result verdict = wv_decode(d, stream, size, first, MAX_VALUES + 1);
    uint64_t offset = wv_decoder_offset(d);
    MUST(offset <= size && wv_batch_validate(first, verdict.count).status == WV_OK);
    if (verdict.status != WV_ERR_LIMIT) {
        wv_result result = plain_decode(runtime.heap, stream, size, other, MAX_VALUES + 1);
        MUST(result.status == verdict.status || may_be_either(result.status, verdict.status));
        MUST(result.count == verdict.count);
        must_be_same(heap, first, heap, other, result.count);

        MUST_OK(wv_backend_use("scalar"));
        result = decode_in_pieces(d, stream, size, 1 + size % 61, other, MAX_VALUES + 1);
        MUST_OK(wv_backend_use(NULL));
        /* It judges a header before it can know that the stream is cut. */
        MUST(result.status == verdict.status || verdict.status == WV_ERR_TRUNCATED);
        MUST(result.status != WV_OK || verdict.status == WV_OK);
        MUST(result.count == verdict.count && wv_decoder_offset(d) == offset);
        must_be_same(heap, first, heap, other, result.count);
    }
    if (verdict.status == WV_OK)
        check_round_trip(heap, first, verdict.count,
                         (wv_encoder_options){.compress = HAS_ZSTD && size % 2 != 0}, 4096);
    wv_decoder_free(d);
    wv_heap_free(runtime.heap);
    free(stream);
}

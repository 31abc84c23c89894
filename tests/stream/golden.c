/* The valid golden files, which hold the format still. */
#include "common.h"
#include "environments.h"
#include "forge.h"
#include "generate.h"
#include "plain_decoder.h"
#include "properties.h"
#include "support/random.h"

typedef struct golden {
    wv_heap *heap;
    values made;
    bytes stored;
    const sample *sample;
} golden;

static void for_each_file(void (*check)(const golden *))
{
    test_runtime runtime;
    runtime_open(&runtime);
    for (const sample *s = samples; s < samples + sample_count; s++) {
        golden g = {runtime.heap, s->make(runtime.heap), .sample = s};
        g.stored = golden_file(s->name, encode(g.heap, g.made, s->block_values));
        check(&g);
    }
    wv_heap_free(runtime.heap);
}

static void check_reading(const void *context)
{
    const golden *g = context;
    expect_decodes_to(g->stored, g->heap, g->heap, g->made);
}

/* The files are of format 1. Format 2 has the same columns, and marks an array of rows. */
static bytes as_format_2(const golden *g)
{
    wv_cursor unused;
    bytes stream = {memcpy(test_memory(g->stored.size, 1), g->stored.data, g->stored.size),
                    g->stored.size};
    stream.data[FORGE_PREAMBLE_SIZE - 1] = 2;
    if (g->made.count == 1 && wv_read_array(g->heap, g->made.words[0], &unused) == WV_OK)
        stream.data[stream.size - FORGE_END_SIZE] = 0x87;
    forge_checks(stream.data, stream.size);
    return stream;
}

/* Should the encoder come to choose otherwise, mark the sample superseded and add it anew. */
static void check_writing(const void *context)
{
    const golden *g = context;
    if (!g->sample->is_superseded)
        expect_bytes(encode(g->heap, g->made, g->sample->block_values), as_format_2(g));
}

static void read_everywhere(const golden *g) { in_each_environment(check_reading, g); }
static void write_everywhere(const golden *g) { in_each_environment(check_writing, g); }

static void read_plainly(const golden *g)
{
    values got = values_new(g->made.count);
    EXPECT_RESULT(plain_decode(g->heap, g->stored.data, g->stored.size, got.words, got.count),
                  WV_OK, got.count);
    expect_same(g->heap, got, g->heap, g->made);
}

static void read_mutants(const golden *g)
{
    rng r = {g->stored.size};
    for (int i = 0; i < 40; i++) {
        uint8_t *byte =
            &g->stored.data[random_below(&r, i % 2 && g->stored.size > 60 ? 60 : g->stored.size)];
        uint8_t kept = *byte;
        *byte ^= (uint8_t)(1 << random_below(&r, 8));
        property_decode(g->stored.data, g->stored.size);
        *byte = kept;
    }
}

BACKEND_TEST(golden_files_are_read_in_every_environment) { for_each_file(read_everywhere); }
BACKEND_TEST(golden_files_are_written_in_every_environment) { for_each_file(write_everywhere); }
TEST(golden_files_are_read_by_the_plain_decoder) { for_each_file(read_plainly); }
TEST(decoders_agree_on_changed_files_with_good_checks) { for_each_file(read_mutants); }

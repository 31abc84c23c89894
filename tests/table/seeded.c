/* The fuzzers' properties on seeded input, for every CPU. */
#include "common.h"
#include "support/host.h"
#include "support/random.h"

static void try_programs(void (*property)(const uint8_t *, size_t), int rounds)
{
    rng r = {1};
    uint8_t program[200];
    for (int round = 0; round < rounds; round++) {
        for (size_t i = 0; i < sizeof program; i++)
            program[i] = (uint8_t)random_bits(&r);
        property(program, random_below(&r, sizeof program));
    }
}

BACKEND_TEST(random_nested_values_round_trip) { try_programs(property_generated_table, 100); }

TEST(random_arrays_are_refused_or_round_trip) { try_programs(property_import, 3000); }

TEST(every_form_of_column_scans_as_it_exports)
{
    wv_heap *heap = test_heap(NULL);
    for (size_t i = 0; i < sample_count; i++) {
        values rows = samples[i].make(heap);
        property_table(heap, rows.words, rows.count, samples[i].block_values);
    }
}

TEST(every_kind_round_trips_alone_and_together)
{
    mock_host *host = mock_host_new();
    wv_heap *heaps[] = {test_heap(NULL), test_heap(&(wv_heap_options){.host = &host->hooks})};
    for (size_t h = 0; h < 2 * LENGTH(heaps); h++) {
        wv_heap *heap = heaps[h / 2];
        values kinds = h % 2 ? every_kind(heap, true) : standard_extensions(heap);
        property_table(heap, kinds.words, kinds.count, 0);
        for (size_t i = 0; i < kinds.count; i++) {
            values rows = parse(heap, "{'a': $}, {'a': nil}", kinds.words[i]);
            property_table(heap, rows.words, rows.count, 0);
        }
    }
    mock_host_free(host);
}

TEST(damaged_streams_get_the_decoders_verdict)
{
    wv_heap *heap = test_heap(NULL);
    values rows = values_new(40);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = a_record(heap, i);
    bytes good = encode(heap, rows, 300);
    uint8_t *bad = test_memory(good.size, 1);
    rng r = {1};
    for (int round = 0; round < 400; round++) {
        memcpy(bad, good.data, good.size);
        bad[random_below(&r, good.size)] = (uint8_t)random_bits(&r);
        property_scan(bad, good.size);
    }
}

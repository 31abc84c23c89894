/* The fuzzer's properties on seeded input, for every CPU. */
#include "properties.h"
#include "stream/common.h"
#include "support/host.h"
#include "support/random.h"

TEST(generated_values_round_trip)
{
    rng r = {1};
    uint8_t program[200];
    for (int round = 0; round < 150; round++) {
        for (size_t i = 0; i < sizeof program; i++)
            program[i] = (uint8_t)random_bits(&r);
        property_generated(program, random_below(&r, sizeof program));
    }
}

TEST(every_kind_round_trips_and_survives_every_cut)
{
    mock_host *host = mock_host_new();
    wv_heap *heaps[] = {test_heap(NULL), test_heap(&(wv_heap_options){.host = &host->hooks})};
    for (size_t h = 0; h < LENGTH(heaps); h++) {
        values kinds = every_kind(heaps[h], true);
        values standard = standard_extensions(heaps[h]);
        WValue in[] = {an_array(heaps[h], standard.words, standard.count), a_record(heaps[h], 1),
                       an_array(heaps[h], kinds.words, kinds.count)};
        size_t size = 0;
        (void)wv_msgpack_write(heaps[h], NULL, in, LENGTH(in), NULL, 0, &size);
        for (size_t cut = 0; cut < size; cut += cut < 1500 ? 1 : 97)
            property_write(heaps[h], in, LENGTH(in), cut);
        property_write(heaps[h], kinds.words, kinds.count, 100);
    }
    mock_host_free(host);
}

TEST(damaged_bytes_get_one_verdict)
{
    wv_heap *heap = test_heap(NULL);
    values standard = standard_extensions(heap);
    WValue in[] = {a_record(heap, 2), an_array(heap, standard.words, standard.count),
                   a_symbol(heap, "a symbol"), a_decimal(heap, INT64_MAX, 3), WV_UNDEF};
    uint8_t good[2000];
    uint8_t bad[sizeof good];
    size_t size = 0;
    rng r = {1};
    EXPECT_OK(wv_msgpack_write(heap, NULL, in, LENGTH(in), good, sizeof good, &size).status);
    for (int round = 0; round < 1500; round++) {
        memcpy(bad, good, size);
        for (int i = 0; i <= round % 3; i++)
            bad[random_below(&r, size)] = (uint8_t)random_bits(&r);
        property_read(bad, size);
        if (round % 100 == 0)
            property_pieces(bad, size, 1 + (size_t)round / 100);
    }
}

/* msgpack-c as the oracle. Each random value is made twice: as a WValue, and through its packer. */
#include "support/random.h"
#include "support/values.h"

#include <msgpack.h>

typedef struct maker {
    rng random;
    wv_heap *heap;
    msgpack_packer packer;
    size_t budget;
} maker;

/* Often just at a boundary between two forms. */
static size_t some_length(maker *m)
{
    static const size_t edges[] = {0, 5, 15, 29, 31, 61, 255, 65535};
    size_t edge = edges[random_below(&m->random, random_below(&m->random, 50) ? 7 : 8)];
    size_t length = random_below(&m->random, 3) ? random_below(&m->random, 20)
                                                : edge + random_below(&m->random, 2);
    length = length < m->budget ? length : 0;
    m->budget -= length;
    return length;
}

static WValue make_int(maker *m)
{
    int64_t i = random_signed(&m->random, 64);
    if (random_below(&m->random, 8) != 0) {
        EXPECT_EQ(msgpack_pack_int64(&m->packer, i), 0);
        return an_int(m->heap, i);
    }
    uint64_t limb = (UINT64_C(1) << random_below(&m->random, 64)) - random_below(&m->random, 2);
    EXPECT_EQ(msgpack_pack_uint64(&m->packer, limb), 0);
    return a_bigint(m->heap, false, 1, &limb);
}

static WValue make_bytes(maker *m, size_t kind)
{
    static char text[65536];
    size_t length = some_length(m);
    int8_t type = (int8_t)random_below(&m->random, 128);
    WValue v = WV_NIL;
    for (size_t i = 0; i < length; i++)
        text[i] = (char)random_bits(&m->random);
    EXPECT_EQ(kind == 0   ? msgpack_pack_str_with_body(&m->packer, text, length)
              : kind == 1 ? msgpack_pack_bin_with_body(&m->packer, text, length)
                          : msgpack_pack_ext_with_body(&m->packer, text, length, type),
              0);
    EXPECT_OK(kind == 0   ? wv_make_string(m->heap, text, length, &v)
              : kind == 1 ? wv_make_bytes(m->heap, text, length, &v)
                          : wv_make_foreign(m->heap, type, text, length, &v));
    return v;
}

static WValue make_timestamp(maker *m)
{
    static const uint32_t units[] = {1, 1000000, 1000000000};
    uint32_t unit = units[random_below(&m->random, LENGTH(units))];
    msgpack_timestamp t = {random_signed(&m->random, 64),
                           (uint32_t)random_below(&m->random, 1000000000) / unit * unit};
    EXPECT_EQ(msgpack_pack_timestamp(&m->packer, &t), 0);
    return a_timestamp(m->heap, t.tv_sec, (int32_t)t.tv_nsec);
}

static WValue make_value(maker *m, size_t kind);

static WValue make_container(maker *m, bool is_hash, size_t n)
{
    size_t kinds = n < 20 ? 12 : 2 + random_below(&m->random, 6);
    WValue *words = malloc(2 * n * sizeof *words + 1);
    WValue v = WV_NIL;
    EXPECT(words != NULL);
    EXPECT_EQ(is_hash ? msgpack_pack_map(&m->packer, n) : msgpack_pack_array(&m->packer, n), 0);
    for (size_t i = 0; i < n; i++) {
        if (is_hash)
            words[n + i] = make_value(m, random_below(&m->random, kinds));
        words[i] = make_value(m, kinds == 2 ? 0 : random_below(&m->random, kinds));
    }
    EXPECT_OK(is_hash ? wv_make_hash(m->heap, words + n, words, n, &v)
                      : wv_make_array(m->heap, words, n, &v));
    free(words);
    return v;
}

static WValue make_value(maker *m, size_t kind)
{
    WValue v = WV_NIL;
    switch (kind) {
    case 0:
        v = random_value(&m->random, WV_TYPE_DOUBLE);
        EXPECT_EQ(msgpack_pack_double(&m->packer, wv_unbox_double(v)), 0);
        return v;
    case 1:
    case 2: return make_int(m);
    case 3:
        v = random_below(&m->random, 3);
        EXPECT_EQ((v == WV_NIL    ? msgpack_pack_nil
                   : v == WV_TRUE ? msgpack_pack_true
                                  : msgpack_pack_false)(&m->packer),
                  0);
        return v;
    case 4:
    case 5: return make_bytes(m, 0);
    case 6: return make_bytes(m, 1 + random_below(&m->random, 2));
    case 7: return make_timestamp(m);
    default: m->budget /= 2; return make_container(m, kind % 2, some_length(m));
    }
}

BACKEND_TEST(we_write_its_bytes_and_read_them)
{
    maker m = {.random = {1}, test_heap(NULL)};
    wv_heap *other = test_heap(NULL);
    size_t capacity = 1 << 22;
    uint8_t *ours = test_memory(capacity, 1);
    for (int round = 0; round < 4000; round++) {
        msgpack_sbuffer theirs = {0};
        WValue back = WV_NIL;
        size_t size = 0;
        msgpack_packer_init(&m.packer, &theirs, msgpack_sbuffer_write);
        m.budget = round % 4 == 0 ? 140000 : 1000;
        WValue v = round < 4 ? make_container(&m, round % 2, 65535U + (round >= 2))
                             : make_value(&m, random_below(&m.random, 12));
        EXPECT_OK(wv_msgpack_write(m.heap, &(wv_msgpack_options){.portable = true}, &v, 1, ours,
                                   capacity, &size)
                      .status);
        EXPECT_MSG(size == theirs.size && memcmp(ours, theirs.data, size) == 0, "round %d", round);
        EXPECT_RESULT(wv_msgpack_read(other, NULL, theirs.data, theirs.size, &size, &back, 1),
                      WV_OK, 1);
        EXPECT(size == theirs.size && are_same(m.heap, v, other, back));
        msgpack_sbuffer_destroy(&theirs);
        wv_heap_reset(m.heap);
        wv_heap_reset(other);
    }
}

TEST(it_reads_our_ext_as_an_ext)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = ARRAY(heap, a_symbol(heap, "a symbol"), a_currency(heap, 0, 150, -2),
                     a_uuid(heap, "0123456789abcdef"));
    char bytes[200];
    size_t size = 0;
    msgpack_unpacked unpacked;
    EXPECT_OK(wv_msgpack_write(heap, NULL, &v, 1, bytes, sizeof bytes, &size).status);
    msgpack_unpacked_init(&unpacked);
    EXPECT_EQ(msgpack_unpack_next(&unpacked, bytes, size, NULL), MSGPACK_UNPACK_SUCCESS);
    EXPECT_EQ(unpacked.data.via.array.size, 3);
    for (size_t i = 0; i < 3; i++) {
        msgpack_object item = unpacked.data.via.array.ptr[i];
        EXPECT(item.type == MSGPACK_OBJECT_EXT && item.via.ext.type == 87);
    }
    msgpack_unpacked_destroy(&unpacked);
}

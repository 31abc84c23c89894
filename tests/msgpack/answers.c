/* Known bytes, both ways, and known refusals. */
#include "stream/common.h"
#include "support/hex.h"
#include "support/host.h"

static wv_error error;

static wv_result read_hex(wv_heap *heap, const char *digits, WValue *out)
{
    hex_bytes b = from_hex(digits);
    size_t used = 0;
    wv_result result = wv_msgpack_read(heap, &(wv_msgpack_options){.error = &error}, b.data, b.size,
                                       &used, out, 1);
    EXPECT_EQ(used, result.status == WV_OK ? b.size : 0);
    return result;
}

static void expect_both_ways(wv_heap *heap, WValue v, const char *digits, bool is_portable)
{
    uint8_t written[100];
    size_t size = 0;
    WValue back = WV_NIL;
    EXPECT_OK(wv_msgpack_write(heap, NULL, &v, 1, written, sizeof written, &size).status);
    EXPECT_MSG(equals_hex(written, size, digits), "%s is not written as %s", shown(heap, v),
               digits);
    EXPECT_RESULT(read_hex(heap, digits, &back), WV_OK, 1);
    EXPECT_MSG(are_same(heap, v, heap, back), "%s is read as %s", digits, shown(heap, back));
    EXPECT_RESULT(wv_msgpack_write(heap, &(wv_msgpack_options){.portable = true}, &v, 1, written,
                                   sizeof written, &size),
                  is_portable ? WV_OK : WV_ERR_TYPE, is_portable);
}

/* These bytes are stored data: later releases must read them too. */
static void check_known_bytes(wv_heap *h)
{
    const uint64_t two_to_64[] = {0, 1};
    const uint64_t beyond_int64 = (UINT64_C(1) << 63) + 1;
    expect_both_ways(h, a_bigint(h, false, 1, &(uint64_t){UINT64_MAX}), "CF FFFFFFFFFFFFFFFF",
                     true);
    expect_both_ways(h, an_int(h, INT64_MIN), "D3 8000000000000000", true);
    expect_both_ways(h, wv_box_double(-0.0), "CB 8000000000000000", true);
    expect_both_ways(h, some_bytes(h, "\0\xFF", 2), "C4 02 00FF", true);
    expect_both_ways(h, a_timestamp(h, 1, 0), "D6 FF 00000001", true);
    expect_both_ways(h, a_timestamp(h, 1, 1), "D7 FF 0000000400000001", true);
    expect_both_ways(h, a_timestamp(h, -1, 999000000), "C7 0C FF 3B8B87C0 FFFFFFFFFFFFFFFF", true);
    expect_both_ways(h, a_foreign(h, -128, "", 0), "C7 00 80", true);
    expect_both_ways(h, a_foreign(h, 87, "\x8AWVY", 4), "D6 57 8A575659", true);
    expect_both_ways(h, a_pair(h, an_int(h, -1), ARRAY(h, WV_NIL)), "81 FF 91 C0", true);

    expect_both_ways(h, WV_UNDEF, "C7 0D 57 8A575658 00 0000000000000003", false);
    expect_both_ways(h, a_decimal(h, 1, 0), "C7 0D 57 8A575658 00 FFFD000000000080", false);
    expect_both_ways(h, a_symbol(h, "abc"), "D7 57 8A575658 01 616263", false);
    expect_both_ways(h, a_bigint(h, false, 2, two_to_64),
                     "C7 0F 57 8A575658 02 00 010000000000000000", false);
    expect_both_ways(h, a_bigint(h, true, 1, &beyond_int64),
                     "C7 0E 57 8A575658 02 01 8000000000000001", false);
    expect_both_ways(h, a_decimal(h, 1, 1000),
                     "C7 1B 57 8A575658 03 0E00 000003E8 0000000000000000 0000000000000001", false);
    expect_both_ways(h, a_uuid(h, "0123456789abcdef"),
                     "C7 16 57 8A575658 04 0D 30313233343536373839616263646566", false);
}

TEST(known_values_have_known_bytes)
{
    mock_host *host = mock_host_new();
    check_known_bytes(test_heap(NULL));
    check_known_bytes(test_heap(&(wv_heap_options){.host = &host->hooks}));
    EXPECT(host->made > 10);
    mock_host_free(host);
}

TEST(longer_encodings_are_read_too)
{
    static const char *const rows[][2] = {
        {"CC 01", "1"},
        {"CD 0001", "1"},
        {"CE 00000001", "1"},
        {"CF 0000000000000001", "1"},
        {"D0 01", "1"},
        {"D1 FFFF", "-1"},
        {"D2 FFFFFFFF", "-1"},
        {"D3 FFFFFFFFFFFFFFFF", "-1"},
        {"CF 0000800000000000", "140737488355328"},
        {"D3 FFFF7FFFFFFFFFFF", "-140737488355329"},
        {"CA 3FC00000", "1.5"},
        {"CA 00000001", "1.401298464324817e-45"},
        {"CA FFC00001", "NaN"},
        {"CB FFFFFFFFFFFFFFFF", "NaN"},
        {"CB FFF0000000000000", "-Infinity"},
        {"D9 01 61", "a"},
        {"DA 0001 61", "a"},
        {"DB 00000006 616263646566", "abcdef"},
        {"C5 0001 61", "<bytes 61>"},
        {"C6 00000000", "<bytes>"},
        {"DC 0001 C3", "[true]"},
        {"DD 00000000", "[]"},
        {"DE 0002 01 02 01 03", "{1: 2, 1: 3}"},
        {"DF 00000001 90 80", "{[]: {}}"},
        {"C8 0001 05 61", "<ext 5 61>"},
        {"C9 00000000 05", "<ext 5>"},
        {"C7 04 FF 00000000", "1970-01-01T00:00:00Z"},
        {"C7 0C FF 00000000 0000000000000001", "1970-01-01T00:00:01Z"}};
    wv_heap *heap = test_heap(NULL);
    for (size_t i = 0; i < LENGTH(rows); i++) {
        WValue v = WV_NIL;
        EXPECT_RESULT(read_hex(heap, rows[i][0], &v), WV_OK, 1);
        EXPECT_SHOWS(heap, v, rows[i][1]);

        /* Again inside a mix, where the reader takes another way. */
        hex_bytes one = from_hex(rows[i][0]);
        uint8_t mix[400] = {0xC0, 0x01, 0xC2};
        WValue out[sizeof mix];
        size_t used = 0;
        memcpy(mix + 3, one.data, one.size);
        EXPECT_OK(wv_msgpack_read(heap, NULL, mix, sizeof mix, &used, out, LENGTH(out)).status);
        EXPECT(are_same(heap, out[3], heap, v) && wv_is_valid(out[3]));
    }
}

TEST(bad_bytes_are_refused_with_their_place)
{
    static const char *const rows[][2] = {
        {"C1", "[0], byte 0: no object begins with the byte C1"},
        {"81 A4 74616773 92 01 C1", "[0].tags[1], byte 8: no object begins with the byte C1"},
        {"81 C1 01", "[0]<key 0>, byte 1: no object begins with the byte C1"},
        {"91 D4 FF 00", "[0][0], byte 1: the timestamp is not valid"},
        {"D7 FF EE6B280000000000", "[0], byte 0: the timestamp is not valid"},
        {"C7 0C FF 3B9ACA00 0000000000000000", "[0], byte 0: the timestamp is not valid"},
        {"D6 57 8A575658", NULL},
        {"C7 05 57 8A575658 05", NULL},
        {"C7 0D 57 8A575658 00 000000000001000A", NULL}, /* a pointer */
        {"C7 0D 57 8A575658 00 FFF900000000001C", NULL}, /* a slab index */
        {"C7 0D 57 8A575658 00 0000000000000005", NULL}, /* a reserved word */
        {"C7 06 57 8A575658 02 02", NULL},
        {"C7 06 57 8A575658 03 0E", NULL},
        {"C7 06 57 8A575658 04 0A", NULL}};
    for (size_t i = 0; i < LENGTH(rows); i++) {
        WValue v = WV_TRUE;
        EXPECT_RESULT(read_hex(test_heap(NULL), rows[i][0], &v), WV_ERR_CORRUPT, 0);
        EXPECT_SAYS(error,
                    rows[i][1] != NULL ? rows[i][1] : "[0], byte 0: the ext's bytes are not valid");
        EXPECT_EQ(v, WV_TRUE);
    }
}

TEST(reading_stops_when_the_array_is_full_or_the_heap_is_missing)
{
    hex_bytes b = from_hex("01 A1 61 C0 90");
    WValue out[4];
    size_t used = 9;
    EXPECT_RESULT(wv_msgpack_read(NULL, NULL, NULL, 0, &used, NULL, 0), WV_OK, 0);
    EXPECT_EQ(used, 0);
    EXPECT_RESULT(wv_msgpack_read(NULL, NULL, b.data, b.size, &used, out, 2), WV_OK, 2);
    EXPECT_EQ(used, 3);
    EXPECT_RESULT(wv_msgpack_read(NULL, NULL, b.data, b.size, &used, out, 4), WV_ERR_NEEDS_HEAP, 3);
    EXPECT_EQ(used, 4);
}

TEST(refused_values_are_named_by_their_path)
{
    wv_heap *heap = test_heap(NULL);
    wv_msgpack_options options = {.portable = true, .error = &error};
    values in = values_new(3001);
    size_t size = 1;
    WValue closure = 0x1000 | WV_SUBTAG_CLOSURE; /* reading it would fault */
    in.words[3000] = a_pair(heap, a_string(heap, "tags"), ARRAY(heap, WV_NIL, WV_NIL, closure));
    EXPECT_RESULT(wv_msgpack_write(heap, &options, in.words, in.count, NULL, 0, &size), WV_ERR_TYPE,
                  3000);
    EXPECT_SAYS(error, "[3000].tags[2]: a closure has no form as bytes");
    EXPECT_EQ(size, 0);

    in.words[40] = a_symbol(heap, "a");
    WValue array = an_array(heap, in.words, 100);
    EXPECT_RESULT(wv_msgpack_write(heap, &options, &array, 1, NULL, 0, &size), WV_ERR_TYPE, 0);
    EXPECT_SAYS(error, "[0][40]: MessagePack has no such type; without the option `portable`");

    in.words[20] = UINT64_C(0xFFF8000000000001);
    EXPECT_RESULT(wv_msgpack_write(heap, &options, in.words, 99, NULL, 0, &size), WV_ERR_MALFORMED,
                  20);
    EXPECT_SAYS(error, "[20]: 0xFFF8000000000001 is not a valid word");
    EXPECT_RESULT(wv_msgpack_write(heap, &options, in.words, 5, NULL, 0, &size), WV_ERR_NO_SPACE,
                  0);
    EXPECT_SAYS(error, "the output takes 5 bytes, and the capacity is 0");
    EXPECT_RESULT(wv_msgpack_write(NULL, &options, &array, 1, NULL, 0, &size), WV_ERR_NEEDS_HEAP,
                  0);

    options.reserved[5] = &error;
    EXPECT_RESULT(wv_msgpack_write(heap, &options, NULL, 0, NULL, 0, &size), WV_ERR_UNSUPPORTED, 0);
    EXPECT_RESULT(wv_msgpack_read(heap, &options, NULL, 0, &size, NULL, 0), WV_ERR_UNSUPPORTED, 0);
    EXPECT_SAYS(error, "a reserved entry is not zero");
}

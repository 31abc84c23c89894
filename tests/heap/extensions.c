/* Extensions without a host, and the standard ones with and without. */
#include "support/hex.h"
#include "support/host.h"
#include "support/values.h"

static const uint64_t two_to_63 = UINT64_C(1) << 63;
/* 10^38 - 1 */
static const uint64_t nines[] = {UINT64_C(0x098A223FFFFFFFFF), UINT64_C(0x4B3B4CA85A86C47A)};

static WValue a_payload(wv_heap *heap, int subtag, const char *digits)
{
    hex_bytes b = from_hex(digits);
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_extension(heap, subtag, b.data, b.size, &v));
    return v;
}

TEST(a_heap_keeps_any_extension_and_never_follows_anothers_pointer)
{
    wv_heap *heap = test_heap(NULL);
    WValue first = a_payload(heap, WV_SUBTAG_REGEX, "61 2A");
    const void *bytes = NULL;
    size_t length = 0;
    for (int i = 0; i < 3000; i++) /* over many chunks */
        (void)some_bytes(heap, (char[4000]){0}, 4000);
    EXPECT_OK(wv_read_extension(heap, first, &bytes, &length));
    EXPECT(equals_hex(bytes, length, "61 2A"));
    EXPECT_SHOWS(heap, first, "<regex 612A>");

    WValue strangers[] = {0x1000 | WV_SUBTAG_CLOSURE, a_payload(test_heap(NULL), 0, "00"),
                          ARRAY(heap, WV_NIL) & WV_ADDRESS_, first ^ 1};
    for (size_t i = 0; i < LENGTH(strangers); i++) {
        wv_extension_kind kind = WV_EXTENSION_UUID;
        EXPECT_STATUS(wv_read_extension(heap, strangers[i], &bytes, &length), WV_ERR_TYPE);
        EXPECT_OK(wv_extension_kind_of(heap, strangers[i], &kind));
        EXPECT_EQ(kind, WV_EXTENSION_OTHER);
    }
    EXPECT_SHOWS(heap, strangers[0], "<closure>");
}

/* Payloads are stored data: they must never change. */
static void check_payloads(wv_heap *h)
{
    const struct {
        WValue v;
        wv_extension_kind kind;
        const char *payload, *text;
    } rows[] = {
        {some_bytes(h, NULL, 0), WV_EXTENSION_BYTES, "8A575658 01", "<bytes>"},
        {some_bytes(h, "\0\xFF", 2), WV_EXTENSION_BYTES, "8A575658 01 00FF", "<bytes 00FF>"},
        {a_timestamp(h, -1, 1000), WV_EXTENSION_TIMESTAMP, "8A575658 02 FFFFFFFFFFFFFFFF 000003E8",
         "1969-12-31T23:59:59.000001Z"},
        {a_timestamp(h, 253402300799, 0), WV_EXTENSION_TIMESTAMP,
         "8A575658 02 0000003AFFF4417F 00000000", "9999-12-31T23:59:59Z"},
        {a_timestamp(h, INT64_MAX, 999999999), WV_EXTENSION_TIMESTAMP,
         "8A575658 02 7FFFFFFFFFFFFFFF 3B9AC9FF", "292277026596-12-04T15:30:07.999999999Z"},
        {a_timestamp(h, INT64_MIN, 0), WV_EXTENSION_TIMESTAMP,
         "8A575658 02 8000000000000000 00000000", "-292277022657-01-27T08:29:52Z"},
        {a_date(h, (wv_date){2400, 2, 29, 1, 2, 3, -90}), WV_EXTENSION_DATE,
         "8A575658 03 00000960 02 1D 01 02 03 FD", "2400-02-29T01:02:03-01:30"},
        {a_wide_decimal(h, (wv_bigint){false, 1, &two_to_63}, -2), WV_EXTENSION_DECIMAL,
         "8A575658 04 FFFFFFFE 00 8000000000000000", "92233720368547758.08"},
        {a_wide_decimal(h, (wv_bigint){true, 2, nines}, -38), WV_EXTENSION_DECIMAL,
         "8A575658 04 FFFFFFDA 01 4B3B4CA85A86C47A098A223FFFFFFFFF",
         "-0.99999999999999999999999999999999999999"},
        {a_wide_decimal(h, (wv_bigint){false, 1, &two_to_63}, 21), WV_EXTENSION_DECIMAL,
         "8A575658 04 00000015 00 8000000000000000", "9223372036854775808e21"},
        {a_foreign(h, -2, "a", 1), WV_EXTENSION_FOREIGN, "8A575658 05 FE 61", "<ext -2 61>"},
        {a_local_timestamp(h, 1767225600, 0), WV_EXTENSION_LOCAL_TIMESTAMP,
         "8A575658 07 000000006955B900 00000000", "2026-01-01T00:00:00"},
        {a_local_timestamp(h, -1, 1000), WV_EXTENSION_LOCAL_TIMESTAMP,
         "8A575658 07 FFFFFFFFFFFFFFFF 000003E8", "1969-12-31T23:59:59.000001"},
        {a_time_of_day(h, 1), WV_EXTENSION_TIME_OF_DAY, "8A575658 08 0000000000000001",
         "00:00:00.000000001"},
        {a_time_of_day(h, INT64_C(86400000000000)), WV_EXTENSION_TIME_OF_DAY,
         "8A575658 08 00004E94914F0000", "24:00:00"},
        {a_payload(h, 0, "8A575658 06 00"), WV_EXTENSION_OTHER, "8A575658 06 00",
         "<object 8A5756580600>"},
        {a_payload(h, WV_SUBTAG_STRUCT, "8A575658 01"), WV_EXTENSION_OTHER, "8A575658 01",
         "<struct 8A57565801>"},
        {a_payload(h, WV_SUBTAG_UUID, "01"), WV_EXTENSION_OTHER, "01", "<uuid 01>"}};
    for (size_t i = 0; i < LENGTH(rows); i++) {
        const void *bytes = NULL;
        size_t length = 0;
        wv_extension_kind kind = WV_EXTENSION_UUID;
        wv_kind plain_kind = WV_KIND_NIL;
        EXPECT_OK(wv_read_extension(h, rows[i].v, &bytes, &length));
        EXPECT_MSG(equals_hex(bytes, length, rows[i].payload), "row %zu", i);
        EXPECT_OK(wv_extension_kind_of(h, rows[i].v, &kind));
        EXPECT_OK(wv_kind_of(h, rows[i].v, &plain_kind));
        EXPECT(kind == rows[i].kind && plain_kind == WV_KIND_EXTENSION);
        EXPECT_SHOWS(h, rows[i].v, rows[i].text);
    }
}

TEST(each_kind_has_its_payload_and_text)
{
    mock_host *host = mock_host_new();
    wv_heap *hosted = test_heap(&(wv_heap_options){.host = &host->hooks});
    wv_heap *heap = test_heap(NULL);
    const char *uuid = "\x12\x3E\x45\x67\xE8\x9B\x12\xD3\xA4\x56\x42\x66\x14\x17\x40\x00";
    check_payloads(heap);
    check_payloads(hosted);
    EXPECT_SHOWS(heap, a_uuid(heap, uuid), "123e4567-e89b-12d3-a456-426614174000");
    EXPECT_SHOWS(hosted, a_uuid(hosted, uuid), "123e4567-e89b-12d3-a456-426614174000");

    size_t size = wv_heap_size(hosted); /* the arena only lends the room for a host's payload */
    for (int i = 0; i < 1000; i++)
        (void)some_bytes(hosted, uuid, 16);
    EXPECT_EQ(wv_heap_size(hosted), size);
    mock_host_free(host);
}

TEST(what_is_made_is_read)
{
    wv_heap *h = test_heap(NULL);
    const void *bytes = NULL;
    size_t length = 0;
    uint8_t uuid[16];
    int8_t type = 0;
    EXPECT_OK(wv_read_bytes(h, some_bytes(h, "a\0b", 3), &bytes, &length));
    EXPECT(equals_hex(bytes, length, "61 00 62"));
    EXPECT_OK(wv_read_uuid(h, a_uuid(h, "0123456789abcdef"), uuid));
    EXPECT(memcmp(uuid, "0123456789abcdef", 16) == 0);
    EXPECT_OK(wv_read_foreign(h, a_foreign(h, -128, "ab", 2), &type, &bytes, &length));
    EXPECT(type == -128 && equals_hex(bytes, length, "61 62"));

    const wv_timestamp times[] = {{-1, 999000000}, {-1, 1}, {INT64_MIN, 0}};
    for (size_t i = 0; i < LENGTH(times); i++) {
        wv_timestamp t;
        EXPECT_OK(wv_read_timestamp(h, a_timestamp(h, times[i].seconds, times[i].nanoseconds), &t));
        EXPECT(t.seconds == times[i].seconds && t.nanoseconds == times[i].nanoseconds);
    }
    const int32_t years[] = {INT32_MIN, -2049, 2026, 2048, INT32_MAX};
    for (size_t i = 0; i < LENGTH(years); i++) {
        wv_date date = {years[i], 12, 31, 23, 59, 58, -960};
        wv_date back;
        EXPECT_OK(wv_read_date(h, a_date(h, date), &back));
        EXPECT(memcmp(&date, &back, sizeof date) == 0);
    }

    uint64_t limbs[2];
    wv_bigint sig;
    int32_t scale = 0;
    WValue wide = a_wide_decimal(h, (wv_bigint){true, 2, nines}, INT32_MIN);
    EXPECT_STATUS(wv_read_wide_decimal(h, wide, limbs, 1, &sig, &scale), WV_ERR_NO_SPACE);
    EXPECT_EQ(sig.count, 2);
    EXPECT_OK(wv_read_wide_decimal(h, wide, limbs, 2, &sig, &scale));
    EXPECT(sig.negative && sig.count == 2 && memcmp(sig.limbs, nines, sizeof nines) == 0 &&
           scale == INT32_MIN);
    EXPECT_OK(wv_read_wide_decimal(h, a_decimal(h, -150, -2), limbs, 1, &sig, &scale));
    EXPECT(sig.negative && sig.count == 1 && limbs[0] == 150 && scale == -2);
    EXPECT_OK(wv_read_wide_decimal(h, a_decimal(h, 0, 3), NULL, 0, &sig, &scale));
    EXPECT(!sig.negative && sig.count == 0 && scale == 3);

    EXPECT_STATUS(wv_read_bytes(h, a_string(h, "text"), &bytes, &length), WV_ERR_TYPE);
    EXPECT_STATUS(wv_read_bytes(h, wide, &bytes, &length), WV_ERR_TYPE);
    EXPECT_STATUS(wv_read_decimal(h, wide, &(wv_decimal){0}), WV_ERR_TYPE);
    EXPECT_STATUS(wv_add(h, wide, wide, &wide), WV_ERR_TYPE);
    EXPECT_STATUS(wv_extension_kind_of(h, WV_NIL, &(wv_extension_kind){0}), WV_ERR_TYPE);
}

TEST(a_value_that_fits_a_narrower_form_takes_it)
{
    wv_heap *h = test_heap(NULL);
    WValue v = WV_NIL;
    EXPECT_EQ(wv_unbox_instant(a_timestamp(NULL, WV_INT_MAX / 1000, WV_INT_MAX % 1000 * 1000000)),
              WV_INT_MAX);
    EXPECT_EQ(wv_unbox_instant(a_timestamp(NULL, -140737488356, 672000000)), WV_INT_MIN);
    EXPECT(wv_is_object(a_timestamp(h, -140737488356, 671000000)));
    EXPECT(wv_is_date(a_date(NULL, (wv_date){2047, 12, 31, 0, 0, 0, 0})));
    EXPECT(are_same(h, a_wide_decimal(h, (wv_bigint){true, 2, (uint64_t[]){two_to_63, 0}}, -2), h,
                    a_decimal(h, INT64_MIN, -2)));
    EXPECT_STATUS(wv_make_bytes(NULL, "", 0, &v), WV_ERR_NEEDS_HEAP);

    EXPECT_STATUS(wv_make_timestamp(h, (wv_timestamp){0, -1}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_timestamp(h, (wv_timestamp){0, 1000000000}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_date(h, (wv_date){2100, 2, 29, 0, 0, 0, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_date(h, (wv_date){2100, 1, 1, -1, 0, 0, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_foreign(h, -1, "abcd", 4, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_foreign(h, 87, "\x8AWVX", 4, &v), WV_ERR_RANGE);
    uint64_t *limbs = memset(test_memory(1025, 8), 0xFF, 8200);
    EXPECT_STATUS(wv_make_wide_decimal(h, (wv_bigint){false, 1025, limbs}, 0, &v), WV_ERR_LIMIT);
    EXPECT_EQ(v, WV_NIL);
}

TEST(a_payload_that_no_call_would_make_is_malformed)
{
    static const char *const payloads[] = {
        "8A575658 02 0000000000000001 000F4240", /* an instant holds it */
        "8A575658 02 0000000000000001 3B9ACA01",
        "8A575658 02 0000000000000001 FFFFFFFF",
        "8A575658 02 0000000000000001 000001",
        "8A575658 03 000007EA 01 01 00 00 00 00", /* a word holds it */
        "8A575658 03 00000834 02 1D 00 00 00 00",
        "8A575658 03 00000834 01 01 00 00 00 20",
        "8A575658 03",
        "8A575658 04 00000000 01 8000000000000000", /* a decimal holds it */
        "8A575658 04 00000000 00 00FFFFFFFFFFFFFFFF",
        "8A575658 04 00000000 02 FFFFFFFFFFFFFFFF",
        "8A575658 04 00000000",
        "8A575658 04 00",
        "8A575658 05",
        "8A575658 05 FF 00000000",
        "8A575658 05 57 8A575658",
        "8A575658 07 0000000000000001 3B9ACA00",
        "8A575658 07 0000000000000001",
        "8A575658 08 00004E94914F0001",
        "8A575658 08 FFFFFFFFFFFFFFFF",
        "8A575658 08 00"};
    wv_heap *h = test_heap(NULL);
    for (size_t i = 0; i < LENGTH(payloads); i++) {
        WValue v = a_payload(h, WV_SUBTAG_GENERIC, payloads[i]);
        const void *bytes = NULL;
        uint64_t limbs[4];
        wv_status reads[] = {wv_read_timestamp(h, v, &(wv_timestamp){0}),
                             wv_read_date(h, v, &(wv_date){0}),
                             wv_read_wide_decimal(h, v, limbs, 4, &(wv_bigint){0}, &(int32_t){0}),
                             wv_read_foreign(h, v, &(int8_t){0}, &bytes, &(size_t){0}),
                             wv_read_uuid(h, v, (uint8_t[16]){0}),
                             wv_read_local_timestamp(h, v, &(wv_timestamp){0}),
                             wv_read_time_of_day(h, v, &(int64_t){0})};
        for (size_t k = 0; k < LENGTH(reads); k++)
            EXPECT_STATUS(reads[k],
                          payloads[i][10] == (char)('2' + k) ? WV_ERR_MALFORMED : WV_ERR_TYPE);
        EXPECT_STATUS(wv_extension_kind_of(h, v, &(wv_extension_kind){0}), WV_ERR_MALFORMED);
        EXPECT_STATUS(wv_compare(h, v, v, &(int){0}), WV_ERR_TYPE);
        EXPECT(strncmp(shown(h, v), "<object 8A575658", 16) == 0);
    }
}

static void expect_ascending(wv_heap *h, const WValue *v, size_t n)
{
    for (size_t a = 0; a < n; a++) {
        for (size_t b = 0; b < n; b++) {
            int order = 2;
            EXPECT_OK(wv_compare(h, v[a], v[b], &order));
            EXPECT_MSG(order == (a > b) - (a < b), "%zu against %zu", a, b);
        }
    }
}
#define EXPECT_ASCENDING(h, ...) \
    expect_ascending(h, (WValue[]){__VA_ARGS__}, LENGTH(((WValue[]){__VA_ARGS__})))

TEST(they_compare_as_what_they_are)
{
    wv_heap *h = test_heap(NULL);
    uint64_t *ones = memset(test_memory(1024, 8), 0xFF, 8192); /* about 2.0035e19728 */
    wv_bigint widest = {false, 1024, ones};
    EXPECT_ASCENDING(h, a_timestamp(h, INT64_MIN, 0), a_timestamp(h, -1, 999999999),
                     a_timestamp(h, 0, 0), a_timestamp(h, 0, 1), a_timestamp(h, 0, 1000000),
                     a_timestamp(h, INT64_MAX, 0));
    EXPECT_ASCENDING(h, a_date(h, (wv_date){INT32_MIN, 1, 1, 0, 0, 0, 0}),
                     a_date(h, (wv_date){2048, 1, 1, 0, 0, 0, 120}),
                     a_date(h, (wv_date){2047, 12, 31, 23, 0, 0, 0}),
                     a_date(h, (wv_date){INT32_MAX, 12, 31, 0, 0, 0, 0}));
    EXPECT_ASCENDING(h, a_wide_decimal(h, (wv_bigint){true, 2, nines}, 0), an_int(h, -1),
                     a_wide_decimal(h, (wv_bigint){true, 2, nines}, -38), wv_box_double(0),
                     a_wide_decimal(h, widest, INT32_MIN), a_wide_decimal(h, widest, -19728 - 324),
                     wv_box_double(5e-324), a_decimal(h, 2, 0), a_wide_decimal(h, widest, -19728),
                     wv_box_double(2.004), an_int(h, INT64_MAX),
                     a_wide_decimal(h, (wv_bigint){false, 1, &two_to_63}, 0),
                     wv_box_double(1.7e308), a_wide_decimal(h, widest, -19728 + 308),
                     a_wide_decimal(h, widest, INT32_MAX));
    EXPECT_ASCENDING(h, some_bytes(h, "", 0), some_bytes(h, "a", 1), some_bytes(h, "a\0", 2),
                     some_bytes(h, "\xFF", 1));
    EXPECT_ASCENDING(h, a_uuid(h, "0123456789abcdef"),
                     a_uuid(h, "\x80"
                               "123456789abcdef"));

    int order = 2;
    WValue wide = a_wide_decimal(h, (wv_bigint){false, 1, &two_to_63}, 0);
    EXPECT_OK(wv_compare(h, wide, wv_box_double(9223372036854775808.0), &order));
    EXPECT_EQ(order, 0);
    EXPECT_STATUS(wv_compare(h, some_bytes(h, "a", 1), a_string(h, "a"), &order), WV_ERR_TYPE);
    EXPECT_STATUS(wv_compare(h, a_timestamp(h, 0, 1), wide, &order), WV_ERR_TYPE);
    EXPECT_STATUS(wv_compare(h, a_foreign(h, 1, "", 0), a_foreign(h, 1, "", 0), &order),
                  WV_ERR_TYPE);

    wv_heap *other = test_heap(NULL);
    uint64_t hashes[3];
    EXPECT_OK(wv_hash(h, a_timestamp(h, 5, 1), 0, &hashes[0]));
    EXPECT_OK(wv_hash(other, a_timestamp(other, 5, 1), 0, &hashes[1]));
    EXPECT_OK(wv_hash(other, a_timestamp(other, 5, 2), 0, &hashes[2]));
    EXPECT(hashes[0] == hashes[1] && hashes[1] != hashes[2]);
    EXPECT(!are_same(h, some_bytes(h, "a", 1), h, a_string(h, "a")));
}

TEST(a_clock_reading_is_no_moment_and_no_length_of_time)
{
    wv_heap *h = test_heap(NULL);
    WValue local = a_local_timestamp(h, -5, 7);
    WValue morning = a_time_of_day(h, 7);
    WValue v = WV_NIL;
    wv_timestamp clock;
    int64_t ns = 0;
    EXPECT_OK(wv_read_local_timestamp(h, local, &clock));
    EXPECT_OK(wv_read_time_of_day(h, morning, &ns));
    EXPECT(clock.seconds == -5 && clock.nanoseconds == 7 && ns == 7);
    EXPECT_ASCENDING(h, a_local_timestamp(h, INT64_MIN, 0), local, a_local_timestamp(h, -5, 8),
                     a_local_timestamp(h, 0, 0));
    EXPECT_ASCENDING(h, a_time_of_day(h, 0), morning, a_time_of_day(h, 1000000000));

    EXPECT_OK(wv_make_duration_ns(h, 7, &v));
    const WValue unlike[] = {local, a_timestamp(h, -5, 7), morning, v};
    for (size_t a = 0; a < LENGTH(unlike); a++) {
        for (size_t b = 0; b < a; b++)
            EXPECT_STATUS(wv_compare(h, unlike[a], unlike[b], &(int){0}), WV_ERR_TYPE);
    }
    EXPECT_STATUS(wv_read_timestamp(h, local, &clock), WV_ERR_TYPE);
    EXPECT_STATUS(wv_read_local_timestamp(h, a_timestamp(h, 0, 0), &clock), WV_ERR_TYPE);
    EXPECT_STATUS(wv_make_local_timestamp(h, (wv_timestamp){0, -1}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_time_of_day(h, -1, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_time_of_day(h, INT64_C(86400000000001), &v), WV_ERR_RANGE);
}

TEST(all_the_forms_of_a_value_have_one_general_kind)
{
    wv_heap *h = test_heap(NULL);
    WValue months = WV_NIL;
    EXPECT_OK(wv_make_duration_months_ms(h, (wv_duration_months_ms){1, -1}, &months));
    const struct {
        WValue v;
        const char *kind, *general;
    } rows[] = {
        {an_int(h, 1), "int", "int"},
        {an_int(h, INT64_MAX), "bigint", "int"},
        {months, "duration", "duration"},
        {ARRAY(h, WV_NIL), "array", "array"},
        {a_pair(h, WV_NIL, WV_NIL), "hash", "hash"},
        {a_timestamp(h, 0, 1), "extension", "instant"},
        {a_date(h, (wv_date){9999, 1, 1, 0, 0, 0, 0}), "extension", "date"},
        {a_wide_decimal(h, (wv_bigint){true, 2, nines}, 0), "extension", "decimal"},
        {some_bytes(h, "", 0), "extension", "bytes"},
        {a_uuid(h, "0123456789abcdef"), "extension", "uuid"},
        {a_local_timestamp(h, 0, 0), "extension", "local_timestamp"},
        {a_time_of_day(h, 0), "extension", "time_of_day"},
        {a_foreign(h, 1, "", 0), "extension", "extension"},
        {a_payload(h, 0, "8A575658 08"), "extension", "extension"},
        {0x1000 | WV_SUBTAG_CLOSURE, "extension", "extension"},
    };
    wv_kind kind = WV_KIND_NIL;
    for (size_t i = 0; i < LENGTH(rows); i++) {
        EXPECT_OK(wv_kind_of(h, rows[i].v, &kind));
        EXPECT_MSG(strcmp(wv_kind_name(kind), rows[i].kind) == 0, "row %zu", i);
        EXPECT_OK(wv_general_kind_of(h, rows[i].v, &kind));
        EXPECT_MSG(strcmp(wv_kind_name(kind), rows[i].general) == 0, "row %zu", i);
    }
    EXPECT_STATUS(wv_general_kind_of(h, 5, &kind), WV_ERR_MALFORMED);
    EXPECT(strcmp(wv_kind_name(kind + 20), "unknown") == 0);
}

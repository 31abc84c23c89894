/* A host: a runtime that keeps its own objects, and moves them between calls. */
#include "support/host.h"
#include "support/values.h"

enum { PARTS = 8 };

static const char shown_parts[] =
    "[\"in its slab\", :longer than its slab allows, 9223372036854775807, $1e40, 5mo-0.001s, {1: "
    "\"x\"}, [], \"abc\"]";

/* With a host, everything moves after each call. */
static WValue make_document(wv_heap *heap, mock_host *host)
{
    WValue parts[PARTS + 1] = {0};
    for (int i = 0; i <= PARTS; i++) {
        switch (i) {
        case 0: parts[i] = a_string(heap, "in its slab"); break;
        case 1: parts[i] = a_symbol(heap, "longer than its slab allows"); break;
        case 2: parts[i] = an_int(heap, INT64_MAX); break;
        case 3: parts[i] = a_currency(heap, 0, 1, 40); break;
        case 4: parts[i] = months_ms(heap, 5, -1); break;
        case 5: parts[i] = a_pair(heap, an_int(heap, 1), a_string(heap, "x")); break;
        case 6: parts[i] = an_array(heap, NULL, 0); break;
        case 7: parts[i] = a_string(heap, "abc"); break;
        default: parts[i] = an_array(heap, parts, PARTS); break;
        }
        if (host != NULL)
            mock_host_move(host, parts, LENGTH(parts));
    }
    return parts[PARTS];
}

TEST(a_hosts_values_behave_like_the_heaps)
{
    mock_host *host = mock_host_new();
    wv_heap *hosted = test_heap(&(wv_heap_options){.host = &host->hooks});
    wv_heap *own = test_heap(NULL);
    size_t empty_size = wv_heap_size(hosted);
    WValue ours = make_document(own, NULL);
    WValue theirs = make_document(hosted, host);
    EXPECT_EQ(host->made, PARTS); /* all but "abc" */

    EXPECT_SHOWS(hosted, theirs, shown_parts);
    mock_host_move(host, &theirs, 1);
    EXPECT(are_same(own, ours, hosted, theirs));
    mock_host_move(host, &theirs, 1);
    uint64_t hashes[2];
    EXPECT_OK(wv_hash(own, ours, 7, &hashes[0]));
    EXPECT_OK(wv_hash(hosted, theirs, 7, &hashes[1]));
    EXPECT_EQ(hashes[0], hashes[1]);

    WValue big = an_int(hosted, INT64_MAX);
    for (int i = 0; i < 2; i++) {
        mock_host_move(host, &big, 1);
        EXPECT_OK(wv_add(hosted, big, big, &big));
    }
    EXPECT_SHOWS(hosted, big, "36893488147419103228");
    EXPECT_EQ(wv_heap_size(hosted), empty_size);
    mock_host_free(host);
}

static void expect_every_maker(wv_heap *heap, wv_status wanted)
{
    WValue v = WV_NIL;
    EXPECT_STATUS(wv_make_int(heap, INT64_MAX, &v), wanted);
    EXPECT_STATUS(wv_make_decimal(heap, (wv_decimal){1, 100}, &v), wanted);
    EXPECT_STATUS(wv_make_array(heap, NULL, 0, &v), wanted);
    EXPECT_STATUS(wv_make_hash(heap, NULL, NULL, 0, &v), wanted);
    EXPECT_STATUS(wv_make_extension(heap, WV_SUBTAG_UUID, "", 0, &v), wanted);
    EXPECT_STATUS(wv_make_string(heap, "longer than its slab allows", 27, &v), wanted);
    EXPECT_EQ(v, WV_NIL);
}

TEST(a_hosts_unboxable_addresses_are_refused)
{
    static const uint64_t damage[] = {UINT64_C(0xB4) << 56, UINT64_C(1) << 48, 8};
    for (size_t i = 0; i < LENGTH(damage); i++) {
        mock_host *host = mock_host_new();
        host->damage = damage[i];
        expect_every_maker(test_heap(&(wv_heap_options){.host = &host->hooks}), WV_ERR_RANGE);
        mock_host_free(host);
    }
}

TEST(a_host_may_take_some_groups_or_only_read_them)
{
    mock_host *host = mock_host_new();
    wv_host hooks = host->hooks;
    hooks.make_string = NULL;
    hooks.make_bigint = NULL;
    hooks.make_overflow = NULL;
    hooks.make_array = NULL;
    hooks.make_hash = NULL;
    hooks.make_extension = NULL;
    expect_every_maker(test_heap(&(wv_heap_options){.host = &hooks}), WV_ERR_UNSUPPORTED);

    hooks = (wv_host){.context = host,
                      .read_string = host->hooks.read_string,
                      .make_string = host->hooks.make_string};
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &hooks});
    EXPECT_SHOWS(heap, make_document(heap, NULL), shown_parts);
    EXPECT_EQ(host->made, 2);

    WValue v = WV_NIL;
    host->fail_at = 3;
    EXPECT_STATUS(wv_make_string(heap, "refused", 7, &v), WV_ERR_NO_MEMORY);
    mock_host_free(host);
}

TEST(extensions_are_a_subtag_and_bytes)
{
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    WValue v[5];
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_UUID, "\x01\xFE", 2, &v[0]));
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_UUID, "\x01\xFE", 2, &v[1]));
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_RANGE, "\x01\xFE", 2, &v[2]));
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_CLOSURE, "", 0, &v[3]));
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_CLOSURE, "", 0, &v[4]));
    mock_host_move(host, v, LENGTH(v));
    const void *bytes = NULL;
    size_t length = 0;
    EXPECT_OK(wv_read_extension(heap, v[0], &bytes, &length));
    EXPECT(length == 2 && memcmp(bytes, "\x01\xFE", 2) == 0);
    EXPECT_STATUS(wv_read_extension(heap, WV_NIL, &bytes, &length), WV_ERR_TYPE);
    EXPECT_STATUS(wv_read_extension(test_heap(NULL), v[0], &bytes, &length), WV_ERR_TYPE);
    EXPECT_SHOWS(heap, v[0], "<uuid 01FE>");
    EXPECT_SHOWS(heap, v[3], "<closure>");
    EXPECT(are_same(heap, v[0], heap, v[1]) && !are_same(heap, v[0], heap, v[2]));
    EXPECT(are_same(heap, v[3], heap, v[3]) && !are_same(heap, v[3], heap, v[4]));
    EXPECT_STATUS(wv_make_extension(heap, WV_SUBTAG_ARRAY, "", 0, &v[0]), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_extension(heap, 1, "", 0, &v[0]), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_extension(NULL, WV_SUBTAG_UUID, "", 0, &v[0]), WV_ERR_NEEDS_HEAP);
    mock_host_free(host);
}

/* The manual's C samples. Each .inc file is one block of a page, which blocks.awk has copied out.
 * The code around it supplies what the page takes as given, and checks what it says will happen. */
#include "support/values.h"

#include <wvcodec/dataset.h>
#include <wvcodec/file.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* ---- What the samples call, and what they are given ---- */

static char heard[1024];

static void hear(const char *text)
{
    size_t length = strlen(heard);
    size_t room = sizeof heard - length;
    EXPECT((size_t)snprintf(heard + length, room, "%s;", text) < room);
}

static void report(const char *message) { hear(message); }

/* The block has this text somewhere, as in a comment that shows a result. */
static void expect_in_block(const char *name, const char *text)
{
    char path[1024];
    char block[4096] = "";
    (void)snprintf(path, sizeof path, "%s/%s", BLOCKS_DIR, name);
    FILE *file = fopen(path, "r");
    EXPECT(file != NULL);
    EXPECT(fread(block, 1, sizeof block - 1, file) > 0);
    EXPECT_EQ(fclose(file), 0);
    EXPECT_MSG(text[0] != '\0' && strstr(block, text) != NULL, "%s lacks \"%s\"", name, text);
}

#define EXPECT_HEARD(text) EXPECT_MSG(strcmp(heard, text) == 0, "heard %s", heard)

static WValue a_visit(wv_heap *heap, const char *path, WValue ms)
{
    WValue keys[] = {a_string(heap, "path"), a_string(heap, "ms")};
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_hash(heap, keys, (WValue[]){a_string(heap, path), ms}, 2, &v));
    return v;
}

static WValue a_closure(void)
{
    static _Alignas(16) char object[16];
    WValue v = WV_NIL;
    EXPECT_OK(wv_box_object(object, WV_SUBTAG_CLOSURE, &v));
    return v;
}

/* Each test has a process of its own, and so may change its folder. */
static void enter_new_folder(char folder[])
{
    EXPECT(mkdtemp(folder) != NULL);
    EXPECT_EQ(chdir(folder), 0);
}

static void write_rows(const wv_heap *heap, const char *path, const WValue *rows, size_t n)
{
    wv_file_writer *w = NULL;
    EXPECT_OK(wv_file_writer_open(heap, NULL, path, &w));
    EXPECT_RESULT(wv_file_write(w, rows, n), WV_OK, n);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
}

static const wv_heap *consumed_from;

static void consume(const WValue *values, size_t n)
{
    for (size_t i = 0; i < n; i++)
        hear(shown(consumed_from, values[i]));
}

/* ---- values.md ---- */

TEST(money_adds_exactly)
{
    wv_heap *heap = test_heap(NULL);
    char text[64];
    size_t length = 0;
#include "values.values.inc"
    EXPECT_EQ(length, strlen("$1999999999999.98"));
    expect_in_block("values.values.inc", text);
}

/* ---- batch.md ---- */

static double coerce_to_double(WValue v) { return wv_is_int(v) ? (double)wv_unbox_int(v) : -1; }

TEST(a_batch_call_goes_on_after_a_refusal)
{
    const WValue in[] = {an_int(NULL, 7), wv_box_double(0.5), wv_box_double(2), WV_NIL};
    size_t n = LENGTH(in);
    double out[LENGTH(in)] = {0};
#include "batch.batch-calls-and-queries.inc"
    EXPECT(out[0] == 7 && out[1] == 0.5 && out[2] == 2 && out[3] == -1);
}

TEST(a_query_adds_up_the_long_delays)
{
    enum { COUNT = 9 };
    wv_heap *heap = test_heap(NULL);
    const WValue delays[COUNT] = {an_int(heap, 15),    an_int(heap, 16),       WV_NIL,
                                  wv_box_double(3),    a_string(heap, "late"), WV_TRUE,
                                  ARRAY(heap, WV_NIL), an_int(heap, -40),      wv_box_double(20.5)};
#include "batch.queries.inc"
    EXPECT_RESULT(r, WV_OK, 2);
    EXPECT_SHOWS(heap, total, "36.5");
}

/* ---- embedding.md ---- */

static size_t requests;

static bool serve_request(wv_heap *heap)
{
    /* Together they pass the sample's limit, so they fit only if the heap is reset. */
    size_t size = 24 << 20;
    if (requests == 3)
        return false;
    (void)some_bytes(heap, test_memory(size, 1), size);
    requests++;
    return true;
}

static void serve(void)
{
#include "embedding.the-heap.inc"
}

TEST(a_heap_serves_many_requests)
{
    serve();
    EXPECT_EQ(requests, 3);
}

static void visit(WValue key, WValue value) { consume((WValue[]){key, value}, 2); }

TEST(a_cursor_gives_each_pair)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = a_visit(heap, "/basket", an_int(heap, 12));
    consumed_from = heap;
#include "embedding.the-heap-2.inc"
    EXPECT_HEARD("path;/basket;ms;12;");
}

TEST(errors_read_as_shown)
{
    wv_heap *heap = test_heap(NULL);
    wv_error error = {0};
    wv_msgpack_options options = {.error = &error, .max_depth = 2};
    WValue tags = ARRAY(heap, WV_NIL, WV_NIL, a_closure());
    WValue values[] = {WV_NIL, a_pair(heap, a_string(heap, "tags"), tags)};
    char bytes[64];
    size_t size = 0;
    EXPECT_RESULT(wv_msgpack_write(heap, &options, values, 2, bytes, sizeof bytes, &size),
                  WV_ERR_TYPE, 1);
    expect_in_block("embedding.errors.text", error.message);
    EXPECT_RESULT(wv_msgpack_read(heap, &options, "\x91\x91\x91\x01", 4, &size, values, 1),
                  WV_ERR_LIMIT, 0);
    expect_in_block("embedding.errors.text", error.message);
}

/* ---- msgpack.md ---- */

TEST(a_message_comes_back)
{
    wv_heap *heap = test_heap(NULL);
    WValue value = a_visit(heap, "/basket", a_decimal(heap, 150, -2));
    WValue copy = WV_NIL;
#include "msgpack.messagepack.inc"
    EXPECT_RESULT(r, WV_OK, 1);
    EXPECT(are_same(heap, value, heap, copy));
}

/* ---- streams.md ---- */

TEST(a_stream_comes_back)
{
    wv_heap *heap = test_heap(NULL);
    const WValue values[] = {a_visit(heap, "/", wv_box_double(3)), a_decimal(heap, 150, -2)};
    size_t n = LENGTH(values);
    WValue out[4] = {0};
    size_t out_capacity = LENGTH(out);
#include "streams.all-at-once.inc"
    EXPECT_RESULT(r, WV_OK, 2);
    EXPECT(are_same(heap, values[0], heap, out[0]) && are_same(heap, values[1], heap, out[1]));
    wv_encoder_free(encoder);
    wv_decoder_free(decoder);
}

enum { PIECE = 7 };
static struct {
    char bytes[1024];
    size_t sent, received;
} wire;

static void send_piece(const char *piece, size_t size)
{
    EXPECT(wire.sent + size <= sizeof wire.bytes);
    memcpy(wire.bytes + wire.sent, piece, size);
    wire.sent += size;
}

static size_t receive_piece(char *piece)
{
    size_t size = wire.sent - wire.received < PIECE ? wire.sent - wire.received : PIECE;
    memcpy(piece, wire.bytes + wire.received, size);
    wire.received += size;
    return size;
}

static void send_values(wv_encoder *encoder, const WValue *values, size_t n)
{
    char piece[PIECE];
    size_t size = 0;
#include "streams.in-pieces.inc"
}

static wv_status receive_values(void)
{
    wv_decoder *decoder = NULL;
    char piece[PIECE];
    size_t size = 0;
    WValue out[2];
    size_t out_capacity = LENGTH(out);
    EXPECT_OK(wv_decoder_new(NULL, NULL, &decoder));
    wire.received = 0;
    heard[0] = '\0';
#include "streams.in-pieces-2.inc"
    wv_decoder_free(decoder);
    return status;
}

/* Neither a piece nor `out` holds a whole block. */
TEST(a_stream_goes_in_pieces)
{
    WValue values[7];
    wv_encoder *encoder = NULL;
    const void *whole = NULL;
    size_t size = 0;
    wv_batch_box_int32s((const int32_t[]){1, 2, 3, 4, 5, 6, 7}, 7, values);
    EXPECT_OK(wv_encoder_new(NULL, &(wv_encoder_options){.block_values = 3}, &encoder));
    send_values(encoder, values, 7);
    EXPECT_RESULT(wv_encode_buffered(encoder, values, 7, &whole, &size), WV_OK, 7);
    EXPECT(size == wire.sent && memcmp(whole, wire.bytes, size) == 0);
    wv_encoder_free(encoder);

    EXPECT_OK(receive_values());
    EXPECT_HEARD("1;2;3;4;5;6;7;");
    wire.bytes[size - 6] ^= 1; /* in the last block's check */
    EXPECT_STATUS(receive_values(), WV_ERR_CORRUPT);
    EXPECT_HEARD("1;2;3;4;5;6;");
}

/* ---- builder.h ---- */

TEST(a_builder_makes_a_record)
{
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = NULL;
    const WValue *values = NULL;
    EXPECT_OK(wv_builder_new(heap, NULL, &b));
#include "builder.h.inc"
    EXPECT_RESULT(result, WV_OK, 1);
    hear(shown(heap, values[0]));
    EXPECT_HEARD("{\"delay\": 12};");
    wv_builder_free(b);
}

/* ---- files.md ---- */

TEST(a_file_takes_an_append_and_is_read)
{
    char folder[] = "/tmp/wvcodec-manual-XXXXXX";
    wv_heap *heap = test_heap(NULL);
    const WValue rows[] = {a_visit(heap, "/basket", an_int(heap, 12)), ARRAY(heap, WV_TRUE)};
    size_t n = LENGTH(rows);
    wv_decoder *decoder = NULL;
    EXPECT_OK(wv_decoder_new(heap, NULL, &decoder));
    consumed_from = heap;
    enter_new_folder(folder);
    write_rows(heap, "log.wvs", (WValue[]){a_string(heap, "older")}, 1);
#include "files.writing-and-reading.inc"
    EXPECT_OK(status);
    EXPECT_HEARD("older;{\"path\": \"/basket\", \"ms\": 12};[true];");
    wv_decoder_free(decoder);
    EXPECT(unlink("log.wvs") == 0 && rmdir(folder) == 0);
}

/* ---- arrow.md ---- */

static wv_result through_arrow(wv_heap *heap, const WValue *rows, size_t n, WValue *copies)
{
#include "arrow.arrow.inc"
    return r;
}

TEST(rows_come_back_from_a_table)
{
    wv_heap *heap = test_heap(NULL);
    const WValue rows[] = {a_visit(heap, "/", an_int(heap, 12)),
                           a_visit(heap, "/cart", wv_box_double(0.5)),
                           a_visit(heap, "/", a_closure())};
    WValue copies[3] = {0};
    EXPECT_RESULT(through_arrow(heap, rows, 2, copies), WV_OK, 2);
    EXPECT(are_same(heap, rows[0], heap, copies[0]) && are_same(heap, rows[1], heap, copies[1]));
    EXPECT_RESULT(through_arrow(heap, rows, 3, copies), WV_ERR_TYPE, 2);
}

TEST(a_schema_fixes_the_columns)
{
    wv_heap *heap = test_heap(NULL);
    const WValue samples[] = {a_visit(heap, "/", wv_box_double(0.5))};
    size_t sample_count = LENGTH(samples);
    wv_error error = {0};
#include "arrow.one-schema-for-many-batches.inc"
    const WValue rows[] = {a_visit(heap, "/", an_int(heap, 12)), a_visit(heap, "/", WV_TRUE)};
    struct ArrowSchema types;
    struct ArrowArray batch;
    EXPECT_RESULT(wv_table_export(heap, &options, rows, 1, &types, &batch), WV_OK, 1);
    EXPECT(strcmp(types.children[1]->format, "g") == 0);
    types.release(&types);
    batch.release(&batch);
    EXPECT_RESULT(wv_table_export(heap, &options, rows, 2, &types, &batch), WV_ERR_TYPE, 1);
    EXPECT_SAYS(error, "[1].ms");
    wv_table_schema_free(schema);
}

/* ---- scans.md ---- */

static wv_status consume_batch(void *context, const WValue *rows, size_t n)
{
    (void)context;
    consume(rows, n);
    return WV_OK;
}

TEST(a_dataset_gives_the_slow_paths)
{
    char folder[] = "/tmp/wvcodec-manual-XXXXXX";
    wv_heap *heap = test_heap(NULL);
    const WValue rows[] = {a_visit(heap, "/", an_int(heap, 100)),
                           a_visit(heap, "/cart", an_int(heap, 480)),
                           a_visit(heap, "/pay", wv_box_double(310.5))};
    const char *paths[] = {"a.wvs", "b.wvs"};
    size_t n = LENGTH(paths);
    struct ArrowArrayStream batches;
    consumed_from = heap;
    enter_new_folder(folder);
    write_rows(heap, paths[0], rows, 2);
    write_rows(heap, paths[1], rows + 2, 1);
#include "scans.in-c.inc"
    EXPECT_OK(r.status);
    EXPECT_RESULT(wv_table_import_stream(heap, NULL, &batches, consume_batch, NULL), WV_OK, 2);
    EXPECT_HEARD("{\"path\": \"/cart\"};{\"path\": \"/pay\"};");
    EXPECT(unlink(paths[0]) == 0 && unlink(paths[1]) == 0 && rmdir(folder) == 0);
}

/* ---- layouts.md ---- */

/* The sample names Ruby's macros. These give the words of 3.1 and later, which differ in nil. */
#define DBL2NUM(minus_half) UINT64_C(0xFF00000000000006)
#define LONG2NUM(i) ((uint64_t)(i) << 1 | 1)

static void check_ruby(uint64_t Qnil)
{
    const uint64_t Qfalse = 0;
    const uint64_t Qtrue = 0x14;
#include "layouts.check-the-layout-at-start-up.inc"
}

TEST(a_check_tells_an_older_ruby)
{
    check_ruby(0x4);
    EXPECT_HEARD("");
    check_ruby(0x8);
    heard[strcspn(heard, ";")] = '\0';
    expect_in_block("layouts.check-the-layout-at-start-up.inc", heard);
}

/* Words of JavaScriptCore. Every cell here stands for the array `inner`. */
#define JSC_INT(i) (UINT64_C(0xFFFE000000000000) | (i))
enum { JSC_HOLE = 0, JSC_CELL = 0x10 };

static uint64_t inner[2];
static void put_array(wv_builder *b, const wv_layout *layout, const uint64_t *items, size_t n);

static void put_object(wv_builder *b, uint64_t word)
{
    EXPECT_EQ(word, JSC_CELL);
    put_array(b, wv_layout_by_name("jsc"), inner, LENGTH(inner));
}

#include "layouts.nested-values.inc"

TEST(nested_words_are_followed)
{
    wv_heap *heap = test_heap(NULL);
    const uint64_t outer[] = {JSC_INT(1), JSC_CELL, JSC_INT(4)};
    const WValue *values = NULL;
    wv_builder *b = NULL;
    EXPECT_OK(wv_builder_new(heap, NULL, &b));
    inner[0] = JSC_INT(2);
    inner[1] = JSC_INT(3);
    put_array(b, wv_layout_by_name("jsc"), outer, LENGTH(outer));
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, 1);
    EXPECT_SHOWS(heap, values[0], "[1, [2, 3], 4]");

    inner[1] = JSC_CELL; /* a cycle */
    put_array(b, wv_layout_by_name("jsc"), outer, LENGTH(outer));
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_LIMIT, 0);
    wv_builder_free(b);
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter" /* C11 must name them all */
#include "layouts.what-is-refused.inc"
#pragma GCC diagnostic pop

TEST(a_callback_fills_holes)
{
    WValue out[3] = {WV_TRUE, WV_TRUE, WV_TRUE};
    EXPECT_RESULT(import_array((const uint64_t[]){JSC_INT(1), JSC_HOLE, JSC_CELL}, 3, out),
                  WV_ERR_REFERENCE, 2);
    EXPECT(out[0] == an_int(NULL, 1) && out[1] == WV_NIL && out[2] == WV_TRUE);
}

TEST(a_described_layout_converts)
{
    wv_error error = {0};
#include "layouts.your-own-layout.inc"
    EXPECT_HEARD("");
    const uint64_t words[] = {0x3FE0000000000000, 0xFFF90000FFFFFFF9, 0xFFFA000000000000,
                              0xFFFB000000001000};
    WValue out[4] = {0};
    EXPECT_RESULT(wv_layout_import(layout, NULL, words, 4, out), WV_ERR_REFERENCE, 3);
    consume(out, 3);
    EXPECT_HEARD("0.5;-7;nil;");
    wv_layout_free(layout);
}

/* The golden files with sections and notes, alone and beside those of format 1. */
#include "plain_decoder.h"
#include "properties.h"
#include "samples_2.h"
#include "support/random.h"

enum { MOST_VALUES = 4096, MOST_BLOCKS = 32 };

static bytes stored_file(const sample_2 *s, wv_heap *heap)
{
    return golden_file(s->name, write_as(s, heap, s->make(heap)));
}

static bytes existing_file(const char *name) { return golden_file(name, (bytes){0}); }

static bool can_read(const sample_2 *s) { return HAS_ZSTD || !s->is_compressed; }

static void add_values(values *all, const WValue *words, size_t n)
{
    EXPECT(n <= MOST_VALUES - all->count);
    for (size_t i = 0; i < n; i++)
        all->words[all->count++] = words[i];
}

/* The first `arrays` of the values stand for their items. */
static void add_rows(values *all, const wv_heap *heap, values made, size_t arrays)
{
    wv_cursor items;
    for (size_t i = 0; i < made.count; i++) {
        if (i < arrays && wv_read_array(heap, made.words[i], &items) == WV_OK)
            add_values(all, items.values, items.length);
        else
            add_values(all, made.words + i, 1);
    }
}

static values room_for_rows(void) { return (values){values_new(MOST_VALUES).words, 0}; }

static wv_status take_batch(void *context, const WValue *rows, size_t n)
{
    add_values(context, rows, n);
    return WV_OK;
}

static void expect_table(bytes file, bool exact, wv_heap *heap, values rows)
{
    wv_error error = {""};
    wv_table_options options = {.exact = exact, .error = &error};
    struct ArrowArrayStream batches;
    values got = room_for_rows();
    EXPECT_MSG(wv_table_scan(&options, file.data, file.size, &batches) == WV_OK &&
                   wv_table_import_stream(heap, &(wv_table_options){.error = &error}, &batches,
                                          take_batch, &got)
                           .status == WV_OK,
               "%s", error.message);
    expect_same(heap, got, heap, rows);
}

static wv_status read_bytes(void *context, uint64_t offset, void *dst, size_t capacity,
                            size_t *size)
{
    const bytes *file = context;
    *size = capacity < file->size - offset ? capacity : (size_t)(file->size - offset);
    memcpy(dst, file->data + offset, *size);
    return WV_OK;
}

/* Both by the file reader and as a table. */
static void expect_rows(bytes contents, wv_heap *heap, values rows)
{
    wv_file *file = NULL;
    wv_decoder *d = NULL;
    wv_file_reader *r = NULL;
    wv_file_block block;
    values got = room_for_rows();
    EXPECT_OK(wv_file_open_source(
        NULL, &(wv_file_source){&contents, read_bytes, .size = contents.size}, &file));
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    EXPECT_OK(wv_file_reader_new(d, file, &r));
    do {
        EXPECT_OK(wv_file_read(r, &block));
        values read = values_new(block.count);
        for (size_t i = 0; i < block.count; i++)
            read.words[i] = block.values[i];
        add_rows(&got, heap, read, block.has_items);
    } while (block.count != 0);
    wv_file_reader_free(r);
    wv_decoder_free(d);
    wv_file_close(file);
    expect_same(heap, got, heap, rows);
    expect_table(contents, true, heap, rows);
}

static void expect_sample(const sample_2 *s, bytes file, wv_heap *heap)
{
    values made = s->make(heap);
    values got = values_new(made.count);
    values rows = room_for_rows();
    expect_decodes_to(file, heap, heap, made);
    EXPECT_RESULT(plain_decode(heap, file.data, file.size, got.words, got.count), WV_OK, got.count);
    expect_same(heap, got, heap, made);
    add_rows(&rows, heap, made, s->writing == AS_STREAMS ? made.count : made.count == 1);
    expect_rows(file, heap, rows);
}

BACKEND_TEST(golden_files_of_format_2_are_read)
{
    wv_heap *heap = test_heap(NULL);
    for (const sample_2 *s = samples_2; s < samples_2 + sample_2_count; s++) {
        bytes file = stored_file(s, heap);
        if (can_read(s))
            expect_sample(s, file, heap);
        else
            EXPECT_STATUS(try_decode(heap, NULL, file, values_new(MOST_VALUES)).status,
                          WV_ERR_UNSUPPORTED);
    }
}

TEST(their_values_as_written_now_are_read_too)
{
    wv_heap *heap = test_heap(NULL);
    for (const sample_2 *s = samples_2; s < samples_2 + sample_2_count; s++)
        expect_sample(s, write_as(s, heap, s->make(heap)), heap);
}

TEST(the_golden_declaration_gives_its_types_back)
{
    static const char *const formats[] = {"s", "c", "tsu:Europe/Paris", "tsn:", "ttm", "tDs", "tdD",
                                          "l", "+l"};
    const sample_2 *s = &samples_2[sample_2_count - 1];
    wv_heap *heap = test_heap(NULL);
    bytes file = existing_file("file-declared");
    struct ArrowArrayStream batches;
    struct ArrowSchema schema;
    struct ArrowArray table;
    EXPECT_OK(wv_table_scan(NULL, file.data, file.size, &batches));
    EXPECT_EQ(batches.get_schema(&batches, &schema), 0);
    EXPECT_EQ(batches.get_next(&batches, &table), 0);
    EXPECT_EQ(schema.n_children, LENGTH(formats));
    for (size_t k = 0; k < LENGTH(formats); k++)
        EXPECT_MSG(strcmp(schema.children[k]->format, formats[k]) == 0, "not %s", formats[k]);
    EXPECT_EQ(table.children[1]->dictionary->length, 3); /* with the level that no row has */
    table.release(&table);
    schema.release(&schema);
    batches.release(&batches);
    expect_table(file, false, heap, s->make(heap));
}

TEST(repeated_counts_are_stored_once_and_come_back_distinct)
{
    wv_heap *heap = test_heap(NULL);
    values rows = values_new(200);
    bytes file = existing_file("message-repeats");
    EXPECT(file.size < 2 * rows.count);
    EXPECT_RESULT(try_decode(heap, NULL, file, rows), WV_OK, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        wv_cursor items;
        EXPECT_OK(wv_read_array(heap, rows.words[i], &items));
        rows.words[i] = items.values[1];
        for (size_t k = 0; k < i; k++)
            EXPECT(rows.words[k] != rows.words[i]);
    }
}

#ifdef WV_WITH_ZSTD
TEST(golden_files_hold_all_that_format_2_added)
{
    const uint32_t wanted = (0x3FF << 16) | PLAIN_PLANES | PLAIN_ZSTD;
    wv_heap *heap = test_heap(NULL);
    plain_block blocks[MOST_BLOCKS];
    bool firsts[256] = {false};
    bool has_continued = false;
    uint32_t forms = 0;
    for (const sample_2 *s = samples_2; s < samples_2 + sample_2_count; s++) {
        bytes file = existing_file(s->name);
        wv_result result = plain_blocks(heap, file.data, file.size, true, blocks, MOST_BLOCKS);
        EXPECT_OK(result.status);
        for (size_t b = 0; b < result.count; b++) {
            firsts[blocks[b].first] = true;
            has_continued |= blocks[b].version == 0x82;
            forms |= blocks[b].forms;
        }
    }
    EXPECT_EQ(forms & wanted, wanted);
    EXPECT(has_continued);
    for (const char *first = "\x2D\x63\x9C\x36\x4E\x87\x78\x1B"; *first != '\0'; first++)
        EXPECT_MSG(firsts[(uint8_t)*first], "no file has %02X", (uint8_t)*first);
}
#endif

TEST(decoders_agree_on_changed_files_of_format_2)
{
    rng r = {1};
    for (const sample_2 *s = samples_2; s < samples_2 + sample_2_count; s++) {
        bytes file = existing_file(s->name);
        for (int i = 0; i < 10; i++) {
            uint8_t *byte = &file.data[random_below(&r, file.size)];
            uint8_t kept = *byte;
            *byte ^= (uint8_t)(1 << random_below(&r, 8));
            property_decode(file.data, file.size);
            *byte = kept;
        }
    }
}

TEST(streams_of_format_1_open_alone_and_beside_a_file_of_format_2)
{
    wv_heap *heap = test_heap(NULL);
    size_t turn = 0;
    for (const sample *old = samples; old < samples + sample_count; old++) {
        bytes stream = existing_file(old->name);
        if (stream.data[4] != 1)
            continue;
        const sample_2 *s = &samples_2[sample_2_count - 1 - turn++ % 4]; /* not compressed */
        bytes file = existing_file(s->name);
        values made[] = {old->make(heap), s->make(heap)};
        size_t arrays[] = {made[0].count == 1,
                           s->writing == AS_STREAMS || s->writing == AS_ITEMS ? made[1].count : 0};
        for (size_t k = 0; k < 2; k++) {
            values rows = room_for_rows();
            add_rows(&rows, heap, made[k], arrays[k]);
            if (k == 0)
                expect_rows(stream, heap, rows);
            add_rows(&rows, heap, made[!k], arrays[!k]);
            expect_rows(k == 0 ? join(stream, file) : join(file, stream), heap, rows);
        }
    }
}

/* Repacking and salvaging. */
#include "common.h"

#define SAVED "saved.wvs"

static const wv_file_options quick = {.no_sync = true, .error = &file_error};

FILE_TEST(repacking_gives_the_bytes_of_one_write)
{
    wv_heap *heap = test_heap(NULL);
    WValue array = an_array(heap, ints(0, 5).words, 5);
    store(LOG, encode(heap, (values){&array, 1}, 0));
    for (int64_t row = 5; row < 100; row++)
        EXPECT_OK(append_ints(LOG, row, row + 1));
    store(LOG, join(load(LOG), (bytes){test_memory(9, 1), 9}));
    EXPECT_OK(wv_file_repack(&quick, LOG));
    EXPECT_OK(write_rows("whole", NULL, ints(0, 100), quick));
    expect_bytes(load(LOG), load("whole"));

    bytes cut = first_of(load(LOG), 30);
    store(LOG, cut);
    EXPECT_STATUS(wv_file_repack(&quick, LOG), WV_ERR_TRUNCATED);
    expect_bytes(load(LOG), cut);
    EXPECT_EQ(count_names(), 2);
}

/* ---- What others do to the file meanwhile ---- */

typedef enum meddling { APPEND, REPLACE, EMPTY_AND_APPEND, DONE } meddling;

static wv_status meddle(void *context, uint64_t offset)
{
    meddling *what = context;
    if (offset == 0 || *what == DONE)
        return WV_OK;
    if (*what == EMPTY_AND_APPEND)
        EXPECT(truncate(LOG, 0) == 0);
    if (*what == REPLACE)
        write_ints(LOG, 0, 3);
    else
        EXPECT_OK(append_ints(LOG, 0, 3));
    *what = DONE;
    return WV_OK;
}

FILE_TEST(repacking_loses_nothing_that_is_written_meanwhile)
{
    wv_heap *heap = test_heap(NULL);
    values large = noise(heap, 1100);
    for (meddling i = APPEND; i < DONE; i++) {
        meddling what = i;
        EXPECT_OK(write_rows(LOG, heap, large, quick));
        wv_status status = wv_file_repack(
            &(wv_file_options){.no_sync = true, .progress = meddle, .context = &what}, LOG);
        /* A file that is cut during a read may fail it. */
        EXPECT(what == DONE && (status == WV_OK || i == EMPTY_AND_APPEND));
        reading got = read_path(LOG);
        size_t old = i == APPEND ? large.count : 0;
        EXPECT_RESULT(((wv_result){got.status, got.rows.count}), WV_OK, old + 3);
        expect_same(got.heap, (values){got.rows.words, old}, heap, (values){large.words, old});
        expect_same(got.heap, (values){got.rows.words + old, 3}, NULL, ints(0, 3));
    }
}

/* ---- Salvaging ---- */

typedef struct salvaged {
    wv_status status;
    reading saved;
    size_t places;
    uint64_t start, end; /* of all that was dropped */
} salvaged;

static void note_drop(void *context, uint64_t offset, uint64_t size, const char *cause)
{
    salvaged *s = context;
    EXPECT(cause[0] != '\0' && offset >= s->end);
    s->start = s->places++ == 0 ? offset : s->start;
    s->end = offset + size;
}

static salvaged salvage_file(wv_file *file)
{
    salvaged s = {0};
    wv_file_writer *w = NULL;
    wv_file_options options = {.no_sync = true, .dropped = note_drop, .context = &s};
    (void)unlink(SAVED); /* or ext4 would wait for the disk */
    EXPECT_OK(wv_file_writer_open(NULL, &options, SAVED, &w));
    s.status = wv_file_salvage(file, w);
    EXPECT_OK(wv_file_commit(w));
    s.saved = read_path(SAVED);
    wv_file_writer_free(w);
    wv_file_close(file);
    return s;
}

/* By name and as a pipe, which must agree. */
static salvaged salvage(bytes contents)
{
    wv_file *file = NULL;
    store(LOG, contents);
    EXPECT_OK(wv_file_open(NULL, LOG, &file));
    salvaged s = salvage_file(file);
    salvaged piped = salvage_file(open_trickle(contents));
    EXPECT(s.status == piped.status && s.places == piped.places);
    expect_same(s.saved.heap, s.saved.rows, piped.saved.heap, piped.saved.rows);
    return s;
}

enum { BLOCKS = 6, BLOCK_ROWS = 10 };

/* Three appends of two blocks each. */
static bytes a_log(wv_stream_block blocks[BLOCKS])
{
    wv_stream_block block = {0};
    for (int64_t i = 0; i < BLOCKS; i += 2)
        EXPECT_OK(append_ints(LOG, i * BLOCK_ROWS, (i + 2) * BLOCK_ROWS));
    bytes all = load(LOG);
    for (size_t i = 0; i < BLOCKS; i++) {
        EXPECT_OK(wv_stream_next(all.data, all.size, &block));
        EXPECT_EQ(block.count, BLOCK_ROWS);
        blocks[i] = block;
    }
    return all;
}

/* Just those blocks are kept that lie outside the bytes from `start` to `end`. */
static void expect_blocks_outside(const salvaged *s, const wv_stream_block blocks[BLOCKS],
                                  size_t start, size_t end)
{
    values wanted = values_new((size_t)BLOCKS * BLOCK_ROWS);
    wanted.count = 0;
    for (size_t i = 0; i < (size_t)BLOCKS * BLOCK_ROWS; i++) {
        const wv_stream_block *block = &blocks[i / BLOCK_ROWS];
        if (block->offset + block->size <= start || block->offset >= end)
            wanted.words[wanted.count++] = an_int(NULL, (int64_t)i);
    }
    EXPECT_MSG(s->saved.rows.count == wanted.count, "bytes %zu to %zu: %zu rows, not %zu", start,
               end, s->saved.rows.count, wanted.count);
    expect_same(s->saved.heap, s->saved.rows, NULL, wanted);
}

FILE_TEST(a_damaged_byte_costs_only_its_own_block)
{
    wv_stream_block blocks[BLOCKS];
    bytes all = a_log(blocks);
    EXPECT_EQ(salvage(all).places, 0);
    for (size_t at = 0; at < all.size; at++) {
        all.data[at] ^= 0x24;
        salvaged s = salvage(all);
        EXPECT_OK(s.status);
        EXPECT(s.places != 0 && s.start <= at && at < s.end);
        expect_blocks_outside(&s, blocks, at, at + 1);
        all.data[at] ^= 0x24;
    }
}

FILE_TEST(a_file_that_was_cut_and_then_joined_keeps_both_parts)
{
    wv_stream_block blocks[BLOCKS];
    bytes all = a_log(blocks);
    size_t last = blocks[BLOCKS - 2].offset - MARK_SIZE - 1;
    for (size_t size = 0; size <= last; size++) {
        salvaged s = salvage(join(first_of(all, size), rest_of(all, last)));
        expect_blocks_outside(&s, blocks, size, last);
    }
}

FILE_TEST(an_unfinished_append_is_dropped_and_the_streams_behind_it_are_kept)
{
    wv_stream_block blocks[BLOCKS];
    bytes all = a_log(blocks);
    size_t start = blocks[2].offset - MARK_SIZE - 1;
    size_t end = blocks[4].offset - MARK_SIZE - 1;
    memcpy(all.data + start, PENDING_MARK, MARK_SIZE);
    salvaged s = salvage(all);
    EXPECT(s.places == 1 && s.start == start && s.end == end);
    expect_blocks_outside(&s, blocks, start, end);
}

FILE_TEST(a_stream_that_a_damaged_value_holds_is_not_taken_for_rows)
{
    wv_heap *heap = test_heap(NULL);
    bytes inner = encode(NULL, ints(50, 60), 0);
    WValue rows[] = {some_bytes(heap, inner.data, inner.size), a_string(heap, "and some more")};
    EXPECT_OK(write_rows(LOG, heap, (values){rows, LENGTH(rows)}, quick));
    size_t size = load(LOG).size;
    EXPECT_OK(append_ints(LOG, 0, 3));
    bytes all = load(LOG);
    all.data[size - TRAILER_SIZE - 6] ^= 1;
    salvaged s = salvage(all);
    expect_same(s.saved.heap, s.saved.rows, NULL, ints(0, 3));
}

FILE_TEST(a_salvage_needs_something_to_keep_and_another_file)
{
    wv_file *file = NULL;
    wv_file_writer *w = NULL;
    EXPECT_STATUS(salvage((bytes){memset(test_memory(99, 1), 'x', 99), 99}).status, WV_ERR_CORRUPT);
    EXPECT(link(LOG, "same") == 0);
    EXPECT_OK(wv_file_open(NULL, LOG, &file));
    EXPECT_OK(wv_file_writer_open(NULL, &quick, "same", &w));
    EXPECT_STATUS(wv_file_salvage(file, w), WV_ERR_UNSUPPORTED);
    wv_file_writer_free(w);
    wv_file_close(file);
}

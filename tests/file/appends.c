/* What an append does with each way that a file can end. */
#include "common.h"

#include <sys/wait.h>

typedef struct log_bytes {
    bytes old;   /* the rows 0 to 15 */
    bytes added; /* an append of the rows to 40, in several streams */
} log_bytes;

static log_bytes a_log(void)
{
    wv_heap *heap = test_heap(NULL);
    wv_file_writer *w = NULL;
    write_ints(LOG, 0, 15);
    bytes old = load(LOG);
    wv_file_options options = {.append = true, .no_sync = true, .block_values = 10};
    EXPECT_OK(wv_file_writer_open(heap, &options, LOG, &w));
    EXPECT_OK(wv_file_write(w, ints(15, 30).words, 15).status);
    EXPECT_OK(wv_file_write_items(w, an_array(heap, ints(30, 35).words, 5)));
    EXPECT_OK(wv_file_write(w, ints(35, 40).words, 5).status);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    expect_ints(LOG, 40, WV_OK);
    return (log_bytes){old, rest_of(load(LOG), old.size)};
}

static bytes with_mark(bytes stream, const char *mark)
{
    return join((bytes){memcpy(test_memory(MARK_SIZE, 1), mark, MARK_SIZE), MARK_SIZE},
                rest_of(stream, MARK_SIZE));
}

static bytes zeros(size_t size) { return (bytes){test_memory(size, 1), size}; }

static void expect_pending(bytes old, bytes tail)
{
    store(LOG, join(old, tail));
    expect_ints(LOG, 15, WV_OK);
    EXPECT_EQ(read_path(LOG).unfinished, tail.size);
    EXPECT_OK(append_ints(LOG, 15, 17));
    expect_ints(LOG, 17, WV_OK);
    EXPECT_EQ(read_path(LOG).unfinished, 0);
}

static void expect_refusal(bytes contents)
{
    store(LOG, contents);
    EXPECT(read_path(LOG).status != WV_OK);
    EXPECT(append_ints(LOG, 0, 1) != WV_OK);
    EXPECT_SAYS(file_error, "wvjson repack --salvage");
    expect_bytes(load(LOG), contents);
}

FILE_TEST(an_unfinished_append_of_any_length_is_passed_over_and_cut_off)
{
    log_bytes log = a_log();
    bytes pending = with_mark(log.added, PENDING_MARK);
    for (size_t size = 0; size <= pending.size; size++) {
        expect_pending(log.old, first_of(pending, size));
        /* After a power cut, the file may be longer than what was written. */
        expect_pending(log.old, join(first_of(pending, size), zeros(pending.size - size)));
    }
}

FILE_TEST(a_power_cut_may_lose_any_part_of_an_unfinished_append_after_its_mark)
{
    log_bytes log = a_log();
    for (size_t at = MARK_SIZE + 1; at + 8 <= log.added.size; at++) {
        bytes pending = with_mark(log.added, PENDING_MARK);
        memset(pending.data + at, 0, 8);
        store(LOG, join(log.old, pending));
        reading got = read_path(LOG);
        expect_same(got.heap, got.rows, NULL, ints(0, 15));
        EXPECT_OK(got.status);
    }
}

FILE_TEST(a_mark_that_is_half_replaced_counts_as_committed)
{
    log_bytes log = a_log();
    for (size_t size = 1; size < MARK_SIZE; size++) {
        for (int first = 0; first < 2; first++) {
            bytes torn = with_mark(log.added, first ? MARK : PENDING_MARK);
            memcpy(torn.data, first ? PENDING_MARK : MARK, size);
            store(LOG, join(log.old, torn));
            EXPECT_OK(append_ints(LOG, 40, 41));
            expect_ints(LOG, 41, WV_OK);
        }
    }
}

FILE_TEST(a_committed_stream_that_is_cut_is_an_error_and_refuses_appends)
{
    write_ints(LOG, 0, 15);
    bytes old = load(LOG);
    EXPECT_OK(append_ints(LOG, 15, 40));
    bytes all = load(LOG);
    for (size_t size = old.size + 1; size < all.size; size++) {
        expect_refusal(first_of(all, size));
        reading got = read_path(LOG);
        EXPECT(got.status == WV_ERR_TRUNCATED && got.rows.count >= 15);
        expect_ints(LOG, (int64_t)got.rows.count, WV_ERR_TRUNCATED);
    }
}

FILE_TEST(streams_behind_an_unfinished_append_are_never_cut_off)
{
    log_bytes log = a_log();
    bytes pending = with_mark(log.added, PENDING_MARK);
    write_ints("other", 50, 52);
    bytes behind[] = {load("other"), encode(NULL, ints(50, 52), 0)};
    for (size_t size = 1; size <= pending.size; size++) {
        for (size_t i = 0; i < LENGTH(behind); i++) {
            expect_refusal(join(join(log.old, first_of(pending, size)), behind[i]));
            expect_ints(LOG, 15, WV_ERR_CORRUPT);
        }
    }
}

FILE_TEST(no_damage_to_one_byte_hides_or_costs_committed_rows)
{
    log_bytes log = a_log();
    bytes all = join(log.old, log.added);
    for (size_t at = log.old.size; at < all.size; at++) {
        uint8_t kept = all.data[at];
        bool is_mark = at < log.old.size + MARK_SIZE;
        for (unsigned change = 1; change < 256; change += is_mark ? 1 : 3 * change + 1) {
            all.data[at] = (uint8_t)(kept ^ change);
            store(LOG, all);
            reading got = read_path(LOG);
            EXPECT_MSG(got.status != WV_OK || got.rows.count == 40, "byte %zu", at);
            (void)append_ints(LOG, 0, 1);
            bytes after = load(LOG);
            EXPECT(after.size >= all.size);
            expect_bytes(first_of(after, all.size), all);
        }
        all.data[at] = kept;
    }
}

FILE_TEST(files_of_format_1_and_joined_files_take_appends)
{
    wv_heap *heap = test_heap(NULL);
    bytes old = load(TESTS_DIR "/stream/golden/example.wvs");
    store(LOG, old);
    reading before = read_path(LOG);
    EXPECT_OK(append_ints(LOG, 0, 3));
    reading after = read_path(LOG);
    expect_bytes(first_of(load(LOG), old.size), old);
    EXPECT_RESULT(((wv_result){after.status, after.rows.count}), WV_OK, before.rows.count + 3);

    write_ints("first", 0, 15);
    write_ints("second", 15, 30);
    WValue array = an_array(heap, ints(30, 33).words, 3);
    store(LOG, join(join(load("first"), load("second")), encode(heap, (values){&array, 1}, 0)));
    EXPECT_OK(append_ints(LOG, 33, 34));
    expect_ints(LOG, 34, WV_OK);

    /* The trailer at the end is good, but was written for another place. */
    store(LOG, join(first_of(load("first"), 20), load("second")));
    expect_refusal(load(LOG));
}

FILE_TEST(processes_append_to_a_file_that_none_has_yet_made)
{
    enum { WRITERS = 4, EACH = 50 };
    for (int64_t writer = 0; writer < WRITERS; writer++) {
        if (fork() != 0)
            continue;
        bool ok = true;
        for (int64_t row = writer * EACH; row < (writer + 1) * EACH; row++) {
            ok &= append_ints(LOG, row, row + 1) == WV_OK && read_path(LOG).status == WV_OK;
            ok &=
                row % 16 != 0 || wv_file_repack(&(wv_file_options){.no_sync = true}, LOG) == WV_OK;
        }
        _exit(!ok);
    }
    for (int status = 0, i = 0; i < WRITERS; i++)
        EXPECT(wait(&status) > 0 && status == 0);
    reading got = read_path(LOG);
    int64_t counts[WRITERS] = {0};
    EXPECT_RESULT(((wv_result){got.status, got.rows.count}), WV_OK, (size_t)WRITERS * EACH);
    for (size_t i = 0; i < got.rows.count; i++) {
        int64_t row = wv_unbox_int(got.rows.words[i]);
        EXPECT_EQ(row % EACH, counts[row / EACH]++);
    }
    EXPECT_EQ(count_names(), 1);
}

FILE_TEST(an_append_goes_to_the_file_that_has_the_name_at_the_commit)
{
    wv_file_writer *w = NULL;
    write_ints(LOG, 100, 110);
    EXPECT_OK(wv_file_writer_open(NULL, &(wv_file_options){.append = true}, LOG, &w));
    EXPECT_OK(wv_file_write(w, ints(5, 8).words, 3).status);
    write_ints(LOG, 0, 5);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    expect_ints(LOG, 8, WV_OK);
}

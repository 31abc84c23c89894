/* Neither these values nor their files may ever change. */
#include "samples_2.h"
#include "arrow/build.h"
#include "properties.h"
#include "support/batches.h"
#include "support/random.h"

#include <stdlib.h>
#include <unistd.h>

/* ---- Values ---- */

static values records(wv_heap *heap, size_t count)
{
    values made = values_new(count);
    for (size_t i = 0; i < count; i++)
        made.words[i] = a_record(heap, i);
    return made;
}

static values sample_few(wv_heap *heap) { return records(heap, 6); }
static values sample_many(wv_heap *heap) { return records(heap, 600); }

static values sample_items(wv_heap *heap)
{
    values items = records(heap, 300);
    items.words[0] = an_array(heap, items.words, items.count);
    return (values){items.words, 1};
}

static values sample_streams(wv_heap *heap)
{
    values few = records(heap, 4);
    few.words[0] = an_array(heap, few.words, 2);
    few.words[1] = an_array(heap, few.words + 2, 1);
    few.words[2] = few.words[3];
    return (values){few.words, 3};
}

/* A long column of each kind of byte string, of doubles with no short digits, and of ints that are
 * mostly small, or mostly near the one before. */
static values sample_columns(wv_heap *heap)
{
    values rows = values_new(300);
    rng r = {2};
    int64_t rising = 0;
    for (size_t i = 0; i < rows.count; i++) {
        uint64_t bits = random_bits(&r);
        int64_t skewed = (int64_t)(bits % 16 == 0 ? bits >> 44 : bits >> 62);
        char name[] = {'n', 'a', 'm', 'e', (char)('a' + i / 26), (char)('a' + i % 26), '\0'};
        rows.words[i] =
            ARRAY(heap, a_text(heap, "item/%zu", i * i), a_symbol(heap, name),
                  a_bigint(heap, i % 2, 2, (const uint64_t[]){i, 1}),
                  a_decimal(heap, INT64_MAX - (int64_t)i, -2), some_bytes(heap, name, i % 7),
                  wv_box_double_bits_(UINT64_C(0x7E3) << 52 | bits >> 44 << 32),
                  an_int(heap, skewed), an_int(heap, rising += skewed));
    }
    return rows;
}

/* Words of many lengths, the same with a NUL in one, and clock readings. */
static values sample_strings(wv_heap *heap)
{
    values made = values_new(3);
    values columns[] = {values_new(300), values_new(300), values_new(4096)};
    rng r = {3};
    for (size_t i = 0; i < columns[0].count; i++) {
        int length = (int)random_below(&r, 40);
        const char *text = "a line of words that is cut at any place";
        columns[0].words[i] = a_text(heap, "%.*s%zu", length, text, i);
        columns[1].words[i] = a_text(heap, "%.*s%zu%c", length, text, i, i == 7 ? 0 : '.');
    }
    for (size_t i = 0, s = 0; i < columns[2].count; i++, s += 1 + random_below(&r, 20))
        columns[2].words[i] = a_text(heap, "%02zu:%02zu:%02zuZ", s / 3600, s / 60 % 60, s % 60);
    for (size_t k = 0; k < made.count; k++)
        made.words[k] = an_array(heap, columns[k].words, columns[k].count);
    return made;
}

/* A few wide ints and moments, over and over. */
static values sample_repeats(wv_heap *heap)
{
    values rows = values_new(200);
    rng r = {4};
    for (size_t i = 0; i < rows.count; i++) {
        int64_t k = (int64_t)random_below(&r, 5);
        rows.words[i] = ARRAY(heap, an_int(heap, INT64_MAX / (k + 1)),
                              a_timestamp(heap, 1000000007 * k, 1 + (int32_t)k));
    }
    return rows;
}

/* ---- An Arrow table ---- */

static column *declared_table(void)
{
    const int64_t far = INT64_C(1) << 62;
    column *table = COLUMN("+s", 3, NULL);
    column *levels = COLUMN("u", 3, NULL, BUFFER(int32_t, 0, 3, 9, 13), TEXT("lowunusedhigh"));
    column *list = COLUMN("+l", 3, bitmap_of("101"), BUFFER(int32_t, 0, 2, 2, 3));
    with_child(table, "id", VALUES("s", int16_t, 1, 2, -3));
    with_child(table, "level", with_dictionary(VALUES("c", int8_t, 2, 0, 2), levels));
    with_child(table, "at", VALUES("tsu:Europe/Paris", int64_t, 1000, -1, far));
    with_child(table, "clock", VALUES("tsn:", int64_t, 0, 1, -1));
    with_child(table, "time", VALUES("ttm", int32_t, 0, 1, 86399999));
    with_child(table, "span", VALUES("tDs", int64_t, -1, 0, INT64_C(1) << 40));
    with_child(table, "day", VALUES("tdD", int32_t, -1, 11016, 2932896));
    with_child(table, "big", VALUES("l", int64_t, INT64_MIN, 0, far));
    return with_child(table, "list", with_child(list, "item", VALUES("C", uint8_t, 7, 8, 9)));
}

static values sample_declared(wv_heap *heap)
{
    static const char *const names[] = {"id",   "level", "at",  "clock", "time",
                                        "span", "day",   "big", "list"};
    const int64_t far = INT64_C(1) << 62;
    const WValue cells[3][LENGTH(names)] = {
        {an_int(heap, 1), a_string(heap, "high"), a_timestamp(heap, 0, 1000000),
         a_local_timestamp(heap, 0, 0), a_time_of_day(heap, 0), nanoseconds(heap, -1000000000),
         a_date(heap, (wv_date){1969, 12, .day = 31}), an_int(heap, INT64_MIN),
         ARRAY(heap, an_int(heap, 7), an_int(heap, 8))},
        {an_int(heap, 2), a_string(heap, "low"), a_timestamp(heap, -1, 999999000),
         a_local_timestamp(heap, 0, 1), a_time_of_day(heap, 1000000), nanoseconds(heap, 0),
         a_date(heap, (wv_date){2000, 2, .day = 29}), an_int(heap, 0), WV_NIL},
        {an_int(heap, -3), a_string(heap, "high"),
         a_timestamp(heap, far / 1000000, (int32_t)(far % 1000000) * 1000),
         a_local_timestamp(heap, -1, 999999999), a_time_of_day(heap, INT64_C(86399999000000)),
         months_ms(heap, 0, INT64_C(1000) << 40), a_date(heap, (wv_date){9999, 12, .day = 31}),
         an_int(heap, far), ARRAY(heap, an_int(heap, 9))}};
    WValue keys[LENGTH(names)];
    values rows = values_new(LENGTH(cells));
    for (size_t k = 0; k < LENGTH(names); k++)
        keys[k] = a_string(heap, names[k]);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = a_hash(heap, keys, cells[i], LENGTH(keys));
    return rows;
}

/* ---- Writing ---- */

static bytes write_message(const sample_2 *s, const wv_heap *heap, values in)
{
    wv_encoder_options options = {.block_values = s->block_values,
                                  .compress = HAS_ZSTD && s->is_compressed};
    wv_encoder *e = NULL;
    const void *own = NULL;
    size_t size = 0;
    EXPECT_OK(wv_encoder_new(heap, &options, &e));
    EXPECT_RESULT(wv_encode_buffered(e, in.words, in.count, &own, &size), WV_OK, in.count);
    bytes stream = {copy_of(own, size), size};
    wv_encoder_free(e);
    return stream;
}

bytes write_as(const sample_2 *s, const wv_heap *heap, values in)
{
    if (s->writing == AS_MESSAGE)
        return write_message(s, heap, in);
    char path[] = "/tmp/wvcodec-test-XXXXXX";
    /* To replace a file, ext4 would wait for the disk. */
    wv_file_options options = {.append = true,
                               .no_sync = true,
                               .no_compression = !s->is_compressed,
                               .block_values = s->block_values};
    wv_file_writer *w = NULL;
    EXPECT_EQ(close(mkstemp(path)), 0);
    EXPECT_OK(wv_file_writer_open(heap, &options, path, &w));
    if (s->writing == AS_BATCHES) {
        const column *table = declared_table();
        one_batch batch = {.schema = table->schema, .array = table->array};
        EXPECT_RESULT(wv_file_write_batches(w, batches_of(&batch)), WV_OK, in.count);
    } else {
        size_t arrays = s->writing == AS_ROWS ? 0 : in.count - (s->writing == AS_STREAMS);
        for (size_t i = 0; i < arrays; i++)
            EXPECT_OK(wv_file_write_items(w, in.words[i]));
        EXPECT_OK(wv_file_write(w, in.words + arrays, in.count - arrays).status);
    }
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    bytes file = load(path);
    EXPECT_EQ(unlink(path), 0);
    return file;
}

/* The small ones that are not compressed suit the fuzzers, which can change their notes. */
const sample_2 samples_2[] = {
    {"message-columns", sample_columns, AS_MESSAGE, true, 0},
    {"message-items", sample_items, AS_MESSAGE, true, 0},
    {"message-strings", sample_strings, AS_MESSAGE, true, 1},
    {"message-repeats", sample_repeats, AS_MESSAGE, false, 0},
    {"file-rows", sample_many, AS_ROWS, true, 5000},
    {"file-items", sample_items, AS_ITEMS, false, 0},
    {"file-small", sample_few, AS_ROWS, false, 40},
    {"file-streams", sample_streams, AS_STREAMS, false, 0},
    {"file-declared", sample_declared, AS_BATCHES, false, 15},
};
const size_t sample_2_count = LENGTH(samples_2);

/* A written file's directory, as the second decoder reads it, against the file's rows. */
#include "plain_decoder.h"
#include "samples_2.h"
#include "support/random.h"

enum { HAS_NULLS = 1, HAS_NAN = 2, IS_UNKNOWN = 4 };
enum { STEP_ITEMS = 1, STEP_KEYS, STEP_VALUES, STEP_FIELD };
enum { ARE_PAIRS = 1, HAS_HASH = 2, IS_VARIED = 4 };
enum { DEEPEST = 8, STYLES = 16, MOST_BLOCKS = 400 };

/* ---- Rows ---- */

static WValue random_hash(wv_heap *heap, rng *r, uint64_t plan, int depth);

static WValue random_text(wv_heap *heap, rng *r, size_t length)
{
    static const char letters[] = {'\0', 'a', '\xFE', '\xFF', '\xFF'};
    char text[40];
    memset(text, letters[random_below(r, sizeof letters)], sizeof text);
    for (int i = 0; length != 0 && i < 2; i++)
        text[random_below(r, length)] = letters[random_below(r, sizeof letters)];
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_string(heap, text, length, &v));
    return v;
}

/* The plan fixes a column's style, and those of the columns inside it. */
static WValue random_cell(wv_heap *heap, rng *r, uint64_t plan, int depth)
{
    static const uint64_t odd[] = {0, UINT64_C(1) << 63, UINT64_MAX, UINT64_C(0xFFF) << 52};
    int64_t few = (int64_t)random_below(r, 9) - 4;
    if (plan >> 8 & 1 && random_below(r, 20) == 0)
        return WV_NIL;
    if ((plan >> 9) % 4 == 0 && random_below(r, 8) == 0)
        plan >>= 16;
    switch (plan % (depth < 3 ? STYLES : STYLES - 3)) {
    case 0: return an_int(heap, few * 1000003);
    case 1: return an_int(heap, random_signed(r, 64));
    case 2: return a_bigint(heap, few < 0, 2, (const uint64_t[]){random_bits(r), few == 4});
    case 3: return wv_box_double_bits_(odd[random_below(r, LENGTH(odd))]);
    case 4: return wv_box_double_bits_(random_double_bits(r));
    case 5: return random_text(heap, r, random_below(r, 10));
    case 6: return random_text(heap, r, 30 + random_below(r, 8));
    case 7:
        return a_timestamp(heap, random_signed(r, 33),
                           (int32_t)(plan >> 12 & 1) * 1000 * (int32_t)(few + 4));
    case 8: return nanoseconds(heap, random_signed(r, plan >> 12 & 1 ? 64 : 40));
    case 9: return a_date(heap, (wv_date){2000 + 30 * (int32_t)few, 2, .day = 28});
    case 10: return plan >> 12 & 1 ? a_time_of_day(heap, few + 4) : a_local_timestamp(heap, few, 1);
    case 11:
        return plan >> 12 & 1 ? a_decimal(heap, random_signed(r, 20), (int32_t)few)
                              : wv_box_bool(few < 0);
    case 12: return random_inline_value(r);
    case 13:
        return an_array(heap, (WValue[]){random_cell(heap, r, plan >> 4, depth + 1), WV_NIL},
                        random_below(r, 3));
    default: return random_hash(heap, r, plan, depth + 1);
    }
}

/* Its keys are always there, or mostly, or seldom. In some plans a few are ids, or come twice. */
static WValue random_hash(wv_heap *heap, rng *r, uint64_t plan, int depth)
{
    WValue keys[7];
    WValue cells[LENGTH(keys)];
    rng plans = {plan};
    size_t n = 0;
    for (size_t k = 0; k < LENGTH(keys); k++) {
        uint64_t own = random_bits(&plans);
        size_t odds = own >> 62 == 0 ? 3 : own >> 62 == 1 ? 80 : 100;
        size_t name = k != 6 || plan >> 13 & 3 ? k : random_below(r, 200);
        if (random_below(r, 100) >= odds)
            continue;
        keys[n] = a_text(heap, name % 2 ? "k%zu" : "a longer key %zu", name);
        cells[n++] = random_cell(heap, r, own, depth);
    }
    return a_hash(heap, keys, cells, n);
}

/* ---- Reading notes ---- */

static wv_cursor items_of(const wv_heap *heap, WValue array)
{
    wv_cursor items;
    EXPECT_OK(wv_read_array(heap, array, &items));
    return items;
}

static const WValue *fields_of(const wv_heap *heap, WValue array, size_t count)
{
    EXPECT_EQ(items_of(heap, array).length, count);
    return items_of(heap, array).values;
}

static size_t number_of(WValue v)
{
    EXPECT(wv_is_int(v) && wv_unbox_int(v) >= 0);
    return (size_t)wv_unbox_int(v);
}

/* Stores the values a step inside `v`, unless `out` is NULL, and returns their number. */
static size_t step_inside(const wv_heap *heap, WValue v, size_t step, WValue key, WValue *out)
{
    wv_cursor cursor;
    size_t n = 0;
    if ((step == STEP_ITEMS ? wv_read_array : wv_read_hash)(heap, v, &cursor) != WV_OK)
        return 0;
    for (size_t i = 0; i < cursor.length; i++) {
        WValue pair[2] = {0};
        EXPECT_OK(wv_cursor_next(&cursor, &pair[0], &pair[1]));
        if (step == STEP_FIELD && !are_same(heap, pair[0], heap, key))
            continue;
        if (out != NULL)
            out[n] = pair[step != STEP_KEYS];
        n++;
    }
    return n;
}

/* With `keeps_rows`, a value that has nothing there gives nil. */
static values all_inside(const wv_heap *heap, values outer, size_t step, WValue key,
                         bool keeps_rows)
{
    size_t most = outer.count;
    for (size_t i = 0; i < outer.count; i++)
        most += step_inside(heap, outer.words[i], step, key, NULL);
    values inner = {values_new(most).words, 0};
    for (size_t i = 0; i < outer.count; i++) {
        size_t n = step_inside(heap, outer.words[i], step, key, inner.words + inner.count);
        inner.count += n + (keeps_rows && n == 0);
    }
    return inner;
}

/* ---- The index ---- */

static int order_of(const wv_heap *heap, WValue a, WValue b)
{
    int order = 0;
    EXPECT_OK(wv_order(heap, a, b, &order));
    return order;
}

/* Returns whether it has bounds. */
static bool check_column(const wv_heap *heap, const WValue *entry, values cells)
{
    size_t flags = number_of(entry[2]);
    size_t seen = 0;
    bool is_met[] = {false, false};
    bool has_values = false;
    for (size_t i = 0; i < cells.count; i++) {
        WValue v = cells.words[i];
        bool is_nan = v == wv_box_double_bits_(UINT64_MAX);
        seen |= v == WV_NIL ? HAS_NULLS : is_nan ? HAS_NAN : 0;
        if (v == WV_NIL || is_nan || flags & IS_UNKNOWN)
            continue;
        has_values = true;
        EXPECT_MSG(order_of(heap, entry[3], v) <= 0 && order_of(heap, v, entry[4]) <= 0,
                   "%s is out of bounds", shown(heap, v));
        for (size_t k = 0; k < 2; k++)
            is_met[k] |= are_same(heap, v, heap, entry[3 + k]) || wv_is_string(entry[3 + k]);
    }
    EXPECT_EQ(flags & ~(size_t)IS_UNKNOWN, seen);
    for (size_t k = 0; k < 2; k++)
        EXPECT(has_values ? is_met[k] : entry[3 + k] == WV_NIL);
    return has_values;
}

/* Returns the number of columns with bounds. */
static size_t check_entry(const wv_heap *heap, WValue v, const plain_block *block, values rows)
{
    const WValue *entry = fields_of(heap, v, 3);
    wv_cursor columns = items_of(heap, entry[2]);
    values way[DEEPEST] = {rows};
    size_t bounded = 0;
    EXPECT_EQ(number_of(entry[0]), block->size);
    EXPECT_EQ(number_of(entry[1]), rows.count);
    for (size_t i = 0, length = 0; i < columns.length; i++) {
        const WValue *column = fields_of(heap, columns.values[i], 5);
        size_t depth = number_of(column[0]);
        EXPECT(depth <= length && depth < DEEPEST && (depth == 0) == (i == 0));
        if (depth != 0)
            way[depth] = all_inside(heap, way[depth - 1], STEP_FIELD, column[1], true);
        length = depth + 1;
        bounded += check_column(heap, column, way[depth]);
    }
    return bounded;
}

/* ---- The summary ---- */

/* Returns how many values lie a step inside these. */
static size_t check_path(const wv_heap *heap, const WValue *path, values cells)
{
    size_t flags = number_of(path[11]);
    uint64_t kinds = 0;
    size_t hashes = 0;
    size_t pairs = 0;
    size_t items = 0;
    for (size_t i = 0; i < cells.count; i++) {
        wv_kind kind = WV_KIND_NIL;
        size_t keys = step_inside(heap, cells.words[i], STEP_KEYS, WV_NIL, NULL);
        EXPECT_OK(wv_general_kind_of(heap, cells.words[i], &kind));
        kinds |= UINT64_C(1) << kind;
        hashes += keys != 0;
        pairs += keys;
        items += step_inside(heap, cells.words[i], STEP_ITEMS, WV_NIL, NULL);
    }
    EXPECT_EQ(wv_unbox_int(path[3]), kinds);
    if (flags & ARE_PAIRS)
        return items + 2 * pairs;
    EXPECT_EQ(number_of(path[9]), hashes);
    EXPECT_EQ(number_of(path[10]), pairs);
    EXPECT_EQ((flags & HAS_HASH) != 0, kinds >> WV_KIND_HASH & 1);
    return items + pairs;
}

static void check_summary(const wv_heap *heap, WValue note, size_t blocks, values rows)
{
    wv_cursor paths = items_of(heap, note);
    const WValue *counts = fields_of(heap, paths.values[0], 2);
    values way[DEEPEST] = {rows};
    size_t unlisted = rows.count;
    EXPECT_EQ(number_of(counts[0]), blocks);
    EXPECT_EQ(number_of(counts[1]), rows.count);
    for (size_t i = 1, length = 0; i < paths.length; i++) {
        const WValue *path = fields_of(heap, paths.values[i], 12);
        size_t depth = number_of(path[0]);
        EXPECT(depth <= length && depth < DEEPEST && (depth == 0) == (i == 1));
        if (depth != 0)
            way[depth] = all_inside(heap, way[depth - 1], number_of(path[1]), path[2], false);
        length = depth + 1;
        unlisted += check_path(heap, path, way[depth]) - way[depth].count;
    }
    EXPECT_EQ(unlisted, 0);
}

/* ---- A file ---- */

/* Returns the number of columns with bounds. */
static size_t check_file(wv_heap *heap, bytes file, values rows)
{
    static plain_block all[MOST_BLOCKS];
    wv_result result = plain_blocks(heap, file.data, file.size, true, all, MOST_BLOCKS);
    EXPECT_OK(result.status);
    const plain_block *blocks = all + (all[0].first == 0x63);
    size_t count = result.count - (size_t)(blocks - all) - 3;
    EXPECT(count < result.count && blocks[count].is_note && blocks[count + 1].first == 0x4E);
    const WValue *entries = fields_of(heap, blocks[count + 1].values, count);
    size_t bounded = 0;
    size_t done = 0;
    for (size_t b = 0; b < count; b++) {
        wv_cursor own = items_of(heap, blocks[b].rows);
        EXPECT(own.length <= rows.count - done);
        for (size_t i = 0; i < own.length; i++)
            EXPECT(are_same(heap, own.values[i], heap, rows.words[done + i]));
        bounded +=
            check_entry(heap, entries[b], &blocks[b], (values){rows.words + done, own.length});
        done += own.length;
    }
    EXPECT_EQ(done, rows.count);
    check_summary(heap, blocks[count].values, count, rows);
    return bounded;
}

TEST(a_directory_tells_the_truth_about_its_rows)
{
    size_t bounded = 0;
    for (size_t seed = 0; seed < 48; seed++) {
        rng r = {seed};
        wv_heap *heap = test_heap(NULL);
        uint64_t plan = random_bits(&r);
        bool are_cells = seed < STYLES;
        bool are_items = !are_cells && seed % 8 == 0;
        values rows = values_new(seed % 8 < 2 ? 400 : 100);
        for (size_t i = 0; i < rows.count; i++) {
            rows.words[i] = are_cells ? random_cell(heap, &r, plan / STYLES * STYLES + seed, 0)
                                      : random_hash(heap, &r, plan, 0);
        }
        WValue array = an_array(heap, rows.words, rows.count);
        sample_2 how = {.writing = are_items ? AS_ITEMS : AS_ROWS,
                        .is_compressed = seed % 2 != 0,
                        .block_values =
                            rows.count / (are_cells ? 3 : 1) * (are_cells ? 1 : 1 + seed % 3)};
        bounded +=
            check_file(heap, write_as(&how, heap, are_items ? (values){&array, 1} : rows), rows);
    }
    EXPECT_MSG(bounded > 500, "only %zu columns have bounds", bounded);
}

/* Its columns reach the writer as Arrow has them, and not as values. */
TEST(the_directory_of_an_arrow_table_does_too)
{
    const sample_2 *s = &samples_2[sample_2_count - 1];
    wv_heap *heap = test_heap(NULL);
    values rows = s->make(heap);
    EXPECT(check_file(heap, write_as(s, heap, rows), rows) >= 8);
}

/* The calls of query.h, on the values of one key as they are: boxed, and of any types. */
#include "buffer.h"
#include "demo.h"

enum { FIELDS_SHOWN = 6, NAME_WIDTH = 14, VALUE_WIDTH = 12 };

/* The longest array whose first item is a hash. */
static void find_records(const wv_heap *heap, const WValue *words, size_t n, values *best)
{
    wv_cursor items;
    if (n > best->count && wv_read_hash(heap, words[0], &items) == WV_OK)
        *best = (values){heap, words, n};
    for (size_t i = 0; i < n; i++) {
        if (wv_read_array(heap, words[i], &items) == WV_OK) {
            find_records(heap, items.values, items.length, best);
        } else if (wv_read_hash(heap, words[i], &items) == WV_OK) {
            for (size_t k = 0; k < items.length; k++)
                find_records(heap, &items.values[k], 1, best);
        }
    }
}

/* A record that lacks the key gives nil. */
static void gather(values records, WValue key, WValue *column)
{
    for (size_t i = 0; i < records.count; i++) {
        wv_cursor pairs = {0};
        (void)wv_read_hash(records.heap, records.words[i], &pairs);
        wv_result found = wv_batch_find(records.heap, pairs.keys, pairs.length, key);
        require(found.status);
        column[i] = found.count < pairs.length ? pairs.values[found.count] : WV_NIL;
    }
}

/* A number would mislead if it were cut, so it may overflow its cell. */
static void print_cell(const wv_heap *heap, WValue v, int width)
{
    enum { NUMBER_MAX = 40 };
    char text[4 * NUMBER_MAX + 8];
    size_t length = 0;
    wv_status status = wv_format(heap, v, text, sizeof text, &length);
    require(status == WV_ERR_NO_SPACE ? WV_OK : status);
    int shown = print_short(text, wv_is_int(v) || wv_is_double(v) ? NUMBER_MAX : width);
    printf("%*s ", shown < width + 3 ? width + 3 - shown : 0, "");
}

/* Equal values lie together once they are sorted. */
static size_t count_distinct(values column, const uint32_t *sorted)
{
    size_t count = column.count != 0;
    for (size_t i = 1; i < column.count; i++) {
        int order = 0;
        require(
            wv_order(column.heap, column.words[sorted[i - 1]], column.words[sorted[i]], &order));
        count += order != 0;
    }
    return count;
}

static void show_field(wv_heap *heap, WValue key, WValue *words, size_t n)
{
    uint8_t *bits = allocate(n / 8 + 1, 1);
    uint32_t *sorted = allocate(n, sizeof *sorted);
    WValue least = WV_NIL;
    WValue most = WV_NIL;
    WValue sum = WV_NIL;
    require(wv_batch_compare(heap, words, n, WV_NE, WV_NIL, bits, 0).status);
    n = wv_batch_filter(words, n, bits, 0, words);
    require(wv_batch_min_max(heap, words, n, &least, &most).status);
    require(wv_batch_sort_indexes(heap, words, n, sorted).status);

    fputs("   ", stdout);
    print_cell(heap, key, NAME_WIDTH);
    printf("%8zu %8zu  ", n, count_distinct((values){heap, words, n}, sorted));
    print_cell(heap, least, VALUE_WIDTH);
    print_cell(heap, n != 0 ? words[sorted[n / 2]] : WV_NIL, VALUE_WIDTH);
    print_cell(heap, most, VALUE_WIDTH);
    if (wv_batch_sum(heap, words, n, &sum).status == WV_OK) /* text, for one, has no sum */
        print_cell(heap, sum, VALUE_WIDTH);
    putchar('\n');
    free(sorted);
    free(bits);
}

void show_queries(wv_heap *heap, values documents)
{
    values records = {heap, NULL, 0};
    wv_cursor first;
    find_records(heap, documents.words, documents.count, &records);
    if (records.count == 0) {
        puts("\n   This file has no records.");
        return;
    }
    require(wv_read_hash(heap, records.words[0], &first));
    WValue *column = allocate(records.count, sizeof *column);
    printf("\n   %-*s%8s %8s  %-*s%-*s%-*s%s\n", NAME_WIDTH + 4, "key", "not null", "distinct",
           VALUE_WIDTH + 4, "least", VALUE_WIDTH + 4, "median", VALUE_WIDTH + 4, "greatest", "sum");
    for (size_t k = 0; k < first.length && k < FIELDS_SHOWN; k++) {
        gather(records, first.keys[k], column);
        show_field(heap, first.keys[k], column, records.count);
    }
    free(column);
}

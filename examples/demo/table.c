/* The stored stream as an Arrow table: its schema, and its rows back as values. */
#include "demo.h"

#include <inttypes.h>
#include <string.h>

enum { LINES_MAX = 30, NAME_WIDTH = 32, DEPTH_MAX = 8 };

/* Arrow's name for a type, for those that JSON can lead to. */
static void print_type(const struct ArrowSchema *column)
{
    static const char *const names[][2] = {{"n", "null"},    {"b", "bool"},  {"C", "uint8"},
                                           {"i", "int32"},   {"l", "int64"}, {"L", "uint64"},
                                           {"g", "float64"}, {"u", "string"}};
    const char *format = column->format;
    if (strncmp(format, "d:", 2) == 0) {
        printf("decimal128(%s)", format + 2);
        return;
    }
    if (strcmp(format, "+s") == 0) {
        bool is_mixed =
            column->n_children != 0 && strcmp(column->children[0]->name, "wv_type") == 0;
        format = is_mixed ? "struct, with a field for each type found here" : "struct";
    }
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(column->format, names[i][0]) == 0)
            format = names[i][1];
    }
    fputs(format, stdout);
}

typedef struct listing {
    size_t shown, hidden;
} listing;

static void list_fields(const struct ArrowSchema *parent, int depth, listing *l)
{
    for (int64_t i = 0; i < parent->n_children; i++) {
        const struct ArrowSchema *field = parent->children[i];
        const struct ArrowSchema *item = field;
        int lists = 0;
        for (; strcmp(item->format, "+l") == 0; lists++)
            item = item->children[0];
        /* Inner fields leave room for the table's own columns. */
        if (depth < DEPTH_MAX && l->shown < (depth == 0 ? 2U : 1U) * LINES_MAX) {
            int room = NAME_WIDTH - 2 * depth;
            printf("   %*s", 2 * depth, "");
            printf("%*s ", room - print_short(field->name, room - 3), "");
            while (lists-- > 0)
                fputs("list of ", stdout);
            print_type(item);
            putchar('\n');
            l->shown++;
        } else {
            l->hidden++;
        }
        list_fields(item, depth + 1, l);
    }
}

/* Returns the number of columns. */
static uint64_t show_schema(bytes stream)
{
    wv_error error;
    struct ArrowArrayStream scan;
    struct ArrowSchema schema;
    check(wv_table_scan(&(wv_table_options){.error = &error}, stream.data, stream.size, &scan),
          &error);
    if (scan.get_schema(&scan, &schema) != 0)
        FAIL("%s", scan.get_last_error(&scan));
    listing l = {0};
    putchar('\n');
    list_fields(&schema, 0, &l);
    if (l.hidden != 0)
        printf("   ... and %zu more field%s\n", l.hidden, plural(l.hidden));
    uint64_t columns = (uint64_t)schema.n_children;
    schema.release(&schema);
    scan.release(&scan);
    return columns;
}

typedef struct comparison {
    values awaited;
    wv_heap *heap;
} comparison;

static wv_status compare_batch(void *context, const WValue *rows, size_t n)
{
    comparison *c = context;
    values sent = c->awaited;
    sent.count = n < sent.count ? n : sent.count;
    verify_same(sent, (values){c->heap, rows, n}, "the table");
    if (n != 0)
        c->awaited = (values){sent.heap, sent.words + n, c->awaited.count - n};
    wv_heap_reset(c->heap);
    return WV_OK;
}

/* Only an exact table tells a missing key from a null, and 1 from 1.0. */
static void verify_rows(values rows, bytes stream)
{
    wv_error error;
    wv_table_options options = {.exact = true, .error = &error};
    struct ArrowArrayStream scan;
    comparison c = {.awaited = rows};
    require(wv_heap_new(NULL, &c.heap));
    check(wv_table_scan(&options, stream.data, stream.size, &scan), &error);
    check(wv_table_import_stream(c.heap, &options, &scan, compare_batch, &c).status, &error);
    if (c.awaited.count != 0)
        FAIL("the table lacks the last %zu rows", c.awaited.count);
    wv_heap_free(c.heap);
}

void show_table(values documents, bytes stream)
{
    values rows = documents;
    wv_cursor items;
    /* As in a scan, the items of a lone array are the rows. */
    if (rows.count == 1 && wv_read_array(rows.heap, rows.words[0], &items) == WV_OK)
        rows = (values){rows.heap, items.values, items.length};
    uint64_t columns = show_schema(stream);
    verify_rows(rows, stream);
    printf("\n   %zu row%s, %" PRIu64 " column%s; with the option `exact`, round trip verified\n",
           rows.count, plural(rows.count), columns, plural(columns));
}

#include "producer.h"
#include "properties.h"

#include <stdlib.h>

#define COLUMNS_MAX 60
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

struct producer_block {
    struct producer_block *next;
    void *memory;
};

enum layout { NONE, FIXED, BITS, STRINGS, VIEWS, LIST, LIST_VIEW, PARENT, SPARSE, DENSE, RUNS };

/* clang-format off */
static const struct format {
    const char *text;
    enum layout layout;
    size_t width, children; /* a struct takes any number */
} formats[] = {
    {"n", NONE, 0, 0}, {"b", BITS, 0, 0}, {"c", FIXED, 1, 0}, {"C", FIXED, 1, 0}, {"s", FIXED, 2, 0},
    {"i", FIXED, 4, 0}, {"l", FIXED, 8, 0}, {"L", FIXED, 8, 0}, {"e", FIXED, 2, 0},
    {"g", FIXED, 8, 0}, {"d:38,0", FIXED, 16, 0}, {"d:38,9", FIXED, 16, 0},
    {"d:76,-3,256", FIXED, 32, 0}, {"d:9,0,32", FIXED, 4, 0}, {"tdD", FIXED, 4, 0},
    {"tdm", FIXED, 8, 0}, {"tss:", FIXED, 8, 0}, {"tsm:", FIXED, 8, 0}, {"tsn:UTC", FIXED, 8, 0},
    {"ttm", FIXED, 4, 0}, {"ttn", FIXED, 8, 0}, {"tDs", FIXED, 8, 0}, {"tin", FIXED, 16, 0},
    {"w:16", FIXED, 16, 0}, {"w:0", FIXED, 0, 0}, {"u", STRINGS, 4, 0}, {"U", STRINGS, 8, 0},
    {"z", STRINGS, 4, 0}, {"vu", VIEWS, 16, 0}, {"vz", VIEWS, 16, 0},
    /* The rest have children. */
    {"+l", LIST, 4, 1}, {"+L", LIST, 8, 1}, {"+m", LIST, 4, 1}, {"+vl", LIST_VIEW, 4, 1},
    {"+w:2", PARENT, 0, 1}, {"+us:0,1", SPARSE, 0, 2}, {"+ud:0,1", DENSE, 4, 2}, {"+r", RUNS, 0, 2},
    {"+s", PARENT, 0, 0}, {"+s", PARENT, 0, 0}, {"+s", PARENT, 0, 0}, {"+s", PARENT, 0, 0},
};
enum { LEAF_FORMATS = 30 };

static const char *const names[] = {
    "a", "b", "value", "key", "wv_shape", "wv_type", "wv_1_%41%", "", "int", "string", "symbol",
    "decimal", "instant", "uuid", "bytes", "extension", "array", "hash", "seconds", "nanoseconds",
    "sig", "scale"};

static const char *const labels[][2] = {
    {"wv_kind", "hash"}, {"wv_kind", "value"}, {"wv_kind", "string"}, {"wv_kind", "decimal"},
    {"ARROW:extension:name", "arrow.uuid"}, {"ARROW:extension:name", "arrow.bool8"},
    {"ARROW:extension:name", "duckdb.bignum"}, {"ARROW:extension:name", "duckdb.hugeint"}};
/* clang-format on */

static size_t next_byte(producer *p) { return p->at < p->size ? p->data[p->at++] : 0; }

static void *take(producer *p, size_t size)
{
    struct producer_block *block = exact_memory(sizeof *block);
    *block = (struct producer_block){p->blocks, memset(exact_memory(size), 0, size)};
    p->blocks = block;
    return block->memory;
}

void producer_free(producer *p)
{
    while (p->blocks != NULL) {
        struct producer_block *block = p->blocks;
        p->blocks = block->next;
        free(block->memory);
        free(block);
    }
}

static void set_number(void *buffer, size_t i, size_t width, int64_t x)
{
    const char *low = (const char *)&x + (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 8 - width : 0);
    memcpy((char *)buffer + i * width, low, width);
}

static void *any_bytes(producer *p, size_t size)
{
    uint8_t *bytes = take(p, size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)next_byte(p);
    return bytes;
}

/* Small numbers that, with `rises`, usually do. */
static void *small_numbers(producer *p, size_t count, size_t width, bool rises, int64_t *last)
{
    void *numbers = take(p, count * width);
    *last = 0;
    for (size_t i = 0; i < count; i++) {
        size_t byte = next_byte(p);
        *last = (rises ? *last : 0) +
                (byte == 255 ? -1 : (int64_t)(byte < 200 ? byte % 3 : byte - 200));
        set_number(numbers, i, width, *last);
    }
    return numbers;
}

static const char *metadata(producer *p, const char *const pair[2])
{
    char *bytes = take(p, 12 + strlen(pair[0]) + strlen(pair[1]));
    char *at = bytes + 4;
    set_number(bytes, 0, 4, 1);
    for (size_t i = 0; i < 2; at += 4 + strlen(pair[i++])) {
        set_number(at, 0, 4, (int64_t)strlen(pair[i]));
        memcpy(at + 4, pair[i], strlen(pair[i]));
    }
    return bytes;
}

/* Returns how many rows the children should have. */
static size_t fill_buffers(producer *p, const struct format *format, bool are_small, size_t rows,
                           struct ArrowArray *array)
{
    static const uint8_t counts[] = {
        [FIXED] = 2,     [BITS] = 2,   [STRINGS] = 3, [VIEWS] = 4, [LIST] = 2,
        [LIST_VIEW] = 3, [PARENT] = 1, [SPARSE] = 1,  [DENSE] = 2, [RUNS] = 0};
    const void **buffers = (const void **)take(p, 4 * sizeof *buffers);
    enum layout layout = format->layout;
    size_t width = format->width;
    int64_t last = 0;
    array->buffers = buffers;
    array->n_buffers = counts[layout];
    if (layout == SPARSE || layout == DENSE)
        buffers[0] = small_numbers(p, rows, 1, false, &last);
    else if (next_byte(p) % 4 == 1)
        buffers[0] = any_bytes(p, (rows + 7) / 8);

    if (layout == STRINGS || layout == LIST)
        buffers[1] = small_numbers(p, rows + 1, width, true, &last);
    else if (layout == LIST_VIEW || layout == DENSE || (are_small && width != 0 && width <= 8))
        buffers[1] = small_numbers(p, rows, width, are_small && next_byte(p) % 2, &last);
    else if (layout == VIEWS)
        buffers[1] = small_numbers(p, 4 * rows, 4, false, &last);
    else
        buffers[1] = any_bytes(p, layout == BITS ? (rows + 7) / 8 : rows * width);

    if (layout == STRINGS || layout == VIEWS) {
        size_t size = layout == VIEWS ? 40 : last > 0 ? (size_t)last : 0;
        buffers[2] = any_bytes(p, size);
        buffers[3] = memcpy(take(p, 8), &(int64_t){(int64_t)size}, 8);
    } else if (layout == LIST_VIEW) {
        buffers[2] = small_numbers(p, rows, width, false, &last);
    }
    return layout == LIST ? (size_t)(last > 0 ? last % 64 : 0) : 2 * rows % 64;
}

static void release_schema(struct ArrowSchema *schema) { schema->release = NULL; }
static void release_array(struct ArrowArray *array) { array->release = NULL; }

static void produce_column(producer *p, size_t length, struct ArrowSchema *schema,
                           struct ArrowArray *array)
{
    size_t style = next_byte(p);
    size_t choices = ++p->columns < COLUMNS_MAX ? LENGTH(formats) : LEAF_FORMATS;
    const struct format *format = &formats[choices - 1 - next_byte(p) % choices];
    size_t offset = style % 8 == 1 ? next_byte(p) % 10 : 0;
    length = style % 8 == 2 ? next_byte(p) % 20 : length;
    *schema = (struct ArrowSchema){format->text, names[next_byte(p) % LENGTH(names)],
                                   .release = release_schema};
    *array = (struct ArrowArray){(int64_t)length, -1, (int64_t)offset, .release = release_array};
    if (style % 8 == 3)
        schema->metadata = metadata(p, labels[next_byte(p) % LENGTH(labels)]);
    size_t inner = fill_buffers(p, format, style / 8 % 2 == 0, offset + length, array);

    size_t count = strcmp(format->text, "+s") == 0 ? next_byte(p) % 5 : format->children;
    bool has_dictionary = style % 8 == 4 && p->columns < COLUMNS_MAX && count == 0;
    struct ArrowSchema *schemas = take(p, (count + has_dictionary) * sizeof *schemas);
    struct ArrowArray *arrays = take(p, (count + has_dictionary) * sizeof *arrays);
    schema->n_children = array->n_children = (int64_t)count;
    schema->children = (struct ArrowSchema **)take(p, count * sizeof(void *));
    array->children = (struct ArrowArray **)take(p, count * sizeof(void *));
    for (size_t i = 0; i < count; i++)
        produce_column(p, inner, schema->children[i] = &schemas[i],
                       array->children[i] = &arrays[i]);
    if (has_dictionary)
        produce_column(p, 3, schema->dictionary = schemas, array->dictionary = arrays);
}

void produce(producer *p, struct ArrowSchema *schema, struct ArrowArray *array)
{
    produce_column(p, next_byte(p) % 6, schema, array);
}

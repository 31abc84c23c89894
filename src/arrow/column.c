#include "arrow/column.h"
#include "base/text.h"

#define COLUMN_BUFFERS_MAX 3
#define COLUMN_METADATA_MAX 44

/* The private data of a schema or array. Its children follow it, then the pointers to them, and
 * then a schema's name. */
struct column_head {
    wv_allocator allocator;
    size_t size;
    size_t child_count;
};

struct column_schema {
    struct column_head head;
    char format[16];
    char metadata[COLUMN_METADATA_MAX];
    struct ArrowSchema children[];
};

struct column_array {
    struct column_head head;
    const void *buffers[COLUMN_BUFFERS_MAX];
    struct wv_buffer blocks[COLUMN_BUFFERS_MAX];
    struct ArrowArray children[];
};

/* Out of line, because releasing recurses, and the copy would be in every frame. */
static WV_NOINLINE void column_free(struct column_head *head)
{
    wv_allocator allocator = head->allocator;
    wv_release(&allocator, head, head->size);
}

static void column_release_schema(struct ArrowSchema *schema)
{
    struct column_schema *own = schema->private_data;
    for (size_t i = 0; i < own->head.child_count; i++) {
        if (own->children[i].release != NULL)
            own->children[i].release(&own->children[i]);
    }
    schema->release = NULL;
    column_free(&own->head);
}

static void column_release_array(struct ArrowArray *array)
{
    struct column_array *own = array->private_data;
    for (size_t i = 0; i < own->head.child_count; i++) {
        if (own->children[i].release != NULL)
            own->children[i].release(&own->children[i]);
    }
    for (size_t i = 0; i < COLUMN_BUFFERS_MAX; i++)
        wv_buffer_free(&own->head.allocator, &own->blocks[i]);
    array->release = NULL;
    column_free(&own->head);
}

void wv_arrow_discard(struct ArrowSchema *schema, struct ArrowArray *array)
{
    if (schema != NULL && schema->release != NULL)
        schema->release(schema);
    if (array != NULL && array->release != NULL)
        array->release(array);
}

static wv_status column_open_schema(wv_arrow_column column, size_t children)
{
    size_t name_size = strlen(column.name) + 1;
    size_t size = sizeof(struct column_schema) + name_size +
                  children * (sizeof(struct ArrowSchema) + sizeof(struct ArrowSchema *));
    void *block = NULL;
    WV_TRY(wv_allocate(column.allocator, size, &block));
    struct column_schema *own = memset(block, 0, size);
    own->head = (struct column_head){*column.allocator, size, children};
    struct ArrowSchema **pointers = (struct ArrowSchema **)(own->children + children);
    for (size_t i = 0; i < children; i++)
        pointers[i] = &own->children[i];
    *column.schema = (struct ArrowSchema){
        .format = own->format,
        .name = memcpy((char *)block + size - name_size, column.name, name_size),
        .flags = ARROW_FLAG_NULLABLE,
        .n_children = (int64_t)children,
        .children = children != 0 ? pointers : NULL,
        .release = column_release_schema,
        .private_data = own};
    return WV_OK;
}

static wv_status column_open_array(wv_arrow_column column, size_t buffers, size_t children)
{
    static const _Alignas(16) int64_t no_rows[2] = {0}; /* even they have a first offset */
    size_t size = sizeof(struct column_array) +
                  children * (sizeof(struct ArrowArray) + sizeof(struct ArrowArray *));
    void *block = NULL;
    WV_TRY(wv_allocate(column.allocator, size, &block));
    struct column_array *own = memset(block, 0, size);
    own->head = (struct column_head){*column.allocator, size, children};
    own->buffers[1] = own->buffers[2] = no_rows;
    struct ArrowArray **pointers = (struct ArrowArray **)(own->children + children);
    for (size_t i = 0; i < children; i++)
        pointers[i] = &own->children[i];
    *column.array = (struct ArrowArray){.n_buffers = (int64_t)buffers,
                                        .n_children = (int64_t)children,
                                        .buffers = own->buffers,
                                        .children = children != 0 ? pointers : NULL,
                                        .release = column_release_array,
                                        .private_data = own};
    return WV_OK;
}

static void column_set_format(wv_arrow_column column, const char *format)
{
    if (column.schema != NULL)
        memcpy(((struct column_schema *)column.schema->private_data)->format, format,
               strlen(format) + 1);
}

wv_status wv_arrow_open(wv_arrow_column column, const char *format, size_t buffers, size_t children)
{
    if (column.schema != NULL)
        WV_TRY(column_open_schema(column, children));
    column_set_format(column, format);
    return column.array != NULL ? column_open_array(column, buffers, children) : WV_OK;
}

void wv_arrow_set_decimal_format(wv_arrow_column column, unsigned places)
{
    char format[8] = "d:38,";
    wv_text text = {format, sizeof format - 1, strlen(format)};
    wv_text_digits(&text, places, 10, 1);
    column_set_format(column, format);
}

/* Metadata is a count of pairs, and then each key and value with its length in front. */
void wv_arrow_set_metadata(wv_arrow_column column, const char *key, const char *value)
{
    if (column.schema == NULL)
        return;
    struct column_schema *own = column.schema->private_data;
    wv_text text = {own->metadata, sizeof own->metadata, 0};
    uint32_t numbers[] = {1, (uint32_t)strlen(key), (uint32_t)strlen(value)};
    wv_text_bytes(&text, numbers, 2 * sizeof *numbers);
    wv_text_string(&text, key);
    wv_text_bytes(&text, numbers + 2, sizeof *numbers);
    wv_text_string(&text, value);
    column.schema->metadata = own->metadata;
}

wv_arrow_column wv_arrow_child(wv_arrow_column column, size_t index, const char *name)
{
    return (wv_arrow_column){column.allocator, name,
                             column.schema != NULL ? column.schema->children[index] : NULL,
                             column.array != NULL ? column.array->children[index] : NULL};
}

const struct wv_buffer *wv_arrow_room(const struct ArrowArray *array, size_t index)
{
    return &((const struct column_array *)array->private_data)->blocks[index];
}

wv_status wv_arrow_resize(struct ArrowArray *array, size_t index, uint64_t capacity, size_t kept)
{
    struct column_array *own = array->private_data;
    struct wv_buffer *block = &own->blocks[index];
    bool is_first = block->data == NULL; /* then only a first offset of 0 can be kept */
    WV_TRY(wv_buffer_resize(&own->head.allocator, block, capacity, is_first ? 0 : kept));
    own->buffers[index] = memset(block->data, 0, is_first ? kept : 0);
    return WV_OK;
}

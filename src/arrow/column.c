#include "arrow/column.h"

#define COLUMN_BUFFERS_MAX 3

/* The private data of a schema or array. Its children follow it, and then the pointers to them. */
struct column_schema {
    wv_allocator allocator;
    size_t size;
    char format[16];
    size_t child_count;
    struct ArrowSchema children[];
};

struct column_array {
    wv_allocator allocator;
    size_t size;
    const void *buffers[COLUMN_BUFFERS_MAX];
    void *blocks[COLUMN_BUFFERS_MAX];
    size_t block_sizes[COLUMN_BUFFERS_MAX];
    size_t child_count;
    struct ArrowArray children[];
};

static void column_release_schema(struct ArrowSchema *schema)
{
    struct column_schema *own = schema->private_data;
    wv_allocator allocator = own->allocator;
    for (size_t i = 0; i < own->child_count; i++) {
        if (own->children[i].release != NULL)
            own->children[i].release(&own->children[i]);
    }
    schema->release = NULL;
    wv_release(&allocator, own, own->size);
}

static void column_release_array(struct ArrowArray *array)
{
    struct column_array *own = array->private_data;
    wv_allocator allocator = own->allocator;
    for (size_t i = 0; i < own->child_count; i++) {
        if (own->children[i].release != NULL)
            own->children[i].release(&own->children[i]);
    }
    for (size_t i = 0; i < COLUMN_BUFFERS_MAX; i++)
        wv_release(&allocator, own->blocks[i], own->block_sizes[i]);
    array->release = NULL;
    wv_release(&allocator, own, own->size);
}

static wv_status column_open_schema(wv_arrow_column column, size_t children)
{
    size_t size = sizeof(struct column_schema) +
                  children * (sizeof(struct ArrowSchema) + sizeof(struct ArrowSchema *));
    void *block = NULL;
    WV_TRY(wv_allocate(column.allocator, size, &block));
    struct column_schema *own = memset(block, 0, size);
    *own = (struct column_schema){*column.allocator, size, .child_count = children};
    struct ArrowSchema **pointers = (struct ArrowSchema **)(own->children + children);
    for (size_t i = 0; i < children; i++)
        pointers[i] = &own->children[i];
    *column.schema = (struct ArrowSchema){.format = own->format,
                                          .name = column.name,
                                          .flags = ARROW_FLAG_NULLABLE,
                                          .n_children = (int64_t)children,
                                          .children = children != 0 ? pointers : NULL,
                                          .release = column_release_schema,
                                          .private_data = own};
    return WV_OK;
}

static wv_status column_open_array(wv_arrow_column column, size_t length, size_t buffers,
                                   size_t children)
{
    size_t size = sizeof(struct column_array) +
                  children * (sizeof(struct ArrowArray) + sizeof(struct ArrowArray *));
    void *block = NULL;
    WV_TRY(wv_allocate(column.allocator, size, &block));
    struct column_array *own = memset(block, 0, size);
    *own = (struct column_array){*column.allocator, size, .child_count = children};
    struct ArrowArray **pointers = (struct ArrowArray **)(own->children + children);
    for (size_t i = 0; i < children; i++)
        pointers[i] = &own->children[i];
    *column.array = (struct ArrowArray){.length = (int64_t)length,
                                        .n_buffers = (int64_t)buffers,
                                        .n_children = (int64_t)children,
                                        .buffers = own->buffers,
                                        .children = children != 0 ? pointers : NULL,
                                        .release = column_release_array,
                                        .private_data = own};
    return WV_OK;
}

wv_status wv_arrow_open(wv_arrow_column column, const char *format, size_t length, size_t buffers,
                        size_t children)
{
    WV_TRY(column_open_schema(column, children));
    wv_arrow_set_format(column, format);
    return column_open_array(column, length, buffers, children);
}

void wv_arrow_set_format(wv_arrow_column column, const char *format)
{
    struct column_schema *own = column.schema->private_data;
    memcpy(own->format, format, strlen(format) + 1);
}

wv_arrow_column wv_arrow_child(wv_arrow_column column, size_t index, const char *name)
{
    return (wv_arrow_column){column.allocator, name, column.schema->children[index],
                             column.array->children[index]};
}

wv_status wv_arrow_buffer(wv_arrow_column column, size_t index, size_t count, size_t width,
                          void **out)
{
    struct column_array *own = column.array->private_data;
    WV_TRY(wv_arrow_allocate(column.allocator, count, width, out));
    own->buffers[index] = own->blocks[index] = *out;
    own->block_sizes[index] = count * width;
    return WV_OK;
}

wv_status wv_arrow_bitmap(wv_arrow_column column, size_t index, uint8_t **out)
{
    size_t size = ((size_t)column.array->length + 7) / 8;
    void *block = NULL;
    WV_TRY(wv_arrow_buffer(column, index, size, 1, &block));
    *out = memset(block, 0, size);
    return WV_OK;
}

void wv_arrow_set_valid(wv_arrow_column column, size_t valid)
{
    column.array->null_count = column.array->length - (int64_t)valid;
    if (column.array->null_count == 0)
        column.array->buffers[0] = NULL;
}

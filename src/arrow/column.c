#include "arrow/column.h"
#include "base/text.h"

#include <stdatomic.h>

#define COLUMN_BUFFERS_MAX 4
#define COLUMN_METADATA_MAX 44

/* The private data of a schema or array. Its children follow it, then the pointers to them, and
 * then a schema's metadata, format and name. */
struct column_head {
    wv_allocator allocator;
    size_t size;
    size_t child_count;
};

struct column_schema {
    struct column_head head;
    char *metadata;
    struct ArrowSchema children[];
};

struct column_array {
    struct column_head head;
    const void *buffers[COLUMN_BUFFERS_MAX];
    struct wv_buffer blocks[COLUMN_BUFFERS_MAX];
    atomic_size_t users;         /* of those blocks: itself, and the arrays that share them */
    struct column_array *lender; /* whose blocks it shares, or NULL */
    int64_t kept_length, kept_nulls;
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

static WV_NOINLINE void column_leave_blocks(struct column_array *own)
{
    if (own == NULL || atomic_fetch_sub(&own->users, 1) != 1)
        return;
    for (size_t i = 0; i < COLUMN_BUFFERS_MAX; i++)
        wv_buffer_free(&own->head.allocator, &own->blocks[i]);
    column_free(&own->head);
}

static void column_release_array(struct ArrowArray *array)
{
    struct column_array *own = array->private_data;
    for (size_t i = 0; i < own->head.child_count; i++) {
        if (own->children[i].release != NULL)
            own->children[i].release(&own->children[i]);
    }
    array->release = NULL;
    column_leave_blocks(own->lender);
    column_leave_blocks(own);
}

void wv_arrow_discard(struct ArrowSchema *schema, struct ArrowArray *array)
{
    if (schema != NULL && schema->release != NULL)
        schema->release(schema);
    if (array != NULL && array->release != NULL)
        array->release(array);
}

static wv_status column_open_schema(wv_arrow_column column, const struct wv_arrow_type *type)
{
    size_t count = type->children;
    size_t format_size = strlen(type->format) + 1;
    size_t name_size = strlen(column.name) + 1;
    size_t size = sizeof(struct column_schema) + type->metadata_size + format_size + name_size +
                  count * (sizeof(struct ArrowSchema) + sizeof(struct ArrowSchema *));
    void *block = NULL;
    WV_TRY(wv_allocate(column.allocator, size, &block));
    struct column_schema *own = memset(block, 0, size);
    own->head = (struct column_head){*column.allocator, size, count};
    struct ArrowSchema **pointers = (struct ArrowSchema **)(own->children + count);
    for (size_t i = 0; i < count; i++)
        pointers[i] = &own->children[i];
    own->metadata = (char *)(pointers + count);
    char *format = own->metadata + type->metadata_size;
    bool has_children = count != 0 && !type->has_dictionary;
    *column.schema = (struct ArrowSchema){
        .format = memcpy(format, type->format, format_size),
        .name = memcpy(format + format_size, column.name, name_size),
        .metadata = type->metadata != NULL
                        ? memcpy(own->metadata, type->metadata, type->metadata_size)
                        : NULL,
        .flags = type->flags,
        .n_children = has_children ? (int64_t)count : 0,
        .children = has_children ? pointers : NULL,
        .dictionary = type->has_dictionary ? own->children : NULL,
        .release = column_release_schema,
        .private_data = own};
    return WV_OK;
}

static WV_NOINLINE wv_status column_open_array(const wv_allocator *allocator, size_t buffers,
                                               size_t count, bool has_dictionary,
                                               struct ArrowArray *out)
{
    static const _Alignas(16) int64_t no_rows[2] = {0}; /* even they have a first offset */
    size_t size = sizeof(struct column_array) +
                  count * (sizeof(struct ArrowArray) + sizeof(struct ArrowArray *));
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, size, &block));
    struct column_array *own = memset(block, 0, size);
    own->head = (struct column_head){*allocator, size, count};
    atomic_init(&own->users, 1);
    for (size_t i = 1; i < COLUMN_BUFFERS_MAX; i++)
        own->buffers[i] = no_rows;
    struct ArrowArray **pointers = (struct ArrowArray **)(own->children + count);
    for (size_t i = 0; i < count; i++)
        pointers[i] = &own->children[i];
    bool has_children = count != 0 && !has_dictionary;
    *out = (struct ArrowArray){.n_buffers = (int64_t)buffers,
                               .n_children = has_children ? (int64_t)count : 0,
                               .buffers = own->buffers,
                               .children = has_children ? pointers : NULL,
                               .dictionary = has_dictionary ? own->children : NULL,
                               .release = column_release_array,
                               .private_data = own};
    return WV_OK;
}

wv_status wv_arrow_open_type(wv_arrow_column column, const struct wv_arrow_type *type)
{
    if (column.schema != NULL)
        WV_TRY(column_open_schema(column, type));
    return column.array != NULL ? column_open_array(column.allocator, type->buffers, type->children,
                                                    type->has_dictionary, column.array)
                                : WV_OK;
}

wv_status wv_arrow_open(wv_arrow_column column, const char *format, size_t buffers, size_t children)
{
    return wv_arrow_open_type(column, &(struct wv_arrow_type){format, NULL, COLUMN_METADATA_MAX,
                                                              ARROW_FLAG_NULLABLE, buffers,
                                                              children, false});
}

/* Metadata is a count of pairs, and then each key and value with its length in front. */
void wv_arrow_set_metadata(wv_arrow_column column, const char *key, const char *value)
{
    if (column.schema == NULL)
        return;
    struct column_schema *own = column.schema->private_data;
    wv_text text = {own->metadata, COLUMN_METADATA_MAX, 0};
    uint32_t numbers[] = {1, (uint32_t)strlen(key), (uint32_t)strlen(value)};
    wv_text_bytes(&text, numbers, 2 * sizeof *numbers);
    wv_text_string(&text, key);
    wv_text_bytes(&text, numbers + 2, sizeof *numbers);
    wv_text_string(&text, value);
    column.schema->metadata = own->metadata;
}

wv_arrow_column wv_arrow_child(wv_arrow_column column, size_t index, const char *name)
{
    struct column_schema *schema = column.schema != NULL ? column.schema->private_data : NULL;
    struct column_array *array = column.array != NULL ? column.array->private_data : NULL;
    return (wv_arrow_column){column.allocator, name,
                             schema != NULL ? &schema->children[index] : NULL,
                             array != NULL ? &array->children[index] : NULL};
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

wv_status wv_arrow_share(const struct ArrowArray *array, struct ArrowArray *out)
{
    struct column_array *from = array->private_data;
    WV_TRY(column_open_array(&from->head.allocator, (size_t)array->n_buffers,
                             from->head.child_count, array->dictionary != NULL, out));
    struct column_array *own = out->private_data;
    own->lender = from->lender != NULL ? from->lender : from;
    atomic_fetch_add(&own->lender->users, 1);
    memcpy((void *)own->buffers, (void *)from->buffers, sizeof own->buffers);
    out->length = array->length;
    out->null_count = array->null_count;
    for (size_t i = 0; i < own->head.child_count; i++)
        WV_TRY(wv_arrow_share(&from->children[i], &own->children[i]));
    return WV_OK;
}

void wv_arrow_settle(struct ArrowArray *array, bool keeps)
{
    struct column_array *own = array->private_data;
    array->length = own->kept_length = keeps ? array->length : own->kept_length;
    array->null_count = own->kept_nulls = keeps ? array->null_count : own->kept_nulls;
    for (int64_t i = 0; i < array->n_children; i++)
        wv_arrow_settle(&own->children[i], keeps);
}

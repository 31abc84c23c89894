/* Checking the structure of what a producer hands over. */
#include "arrow/node.h"

/* Children may be shared, so a small schema can describe a vast tree. */
#define NODE_FIELDS_MAX (1 << 20)

struct node_walk {
    struct wv_arrow_memory *memory;
    size_t fields_left;
    const struct wv_arrow_node *at; /* the node being checked */
};

static bool node_is_union(const struct wv_arrow_node *node)
{
    return node->format.type_ids != NULL;
}

static bool node_has_buffer_count(enum wv_arrow_layout layout, int64_t count)
{
    switch (layout) {
    case WV_ARROW_NULL: return count == 0 || count == 1; /* some producers add a null bitmap */
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_STRUCT:
    case WV_ARROW_SPARSE_UNION: return count == 1;
    case WV_ARROW_STRING:
    case WV_ARROW_LIST_VIEW: return count == 3;
    case WV_ARROW_STRING_VIEW: return count >= 3 && count <= INT32_MAX;
    default: return count == 2;
    }
}

static bool node_has_child_count(enum wv_arrow_layout layout, int64_t count)
{
    switch (layout) {
    case WV_ARROW_LIST:
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_LIST_VIEW:
    case WV_ARROW_MAP: return count == 1;
    case WV_ARROW_STRUCT:
    case WV_ARROW_SPARSE_UNION:
    case WV_ARROW_DENSE_UNION: return count >= 0;
    default: return count == 0;
    }
}

/* The rows must be few enough that no position in a buffer overflows. */
static wv_status node_take_rows(struct wv_arrow_node *node)
{
    const struct ArrowArray *array = node->array;
    int64_t most = (int64_t)(PTRDIFF_MAX / wv_max_size(node->format.width, 1)) - 1;
    if (array->offset < 0 || array->length < 0 || array->length > most - array->offset ||
        array->null_count < -1)
        return WV_ERR_MALFORMED;
    node->offset = (size_t)array->offset;
    node->length = (size_t)array->length;
    return WV_OK;
}

/* The last offset is all that the interface says about the size of the text. If that is absurd or
 * the buffer null, the first string that is not empty will be found to lie outside it. */
static void node_take_text(struct wv_arrow_node *node)
{
    const char *text = node->array->buffers[2];
    int64_t size = wv_arrow_value(node, node->offset + node->length);
    node->text = text != NULL ? text : "";
    node->text_size = text != NULL && (uint64_t)size <= PTRDIFF_MAX ? (size_t)size : 0;
}

/* An empty buffer may be null. The reader checks those whose size the values decide. */
static wv_status node_take_buffers(struct wv_arrow_node *node)
{
    const struct ArrowArray *array = node->array;
    enum wv_arrow_layout layout = node->format.layout;
    if (!node_has_buffer_count(layout, array->n_buffers))
        return WV_ERR_MALFORMED;
    if (layout == WV_ARROW_NULL || node->length == 0)
        return WV_OK;
    if (array->buffers == NULL)
        return WV_ERR_MALFORMED;

    bool needs_first = node_is_union(node) || array->null_count > 0;
    bool needs_second = node->format.width != 0 || layout == WV_ARROW_BOOL;
    if ((needs_first && array->buffers[0] == NULL) || (needs_second && array->buffers[1] == NULL) ||
        (layout == WV_ARROW_LIST_VIEW && array->buffers[2] == NULL))
        return WV_ERR_MALFORMED;
    if (!node_is_union(node) && array->null_count != 0)
        node->validity = array->buffers[0];
    node->values = needs_second ? array->buffers[1] : "";
    if (layout == WV_ARROW_STRING)
        node_take_text(node);
    return WV_OK;
}

static WV_NOINLINE wv_status node_take_type_ids(struct wv_arrow_node *node)
{
    const char *text = node->format.type_ids;
    bool taken[INT8_MAX + 1] = {false};
    for (size_t i = 0; i < node->child_count; i++) {
        int32_t id = 0;
        WV_TRY(wv_arrow_parse_number(&text, &id));
        if (id < 0 || id > INT8_MAX || taken[id])
            return WV_ERR_MALFORMED;
        taken[id] = true;
        node->children[i].code = (uint8_t)id;
    }
    return *text == '\0' ? WV_OK : WV_ERR_MALFORMED;
}

/* Some children have a fixed number of rows for each of the parent's, its offset included. */
static wv_status node_check_children(const struct wv_arrow_node *node)
{
    enum wv_arrow_layout layout = node->format.layout;
    size_t each = layout == WV_ARROW_FIXED_LIST
                      ? (size_t)node->format.parameter
                      : layout == WV_ARROW_STRUCT || layout == WV_ARROW_SPARSE_UNION;
    for (size_t i = 0; i < node->child_count; i++) {
        const struct wv_arrow_node *child = &node->children[i];
        if (each != 0 && node->length != 0 && child->length / each < node->offset + node->length)
            return WV_ERR_MALFORMED;
        if (layout == WV_ARROW_MAP &&
            (child->format.layout != WV_ARROW_STRUCT || child->child_count != 2))
            return WV_ERR_MALFORMED;
    }
    return WV_OK;
}

static wv_status node_make_children(struct node_walk *walk, struct wv_arrow_node *node,
                                    int64_t count)
{
    void *block = NULL;
    if (count == 0)
        return WV_OK;
    if ((uint64_t)count > walk->fields_left)
        return WV_ERR_LIMIT;
    walk->fields_left -= (size_t)count;
    WV_TRY(wv_arrow_borrow(walk->memory, (size_t)count, sizeof *node, &block));
    node->children = memset(block, 0, (size_t)count * sizeof *node);
    node->child_count = (size_t)count;
    for (size_t i = 0; i < node->child_count; i++)
        node->children[i].parent = node;
    return WV_OK;
}

static wv_status node_take_own(const struct ArrowSchema *schema, const struct ArrowArray *array,
                               struct wv_arrow_node *node)
{
    if (schema == NULL || schema->release == NULL)
        return WV_ERR_MALFORMED;
    node->name = schema->name != NULL ? schema->name : "";
    node->format_text = schema->format;
    node->array = array;
    if (schema->format == NULL || array == NULL || array->release == NULL)
        return WV_ERR_MALFORMED;
    WV_TRY(wv_arrow_parse_format(schema->format, &node->format));
    if (!node_has_child_count(node->format.layout, schema->n_children) ||
        array->n_children != schema->n_children ||
        (schema->n_children != 0 && (schema->children == NULL || array->children == NULL)))
        return WV_ERR_MALFORMED;
    if (schema->dictionary != NULL ? node->format.layout != WV_ARROW_INTEGER
                                   : array->dictionary != NULL)
        return WV_ERR_MALFORMED;
    WV_TRY(node_take_rows(node));
    return node_take_buffers(node);
}

/* A map's pairs are a plain struct, whatever its fields are called. */
static wv_status node_build(struct node_walk *walk, const struct ArrowSchema *schema,
                            const struct ArrowArray *array, size_t depth, bool is_pairs,
                            struct wv_arrow_node *node)
{
    walk->at = node;
    if (depth > WV_MAX_DEPTH)
        return WV_ERR_LIMIT;
    WV_TRY(node_take_own(schema, array, node));
    if (schema->dictionary != NULL) {
        node->format.layout = WV_ARROW_DICTIONARY;
        WV_TRY(node_make_children(walk, node, 1));
        WV_TRY(node_build(walk, schema->dictionary, array->dictionary, depth + 1, false,
                          node->children));
        walk->at = node;
        return wv_arrow_take_extension(schema->metadata, node);
    }
    WV_TRY(wv_arrow_take_extension(schema->metadata, node));
    WV_TRY(node_make_children(walk, node, schema->n_children));
    for (size_t i = 0; i < node->child_count; i++) {
        struct wv_arrow_node *child = &node->children[i];
        WV_TRY(node_build(walk, schema->children[i], array->children[i], depth + 1,
                          node->format.layout == WV_ARROW_MAP, child));
    }
    walk->at = node;
    WV_TRY(node_check_children(node));
    if (node_is_union(node))
        return node_take_type_ids(node);
    return node->format.layout == WV_ARROW_STRUCT && !is_pairs ? wv_arrow_recognise(node) : WV_OK;
}

wv_status wv_arrow_node_init(struct wv_arrow_memory *memory, const struct ArrowSchema *schema,
                             const struct ArrowArray *array, struct wv_arrow_node *root,
                             const struct wv_arrow_node **fault)
{
    struct node_walk walk = {memory, NODE_FIELDS_MAX, root};
    *root = (struct wv_arrow_node){0};
    wv_status status = node_build(&walk, schema, array, 0, false, root);
    *fault = status != WV_OK ? walk.at : NULL;
    return status;
}

void wv_arrow_node_free(struct wv_arrow_memory *memory, struct wv_arrow_node *node)
{
    for (size_t i = 0; i < node->child_count; i++)
        wv_arrow_node_free(memory, &node->children[i]);
    wv_arrow_repay(memory, node->children, node->child_count * sizeof *node);
    wv_arrow_repay(memory, node->scratch, node->scratch_words * sizeof *node->scratch);
}

/* Checking the structure of what a producer hands over. */
#include "arrow/node.h"
#include "kernels/bits.h"

struct node_walk {
    const struct wv_import_request *request;
    size_t levels;
    struct wv_meter fields;
    struct wv_arrow_fault at; /* the node being checked */
};

static wv_status node_refuse(struct node_walk *walk, enum wv_arrow_excess excess)
{
    walk->at.excess = excess;
    return WV_ERR_LIMIT;
}

static bool node_is_union(const struct wv_arrow_node *node)
{
    return node->format.type_ids != NULL;
}

static bool node_has_buffer_count(enum wv_arrow_layout layout, int64_t count)
{
    int64_t least = (int64_t)wv_arrow_buffer_count(layout);
    if (layout == WV_ARROW_STRING_VIEW)
        return count >= least && count <= INT32_MAX;
    /* Some producers add a null bitmap to the null type. */
    return count == least || (layout == WV_ARROW_NULL && count == 1);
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
    if (layout == WV_ARROW_NULL || layout == WV_ARROW_RUN_ENDS || node->length == 0)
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

/* The ends must rise, and cover the node's rows. */
static wv_status node_check_runs(const struct wv_arrow_node *node)
{
    const struct wv_arrow_node *ends = node->children;
    int64_t last = 0;
    if (ends->format.layout != WV_ARROW_INTEGER || node->children[1].length < ends->length)
        return WV_ERR_MALFORMED;
    for (size_t at = ends->offset; at < ends->offset + ends->length; at++) {
        int64_t end = wv_arrow_value(ends, at);
        if (end <= last || (ends->validity != NULL && !wv_bit(ends->validity, at)))
            return WV_ERR_MALFORMED;
        last = end;
    }
    return node->length == 0 || (uint64_t)last >= node->offset + node->length ? WV_OK
                                                                              : WV_ERR_MALFORMED;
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
    if (wv_charge(&walk->fields, (uint64_t)count) != WV_OK)
        return node_refuse(walk, WV_ARROW_TOO_MANY);
    WV_TRY(wv_allocate(walk->request->allocator, (size_t)count * sizeof *node, &block));
    node->children = memset(block, 0, (size_t)count * sizeof *node);
    node->child_count = (size_t)count;
    for (size_t i = 0; i < node->child_count; i++)
        node->children[i].parent = node;
    return WV_OK;
}

static wv_status node_take_schema(const struct ArrowSchema *schema, struct wv_arrow_node *node)
{
    if (schema == NULL || schema->release == NULL)
        return WV_ERR_MALFORMED;
    node->schema = schema;
    node->name = schema->name != NULL ? schema->name : "";
    if (schema->format == NULL)
        return WV_ERR_MALFORMED;
    WV_TRY(wv_arrow_parse_format(schema->format, &node->format));
    bool is_sound = wv_arrow_has_child_count(node->format.layout, schema->n_children) &&
                    (schema->n_children == 0 || schema->children != NULL) &&
                    (schema->dictionary == NULL || node->format.layout == WV_ARROW_INTEGER);
    return is_sound ? WV_OK : WV_ERR_MALFORMED;
}

static wv_status node_take_array(const struct ArrowArray *array, struct wv_arrow_node *node)
{
    const struct ArrowSchema *schema = node->schema;
    node->array = array;
    if (array == NULL || array->release == NULL || array->n_children != schema->n_children ||
        (schema->n_children != 0 && array->children == NULL) ||
        (schema->dictionary == NULL && array->dictionary != NULL))
        return WV_ERR_MALFORMED;
    WV_TRY(node_take_rows(node));
    return node_take_buffers(node);
}

/* All that comes before a node's children. Like the next, it is out of line to save stack. */
static WV_NOINLINE wv_status node_begin(struct node_walk *walk, const struct ArrowSchema *schema,
                                        const struct ArrowArray *array, struct wv_arrow_node *node)
{
    walk->at.node = node;
    if (walk->levels++ == WV_ARROW_LEVELS_MAX)
        return node_refuse(walk, WV_ARROW_TOO_DEEP);
    WV_TRY(node_take_schema(schema, node));
    if (!walk->request->has_no_array)
        WV_TRY(node_take_array(array, node));
    if (wv_arrow_is_text(node))
        node->kind = node->format.is_binary ? WV_KIND_BYTES : WV_KIND_STRING;
    if (node->format.layout == WV_ARROW_TIMESTAMP)
        node->kind = node->format.has_zone || walk->request->naive_utc ? WV_KIND_INSTANT
                                                                       : WV_KIND_LOCAL_TIMESTAMP;
    if (node->format.layout == WV_ARROW_TIME || node->format.layout == WV_ARROW_DURATION)
        node->kind =
            node->format.layout == WV_ARROW_TIME ? WV_KIND_TIME_OF_DAY : WV_KIND_DURATION_NS;
    node->has_pairs = node->format.layout == WV_ARROW_MAP;
    if (schema->dictionary != NULL)
        node->format.layout = WV_ARROW_DICTIONARY;
    return node_make_children(walk, node, schema->dictionary != NULL ? 1 : schema->n_children);
}

/* A node may turn out, once its parent is known, to be no container of its own: the fields of a
 * composite, a list of pairs, or the table around a lone `value`. */
static size_t node_nesting(const struct wv_arrow_node *node)
{
    enum wv_arrow_layout layout = node->format.layout;
    return (size_t)node->nesting -
           (node->has_pairs || layout == WV_ARROW_COMPOSITE || layout == WV_ARROW_LONE_VALUE);
}

static WV_NOINLINE wv_status node_finish(struct node_walk *walk, const struct ArrowSchema *schema,
                                         struct wv_arrow_node *node)
{
    enum wv_arrow_layout layout = node->format.layout;
    walk->at.node = node;
    walk->levels--;
    WV_TRY(wv_arrow_take_extension(schema->metadata, node));
    WV_TRY(layout == WV_ARROW_RUN_ENDS ? node_check_runs(node) : node_check_children(node));
    if (node_is_union(node))
        WV_TRY(node_take_type_ids(node));
    /* A map's pairs are a plain struct, whatever its fields are called. */
    if (layout == WV_ARROW_STRUCT && (node->parent == NULL || !node->parent->has_pairs))
        WV_TRY(wv_arrow_recognise(node));
    wv_arrow_give_kind(node, node->label);

    size_t height = 0;
    size_t nesting = 0;
    for (size_t i = 0; i < node->child_count; i++) {
        const struct wv_arrow_node *child = &node->children[i];
        height = wv_max_size(height, (size_t)child->height - child->has_pairs);
        nesting = wv_max_size(nesting, node_nesting(child));
    }
    bool is_container = layout >= WV_ARROW_LIST && node->format.layout <= WV_ARROW_STRUCT;
    node->height = (uint16_t)(height + 1);
    node->nesting = (uint16_t)(nesting + is_container);
    return node->height <= WV_ARROW_HEIGHT_MAX ? WV_OK : node_refuse(walk, WV_ARROW_TOO_DEEP);
}

static wv_status node_build(struct node_walk *walk, const struct ArrowSchema *schema,
                            const struct ArrowArray *array, struct wv_arrow_node *node)
{
    WV_TRY(node_begin(walk, schema, array, node));
    for (size_t i = 0; i < node->child_count; i++) {
        bool is_dictionary = schema->dictionary != NULL;
        WV_TRY(node_build(walk, is_dictionary ? schema->dictionary : schema->children[i],
                          array == NULL   ? NULL
                          : is_dictionary ? array->dictionary
                                          : array->children[i],
                          &node->children[i]));
    }
    return node_finish(walk, schema, node);
}

wv_status wv_arrow_node_init(const struct wv_import_request *request,
                             const struct ArrowSchema *schema, const struct ArrowArray *array,
                             struct wv_arrow_node *root, struct wv_arrow_fault *fault)
{
    struct node_walk walk = {request, .fields = wv_meter_of(WV_ARROW_NODES_MAX)};
    *root = (struct wv_arrow_node){0};
    wv_status status = node_build(&walk, schema, array, root);
    if (status == WV_OK && request->gives_rows)
        wv_arrow_recognise_lone_value(root);
    if (status == WV_OK && node_nesting(root) > WV_MAX_DEPTH)
        status = node_refuse(&walk, WV_ARROW_TOO_DEEP);
    *fault = status != WV_OK ? walk.at : (struct wv_arrow_fault){0};
    return status;
}

WV_NOINLINE void wv_arrow_node_free(const wv_allocator *allocator, struct wv_arrow_node *node)
{
    for (size_t i = 0; i < node->child_count; i++)
        wv_arrow_node_free(allocator, &node->children[i]);
    wv_release(allocator, node->children, node->child_count * sizeof *node);
    wv_buffer_free(allocator, &node->scratch);
}

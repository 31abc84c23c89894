/* Knowing our own structs again. Engines drop metadata and may reorder, drop or retype children, so
 * only names count. A name that we never write is refused: ignoring it would lose a column. */
#include "arrow/node.h"

static bool recognise_is_type_column(const struct wv_arrow_node *node)
{
    return node->format.layout == WV_ARROW_INTEGER && node->format.width == 1 &&
           node->format.is_unsigned && strcmp(node->name, WV_ARROW_TYPE_COLUMN) == 0;
}

/* Gives a child the index of its name as its code, and adds that to `seen`. */
static wv_status recognise_name(struct wv_arrow_node *child, const char *const *names, size_t count,
                                uint64_t *seen)
{
    size_t index = 0;
    while (index < count && (*names[index] == '\0' || strcmp(child->name, names[index]) != 0))
        index++;
    if (index == count)
        return WV_ERR_UNSUPPORTED;
    if (*seen >> index & 1)
        return WV_ERR_MALFORMED;
    *seen |= UINT64_C(1) << index;
    child->code = (uint8_t)index;
    return WV_OK;
}

static wv_status recognise_composite(struct wv_arrow_node *node,
                                     struct wv_arrow_composite composite)
{
    const char *names[WV_ARROW_FIELDS_MAX];
    size_t count = 0;
    uint64_t seen = 0;
    for (size_t k = 0; k < composite.form_count; k++) {
        for (size_t f = 0; f < composite.forms[k].field_count; f++)
            names[count++] = composite.forms[k].fields[f].name;
    }
    for (size_t i = 0; i < node->child_count; i++)
        WV_TRY(recognise_name(&node->children[i], names, count, &seen));
    node->format.layout = WV_ARROW_COMPOSITE;
    node->composite = composite;
    return node->child_count == count ? WV_OK : WV_ERR_MALFORMED;
}

static bool recognise_is_pairs(const struct wv_arrow_node *list)
{
    const struct wv_arrow_node *pair = list->children;
    return list->format.layout >= WV_ARROW_LIST && list->format.layout <= WV_ARROW_LIST_VIEW &&
           pair->format.layout == WV_ARROW_STRUCT && pair->child_count == 2 &&
           strcmp(pair->children[0].name, WV_KEY_COLUMN) == 0 &&
           strcmp(pair->children[1].name, WV_VALUE_COLUMN) == 0;
}

void wv_arrow_give_kind(struct wv_arrow_node *node, wv_kind kind)
{
    node = wv_arrow_leaf(node);
    bool suits = wv_arrow_is_text(node) && node->kind != WV_KIND_BIGINT;
    switch (kind) {
    case WV_KIND_HASH: node->has_pairs |= recognise_is_pairs(node); return;
    case WV_KIND_LOCAL_TIMESTAMP: /* whatever the option naive_utc says of other columns */
        suits = node->format.layout == WV_ARROW_TIMESTAMP && !node->format.has_zone;
        break;
    case WV_KIND_DECIMAL: suits |= node->format.layout == WV_ARROW_DECIMAL; break;
    case WV_KIND_STRING:
    case WV_KIND_SYMBOL:
    case WV_KIND_INT:
    case WV_KIND_BYTES:
    case WV_KIND_UUID:
    case WV_KIND_EXTENSION: break;
    default: return;
    }
    node->kind = suits ? kind : node->kind;
}

static wv_status recognise_child(struct wv_arrow_node *child)
{
    struct wv_arrow_composite composite = wv_arrow_composite_of(child->code);
    if (composite.form_count != 0 && child->format.layout == WV_ARROW_STRUCT)
        return recognise_composite(child, composite);
    wv_arrow_give_kind(child, child->code);
    return WV_OK;
}

static void recognise_shape(struct wv_arrow_node *node)
{
    for (size_t i = 0; i < node->child_count && node->shape == NULL; i++) {
        struct wv_arrow_node *child = &node->children[i];
        const struct wv_arrow_node *leaf = wv_arrow_leaf(child);
        if (strcmp(child->name, WV_SHAPE_COLUMN) == 0 &&
            (leaf->format.layout == WV_ARROW_NULL ||
             (wv_arrow_is_text(leaf) && !leaf->format.is_binary)))
            node->shape = child;
    }
}

wv_status wv_arrow_recognise(struct wv_arrow_node *node)
{
    size_t types = 0;
    while (types < node->child_count && !recognise_is_type_column(&node->children[types]))
        types++;
    if (types == node->child_count) {
        recognise_shape(node);
        return WV_OK;
    }
    node->format.layout = WV_ARROW_TAGGED;
    node->children[types].code = WV_ARROW_NO_CODE;

    const char *names[WV_KIND_END];
    uint64_t seen = 0;
    for (unsigned kind = 0; kind < WV_KIND_END; kind++)
        names[kind] = WV_GENERAL_KINDS & WV_KIND_BIT(kind) ? wv_kind_name((wv_kind)kind) : "";
    for (size_t i = 0; i < node->child_count; i++) {
        if (i == types)
            continue;
        WV_TRY(recognise_name(&node->children[i], names, WV_KIND_END, &seen));
        WV_TRY(recognise_child(&node->children[i]));
    }
    return WV_OK;
}

void wv_arrow_recognise_lone_value(struct wv_arrow_node *root)
{
    if (root->format.layout == WV_ARROW_STRUCT && root->child_count == 1 &&
        strcmp(root->children->name, WV_VALUE_COLUMN) == 0 &&
        (root->is_lone || root->children->format.layout == WV_ARROW_TAGGED))
        root->format.layout = WV_ARROW_LONE_VALUE;
}

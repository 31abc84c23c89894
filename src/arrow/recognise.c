/* Knowing our own struct again. Engines drop metadata and may reorder, drop or retype children, so
 * only names count. A name that we never write is refused: ignoring it would lose a column. */
#include "arrow/node.h"

static bool recognise_is_type_column(const struct wv_arrow_node *node)
{
    return node->format.layout == WV_ARROW_INTEGER && node->format.width == 1 &&
           node->format.is_unsigned && strcmp(node->name, WV_ARROW_TYPE_COLUMN) == 0;
}

/* Gives a child the index of its name as its code, and adds that to `seen`. */
static wv_status recognise_name(struct wv_arrow_node *child, const char *const *names, size_t count,
                                uint32_t *seen)
{
    size_t index = 0;
    while (index < count && strcmp(child->name, names[index]) != 0)
        index++;
    if (index == count)
        return WV_ERR_UNSUPPORTED;
    if (*seen >> index & 1)
        return WV_ERR_MALFORMED;
    *seen |= UINT32_C(1) << index;
    child->code = (uint8_t)index;
    return WV_OK;
}

static wv_status recognise_composite(struct wv_arrow_node *node,
                                     struct wv_arrow_composite composite)
{
    const char *names[WV_ARROW_FIELDS_MAX];
    size_t count = 0;
    uint32_t seen = 0;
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

static wv_status recognise_child(struct wv_arrow_node *child)
{
    struct wv_arrow_composite composite = wv_arrow_composite_of(child->code);
    if (composite.form_count != 0 && child->format.layout == WV_ARROW_STRUCT)
        return recognise_composite(child, composite);
    if (child->code == WV_TYPE_SYMBOL) {
        while (child->format.layout == WV_ARROW_DICTIONARY)
            child = child->children;
        child->symbols = true;
    }
    return WV_OK;
}

wv_status wv_arrow_recognise(struct wv_arrow_node *node)
{
    size_t types = 0;
    while (types < node->child_count && !recognise_is_type_column(&node->children[types]))
        types++;
    if (types == node->child_count)
        return WV_OK;
    node->format.layout = WV_ARROW_TAGGED;
    node->children[types].code = WV_ARROW_NO_CODE;

    const char *names[WV_TYPE_RESERVED];
    uint32_t seen = WV_TYPE_BIT(WV_TYPE_OBJECT);
    for (size_t type = 0; type < WV_LENGTH(names); type++)
        names[type] = wv_type_name((wv_type)type);
    for (size_t i = 0; i < node->child_count; i++) {
        if (i == types)
            continue;
        WV_TRY(recognise_name(&node->children[i], names, WV_LENGTH(names), &seen));
        WV_TRY(recognise_child(&node->children[i]));
    }
    return WV_OK;
}

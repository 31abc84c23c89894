/* Extension types. Most only put a name on their storage, as JSON text does, and are read
 * as that. The ones here mean something else, so reading the storage would give wrong values. */
#include "arrow/node.h"

static bool extension_is(struct wv_metadata_text text, const char *wanted)
{
    return text.length == strlen(wanted) && memcmp(text.bytes, wanted, text.length) == 0;
}

wv_status wv_metadata_take_length(const char **at, size_t *length)
{
    uint32_t number = wv_load32(*at);
    *at += sizeof number;
    *length = number;
    return number <= INT32_MAX ? WV_OK : WV_ERR_MALFORMED;
}

wv_status wv_metadata_take_text(const char **at, struct wv_metadata_text *text)
{
    WV_TRY(wv_metadata_take_length(at, &text->length));
    text->bytes = *at;
    *at += text->length;
    return WV_OK;
}

/* The string that is a member of a JSON object, with its escapes as they are; empty if there is
 * none. */
static struct wv_metadata_text extension_member(struct wv_metadata_text json, const char *name)
{
    struct wv_metadata_text key = {"", 0};
    bool is_value = false;
    size_t depth = 0;
    for (size_t i = 0; i < json.length; i++) {
        char c = json.bytes[i];
        depth += c == '{' || c == '[';
        depth -= c == '}' || c == ']';
        is_value = c == ':' || (is_value && c != ',');
        if (c != '"')
            continue;
        size_t first = ++i;
        while (i < json.length && json.bytes[i] != '"')
            i += json.bytes[i] == '\\' ? 2 : 1;
        struct wv_metadata_text string = {json.bytes + first, wv_min_size(i, json.length) - first};
        if (depth == 1 && !is_value)
            key = string;
        else if (depth == 1 && extension_is(key, name))
            return string;
    }
    return (struct wv_metadata_text){"", 0};
}

/* DuckDB's types that Arrow lacks. Three of them are integers. */
static wv_status extension_from_duckdb(struct wv_metadata_text type, struct wv_arrow_node *node)
{
    struct wv_arrow_format *format = &node->format;
    if (extension_is(type, "bignum") && wv_arrow_is_text(node)) {
        node->kind = WV_KIND_BIGINT;
        return WV_OK;
    }
    bool is_unsigned = extension_is(type, "uhugeint");
    if ((!is_unsigned && !extension_is(type, "hugeint")) ||
        format->layout != WV_ARROW_FIXED_STRING || format->width != 16)
        return WV_ERR_UNSUPPORTED;
    format->layout = WV_ARROW_INTEGER128;
    format->is_unsigned = is_unsigned;
    return WV_OK;
}

static wv_status extension_apply(struct wv_metadata_text name, struct wv_metadata_text details,
                                 struct wv_arrow_node *node)
{
    struct wv_arrow_format *format = &node->format;
    static const char duckdb[] = "duckdb."; /* before Arrow had opaque types */
    size_t prefix = sizeof duckdb - 1;
    if (extension_is(name, "arrow.bool8")) {
        if (format->layout != WV_ARROW_BOOL8 &&
            (format->layout != WV_ARROW_INTEGER || format->width != 1))
            return WV_ERR_MALFORMED;
        format->layout = WV_ARROW_BOOL8;
    } else if (extension_is(name, "arrow.opaque")) {
        if (!extension_is(extension_member(details, "vendor_name"), "DuckDB"))
            return WV_ERR_UNSUPPORTED;
        return extension_from_duckdb(extension_member(details, "type_name"), node);
    } else if (extension_is(name, "arrow.uuid") || extension_is(name, "duckdb.uuid")) {
        wv_arrow_give_kind(node, WV_KIND_UUID);
    } else if (name.length > prefix && memcmp(name.bytes, duckdb, prefix) == 0) {
        struct wv_metadata_text type = {name.bytes + prefix, name.length - prefix};
        if (!extension_is(type, "json"))
            return extension_from_duckdb(type, node);
    }
    return WV_OK;
}

/* Only the kinds that a table leaves unwrapped have labels. */
static void extension_take_label(struct wv_metadata_text text, struct wv_arrow_node *node)
{
    static const wv_kind kinds[] = {WV_KIND_STRING, WV_KIND_DECIMAL, WV_KIND_HASH};
    for (size_t i = 0; i < WV_LENGTH(kinds); i++) {
        if (extension_is(text, wv_kind_name(kinds[i])))
            node->label = kinds[i];
    }
    node->is_lone = extension_is(text, WV_LONE_VALUE);
}

wv_status wv_arrow_take_extension(const char *metadata, struct wv_arrow_node *node)
{
    struct wv_metadata_text name = {"", 0};
    struct wv_metadata_text details = {"", 0};
    size_t pairs = 0;
    if (metadata != NULL)
        WV_TRY(wv_metadata_take_length(&metadata, &pairs));
    for (; pairs > 0; pairs--) {
        struct wv_metadata_text key;
        struct wv_metadata_text value;
        WV_TRY(wv_metadata_take_text(&metadata, &key));
        WV_TRY(wv_metadata_take_text(&metadata, &value));
        if (extension_is(key, "ARROW:extension:name"))
            name = value;
        else if (extension_is(key, "ARROW:extension:metadata"))
            details = value;
        else if (extension_is(key, WV_KIND_METADATA))
            extension_take_label(value, node);
    }
    /* A field that is encoded describes its values, not their indexes or runs. */
    return extension_apply(name, details, wv_arrow_leaf(node));
}

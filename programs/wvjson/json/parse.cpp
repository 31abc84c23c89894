/* simdjson's On Demand interface, feeding the builder. It uses only what 3.0 and 4.x have in
 * common. Numbers and words go to atom.c as text, since simdjson has no big integers or NaN. */
#include "json/build.h"
#include "json/text.h"

#include <new>
#include <simdjson.h>

namespace ondemand = simdjson::ondemand;

static_assert(JSON_PADDING >= simdjson::SIMDJSON_PADDING);

struct json_parser {
    ondemand::parser parser;
};

namespace
{

constexpr size_t interned_max = 61; /* bytes; a longer string adds to a block's weight */

inline __attribute__((always_inline)) bool put_value(json_build *b, ondemand::value &value,
                                                     int depth);

template <typename Result> bool put_unescaped(json_build *b, Result &&result)
{
    std::string_view text;
    if (std::forward<Result>(result).get(text) != simdjson::SUCCESS)
        return false;
    b->outcome.weight += text.size() > interned_max ? text.size() / 8 : 0;
    wv_put_string(b->builder, text.data(), text.size());
    return true;
}

/* Most strings are short and plain, and need not go through simdjson's buffer. `text` follows the
 * opening quote. */
inline bool put_if_plain(json_build *b, const char *text)
{
    size_t length = 0;
    for (size_t plain = 8; plain == 8 && length < 32; length += plain)
        plain = count_plain(text + length);
    if (text[length] != '"')
        return false;
    wv_put_string(b->builder, text, length);
    return true;
}

/* These two take a document or a value. */

template <typename Holder> bool put_array(json_build *b, Holder &holder, int depth)
{
    ondemand::array array;
    if (depth == WV_MAX_DEPTH || holder.get_array().get(array) != simdjson::SUCCESS)
        return false;
    wv_begin_array(b->builder);
    for (auto item : array) {
        b->outcome.weight++;
        if (item.error() != simdjson::SUCCESS || !put_value(b, item.value_unsafe(), depth + 1))
            return false;
    }
    wv_end(b->builder);
    return true;
}

template <typename Holder> bool put_object(json_build *b, Holder &holder, int depth)
{
    ondemand::object object;
    if (depth == WV_MAX_DEPTH || holder.get_object().get(object) != simdjson::SUCCESS)
        return false;
    wv_begin_hash(b->builder);
    for (auto field : object) {
        b->outcome.weight += 2;
        if (field.error() != simdjson::SUCCESS)
            return false;
        ondemand::field &pair = field.value_unsafe();
        if (!(put_if_plain(b, pair.key().raw()) || put_unescaped(b, pair.unescaped_key())) ||
            !put_value(b, pair.value(), depth + 1))
            return false;
    }
    wv_end(b->builder);
    return true;
}

bool put_value(json_build *b, ondemand::value &value, int depth)
{
    const char *text = value.raw_json_token().data();
    switch (*text) {
    case '[': return put_array(b, value, depth);
    case '{': return put_object(b, value, depth);
    case '"':
        return put_if_plain(b, text + 1) ? value.get_raw_json_string().error() == simdjson::SUCCESS
                                         : put_unescaped(b, value.get_string());
    default:
        /* simdjson finds where the next token starts, but does not see what clings to this one. */
        const char *end = json_put_atom(b, text);
        return end != nullptr && (*end == ',' || *end == '}' || *end == ']' || is_blank(*end));
    }
}

} // namespace

json_parser *json_parser_new(void) { return new (std::nothrow) json_parser; }
void json_parser_free(json_parser *parser) { delete parser; }

bool json_parse(json_parser *parser, json_build *b, const char *text, size_t size)
{
    ondemand::document document;
    const simdjson::error_code error =
        parser->parser.iterate(text, size, size + JSON_PADDING).get(document);
    if (error != simdjson::SUCCESS) {
        b->outcome.fault = text;
        b->outcome.cause = error == simdjson::CAPACITY
                               ? "this value has over 4 GiB of text; if it is an array, try --items"
                               : simdjson::error_message(error);
        return false;
    }
    const bool is_put = *text == '['   ? put_array(b, document, 0)
                        : *text == '{' ? put_object(b, document, 0)
                                       : put_unescaped(b, document.get_string());
    return is_put && document.current_location().error() == simdjson::OUT_OF_BOUNDS;
}

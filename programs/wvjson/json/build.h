/* From the text of one JSON value to a value in a builder. */
#ifndef WVJSON_JSON_BUILD_H
#define WVJSON_JSON_BUILD_H

#include <wvcodec/builder.h>

WV_BEGIN_DECLS_

/* This many bytes must be readable after the text. */
#define JSON_PADDING 64

/* What has come of one value. Pointers are into its text. */
typedef struct json_outcome {
    uint64_t weight;           /* as wv_encoder_options counts for block_values */
    const char *cause, *fault; /* why and where good JSON was refused */
} json_outcome;

typedef struct json_build {
    wv_heap *heap;
    wv_builder *builder;
    bool round_numbers;
    json_outcome outcome;
} json_build;

/* atom.c. An atom is a number or a word, such as `true` or `NaN`. The first call returns the end of
 * the atom that begins at `text`, or NULL if none does; the second also adds it to the builder, and
 * returns NULL if it cannot. */
const char *json_skip_atom(const char *text);
const char *json_put_atom(json_build *b, const char *text);

/* parse.cpp */
typedef struct json_parser json_parser;
json_parser *json_parser_new(void); /* NULL if memory runs out */
void json_parser_free(json_parser *parser);
/* Adds an array, object or string. False unless the text is exactly that, with any blanks after;
 * the builder must then be reset. It does not say what is wrong with bad JSON: scan.h does. */
bool json_parse(json_parser *parser, json_build *b, const char *text, size_t size);

WV_END_DECLS_

#endif

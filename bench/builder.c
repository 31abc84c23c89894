/* The builder beside wv_make_*. Each is fed a document's tokens, as by a parser. The other side is
 * even told each container's size, and keeps its items on a stack that never grows. */
#include "bench.h"

#include <stdlib.h>

typedef enum token_kind { WORD, INT, DOUBLE, STRING, ARRAY, HASH, END_ARRAY, END_HASH } token_kind;

typedef struct token {
    token_kind kind;
    uint32_t length; /* of a string, or at its end a container */
    union {
        WValue word;
        int64_t i;
        double d;
        const char *text;
    };
} token;

typedef struct subject {
    const bench_document *document;
    token *tokens; /* NULL while they are counted */
    size_t count;
    char *text; /* the strings, end to end as in a parser's input */
    size_t text_size;
    wv_heap *heap;
    wv_builder *builder;
    WValue *stack, made;
} subject;

static void add(subject *s, token t)
{
    if (s->tokens != NULL && t.kind == STRING)
        t.text = memcpy(s->text + s->text_size, t.text, t.length);
    if (s->tokens != NULL)
        s->tokens[s->count] = t;
    s->count++;
    s->text_size += t.kind == STRING ? t.length : 0;
}

static void add_tokens(subject *s, json_t *json)
{
    if (json_is_array(json)) {
        add(s, (token){.kind = ARRAY});
        for (size_t i = 0; i < json_array_size(json); i++)
            add_tokens(s, json_array_get(json, i));
        add(s, (token){END_ARRAY, .length = (uint32_t)json_array_size(json)});
    } else if (json_is_object(json)) {
        add(s, (token){.kind = HASH});
        for (void *at = json_object_iter(json); at != NULL; at = json_object_iter_next(json, at)) {
            add(s, (token){STRING, (uint32_t)json_object_iter_key_len(at),
                           .text = json_object_iter_key(at)});
            add_tokens(s, json_object_iter_value(at));
        }
        add(s, (token){END_HASH, .length = (uint32_t)json_object_size(json)});
    } else if (json_is_string(json)) {
        add(s,
            (token){STRING, (uint32_t)json_string_length(json), .text = json_string_value(json)});
    } else if (json_is_number(json)) {
        add(s, json_is_real(json) ? (token){DOUBLE, .d = json_real_value(json)}
                                  : (token){INT, .i = json_integer_value(json)});
    } else {
        add(s,
            (token){WORD, .word = json_is_null(json) ? WV_NIL : wv_box_bool(json_is_true(json))});
    }
}

static size_t run_builder(const bench_job *job)
{
    subject *s = job->context;
    wv_builder *b = s->builder;
    const WValue *values = NULL;
    wv_heap_reset(s->heap);
    for (const token *t = s->tokens, *end = t + s->count; t != end; t++) {
        switch (t->kind) {
        case WORD: wv_put(b, t->word); break;
        case INT: wv_put_int(b, t->i); break;
        case DOUBLE: wv_put_double(b, t->d); break;
        case STRING: wv_put_string(b, t->text, t->length); break;
        case ARRAY: wv_begin_array(b); break;
        case HASH: wv_begin_hash(b); break;
        default: wv_end(b); break;
        }
    }
    bench_require(wv_builder_finish(b, &values).status);
    s->made = values[0];
    return job->n;
}

static size_t run_make(const bench_job *job)
{
    subject *s = job->context;
    WValue *top = s->stack;
    wv_heap_reset(s->heap);
    for (const token *t = s->tokens, *end = t + s->count; t != end; t++) {
        size_t n = t->length;
        switch (t->kind) {
        case WORD: *top++ = t->word; break;
        case INT: bench_require(wv_make_int(s->heap, t->i, top++)); break;
        case DOUBLE: *top++ = wv_box_double(t->d); break;
        case STRING: bench_require(wv_make_string(s->heap, t->text, n, top++)); break;
        case END_ARRAY:
            top -= n;
            bench_require(wv_make_array(s->heap, top, n, top));
            top++;
            break;
        case END_HASH:
            top -= 2 * n;
            for (size_t i = 0; i < n; i++) {
                top[2 * n + i] = top[2 * i];
                top[i] = top[2 * i + 1];
            }
            bench_require(wv_make_hash(s->heap, top + 2 * n, top, n, top));
            top++;
            break;
        default: break;
        }
    }
    s->made = s->stack[0];
    return job->n;
}

static uint64_t check_made(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    bool same = false;
    (void)is_library;
    bench_require(wv_same(s->document->heap, s->document->root, s->heap, s->made, &same));
    if (!same)
        bench_fail("builder: %s came out changed", s->document->name);
    s->made = WV_UNDEF;
    return 0;
}

static void measure(const bench_document *document)
{
    subject s = {.document = document};
    wv_cursor items;
    add_tokens(&s, document->json);
    s.tokens = bench_memory(s.count * sizeof *s.tokens);
    s.stack = bench_memory(2 * s.count * sizeof *s.stack);
    s.text = bench_memory(s.text_size + 1);
    s.count = s.text_size = 0;
    add_tokens(&s, document->json);
    bench_require(wv_heap_new(NULL, &s.heap));
    bench_require(wv_builder_new(s.heap, NULL, &s.builder));
    bool is_records = wv_read_array(document->heap, document->root, &items) == WV_OK;
    bench_run(&(bench_race){"builder",
                            document->name,
                            "file",
                            {.n = s.count, .context = &s},
                            s.count * sizeof(WValue),
                            .library = run_builder,
                            .rivals = {{"wv_make_*", ROLE_PEER, run_make}},
                            .targets[ROLE_PEER] = is_records ? 1.5 : 0,
                            .check = check_made});
    wv_builder_free(s.builder);
    wv_heap_free(s.heap);
    free(s.stack);
    free(s.text);
    free(s.tokens);
}

BENCH_SUITE(builder_suite, 35)
{
    for (size_t i = 0; i < bench_document_count; i++) {
        if (bench_wants("builder", bench_documents[i].name, "file"))
            measure(&bench_documents[i]);
    }
}

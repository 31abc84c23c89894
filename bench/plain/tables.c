/* A table built a row at a time, as with any Arrow library's builders: each value is appended to
 * its column, whose buffers double as they fill. It knows the types that JSON has. */
#include "tables.h"

#include <stdlib.h>

typedef struct buffer {
    char *bytes;
    size_t size, capacity;
} buffer;

typedef struct column {
    char type; /* the format's last letter, or L for a list and m for the mixed struct */
    const char *name;
    WValue key;  /* once it has been met */
    size_t seen; /* the parent's length when it last had a value */
    size_t length, nulls;
    buffer validity, values, text;
    struct column *children;
    size_t child_count;
    const void *buffers[3];
    struct ArrowArray array, **arrays;
} column;

static void *must(void *block)
{
    if (block == NULL)
        abort();
    return block;
}

static inline char *extend(buffer *b, size_t size)
{
    if (size > b->capacity - b->size) {
        b->capacity = 2 * b->capacity + size + 64;
        b->bytes = must(realloc(b->bytes, b->capacity));
    }
    b->size += size;
    return b->bytes + b->size - size;
}

static inline void put_bit(buffer *b, size_t at, bool bit)
{
    if (at % 8 == 0)
        *extend(b, 1) = 0;
    b->bytes[at / 8] = (char)(b->bytes[at / 8] | bit << at % 8);
}

static inline void put_offset(column *c, size_t offset)
{
    memcpy(extend(&c->values, 4), &(int32_t){(int32_t)offset}, 4);
}

static void open_column(column *c, const struct ArrowSchema *schema)
{
    c->name = schema->name;
    c->type = schema->format[strlen(schema->format) - 1];
    if (strcmp(schema->format, "+l") == 0)
        c->type = 'L';
    if (c->type == 's' && strcmp(schema->children[0]->name, "wv_type") == 0)
        c->type = 'm';
    c->child_count = (size_t)schema->n_children;
    c->children = must(calloc(c->child_count + 1, sizeof *c));
    for (size_t k = 0; k < c->child_count; k++)
        open_column(&c->children[k], schema->children[k]);
    if (c->type == 'u' || c->type == 'L')
        put_offset(c, 0);
}

static bool is_utf8(const unsigned char *text, size_t length)
{
    unsigned any = 0;
    for (size_t i = 0; i < length; i++)
        any |= text[i];
    size_t due = 0; /* continuation bytes; this is less strict than the library */
    for (size_t i = 0; any >= 0x80 && i < length; i++) {
        if (((text[i] & 0xC0) == 0x80) != (due != 0))
            return false;
        due =
            due != 0 ? due - 1 : (size_t)(text[i] >= 0xC0) + (text[i] >= 0xE0) + (text[i] >= 0xF0);
    }
    return due == 0;
}

static bool append(const wv_heap *heap, column *c, WValue v);

static column *find_field(const wv_heap *heap, const column *c, WValue key)
{
    char scratch[8];
    const char *text = NULL;
    size_t length = 0;
    for (size_t k = 0; k < c->child_count; k++) {
        if (c->children[k].key == key)
            return &c->children[k];
    }
    for (size_t k = 0; k < c->child_count; k++) {
        if (wv_read_string(heap, key, scratch, &text, &length) == WV_OK &&
            strcmp(text, c->children[k].name) == 0) {
            c->children[k].key = key;
            return &c->children[k];
        }
    }
    return NULL;
}

static bool append_hash(const wv_heap *heap, column *c, WValue v)
{
    wv_cursor pairs = {0};
    if (v != WV_NIL && wv_read_hash(heap, v, &pairs) != WV_OK)
        return false;
    for (size_t i = 0; i < pairs.length; i++) {
        column *field = i < c->child_count && c->children[i].key == pairs.keys[i]
                            ? &c->children[i]
                            : find_field(heap, c, pairs.keys[i]);
        if (field == NULL || field->seen == c->length || !append(heap, field, pairs.values[i]))
            return false;
        field->seen = c->length;
    }
    for (size_t k = 0; pairs.length < c->child_count && k < c->child_count; k++) {
        if (c->children[k].seen != c->length)
            append(heap, &c->children[k], WV_NIL);
    }
    return true;
}

static bool append_mixed(const wv_heap *heap, column *c, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    bool good = wv_kind_of(heap, v, &kind) == WV_OK;
    const char *letters = kind == WV_KIND_STRING   ? "u"
                          : kind == WV_KIND_INT    ? "l"
                          : kind == WV_KIND_DOUBLE ? "g"
                          : kind == WV_KIND_BOOL   ? "b"
                          : kind == WV_KIND_ARRAY  ? "L"
                                                   : "s";
    put_bit(&c->children->validity, c->children->length++, true);
    *extend(&c->children->values, 1) = (char)kind;
    for (size_t k = 1; k < c->child_count; k++)
        good &= append(heap, &c->children[k], c->children[k].type == *letters ? v : WV_NIL);
    return good;
}

static bool append(const wv_heap *heap, column *c, WValue v)
{
    char scratch[8];
    const char *text = "";
    size_t length = 0;
    wv_cursor items;
    bool is_nil = v == WV_NIL;
    put_bit(&c->validity, c->length++, !is_nil);
    c->nulls += is_nil;
    switch (c->type) {
    case 'l':
        memcpy(extend(&c->values, 8), &(int64_t){wv_unbox_int(v)}, 8);
        return is_nil || wv_is_int(v);
    case 'g':
        memcpy(extend(&c->values, 8),
               &(double){wv_is_double(v) ? wv_unbox_double(v) : (double)wv_unbox_int(v)}, 8);
        return is_nil || wv_is_double(v) || wv_is_int(v);
    case 'b': put_bit(&c->values, c->length - 1, v == WV_TRUE); return v <= WV_TRUE;
    case 'u':
        if (!is_nil && wv_read_string(heap, v, scratch, &text, &length) != WV_OK)
            return false;
        if (length != 0)
            memcpy(extend(&c->text, length), text, length);
        put_offset(c, c->text.size);
        return is_utf8((const unsigned char *)text, length);
    case 'L':
        if (!is_nil && wv_read_array(heap, v, &items) != WV_OK)
            return false;
        for (size_t i = 0; !is_nil && i < items.length; i++) {
            if (!append(heap, c->children, items.values[i]))
                return false;
        }
        put_offset(c, c->children->length);
        return true;
    case 's': return append_hash(heap, c, v);
    case 'm': return append_mixed(heap, c, v);
    default: return is_nil;
    }
}

static void free_column(column *c)
{
    for (size_t k = 0; k < c->child_count; k++)
        free_column(&c->children[k]);
    free(c->validity.bytes);
    free(c->values.bytes);
    free(c->text.bytes);
    free((void *)c->arrays);
    free(c->children);
}

/* Only the root's is ever called. */
static void release(struct ArrowArray *array)
{
    free_column(array->private_data);
    free(array->private_data);
    array->release = NULL;
}

static void finish(column *c)
{
    c->buffers[0] = c->validity.bytes;
    c->buffers[1] = c->values.bytes;
    c->buffers[2] = c->text.bytes;
    c->arrays = (struct ArrowArray **)must(calloc(c->child_count + 1, sizeof *c->arrays));
    for (size_t k = 0; k < c->child_count; k++) {
        finish(&c->children[k]);
        c->arrays[k] = &c->children[k].array;
    }
    int64_t buffers = c->type == 'n' ? 0 : strchr("sm", c->type) ? 1 : c->type == 'u' ? 3 : 2;
    c->array = (struct ArrowArray){
        (int64_t)c->length, (int64_t)c->nulls, 0,    buffers, (int64_t)c->child_count,
        c->buffers,         c->arrays,         NULL, release, c};
}

PLAIN(table)
{
    bench_table *t = job->context;
    const WValue *rows = job->in;
    size_t done = 0;
    t->array.release(&t->array);
    column *root = must(calloc(1, sizeof *root));
    open_column(root, &t->schema);
    while (done < job->n && append(t->heap, root, rows[done]))
        done++;
    finish(root);
    t->array = root->array;
    return done;
}

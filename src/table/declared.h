/* Declared types: the Arrow schema that a stream's rows came with. docs/format.md has the note that
 * stores it, and docs/arrow.md the rules for streams that disagree. */
#ifndef WV_TABLE_DECLARED_H
#define WV_TABLE_DECLARED_H

#include "arrow/import.h"
#include "table/schema.h"

/* The items of a field, in the note. */
enum {
    WV_FIELD_NAME,
    WV_FIELD_KEY,
    WV_FIELD_FORMAT,
    WV_FIELD_FLAGS,
    WV_FIELD_KIND,
    WV_FIELD_CHILDREN,
    WV_FIELD_METADATA,
    WV_FIELD_LEVELS,
    WV_FIELD_ITEMS
};

#define WV_DECLARED_CHILDREN_MAX ((size_t)1 << 20)

/* ---- declaration.c: from Arrow to the note ---- */

struct wv_declaration {
    wv_heap *heap;
    const WValue *fields;
    size_t count; /* 0 if nothing is declared */
    /* Equal for declarations whose rows can share a stream: all but a table's metadata agrees. */
    uint64_t print[2];
};

/* Describes the root of an import, in that import's heap. Without an array, its dictionaries have
 * no levels. */
wv_status wv_declare(struct wv_import *import, struct wv_declaration *out);
/* The same for one column of it. */
wv_status wv_declare_column(struct wv_import *import, struct wv_arrow_node *node,
                            struct wv_declaration *out);
/* Sets `print`. The seed is the same for all that are compared. */
wv_status wv_declaration_print(struct wv_declaration *d, uint64_t seed);

/* ---- intervals.c ---- */

WV_INLINE bool wv_format_has_days(const struct wv_arrow_format *format)
{
    return format->layout == WV_ARROW_INTERVAL && format->width > sizeof(int32_t);
}

/* Makes the levels of such a node. WV_ERR_INEXACT if it splits one length in two ways. */
wv_status wv_list_intervals(struct wv_import *import, struct wv_arrow_node *node, WValue *out);
/* Gives a cell these days, and the rest of its length as time. False if they do not fit. */
bool wv_split_interval(char *cell, size_t width, WValue days);

/* ---- declared.c: from the note to a tree of paths, and into a schema ----
 *
 * A struct's children are its `fields`. The one child of a list, a map or a dictionary is its
 * `items`. */

struct wv_declared {
    struct wv_arrow_type arrow;    /* its format is NULL if only the name is declared */
    struct wv_arrow_format format; /* of a dictionary, that of its indexes */
    const char *name;
    wv_kind kind;
    bool is_given;  /* by a caller, and not by the rows' own stream */
    WValue levels;  /* in the note's heap */
    uint64_t order; /* a hash of the levels, if they are ordered */
    size_t size;    /* of this block, in which its texts follow */
};

/* A stream's own fields come back with the nulls that they had, whatever their flags say. */
WV_INLINE bool wv_declared_is_required(const struct wv_declared *type)
{
    return type->is_given && (type->arrow.flags & ARROW_FLAG_NULLABLE) == 0;
}

/* Accepts NULL. */
void wv_declared_free(const wv_allocator *allocator, struct wv_declared *type);
/* WV_ERR_CORRUPT if the fields break a rule. Free *out also after a failure. */
wv_status wv_declared_read(const wv_allocator *allocator, const wv_heap *heap, const WValue *fields,
                           size_t n, struct wv_path **out);
bool wv_declared_agree(const struct wv_path *a, const struct wv_path *b);

WV_INLINE bool wv_declared_is_table(const struct wv_path *root)
{
    return root->type->format.layout == WV_ARROW_STRUCT;
}

/* Adds a stream's declaration to a schema. */
wv_status wv_schema_declare(wv_table_schema *schema, const wv_heap *heap, const WValue *fields,
                            size_t n);
void wv_schema_settle_types(wv_table_schema *schema);
bool wv_schema_has_levels(const wv_table_schema *schema);

/* ---- declared_layout.c: their Arrow columns ---- */

const char *wv_column_name(const wv_table_schema *schema, const struct wv_path *field);
/* Opens the struct that is the table, but not its children. */
wv_status wv_open_declared_table(const wv_table_schema *schema, wv_arrow_column table,
                                 size_t children);
/* For a path that has a declared type, and for a path of such a type. */
wv_status wv_open_declared_column(const wv_table_schema *schema, const struct wv_levels *levels,
                                  const struct wv_path *path, const wv_arrow_column *column);
wv_status wv_open_declared(const struct wv_levels *levels, const struct wv_path *path,
                           const wv_arrow_column *column);

/* ---- levels.c: the dictionaries and unusual intervals of the stream that is being scanned ---- */

struct wv_dictionary {
    struct wv_dictionary *next;
    struct ArrowArray array; /* not for intervals */
    const WValue *values;
    size_t size; /* of this block */
    size_t mask;
    uint32_t slots[]; /* a hash table of the values' numbers, counted from 1 */
};

/* It starts as all zero but for the allocators. */
struct wv_levels {
    const wv_allocator *allocator; /* for the arrays, which may outlast the scan */
    wv_heap *heap;
    struct wv_memo by_path; /* its allocator is for all the rest */
    struct wv_dictionary *all;
};

/* Forgets the dictionaries, and resets the heap. */
void wv_levels_clear(struct wv_levels *levels);
/* Makes those of a declaration, whose fields are in the levels' heap. */
wv_status wv_levels_load(struct wv_levels *levels, const wv_table_schema *schema,
                         const WValue *fields, size_t n, uint64_t max_bytes);
/* NULL if there is none, or if `levels` is NULL. */
const struct wv_dictionary *wv_levels_of(const struct wv_levels *levels,
                                         const struct wv_path *path);
/* Sets *index to the place of a value, or to -1. */
wv_status wv_levels_find(const struct wv_levels *levels, const struct wv_dictionary *dictionary,
                         const wv_heap *heap, WValue v, int64_t *index);

#endif

/* A schema is a tree of paths, each with what is known of the values that lie there. */
#ifndef WV_TABLE_SCHEMA_H
#define WV_TABLE_SCHEMA_H

#include "arrow/column.h"
#include "base/memo.h"
#include "table/extent.h"

#include <wvcodec/table.h>

/* Hashes with more keys than this, in all, become pairs. So do those whose struct would have more
 * columns than the second, counting those of the structs in it: every row pays for each of them. */
#define WV_FIELDS_MAX 1000
#define WV_WIDTH_MAX 4000
/* So do nested hashes whose keys are data, such as ids: there are more keys in all than the first
 * of these, and more than the second times those of an average hash that has any. */
#define WV_DATA_KEYS_FROM 64
#define WV_DATA_KEYS_RATIO 10

struct wv_path {
    struct wv_extent extent;
    struct wv_path *items; /* of arrays; like the next two, NULL until there are some */

    /* Hashes have either these two or fields. */
    struct wv_path *keys, *values;
    struct wv_path **fields; /* in order, and then a hash table of their numbers */
    size_t field_count, field_capacity;
    size_t width;           /* its fields, with theirs */
    uint64_t hashes, pairs; /* how many hashes with any keys there have been, and their keys */
    bool are_pairs;         /* for good; hashes that are all empty are only exported so */
    bool has_shape;         /* some hash has been seen */
    bool is_varied;         /* some hash has not just the fields' keys, in their order */

    /* A column, or the root, may have a declared type. That is a tree of paths too, which mirrors
     * Arrow's fields, and stands in for this one when a table is made. See declared.h. */
    struct wv_path *declared;
    struct wv_declared *type; /* in such a tree; on the root, the table's own */
    bool is_disputed;         /* its declarations differ, or do not hold its values */
    size_t declared_fields;   /* how many of the root's fields have been declared */

    /* A field has its key in `text`, and then the name of its column with a NUL. */
    size_t size; /* of this block */
    size_t key_length;
    char text[];
};

struct wv_table_schema {
    wv_allocator allocator;
    wv_error *error;
    struct wv_meter bytes;   /* max_bytes */
    struct wv_metered paths; /* their allocator, which that meter counts */
    bool exact, large;
    bool is_selected; /* the root's fields are the option `columns`, and no others */
    bool is_column;   /* the values make one column, and not a table */
    bool has_declared, has_undeclared; /* some of its rows came with a declaration; some without */
    bool has_undeclared_columns;       /* some were declared, but not as a table */
    bool is_altered;                   /* the table is not just as it was first declared */
    bool has_rows;                     /* of a stream */
    bool is_given;                     /* a caller chose its types */
    bool makes_dictionaries;           /* of those types, each from the values of one slice */
    wv_status failure;
    struct wv_path *root;
};

/* Checks a caller's options, and fills in the defaults. It explains a failure. */
wv_status wv_table_settle(const wv_table_options *given, wv_table_options *options,
                          wv_allocator *allocator);

/* The same options, for the calls that arrow.h shares with tables. */
wv_table_options wv_table_options_of(const wv_arrow_options *options);

/* Adds a column to a selection. `name` may be NULL. It explains a failure. */
wv_status wv_schema_select(wv_table_schema *schema, const char *key, size_t length,
                           const char *name);
/* The first selected column from this one on that no row has, if there are rows; or SIZE_MAX. */
size_t wv_schema_first_missing(const wv_table_schema *schema, size_t first);
WV_COLD wv_status wv_explain_missing(wv_error *error, const char *key, size_t length);

/* A table of no columns still has its length. */
WV_INLINE bool wv_schema_has_no_columns(const wv_table_schema *schema)
{
    return schema->is_selected && schema->root->field_count == 0;
}

/* ---- paths.c: the tree ---- */

/* Makes *link an empty path, unless it is one already. */
wv_status wv_path_open(const wv_allocator *allocator, struct wv_path **link);
/* Accepts NULL. */
void wv_path_free(const wv_allocator *allocator, struct wv_path *path);
/* Stands in for a null path, which has no values. */
const struct wv_path *wv_path_or_nothing(const struct wv_path *path);

/* The number of a key's field, or field_count if it has none. `guess` is tried first. */
size_t wv_path_find(const struct wv_path *path, const char *key, size_t length, size_t guess);
/* For a key that has none. */
wv_status wv_path_add(const wv_allocator *allocator, struct wv_path *path, const char *key,
                      size_t length);
/* The same, but it may be given the name of its column. */
wv_status wv_path_add_named(const wv_allocator *allocator, struct wv_path *path, const char *key,
                            size_t length, const char *name);
WV_INLINE const char *wv_path_name(const struct wv_path *field)
{
    return field->text + field->key_length;
}

/* Has it a declared type, and not just a declared name? */
bool wv_path_is_declared(const struct wv_path *path);
/* May a path have one more field? */
WV_INLINE bool wv_path_has_room(const struct wv_path *path)
{
    return path->field_count < WV_FIELDS_MAX + path->declared_fields;
}
/* Calls `test` on every path inside this one, and says whether any passed. */
bool wv_path_any_inner(const struct wv_path *path, bool (*test)(struct wv_path *));

/* Widens *link until it holds all that `from` does. */
wv_status wv_path_merge(const wv_allocator *allocator, struct wv_path **link,
                        const struct wv_path *from);
/* Gives up the fields for pairs, whose values need all that the fields did. */
wv_status wv_path_make_pairs(const wv_allocator *allocator, struct wv_path *path);
/* Works out the width from the fields', and makes pairs if it is too great. */
wv_status wv_path_limit_width(const wv_allocator *allocator, struct wv_path *path);
/* Ends some additions to a schema. It makes pairs wherever the keys have turned out to be data, and
 * drops the declared types that do not hold all their values. */
wv_status wv_schema_settle(wv_table_schema *schema);
/* Could further rows change what that does, and yet have no new key? */
bool wv_schema_has_many_keys(const wv_table_schema *schema);
/* Says whether numbers whose digits are unknown lie among decimals anywhere. If so, it takes the
 * digits as known, and the caller must add all the schema's rows again. */
bool wv_schema_wants_digits(wv_table_schema *schema);

/* ---- layout.c: the Arrow columns for a tree ---- */

WV_INLINE bool wv_path_is_struct(const struct wv_path *path)
{
    return path->field_count != 0 || path->type != NULL;
}
/* Are the root's fields the table's columns? Otherwise a table has one, `value`. */
bool wv_schema_has_records(const wv_table_schema *schema);
/* Is it that root, whose struct is the table? */
WV_INLINE bool wv_path_has_records(const wv_table_schema *schema, const struct wv_path *path)
{
    return path == schema->root && wv_schema_has_records(schema);
}
/* Is the column a struct of `wv_type` and a child for each of wv_column_kinds? */
bool wv_path_is_mixed(const wv_table_schema *schema, const struct wv_path *path);
/* Do the struct's fields have `wv_shape` after them? */
bool wv_path_shows_shape(const wv_table_schema *schema, const struct wv_path *path);
/* Opens a table or a column of no rows. Its dictionaries are those of `levels`, which may be NULL.
 * After a failure, what it has opened must still be released. */
struct wv_levels;
wv_status wv_open_table(const wv_table_schema *schema, const struct wv_levels *levels,
                        wv_arrow_column table);

#endif

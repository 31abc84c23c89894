/* A schema is a tree of paths, each with what is known of the values that lie there. */
#ifndef WV_TABLE_SCHEMA_H
#define WV_TABLE_SCHEMA_H

#include "arrow/column.h"
#include "table/extent.h"

#include <wvcodec/table.h>

/* Hashes with more keys than this, in all, become pairs. So do those whose struct would have more
 * columns than the second, counting those of the structs in it: every row pays for each of them. */
#define WV_FIELDS_MAX 1000
#define WV_WIDTH_MAX 4000

struct wv_path {
    struct wv_extent extent;
    struct wv_path *items; /* of arrays; like the next two, NULL until there are some */

    /* Hashes have either these two or fields. */
    struct wv_path *keys, *values;
    struct wv_path **fields; /* in order, and then a hash table of their numbers */
    size_t field_count, field_capacity;
    size_t width;   /* its columns, with those of its fields */
    bool are_pairs; /* for good; hashes that are all empty are only exported so */
    bool has_shape; /* some hash has been seen */
    bool is_varied; /* some hash has not just the fields' keys, in their order */

    /* A field has its key in `text`, and then the name of its column with a NUL. */
    size_t size; /* of this block */
    size_t key_length;
    char text[];
};

struct wv_table_schema {
    wv_allocator allocator;
    wv_error *error;
    uint64_t max_bytes;
    uint64_t budget; /* what is left of those for the paths that streams add */
    bool exact, large;
    bool is_selected; /* the root's fields are the option `columns`, and no others */
    wv_status failure;
    struct wv_path *root;
};

/* Checks a caller's options, and fills in the defaults. It explains a failure. */
wv_status wv_table_settle(const wv_table_options *given, wv_table_options *options,
                          wv_allocator *allocator);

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
WV_INLINE const char *wv_path_name(const struct wv_path *field)
{
    return field->text + field->key_length;
}

/* Gives up the fields for pairs, whose values need all that the fields did. */
wv_status wv_path_make_pairs(const wv_allocator *allocator, struct wv_path *path);
/* Works out the width from the fields', and makes pairs if it is too great. */
wv_status wv_path_limit_width(const wv_allocator *allocator, struct wv_path *path);

/* ---- layout.c: the Arrow columns for a tree ---- */

WV_INLINE bool wv_path_is_struct(const struct wv_path *path) { return path->field_count != 0; }
/* Are the root's fields the table's columns? Otherwise it has one, `value`. */
bool wv_schema_has_records(const wv_table_schema *schema);
/* Is the column a struct of `wv_type` and a child for each of wv_column_kinds? */
bool wv_path_is_mixed(const wv_table_schema *schema, const struct wv_path *path);
/* Do the struct's fields have `wv_shape` after them? */
bool wv_path_shows_shape(const wv_table_schema *schema, const struct wv_path *path);
/* Opens a table of no rows. After a failure, what it has opened must still be released. */
wv_status wv_open_table(const wv_table_schema *schema, wv_arrow_column table);

#endif

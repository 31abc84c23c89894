/* The steps in making a dataset from a caller's options. Each that takes a call explains a failure.
 */
#ifndef WV_DATASET_MAKING_H
#define WV_DATASET_MAKING_H

#include "scan/dataset.h"
#include "table/declared.h"

#include <wvcodec/dataset.h>

/* The option `types`. */
struct wv_types {
    wv_heap *heap;
    struct wv_import import;
    struct wv_path *keys; /* field k has the key of child k */
};

/* One public call. */
struct wv_making {
    wv_dataset_options options;
    wv_dataset *dataset;
    struct wv_types *types; /* NULL without that option */
    struct wv_visit visit;
    bool is_visiting;
    bool blames_file; /* a failure is that of the visit's input */
};

WV_INLINE wv_status wv_making_fail(const struct wv_making *m, wv_status status)
{
    return status == WV_OK ? WV_OK : wv_explain_options(m->options.error, status);
}

/* For the result of reading the visit's input. */
WV_INLINE wv_status wv_making_read(struct wv_making *m, wv_status status)
{
    m->blames_file = status != WV_OK;
    return status;
}

WV_INLINE size_t wv_key_length(wv_column_key key)
{
    return key.length != 0 ? key.length : strlen(key.bytes);
}

WV_INLINE bool wv_stretches_share_directory(const struct wv_stretch *a, const struct wv_stretch *b)
{
    return a->input == b->input && a->summary.offset == b->summary.offset && a->summary.offset != 0;
}

/* Turns a column's name, which has a NUL after it, into its key. False if that changes nothing. */
bool wv_decode_name(char *name, size_t *length);

/* ---- files.c ---- */

/* Checks a caller's file system, and copies it. NULL stands for the system's own calls. */
wv_status wv_files_new(const wv_allocator *allocator, const wv_file_system *system, size_t n,
                       struct wv_inputs **out);
/* `size` is WV_UNSIZED for a file that has never been opened. */
wv_status wv_files_set(struct wv_inputs *files, size_t index, const char *path, uint64_t size);
uint64_t wv_files_size(const struct wv_inputs *files, size_t index);

/* ---- columns.c ---- */

/* Surveys the files, and gives the dataset a schema with the columns that the options ask for. */
wv_status wv_making_infer(struct wv_making *m);
/* Replaces its schema by one with the option `types`, and with these columns unless they are NULL.
 */
wv_status wv_making_choose(struct wv_making *m, const wv_column_key *columns);

/* ---- given.c ---- */

wv_status wv_types_open(struct wv_making *m);
void wv_types_close(struct wv_making *m);
/* Makes a path give a field's type, if any can. wv_fields_agree tells whether that worked. */
wv_status wv_give_type(struct wv_types *types, wv_table_schema *schema, struct wv_arrow_node *node,
                       struct wv_path *path);
/* Gives the table the metadata of the types' struct. */
wv_status wv_give_metadata(struct wv_types *types, wv_table_schema *schema);
bool wv_fields_agree(const struct ArrowSchema *a, const struct ArrowSchema *b);

/* ---- filters.c and prune.c ---- */

/* Checks the option `filters`, drops the stretches that they rule out, and adds the conditions. */
wv_status wv_making_filter(struct wv_making *m);

struct wv_hint {
    struct wv_condition *condition;
    bool only_skips;
};
wv_status wv_making_prune(struct wv_making *m, const struct wv_hint *hints, size_t count);

#endif

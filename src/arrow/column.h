/* A schema and an array under construction. Every level owns its memory, so that a consumer can
 * move a child out; and releasing the root frees whatever has been built so far. */
#ifndef WV_ARROW_COLUMN_H
#define WV_ARROW_COLUMN_H

#include "arrow/common.h"

typedef struct wv_arrow_column {
    const wv_allocator *allocator;
    const char *name;
    struct ArrowSchema *schema; /* either may be NULL, if only the other is wanted */
    struct ArrowArray *array;
} wv_arrow_column;

/* A field in full. Its name is that of its wv_arrow_column. */
struct wv_arrow_type {
    const char *format;
    const char *metadata; /* in the interface's own form, or NULL */
    size_t metadata_size;
    int64_t flags;
    size_t buffers, children;
    bool has_dictionary; /* which then counts as its one child */
};

/* Starts a column of no rows. */
wv_status wv_arrow_open_type(wv_arrow_column column, const struct wv_arrow_type *type);
/* The same for one that is nullable, and whose metadata can be set. */
wv_status wv_arrow_open(wv_arrow_column column, const char *format, size_t buffers,
                        size_t children);
/* One pair, of up to 32 characters in all. */
void wv_arrow_set_metadata(wv_arrow_column column, const char *key, const char *value);
/* A child that is still to be opened. */
wv_arrow_column wv_arrow_child(wv_arrow_column column, size_t index, const char *name);
/* Releases whichever of the two is there and not yet released. */
void wv_arrow_discard(struct ArrowSchema *schema, struct ArrowArray *array);

/* Where one of an array's buffers lies, for a column that grows. */
const struct wv_buffer *wv_arrow_room(const struct ArrowArray *array, size_t index);
/* Moves the first `kept` bytes of that buffer to a new one. */
wv_status wv_arrow_resize(struct ArrowArray *array, size_t index, uint64_t capacity, size_t kept);

/* Gives an array with the buffers of a finished one. Either may be released first, on any thread.
 * After a failure *out may still have to be released. */
wv_status wv_arrow_share(const struct ArrowArray *array, struct ArrowArray *out);

/* Notes how many rows an array has, at every level; or ends it where that was last noted. */
void wv_arrow_settle(struct ArrowArray *array, bool keeps);

#endif

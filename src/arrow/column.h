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

/* Starts a nullable column of no rows. A format has up to 15 characters. */
wv_status wv_arrow_open(wv_arrow_column column, const char *format, size_t buffers,
                        size_t children);
/* Makes it a decimal128 with from 0 to 38 digits after the point. */
void wv_arrow_set_decimal_format(wv_arrow_column column, unsigned places);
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

#endif

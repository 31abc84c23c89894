/* Messages about a heap and its values. Every call here accepts a null wv_error. */
#ifndef WV_HEAP_EXPLAIN_H
#define WV_HEAP_EXPLAIN_H

#include "heap/access.h"

/* Appends the usual cause of a status that came from making a value in `heap`. */
WV_COLD void wv_error_add_status(wv_error *error, const wv_heap *heap, wv_status status);
/* Appends why a value could not be read or stored. */
WV_COLD void wv_error_add_refusal(wv_error *error, WValue v, wv_status status);

/* One level of the way down to a nested value. */
struct wv_step {
    WValue container; /* the path needs only its sub-tag */
    size_t slot;      /* an array's index; in a hash, 2i for key i and 2i + 1 for its value */
    WValue key;       /* of that value */
};

/* Appends a path such as [3000].tags[2], without its middle if it is long. */
WV_COLD void wv_error_add_path(wv_error *error, const wv_heap *heap, size_t top,
                               const struct wv_step *steps, size_t depth);

#endif

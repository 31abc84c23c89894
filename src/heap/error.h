/* Writing a wv_error. Every call here accepts a null one, and then does nothing. */
#ifndef WV_HEAP_ERROR_H
#define WV_HEAP_ERROR_H

#include "heap/access.h"

/* To GCC on Windows, "printf" means Microsoft's old formats, which lack %zu. */
#ifdef __clang__
#define WV_PRINTF printf
#else
#define WV_PRINTF gnu_printf
#endif

/* Appends to the message. The format has %s, %zu, %llu and %llX, and %.*s for users' text, which is
 * escaped and, if long, cut short. */
__attribute__((cold, format(WV_PRINTF, 2, 3))) void wv_error_add(wv_error *error,
                                                                 const char *format, ...);

/* Puts a place such as "chunk 3: " in front of a message. */
WV_COLD void wv_error_prefix(wv_error *error, const char *place, uint64_t number);

/* Appends another library's message, with its control characters escaped. */
WV_COLD void wv_error_add_text(wv_error *error, const char *text);

/* Begins the message afresh. */
#define WV_EXPLAIN(error, ...)                \
    do {                                      \
        if ((error) != NULL) {                \
            (error)->message[0] = '\0';       \
            wv_error_add(error, __VA_ARGS__); \
        }                                     \
    } while (0)

/* Appends the usual cause of a status that came from making a value in `heap`. */
WV_COLD void wv_error_add_status(wv_error *error, const wv_heap *heap, wv_status status);
/* Appends why a value could not be read or stored. */
WV_COLD void wv_error_add_refusal(wv_error *error, WValue v, wv_status status);

/* For a failure that has no place, such as that of a constructor. Both return the status. */
WV_COLD wv_status wv_explain_options(wv_error *error, wv_status status);
WV_COLD wv_status wv_explain_space(wv_error *error, size_t needed, size_t capacity);

/* One level of the way down to a nested value. */
struct wv_step {
    WValue container; /* the path needs only its sub-tag */
    size_t slot;      /* an array's index; in a hash, 2i for key i and 2i + 1 for its value */
    WValue key;       /* of that value */
};

/* Appends a path such as [3000].tags[2], without its middle if it is long. */
WV_COLD void wv_error_add_path(wv_error *error, const wv_heap *heap, size_t top,
                               const struct wv_step *steps, size_t depth);

/* For any path: writes step i of `count` into an empty message. */
typedef void wv_step_writer(wv_error *step, const void *context, size_t i);
WV_COLD void wv_error_add_steps(wv_error *error, size_t count, wv_step_writer *write,
                                const void *context);

#endif

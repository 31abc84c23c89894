/* Writing a wv_error. Every call here accepts a null one, and then does nothing. */
#ifndef WV_BASE_ERROR_H
#define WV_BASE_ERROR_H

#include "base/internal.h"

/* In bytes. Users' text is cut short here, to leave room for the cause that comes after it. */
#define WV_QUOTED_MAX 40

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

/* For a failure that has no place, such as that of a constructor. Both return the status. */
WV_COLD wv_status wv_explain_options(wv_error *error, wv_status status);
WV_COLD wv_status wv_explain_space(wv_error *error, size_t needed, size_t capacity);

/* Appends a path, without its middle if it is long. The callback writes step i of `count` into an
 * empty message. */
typedef void wv_step_writer(wv_error *step, const void *context, size_t i);
WV_COLD void wv_error_add_steps(wv_error *error, size_t count, wv_step_writer *write,
                                const void *context);

#endif

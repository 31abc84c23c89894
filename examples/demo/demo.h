/* The stops of the tour. Each prints its part, and ends the program if a check fails. */
#ifndef DEMO_H
#define DEMO_H

#include "report.h"

#include <wvcodec/wvcodec.h>

typedef struct values {
    const wv_heap *heap;
    const WValue *words;
    size_t count;
} values;

typedef struct bytes {
    void *data; /* for free() */
    size_t size;
} bytes;

/* `leaves` are the file's values other than its arrays and objects. */
void show_types(values leaves);
void show_speeds(values leaves);
/* A sum may need room in the heap. */
void show_queries(wv_heap *heap, values documents);
/* `json_size` is 0 if it is not known. Returns the stream. */
bytes show_storage(values documents, uint64_t json_size);
void show_table(values documents, bytes stream);

/* Ends the program, unless `back` is the same as `sent`, after a trip through `what`. */
void verify_same(values sent, values back, const char *what);
/* Ends the program with the library's own message, unless the status is WV_OK. */
void check(wv_status status, const wv_error *error);
/* The least time, in seconds, of several tries. */
double best_time(void (*step)(void *), void *context);
/* Prints a user's text without its control codes, and cuts it after `most` characters. Returns how
 * many it has shown. */
int print_short(const char *text, int most);

#endif

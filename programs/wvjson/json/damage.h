/* Bad JSON: which line is to blame, and where good text begins again.
 *
 * JSON lets a value run over many lines, so a line that was cut short shows only later, when the
 * next records fail to continue it. The layout tells that from a mistake in a long document. */
#ifndef WVJSON_JSON_DAMAGE_H
#define WVJSON_JSON_DAMAGE_H

#include "json/scan.h"

/* Something is wrong with the value at source_text. */
typedef struct damage {
    scanned value;
    size_t indent;     /* of the line on which the value begins */
    bool among_lines;  /* the value before it took one line */
    bool is_delimited; /* it and all the records before it began with a record separator */
} damage;

/* Looks for a fault in what shares a line with the value that ends at `end`. A line such as
 * `404 not found` is bad as a whole, though it begins with a value. */
bool damage_follows(source *text, size_t end, scanned *found);

/* `kind` is "" or "warning: ". */
void damage_report(source *text, const damage *d, const char *kind);

/* Passes over what is bad, and returns how many bytes that was. *is_closed says whether it met the
 * value's own end; if not, it stops at a line's. */
uint64_t damage_skip(source *text, const damage *d, bool *is_closed);

#endif

/* An export under way, and the writers of its columns. */
#ifndef WV_ARROW_EXPORT_H
#define WV_ARROW_EXPORT_H

#include "arrow/column.h"

struct wv_export {
    const wv_heap *heap;
    wv_arrow_options options;
    wv_allocator allocator;
    const WValue *in;
    wv_result rows;   /* see wv_arrow_narrow */
    bool has_objects; /* BigInts or overflow values */
    uint8_t *types;   /* by wv_arrow_type_of; NULL if wv_export_words needs none */
};

/* The values of one type among some rows, without those between them. */
struct wv_export_chunk {
    size_t first, rows;
    uint8_t chosen[WV_ARROW_ROWS / 8]; /* for wv_arrow_bits64 */
    size_t count;
    const WValue *words;
    int64_t numbers[WV_ARROW_ROWS + 1]; /* the caller's */
    WValue packed[WV_ARROW_ROWS];
};

/* Takes the rows from `first` on; false if there are none. */
bool wv_export_chunk_at(const struct wv_export *export, wv_type type, size_t first,
                        struct wv_export_chunk *chunk);
/* Takes the result of a step over the chunk's values; after a failure both the chunk and the
 * export end before the value at fault. */
void wv_export_chunk_narrow(struct wv_export *export, struct wv_export_chunk *chunk,
                            wv_result step);

/* Opens a column with the validity bitmap of a type. */
wv_status wv_export_open(const struct wv_export *export, wv_type type, wv_arrow_column column,
                         const char *format, size_t buffers, size_t children);

/* A writer opens a column and fills it with the values of one type, and nulls for the rest. It
 * narrows the rows at a value that it refuses, and itself fails only for want of memory. */
wv_status wv_export_bools(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_words(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_decimals(struct wv_export *export, wv_arrow_column column);
wv_status wv_export_strings(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_composites(struct wv_export *export, wv_type type, wv_arrow_column column);

/* Fills the caller's wv_error for the row that was refused. */
WV_COLD void wv_export_explain(const struct wv_export *export, const struct ArrowSchema *root);

/* Turns WV_ARROW_DECIMALS_AUTO into _SCALED if the rows, all decimals or nil, allow it. */
void wv_export_find_scale(struct wv_export *export);

#endif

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
    uint8_t *types;   /* by wv_arrow_type_of; NULL for a plain array without objects */
};

/* The values of one type, without the rows between them. */
struct wv_export_dense {
    const uint8_t *validity; /* the rows that they come from */
    const WValue *words;
    size_t count;
    int64_t *numbers; /* room for count + 1 */
    size_t room;      /* words allocated, from `numbers` on */
};

/* Sets a bit for each row of the type, and returns how many. */
size_t wv_export_select(const struct wv_export *export, wv_type type, uint8_t *bits);
/* Gives an open column the validity bitmap of a type. */
wv_status wv_export_validity(const struct wv_export *export, wv_type type, wv_arrow_column column,
                             uint8_t **validity);

wv_status wv_export_dense_new(const struct wv_export *export, const uint8_t *validity, size_t count,
                              struct wv_export_dense *dense);
void wv_export_dense_free(const struct wv_export *export, struct wv_export_dense *dense);
/* Takes the result of a step over the dense values; after a failure both they and the rows end
 * before the value at fault. */
void wv_export_dense_narrow(struct wv_export *export, struct wv_export_dense *dense,
                            wv_result step);

/* A writer opens a column and fills it with the values of one type, and nulls for the rest. It
 * narrows the rows at a value that it refuses, and itself fails only for want of memory. */
wv_status wv_export_bools(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_words(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_decimals(struct wv_export *export, wv_arrow_column column);
wv_status wv_export_strings(struct wv_export *export, wv_type type, wv_arrow_column column);
wv_status wv_export_records(struct wv_export *export, wv_type type, wv_arrow_column column);

/* Turns WV_ARROW_DECIMALS_AUTO into _SCALED if the rows, all decimals or nil, allow it. */
wv_status wv_export_find_scale(struct wv_export *export);

#endif

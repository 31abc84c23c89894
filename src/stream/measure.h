/* What each value of a block costs. */
#ifndef WV_STREAM_MEASURE_H
#define WV_STREAM_MEASURE_H

#include "stream/reader.h"

/* `key` is NULL unless the value is in a hash. The costs are as in wv_value_cost. */
typedef void wv_cost_visitor(void *context, WValue value, size_t depth, const WValue *key,
                             double stored, double plain);

/* Visits the values of a block that has been opened whole, and from which they were made. Their
 * heap is direct. */
wv_status wv_measure(struct wv_stored_block *b, const WValue *values, wv_cost_visitor *visit,
                     void *context);

#endif

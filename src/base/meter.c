#include "base/meter.h"

void wv_error_add_limit(wv_error *error, enum wv_limit which, uint64_t limit)
{
    static const char *const causes[] = {
        [WV_LIMIT_DEPTH] = "the nesting is deeper than max_depth",
        [WV_LIMIT_VALUES] = "there are more values than max_values",
        [WV_LIMIT_VISITS] = "the value holds more items and keys than visit_limit",
        [WV_LIMIT_BYTES] = "the data needs more memory than max_bytes",
        [WV_LIMIT_HEAP] = "the data needs more memory than the heap's memory_limit",
    };
    wv_error_add(error, "%s, which is %llu", causes[which], (unsigned long long)limit);
}

#include "base/kind.h"

const char *wv_kind_name(wv_kind kind)
{
    switch (kind) {
    case WV_KIND_EXTENSION: return "extension";
    case WV_KIND_DURATION_MONTHS_MS: return "duration";
    case WV_KIND_BIGINT: return "bigint";
    case WV_KIND_ARRAY: return "array";
    case WV_KIND_HASH: return "hash";
    case WV_KIND_BYTES: return "bytes";
    case WV_KIND_UUID: return "uuid";
    case WV_KIND_LOCAL_TIMESTAMP: return "local_timestamp";
    case WV_KIND_TIME_OF_DAY: return "time_of_day";
    default: return (unsigned)kind < WV_TYPE_RESERVED ? wv_type_name((wv_type)kind) : "unknown";
    }
}

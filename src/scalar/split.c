#include "kernels/split.h"

static size_t scalar_scatter(const uint8_t *types, size_t n, const WValue *mixed, WValue *columns,
                             struct wv_split_cursors *cursors)
{
    for (size_t i = 0; i < n; i++)
        columns[cursors->next[types[i]]++] = mixed[i];
    return n;
}

static size_t scalar_gather(const uint8_t *types, size_t n, const WValue *columns, WValue *mixed,
                            struct wv_split_cursors *cursors)
{
    for (size_t i = 0; i < n; i++) {
        uint8_t type = types[i];
        if (type >= WV_TYPE_COUNT || cursors->next[type] == cursors->end[type])
            return i;
        mixed[i] = columns[cursors->next[type]++];
    }
    return n;
}

const struct wv_split_kernels wv_scalar_split = {scalar_scatter, scalar_gather};

#include "scalar/split.h"

static size_t scalar_scatter(const uint8_t *types, size_t n, const WValue *mixed, WValue *columns,
                             struct wv_split_cursors *cursors)
{
    return wv_split_words(false, types, 0, n, mixed, columns, cursors);
}

static size_t scalar_gather(const uint8_t *types, size_t n, const WValue *columns, WValue *mixed,
                            struct wv_split_cursors *cursors)
{
    return wv_split_words(true, types, 0, n, columns, mixed, cursors);
}

const struct wv_split_kernels wv_scalar_split = {scalar_scatter, scalar_gather};

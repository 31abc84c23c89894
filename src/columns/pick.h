/* Some of a stored column's values, as a column of their own. */
#ifndef WV_COLUMNS_PICK_H
#define WV_COLUMNS_PICK_H

#include "columns/column.h"

/* It must stay put. Like its source, it reads a column only when that is asked for. */
struct wv_pick {
    struct wv_tree tree;
    struct wv_column root;
};

/* Makes `root` of the `n` values whose indexes are in `at`, which rise. It lasts as long as they
 * and the source do. A pick that is all zero may be closed too. */
void wv_pick_open(struct wv_pick *pick, struct wv_column *source, const uint32_t *at, size_t n);
void wv_pick_close(struct wv_pick *pick);

#endif

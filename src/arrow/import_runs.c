/* Import: run-end encoding. The first child has the row at which each run ends, and the second has
 * its value. */
#include "arrow/import.h"

/* A run's value is read when a live row first needs it. */
wv_result wv_import_runs(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    size_t run = wv_import_find_run(node, rows.at);
    for (size_t i = 0; i < rows.n; i++) {
        run += wv_import_run_end(node, run) <= rows.at + i;
        rows.out[i] = WV_NIL;
        if (!wv_import_is_live(rows, i))
            continue;
        if (node->last_run != run + 1) {
            wv_import_rows one = {run, 1, NULL, &node->last_value};
            node->last_run = 0;
            wv_status status = wv_import_child(import, &node->children[1], one).status;
            if (status != WV_OK)
                return wv_result_of(status, i);
            node->last_run = run + 1;
        }
        rows.out[i] = node->last_value;
    }
    return wv_result_of(WV_OK, rows.n);
}

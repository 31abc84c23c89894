/* The option `columns`, on import. */
#ifndef WV_TABLE_SELECTION_H
#define WV_TABLE_SELECTION_H

#include "table/schema.h"

/* A table with some of another's children, which it borrows. */
struct wv_selection {
    struct ArrowSchema schema;
    struct ArrowArray array;
    void *block;
    size_t size;
};

/* Can the table's children be looked at? */
bool wv_selection_is_sound(const struct ArrowSchema *schema, const struct ArrowArray *array);
/* Selects from a sound table. The caller releases `block`, also after a failure. */
wv_status wv_selection_open(const wv_table_options *options, const struct ArrowSchema *schema,
                            const struct ArrowArray *array, struct wv_selection *s);

#endif

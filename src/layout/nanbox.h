/* The NaN-boxing family: layouts that are described by data alone. */
#ifndef WV_LAYOUT_NANBOX_H
#define WV_LAYOUT_NANBOX_H

#include "layout/layout.h"
#include "scalar/nanbox.h"

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word);
wv_status wv_nanbox_convert(const wv_layout *layout, const struct wv_layout_mode *mode,
                            wv_heap *heap, enum wv_layout_op op, uint64_t *x);

/* The members of a wv_layout that the whole family shares, and its rows. */
#define WV_NANBOX_ROWS(table)                                                 \
    .word_size = 8, .kernel = wv_nanbox_kernel, .kind_of = wv_nanbox_kind_of, \
    .convert = wv_nanbox_convert, .rows = (table), .row_count = WV_LENGTH(table)

/* Rows: one word, a tag with any payload, and words that stand for a NaN or an infinity. */
#define WV_ROW_WORD(word, kind) {(word), (word), (kind), 0}
#define WV_ROW_TAG(tag, payload, kind) {(tag), (tag) | (payload), (kind), 0}
#define WV_ROW_DOUBLE(first, last, bits) {(first), (last), WV_NANBOX_DOUBLE, (bits)}

#endif

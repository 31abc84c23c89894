/* The NaN-boxing family: layouts that are described by data alone. */
#ifndef WV_LAYOUT_NANBOX_H
#define WV_LAYOUT_NANBOX_H

#include "layout/layout.h"
#include "scalar/nanbox.h"

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word);
wv_result wv_nanbox_finish(struct wv_layout_call *call, size_t i);

/* The members of a wv_layout that the whole family shares, and its rows. */
#define WV_NANBOX_ROWS(table)                                                   \
    .word_size = 8, .convert = wv_nanbox_convert, .kind_of = wv_nanbox_kind_of, \
    .finish = wv_nanbox_finish, .rows = (table), .row_count = WV_LENGTH(table)

/* Rows: one word; the words from a tag until the bits of `payload` are all set; and words that
 * stand for a NaN or an infinity. */
#define WV_ROW_WORD(word, kind) {(word), (word), (kind), 0}
#define WV_ROW_TAG(tag, payload, kind) {(tag), (tag) | (payload), (kind), 0}
#define WV_ROW_DOUBLE(first, last, bits) {(first), (last), WV_NANBOX_DOUBLE, (bits)}

#endif

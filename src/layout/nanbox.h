/* The NaN-boxing family: layouts that are nothing but a wv_layout_description. */
#ifndef WV_LAYOUT_NANBOX_H
#define WV_LAYOUT_NANBOX_H

#include "layout/layout.h"
#include "scalar/nanbox.h"

/* The range that has this word, or NULL. */
const wv_layout_range *wv_nanbox_find(const wv_layout_range *ranges, size_t count, uint64_t word);

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word);
const char *wv_nanbox_kind_name(const wv_layout *layout, int kind);
wv_result wv_nanbox_finish(struct wv_layout_call *call, size_t i);
wv_result wv_nanbox_step(struct wv_layout_call *call, size_t i, size_t end);

/* The members of a wv_layout that the whole family shares. */
#define WV_NANBOX_MEMBERS                                                    \
    .word_size = 8, .family = WV_KINDS_NANBOX, .convert = wv_nanbox_convert, \
    .kind_of = wv_nanbox_kind_of, .finish = wv_nanbox_finish, .step = wv_nanbox_step

#endif

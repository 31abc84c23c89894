/* What the library knows of a layout. */
#ifndef WV_LAYOUT_LAYOUT_H
#define WV_LAYOUT_LAYOUT_H

#include "kernels/kinds.h"
#include "scalar/layout.h"

struct wv_layout_kind {
    const char *name;
    wv_status refusal; /* for a word of this kind that does not import; WV_OK if all do */
};

/* The `size` words from `first` on. */
struct wv_layout_span {
    uint64_t first, size;
};

WV_INLINE bool wv_layout_spans(struct wv_layout_span span, uint64_t word)
{
    return word - span.first < span.size;
}

/* One conversion of an array. */
struct wv_layout_call {
    struct wv_layout_job job;
    const wv_layout *layout;
    wv_heap *heap;
    wv_layout_callback *callback; /* for this direction; never NULL */
    void *context;
    struct wv_layout_span references[2]; /* where the latest were found */
};

struct wv_layout {
    const char *name;
    size_t word_size;
    struct wv_layout_mode mode;

    enum wv_kinds_family family;
    int (*kind_of)(const wv_layout *layout, uint64_t word);
    wv_layout_kernel *convert;
    /* Converts the words that the kernel left unconverted at index `i`, and writes them out with
     * their neighbours, as far as the first refusal. finish.h has the loop. */
    wv_result (*finish)(struct wv_layout_call *call, size_t i);
    /* Imports or exports the words from `i` up to `end` one by one, without the kernel. */
    wv_result (*step)(struct wv_layout_call *call, size_t i, size_t end);

    /* A NaN-boxing layout has ranges, and any other has kinds. */
    const wv_layout_range *ranges;
    size_t range_count;
    const struct wv_layout_kind *kinds;
    size_t kind_count;
};

#define WV_LAYOUT_KINDS(table) .kinds = (table), .kind_count = WV_LENGTH(table)

extern WV_HIDDEN const wv_layout wv_layout_pit, wv_layout_elle, wv_layout_qnan, wv_layout_tacit,
    wv_layout_jsc, wv_layout_cruby, wv_layout_cruby_3_1, wv_layout_spidermonkey_115,
    wv_layout_luajit, wv_layout_luajit_dualnum, wv_layout_janet, wv_layout_wren, wv_layout_tungsten;

#endif

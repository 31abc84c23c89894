/* What the library knows of a layout. Each one is a constant in its own file. */
#ifndef WV_LAYOUT_LAYOUT_H
#define WV_LAYOUT_LAYOUT_H

#include "scalar/layout.h"

#include <wvcodec/layout.h>

struct wv_layout_kind {
    const char *name;
    wv_status refusal; /* for a word of this kind that does not import; WV_OK if all do */
};

/* The words from `first` to `last` of a NaN-boxing layout. */
struct wv_nanbox_row {
    uint64_t first, last;
    uint8_t kind;
    uint64_t bits; /* for the kind WV_NANBOX_DOUBLE, the double that they stand for */
};

/* The kind that a NaN-boxing layout gives to doubles. */
#define WV_NANBOX_DOUBLE 0

/* One conversion of an array. */
struct wv_layout_call {
    struct wv_layout_job job;
    const wv_layout *layout;
    const wv_layout_options *options; /* never NULL */
};

typedef int wv_layout_kind_fn(const wv_layout *layout, uint64_t word);

struct wv_layout {
    const char *name;
    size_t word_size;
    const struct wv_layout_kind *kinds;
    size_t kind_count;

    wv_layout_kind_fn *kind_of;
    wv_layout_kernel *convert;
    /* Converts the words that the kernel left unconverted at index `i`, and writes them out with
     * their neighbours, as far as the first refusal. finish.h has the loop. */
    wv_result (*finish)(struct wv_layout_call *call, size_t i);

    /* For the NaN-boxing family alone. The first row that has a word decides its kind, and a word
     * in no row is a double. */
    struct wv_nanbox nanbox;
    const struct wv_nanbox_row *rows;
    size_t row_count;
};

#define WV_LAYOUT_KINDS(table) .kinds = (table), .kind_count = WV_LENGTH(table)

extern WV_HIDDEN const wv_layout wv_layout_pit, wv_layout_elle, wv_layout_qnan, wv_layout_tacit;

#endif

/* Writing one block's column. It works on a whole column at a time: it sorts out the types, packs
 * each, and gathers the items of containers into further columns.
 *
 * The values are those of a direct heap, or of a stage. It notices any value that must be
 * refused, but by then cannot tell whose it is; wv_vet finds that out. */
#ifndef WV_STREAM_WRITER_H
#define WV_STREAM_WRITER_H

#include "columns/split.h"
#include "stream/format.h"

struct wv_writer {
    struct wv_splitter split; /* first, so that its callback can find the rest */
    const WValue *unvetted;   /* a top-level value that may pass the limits, or NULL */

    /* The output begins in the caller's memory, and moves to `spill` if it outgrows that. */
    uint8_t *start, *at, *end;
    struct wv_buffer *spill;
    struct wv_scratch *scratch;
    const struct wv_pack_kernels *kernels;
    uint64_t nested; /* values in the columns of containers, so far */
};

wv_status wv_writer_grow(struct wv_writer *w, uint64_t size);

/* Makes room for the wv_emit_* calls. */
WV_INLINE wv_status wv_reserve(struct wv_writer *w, uint64_t size)
{
    return WV_LIKELY(size <= (size_t)(w->end - w->at)) ? WV_OK : wv_writer_grow(w, size);
}
WV_INLINE size_t wv_written(const struct wv_writer *w) { return (size_t)(w->at - w->start); }

WV_INLINE void wv_emit_byte(struct wv_writer *w, size_t byte) { *w->at++ = (uint8_t)byte; }
WV_INLINE void wv_emit_varint(struct wv_writer *w, uint64_t x)
{
    for (; x > 0x7F; x >>= 7)
        wv_emit_byte(w, (x & 0x7F) | 0x80);
    wv_emit_byte(w, (size_t)x);
}

/* A column's tag, or any other number, with room made for it. */
WV_INLINE wv_status wv_write_number(struct wv_writer *w, uint64_t x)
{
    WV_TRY(wv_reserve(w, WV_VARINT_MAX));
    wv_emit_varint(w, x);
    return WV_OK;
}

/* Every `n` below is at least 1, except that an empty column or sequence writes nothing. */

/* write_ints.c */
wv_status wv_write_run(struct wv_writer *w, struct wv_sequence *s, const uint64_t *in, size_t n);
/* A run of `n` times the same integer. */
wv_status wv_write_constant_run(struct wv_writer *w, struct wv_sequence *s, uint64_t x);
wv_status wv_write_sequence(struct wv_writer *w, const uint64_t *in, size_t n);

/* write_column.c. Without `may_index` it writes no dictionary, as inside one. */
wv_status wv_write_column(struct wv_writer *w, const WValue *in, size_t n, bool may_index);

/* write_leaves.c, for a class of classes.h. */
wv_status wv_write_leaves(struct wv_writer *w, unsigned cls, const WValue *in, size_t n,
                          bool may_index);
/* Writes nothing if there are more than `most` distinct values. */
wv_status wv_try_dictionary(struct wv_writer *w, const WValue *in, size_t n, size_t most);

/* write_numbers.c; words are of one type, from instant on. */
wv_status wv_write_words(struct wv_writer *w, const WValue *in, size_t n);
wv_status wv_write_doubles(struct wv_writer *w, const WValue *in, size_t n);

/* write_bytes.c, for the tags from strings to extensions. */
wv_status wv_write_byte_strings(struct wv_writer *w, enum wv_column_tag tag, const WValue *in,
                                size_t n);

/* write_containers.c. These write all that comes before the columns of items, and gather those. */
wv_status wv_open_arrays(struct wv_writer *w, const WValue *in, size_t n, struct wv_group *g);
wv_status wv_open_hashes(struct wv_writer *w, const WValue *in, size_t n, struct wv_group *g);

#endif

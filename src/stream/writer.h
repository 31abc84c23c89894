/* Writing one block from a tree of columns. A column of values is taken apart when it is reached.
 *
 * Those values are a direct heap's, or a stage's. The writer notices any that must be refused, but
 * by then cannot tell whose it is; wv_vet finds that out. */
#ifndef WV_STREAM_WRITER_H
#define WV_STREAM_WRITER_H

#include "columns/column.h"
#include "stream/compression.h"
#include "stream/format.h"

/* For a block in sections. Its memory is kept from block to block. */
struct wv_sections {
    bool compresses;
    struct wv_zstd zstd;
    struct wv_buffer bytes; /* the sections so far */
    size_t size;
    struct wv_buffer cuts; /* where the output's bytes change their nature; see write_sections.c */
    size_t cut_count;
};

struct wv_writer {
    struct wv_tree tree;    /* first, so that its callback can find the rest */
    const WValue *unvetted; /* a top-level value that may pass the limits, or NULL */
    bool keeps_tree;        /* otherwise a column's memory is given back once it is written */

    /* The output begins in the caller's memory, and moves to `spill` if it outgrows that. */
    uint8_t *start, *at, *end;
    struct wv_buffer *spill;
    struct wv_scratch *scratch;
    const struct wv_pack_kernels *kernels;
    uint64_t nested; /* values in the columns of containers, so far */

    struct wv_sections *sections; /* NULL for a block that is one column */
    uint32_t link;
    uint64_t saved; /* bytes that zstd is expected to save on the planes so far */
};

wv_status wv_writer_grow(struct wv_writer *w, uint64_t size);

/* Makes room for the wv_emit_* calls. */
WV_INLINE wv_status wv_reserve(struct wv_writer *w, uint64_t size)
{
    return WV_LIKELY(size <= (size_t)(w->end - w->at)) ? WV_OK : wv_writer_grow(w, size);
}
WV_INLINE size_t wv_written(const struct wv_writer *w) { return (size_t)(w->at - w->start); }
/* The same, as zstd is expected to leave them. Only differences of it mean anything. */
WV_INLINE uint64_t wv_expected_size(const struct wv_writer *w) { return wv_written(w) - w->saved; }
WV_INLINE bool wv_compresses(const struct wv_writer *w)
{
    return w->sections != NULL && w->sections->compresses;
}

WV_INLINE void wv_emit_byte(struct wv_writer *w, size_t byte) { *w->at++ = (uint8_t)byte; }
WV_INLINE void wv_emit_varint(struct wv_writer *w, uint64_t x)
{
    for (; x > 0x7F; x >>= 7)
        wv_emit_byte(w, (x & 0x7F) | 0x80);
    wv_emit_byte(w, (size_t)x);
}
/* The low 48 bits, as a signed integer. */
WV_INLINE void wv_emit_signed(struct wv_writer *w, uint64_t x)
{
    int64_t i = wv_unbox_int(x);
    wv_emit_varint(w, i < 0 ? ~((uint64_t)i << 1) : (uint64_t)i << 1);
}

/* A column's tag, or any other number, with room made for it. */
WV_INLINE wv_status wv_write_number(struct wv_writer *w, uint64_t x)
{
    WV_TRY(wv_reserve(w, WV_VARINT_MAX));
    wv_emit_varint(w, x);
    return WV_OK;
}

/* ---- write_sections.c ---- */

/* Notes that bytes of another nature follow: one plane, or anything else. */
wv_status wv_cut_bytes(struct wv_writer *w, bool is_plane);
/* Forgets what was written from `start` on. */
void wv_rewind(struct wv_writer *w, size_t start);
/* The bytes that the output from `start` on would take in a section. */
wv_status wv_measure_section(struct wv_writer *w, size_t start, size_t *size);
/* Moves the column that begins at `start` to a section, and leaves a reference. The sections inside
 * it begin at `area`. */
wv_status wv_write_reference(struct wv_writer *w, size_t start, size_t area);
/* Turns the block's column, which begins at `start`, into a payload in sections: always if there
 * are others or it `must`, and otherwise only if that is smaller. */
wv_status wv_write_payload(struct wv_writer *w, size_t start, bool must, bool *has_sections);

/* Every `n` below is at least 1, except that an empty column or sequence writes nothing. */

/* write_ints.c */
wv_status wv_write_run(struct wv_writer *w, struct wv_sequence *s, const uint64_t *in, size_t n);
/* A run of `n` times the same integer. */
wv_status wv_write_constant_run(struct wv_writer *w, struct wv_sequence *s, uint64_t x);
wv_status wv_write_sequence(struct wv_writer *w, const uint64_t *in, size_t n);

/* write_planes.c. Replaces the sequence at `start` by planes, if those would compress smaller. */
wv_status wv_try_planes(struct wv_writer *w, size_t start, const uint64_t *in, size_t n);
/* One byte of each integer less `base`, for which there is room. */
wv_status wv_emit_plane(struct wv_writer *w, const uint64_t *in, size_t n, uint64_t base,
                        unsigned shift);

/* write_column.c */
wv_status wv_write_column(struct wv_writer *w, struct wv_column *root);

/* write_leaves.c. If it chooses a dictionary, the column becomes one. */
wv_status wv_write_leaves(struct wv_writer *w, struct wv_column *c);

/* write_numbers.c; words are of one type, from instant on. */
wv_status wv_write_counts(struct wv_writer *w, const struct wv_column *c);
wv_status wv_write_words(struct wv_writer *w, const WValue *in, size_t n);
wv_status wv_write_doubles(struct wv_writer *w, const WValue *in, size_t n);

/* write_bytes.c, for texts or words, and the tags from strings to extensions. */
wv_status wv_write_byte_strings(struct wv_writer *w, enum wv_coding tag, const struct wv_column *c);

#endif

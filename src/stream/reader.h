/* Reading one block, as a tree of columns. Opening a section finds where each of its columns lies,
 * and a leaf is decoded only when the tree's user asks for it.
 *
 * Nothing here trusts the bytes. Every count is checked against the block's header, and against the
 * bytes that would have to hold it, before memory is taken for it. */
#ifndef WV_STREAM_READER_H
#define WV_STREAM_READER_H

#include "columns/column.h"
#include "stream/compression.h"
#include "stream/format.h"
#include "stream/window.h"

#define WV_PART_COUNT (WV_PART_OTHER + 1)

/* ---- A block ---- */

struct wv_stored_block {
    struct wv_tree tree; /* first, so that a column can find the rest */
    struct wv_column root;
    struct wv_header header;
    /* If the payload is not at hand, each section is fetched when it is opened. */
    const uint8_t *payload;
    struct wv_window *window;
    uint64_t offset; /* of the payload, in the window */
    struct wv_zstd *zstd;

    /* All of it is about to be boxed. Tiny leaves are then decoded where they are found, since
     * passing over one takes about as long. */
    bool is_eager;
    size_t max_depth;
    uint64_t nested_left;
    uint64_t usage[WV_PART_COUNT]; /* of the sections opened so far */
    const char *cause;             /* of a failure, unless its status tells */
    bool is_too_deep;
};

/* read_tree.c. Opens the root column of a block whose other members have been set. */
wv_status wv_block_open(struct wv_stored_block *b);

/* read_sections.c. Gives the plain bytes of a sealed column's section, which last as long as the
 * tree. */
wv_status wv_read_section(struct wv_stored_block *b, const struct wv_stored *where,
                          struct wv_view *out);
/* Reads the start of a payload in sections. */
wv_status wv_read_payload(struct wv_stored_block *b, struct wv_stored *root);

/* ---- Bytes ---- */

struct wv_reader {
    const uint8_t *at, *end;
    const struct wv_pack_kernels *kernels;
};

WV_INLINE wv_status wv_read_raw(struct wv_reader *r, uint64_t size, const uint8_t **out)
{
    WV_REQUIRE(size <= (size_t)(r->end - r->at));
    *out = r->at;
    r->at += size;
    return WV_OK;
}

/* ---- read_ints.c. Integers come out unsigned, so a negative length or index is merely too large.
 * ---- */

wv_status wv_read_varint(struct wv_reader *r, uint64_t *out);
/* A varint from `least` to `most`. */
wv_status wv_read_number(struct wv_reader *r, size_t least, size_t most, size_t *out);

/* Must come first for a sequence of `n` that is not interleaved, since that may be in planes. */
wv_status wv_begin_sequence(struct wv_reader *r, struct wv_sequence *s, size_t n);
/* The next `n` integers of a sequence: a whole run. */
wv_status wv_read_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t tag,
                      uint64_t *out);
/* The same for integers below `bound`. */
wv_status wv_read_index_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t bound,
                            uint64_t *out);
wv_status wv_read_sequence(struct wv_reader *r, size_t n, uint64_t tag, uint64_t *out);
/* A sequence of integers below `bound`. With a null `out` it is only checked. */
wv_status wv_read_indexes(struct wv_reader *r, size_t n, uint64_t bound, uint64_t *out);

/* Is the next run one integer over and over? It may then be read as a run of one. */
WV_INLINE bool wv_next_run_is_constant(const struct wv_reader *r, const struct wv_sequence *s)
{
    return s->planes == NULL && r->at < r->end && (*r->at & ~WV_RUN_NEW_BASE) == 0;
}

/* These pass over a run of `n` integers, or a sequence. No column has its size in front, but the
 * first bytes of a run give its own. */
wv_status wv_skip_run(struct wv_reader *r, struct wv_sequence *s, size_t n);
wv_status wv_skip_sequence(struct wv_reader *r, size_t n);

/* ---- Leaves. These read what follows the tag of a column that is not empty. ---- */

/* read_column.c. The first also takes the indexes or choices that end a dictionary or a mix. */
wv_status wv_read_column(struct wv_reader *r, struct wv_column *c, enum wv_decoding what,
                         void *out);
wv_status wv_skip_leaf(struct wv_reader *r, struct wv_column *c);

/* read_numbers.c. With a null `out` they only pass over the column. Counts are never boxed. */
wv_status wv_read_words(struct wv_reader *r, size_t n, WValue *out);
wv_status wv_read_doubles(struct wv_reader *r, const struct wv_column *c, bool boxes,
                          uint64_t *out);
/* It also sets the column's kind and unit. */
wv_status wv_read_counts(struct wv_reader *r, struct wv_column *c, int64_t *out);
/* A sequence of signed integers. */
wv_status wv_read_int64s(struct wv_reader *r, size_t n, int64_t *out);

/* read_bytes.c, for all forms of byte strings. */
wv_status wv_skip_byte_strings(struct wv_reader *r, const struct wv_column *c);
wv_status wv_read_byte_strings(struct wv_reader *r, struct wv_column *c, enum wv_decoding what,
                               void *out);

#endif

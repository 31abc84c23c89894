/* Reading one block's column. Columns of items are read first, and containers built from them.
 *
 * Nothing here trusts the bytes. Every count is checked against the block's header, which the
 * decoder has checked against its limits, before memory is taken for it. */
#ifndef WV_STREAM_READER_H
#define WV_STREAM_READER_H

#include "columns/tree.h"
#include "stream/format.h"

#define WV_PART_COUNT (WV_PART_OTHER + 1)

/* How much of a column is wanted. The last two are only for a tree. */
enum wv_reading {
    WV_READ_ALL,
    /* Enough to tell which types its values have. It gives at least one value of each type and of
     * each range that a table tells apart, all the containers, and nil for the rest. */
    WV_READ_OUTLINE,
    WV_READ_NOTHING /* its words are left unwritten */
};

/* For reading a block as a tree, whose containers are not made. */
struct wv_tree_request {
    struct wv_tree tree;
    enum wv_reading reading;
    /* If this is set, records inside `depth` containers may lose the keys that it turns down. */
    bool (*wants)(const void *context, WValue key);
    const void *context;
    size_t depth;
};

struct wv_reader {
    const uint8_t *at, *end;
    struct wv_scratch *scratch;
    const struct wv_pack_kernels *kernels;
    wv_heap *heap;
    bool is_staging;                 /* the heap is a stage, whose allocator pays for the objects */
    struct wv_tree_request *request; /* NULL for values */
    enum wv_reading reading;         /* of the column at hand */
    size_t depth, max_depth;
    uint64_t nested_left;

    uint64_t usage[WV_PART_COUNT];
    const uint8_t *accounted; /* the bytes before this are in `usage` */
    wv_stream_part last_part;
    bool in_keys;
    bool too_deep; /* the cause of a WV_ERR_LIMIT */
};

/* Sets of column tags. Values that several places share must not be mutable. */
#define WV_TAG_SET(tag) (1U << (tag))
#define WV_ANY_COLUMN (WV_TAG_SET(WV_COLUMN_TAG_END) - 1)
#define WV_SHAREABLE_COLUMN                                                      \
    ((WV_TAG_SET(WV_COLUMN_EXTENSIONS) - 1) | WV_TAG_SET(WV_COLUMN_DICTIONARY) | \
     WV_TAG_SET(WV_COLUMN_MIXED))

/* Pays for objects that are about to be made. */
WV_INLINE wv_status wv_spend(const struct wv_reader *r, uint64_t objects, uint64_t bytes)
{
    return wv_scratch_pay(r->scratch, r->is_staging ? 0 : objects * WV_OBJECT_COST + bytes);
}

WV_INLINE wv_status wv_read_raw(struct wv_reader *r, uint64_t size, const uint8_t **out)
{
    WV_REQUIRE(size <= (size_t)(r->end - r->at));
    *out = r->at;
    r->at += size;
    return WV_OK;
}

/* Is the next run one integer over and over? It may then be read as a run of one. */
WV_INLINE bool wv_next_run_is_constant(const struct wv_reader *r)
{
    return r->at < r->end && (*r->at & ~WV_RUN_NEW_BASE) == 0;
}

/* Ends a column that was passed over. In an outline, one value stands for all of them. */
WV_INLINE wv_status wv_stand_in(const struct wv_reader *r, WValue v, size_t n, WValue *out)
{
    if (r->reading == WV_READ_OUTLINE) {
        memset(out, 0, n * sizeof *out);
        out[0] = v;
    }
    return WV_OK;
}

/* Puts the bytes read since the last call down to a part. */
WV_INLINE void wv_account(struct wv_reader *r, wv_stream_part part)
{
    r->usage[r->in_keys ? WV_PART_KEYS : part] += (size_t)(r->at - r->accounted);
    r->accounted = r->at;
    r->last_part = part;
}

/* read_ints.c. Integers come out unsigned, so a negative length or index is merely too large. */
wv_status wv_read_varint(struct wv_reader *r, uint64_t *out);
/* A varint from `least` to `most`. */
wv_status wv_read_number(struct wv_reader *r, size_t least, size_t most, size_t *out);
wv_status wv_read_run(struct wv_reader *r, struct wv_sequence *s, size_t n, uint64_t tag,
                      uint64_t *out);
wv_status wv_read_sequence(struct wv_reader *r, size_t n, uint64_t tag, uint64_t *out);
/* A sequence of integers below `bound`. */
wv_status wv_read_indexes(struct wv_reader *r, size_t n, uint64_t bound, uint64_t *out);

/* These pass over a run of `n` integers, or a sequence. No column has its size in front, but the
 * first bytes of a run give its own. */
wv_status wv_skip_run(struct wv_reader *r, struct wv_sequence *s, size_t n);
wv_status wv_skip_sequence(struct wv_reader *r, size_t n);

/* read_column.c. The column, and any that it is made of, must have one of the `allowed` tags. */
wv_status wv_read_column(struct wv_reader *r, unsigned allowed, size_t n, WValue *out);

/* These read what follows a column's tag, as far as r->reading asks. Each `n` is at least 1. */

/* read_numbers.c */
wv_status wv_read_words(struct wv_reader *r, size_t n, WValue *out);
wv_status wv_read_doubles(struct wv_reader *r, size_t n, WValue *out);
wv_status wv_read_scaled(struct wv_reader *r, size_t n, WValue *out);

/* read_bytes.c, for the tags from strings to extensions. */
wv_status wv_read_byte_strings(struct wv_reader *r, enum wv_column_tag tag, size_t n, WValue *out);

/* A mixed column, or one of containers, stays open while its inner columns are read. They nest too
 * deeply for a small call stack, so the open ones form a list on the scratch stack. */
struct wv_open_column {
    struct wv_open_column *outer;
    struct wv_scratch_mark mark; /* to restore when it is done */
    enum wv_column_tag tag;
    unsigned allowed; /* for the inner columns */
    bool in_keys;     /* as it was outside */
    enum wv_reading reading;
    uint8_t *field_readings; /* of records in a tree */
    WValue *out;

    struct wv_group group; /* of a mixed column, only the inner columns: its parts */
    WValue *next;          /* where the next inner column goes */
    size_t done;
};

/* read_containers.c, for the tags from arrays to maps. The first reads all that comes before the
 * inner columns, and gives room for them; the second makes the containers. */
wv_status wv_open_containers(struct wv_reader *r, struct wv_open_column *c);
wv_status wv_close_containers(struct wv_reader *r, struct wv_open_column *c);

/* read_tree.c. Decides how much is wanted of each field of records whose keys have been read. */
wv_status wv_plan_fields(struct wv_reader *r, struct wv_open_column *c);

#endif

/* The containers of one column, taken apart. split.h goes from containers to a group, and box.c
 * goes back. */
#ifndef WV_COLUMNS_GROUP_H
#define WV_COLUMNS_GROUP_H

#include "heap/access.h"

/* A column or run of at most this many values is tiny. A call to a kernel, or a search for a better
 * form, would cost more than all the rest; one small record is made of nothing else. */
#define WV_TINY 16

/* The four forms of docs/format.md, in the order of their tags. */
enum wv_group_form {
    WV_ARRAYS,  /* one inner column: all the items, array after array */
    WV_TUPLES,  /* arrays of one length; inner column k has item k of each */
    WV_RECORDS, /* hashes; each list of keys, or shape, is there once, and each field is a column */
    WV_MAPS     /* hashes; two inner columns: all the keys, and all the values */
};

/* `n` containers of one kind, taken apart. */
struct wv_group {
    enum wv_group_form form;
    size_t n;
    uint64_t *each; /* each container's length, or in records its shape; see wv_shape_at */

    const WValue *values; /* of the inner columns, end to end */
    size_t count;         /* of the inner columns */
    uint64_t *sizes;      /* of those, in records; in the other forms each has `size` values */
    size_t size;

    /* Records alone. A slot is one key of one shape. Going through the hashes in order, and through
     * each one's slots in order, a slot's value is the next one of its field. */
    size_t shape_count;
    uint64_t *starts; /* each shape's first slot, and then the number of slots */
    uint64_t *uses;   /* how many hashes have each shape */
    const WValue *slot_keys;
    uint64_t *slot_fields;
};

WV_INLINE size_t wv_group_slots(const struct wv_group *g)
{
    return (size_t)g->starts[g->shape_count];
}

/* Records of one shape need not have `each`, and tuples never do. */
WV_INLINE size_t wv_shape_at(const struct wv_group *g, size_t i)
{
    return g->shape_count > 1 ? (size_t)g->each[i] : 0;
}

/* Sets the `uses` to those of `n` of the hashes, from `first` on. */
void wv_count_uses(struct wv_group *g, size_t first, size_t n);
/* Works out the `sizes` of records' fields from `slot_fields`, and how many values that makes. A
 * slot whose field is not below `count` is left out. */
wv_status wv_size_fields(struct wv_scratch *scratch, struct wv_group *g, uint64_t *total);
/* Where each field begins among the values. */
wv_status wv_place_fields(struct wv_scratch *scratch, const struct wv_group *g, size_t **places);

#endif

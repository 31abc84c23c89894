/* Nested values as a tree of typed columns.
 *
 * A column of arrays or hashes has inner columns with their contents, a mixed one has an inner
 * column for each type, and the leaves hold numbers or texts. Streams store that tree, and tables
 * are made from it. A tree comes from values (split.c), from Arrow, or from stored bytes. In the
 * last case a column is decoded only when it is asked for, and in the form that is asked for. */
#ifndef WV_COLUMNS_COLUMN_H
#define WV_COLUMNS_COLUMN_H

#include "columns/split.h"

enum wv_column_form {
    WV_COLUMN_VALUES, /* words of any types, which have not been taken apart */
    WV_COLUMN_SEALED, /* stored in a section that has not been opened */

    WV_COLUMN_WORDS,  /* words of one class, or nil and booleans */
    WV_COLUMN_COUNTS, /* ints, or times in one unit, as int64_t */
    WV_COLUMN_DOUBLES,
    WV_COLUMN_TEXTS, /* strings, as offsets and bytes */

    WV_COLUMN_DICTIONARY, /* indexes into its one inner column */
    WV_COLUMN_MIXED,      /* each value is the next of the inner column that its choice names */
    /* A group. Hashes have their keys as the first inner column, which in records is followed by
     * the fields. */
    WV_COLUMN_CONTAINERS
};

/* Where a column's bytes are. Only the tree's storage knows what these mean. */
struct wv_stored {
    const uint8_t *bytes;
    uint32_t left;        /* bytes that may be read from there */
    uint32_t plain, cost; /* its own bytes, before and after compression */
    uint32_t area, area_size, section_size;
    uint32_t allowed;
    uint16_t depth;
    uint8_t coding;
    bool in_keys;
};

/* The same for a column that is picked from another; see pick.h. */
struct wv_picked {
    struct wv_column *source;
    const uint32_t *at; /* NULL for all its values */
};

struct wv_column {
    struct wv_tree *tree;
    struct wv_column *outer, *inner;
    size_t n, inner_count;
    uint8_t form;
    uint8_t cls;  /* of words; see classes.h. A stored column knows only if it has singletons. */
    uint8_t kind; /* of counts, with their unit; see counts.h */
    bool is_utf8; /* texts are known to be */
    int32_t unit;

    /* Each of these is NULL until the call of its name below has made it. */
    const WValue *words;
    union {
        const void *numbers;
        const uint64_t *offsets; /* n + 1 of them */
        const uint64_t *indexes;
        struct wv_group *group;
    };
    union {
        const uint8_t *text; /* with WV_TEXT_SLACK bytes after it */
        const uint8_t *choices;
        struct wv_parts *parts;
    };

    /* A reader takes the values in order, a few at a time, and may put the latest ones back. */
    size_t taken, kept;
    struct wv_column *next_taken;

    union {
        struct wv_stored stored;
        struct wv_picked picked;
    };
};

/* Texts are copied in pieces of a fixed size, which may reach this far past their end. */
#define WV_TEXT_SLACK ((size_t)64)

enum wv_decoding {
    WV_DECODE_WORDS,   /* of a leaf */
    WV_DECODE_NUMBERS, /* of counts or doubles */
    WV_DECODE_OFFSETS, /* of texts; if they are ASCII, this also sets `is_utf8` */
    WV_DECODE_TEXT,    /* after the offsets, into room with slack */
    WV_DECODE_INDEXES,
    WV_DECODE_CHOICES
};

struct wv_storage {
    /* Gives a sealed column its real form, and its inner columns. */
    wv_status (*open)(struct wv_column *c);
    /* Decodes all of a column's values. It leaves nothing on the scratch stack. */
    wv_status (*decode)(struct wv_column *c, enum wv_decoding what, void *out);
};

/* What the columns of a tree share. They, and all that is decoded, lie on its scratch stack. */
struct wv_tree {
    struct wv_splitter split;         /* first, so that its callback can find the rest */
    wv_heap *heap;                    /* where values are made; that of `split`, if any are */
    bool pays;                        /* the scratch stack's meter is charged for those values */
    const struct wv_storage *storage; /* NULL unless the columns are stored */
    size_t sealed;                    /* how many columns are */
    struct wv_column *taken;          /* those whose latest values may be put back */
};

/* ---- column.c: making a tree, and going through it ---- */

WV_INLINE struct wv_column wv_column_of(struct wv_tree *tree, const WValue *words, size_t n)
{
    return (struct wv_column){tree, .n = n, .words = words};
}

/* Gives a column `count` inner ones, of no values. */
wv_status wv_column_add_inner(struct wv_column *c, size_t count);

/* The column after `c` in a walk of `root` that meets each one before its inner ones, or NULL. */
WV_INLINE struct wv_column *wv_column_next(const struct wv_column *root, struct wv_column *c)
{
    if (c->inner_count != 0)
        return c->inner;
    while (c != root && c + 1 == c->outer->inner + c->outer->inner_count)
        c = c->outer;
    return c != root ? c + 1 : NULL;
}

/* Unseals a column, if it is sealed. The second does all those inside it too. */
WV_INLINE wv_status wv_column_open(struct wv_column *c)
{
    return c->form == WV_COLUMN_SEALED ? c->tree->storage->open(c) : WV_OK;
}
wv_status wv_column_open_all(struct wv_column *root);

WV_INLINE bool wv_column_has_hashes(const struct wv_column *c)
{
    return c->form == WV_COLUMN_CONTAINERS && c->group->form >= WV_RECORDS;
}

/* Each makes the member of its name, unless the column has it. Any column can give words. */
wv_status wv_column_words(struct wv_column *c);
wv_status wv_column_numbers(struct wv_column *c);
wv_status wv_column_offsets(struct wv_column *c);
wv_status wv_column_text(struct wv_column *c); /* with the offsets */
wv_status wv_column_indexes(struct wv_column *c);
wv_status wv_column_choices(struct wv_column *c);

/* Takes the next `n` values, at least 1, and returns the index of the first. */
WV_INLINE size_t wv_column_take(struct wv_column *c, size_t n)
{
    if (c->taken == c->kept) {
        c->next_taken = c->tree->taken;
        c->tree->taken = c;
    }
    c->taken += n;
    return c->taken - n;
}

/* Keeps, or puts back, all that was taken from a tree since the last such call. */
void wv_tree_settle(struct wv_tree *tree, bool keeps);

/* Pays for objects that are about to be made. */
WV_INLINE wv_status wv_tree_pay(const struct wv_tree *tree, uint64_t objects, uint64_t bytes)
{
    return wv_scratch_pay(tree->split.scratch, tree->pays ? objects * WV_OBJECT_COST + bytes : 0);
}

/* ---- split.c ---- */

/* Takes a column of a direct heap's words one level apart, in the form that is best to store. Any
 * other column stays as it is. */
wv_status wv_column_split(struct wv_column *c);

/* ---- box.c ---- */

/* Makes the values of a column in which nothing is sealed. It leaves nothing on the scratch stack.
 */
wv_status wv_column_box(struct wv_column *c, WValue *out);

/* ---- regroup.c: containers in the form that a reader wants ----
 *
 * The column holds only arrays, or only hashes. Where it has another form than the one asked for,
 * its values are made and taken apart again. The result is kept as its `parts`. */

struct wv_parts {
    struct wv_group group;      /* without its values */
    struct wv_column **columns; /* the items; the keys and the values; or the fields, or NULL */
};

/* As WV_ARRAYS or WV_MAPS. */
wv_status wv_column_as_lists(struct wv_column *c, enum wv_group_form form);
/* Records take two steps. Between them the caller chooses each slot's field, of `count`. It leaves
 * out a slot by giving it a greater number, and puts no field twice in one shape. */
wv_status wv_column_shapes(struct wv_column *c, struct wv_group *shapes);
wv_status wv_column_as_records(struct wv_column *c, const struct wv_group *shapes,
                               uint64_t *slot_fields, size_t count);

#endif

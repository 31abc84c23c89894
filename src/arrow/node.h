/* A schema and its array as one tree, parsed and checked before any value is read. */
#ifndef WV_ARROW_NODE_H
#define WV_ARROW_NODE_H

#include "arrow/composite.h"
#include "arrow/names.h"

enum wv_arrow_layout {
    WV_ARROW_NULL,
    WV_ARROW_BOOL,
    WV_ARROW_INTEGER,
    WV_ARROW_INTEGER128, /* the low word, and then the high */
    WV_ARROW_FLOAT,
    WV_ARROW_DECIMAL,
    WV_ARROW_DATE,
    WV_ARROW_TIMESTAMP,
    WV_ARROW_TIME,
    WV_ARROW_DURATION,
    WV_ARROW_INTERVAL,
    WV_ARROW_STRING,
    WV_ARROW_FIXED_STRING,
    WV_ARROW_STRING_VIEW,
    WV_ARROW_LIST,
    WV_ARROW_FIXED_LIST,
    WV_ARROW_LIST_VIEW,
    WV_ARROW_MAP,
    WV_ARROW_STRUCT,
    WV_ARROW_SPARSE_UNION,
    WV_ARROW_DENSE_UNION,
    WV_ARROW_RUN_ENDS,
    /* These have no format string of their own. */
    WV_ARROW_DICTIONARY, /* its one child is the dictionary */
    WV_ARROW_BOOL8,      /* an extension: a byte for each */
    WV_ARROW_TAGGED,     /* our own struct */
    WV_ARROW_COMPOSITE,  /* a child of that, with integer fields */
    WV_ARROW_LONE_VALUE, /* a table whose one column has the rows */
    WV_ARROW_LAYOUT_COUNT
};

/* What a format string says. */
struct wv_arrow_format {
    enum wv_arrow_layout layout;
    size_t width; /* bytes for each row in the second buffer */
    bool is_unsigned;
    bool is_binary; /* of the layouts of strings */
    bool has_zone;  /* of timestamps */
    /* Nanoseconds in a unit of time, a decimal's scale with our sign, or a fixed list's size. */
    int64_t parameter;
    const char *type_ids; /* a union's, still as text */
};

wv_status wv_arrow_parse_format(const char *text, struct wv_arrow_format *out);
/* How many buffers an array has, or at least has; and can a field have this many children? */
size_t wv_arrow_buffer_count(enum wv_arrow_layout layout);
bool wv_arrow_has_child_count(enum wv_arrow_layout layout, int64_t count);
/* Reads a number from -INT32_MAX to INT32_MAX, and the comma after it if more follows. */
wv_status wv_arrow_parse_number(const char **text, int32_t *out);

/* The code of the column of types in our struct; no type or type id has it. */
#define WV_ARROW_NO_CODE 0xFF

/* From 1 to WV_ARROW_ROWS rows of a node. Those that are not live, because they or a parent are
 * null or a union chose another child, become nil whatever they hold. */
typedef struct wv_import_rows {
    size_t at; /* the first, in the node's buffers */
    size_t n;
    const uint8_t *live; /* for wv_arrow_bits64; NULL if all are */
    WValue *out;
} wv_import_rows;

/* Some rows of a struct, a column at a time. */
struct wv_import_table {
    WValue *cells; /* column k begins at k * height */
    size_t height;
    wv_import_rows rows;
};

/* One list. A map's child is a struct of keys and values, with no nulls itself. */
struct wv_import_list {
    struct wv_arrow_node *columns; /* the items, or the keys and then the values */
    size_t first, count;
    WValue *room[2]; /* for each column; the second is NULL for an array */
};

struct wv_arrow_node {
    struct wv_arrow_format format;
    const struct ArrowSchema *schema;
    const struct ArrowArray *array;
    const struct wv_arrow_node *parent;
    const char *name;
    size_t offset, length;
    const uint8_t *validity; /* NULL if there are no nulls */
    const char *values;      /* the second buffer, if there is one */
    const char *text;        /* the bytes of strings with offsets */
    size_t text_size;
    /* What its texts or times become; on a decimal, that it stays one at scale 0. Texts of the
     * kind BigInt are DuckDB's BIGNUM. */
    wv_kind kind;
    wv_kind label;    /* the kind that its metadata names, or nil */
    bool is_lone;     /* its metadata has WV_LONE_VALUE instead */
    bool has_pairs;   /* a map, or a list that stands for one */
    uint16_t height;  /* how many readers can be running in it at once */
    uint16_t nesting; /* how deep the containers of its values can be */

    /* In a union its type id, in our struct its wv_type, and in a composite its field's number. */
    uint8_t code;
    struct wv_arrow_composite composite; /* a composite's forms */
    struct wv_arrow_node *children;
    size_t child_count;
    struct wv_arrow_node *shape; /* a struct's child `wv_shape`, or NULL */

    /* The reader's state is here, to keep the stack small. */
    wv_import_rows rows; /* being read */
    uint8_t live[WV_ARROW_ROWS / 8];
    wv_result result; /* so far, while its children are read */
    union {
        struct wv_import_table table;
        struct wv_import_list list;
        const uint8_t *codes; /* of the child that each row chooses */
    };
    struct wv_buffer scratch; /* the reader's, from its first use on */
    const WValue *keys;       /* a struct's names, from its first hash on */
    size_t last_run;          /* the run that was last read, counted from 1, and its value */
    WValue last_value;
};

/* Children may be shared, so a small schema can describe a vast tree. */
#define WV_ARROW_NODES_MAX (1 << 20)
/* A table may take three levels of Arrow's for one container: the mixed struct, a list and a struct
 * of pairs. The last needs no reader of its own. A few more lie above and below. */
#define WV_ARROW_LEVELS_MAX (3 * WV_MAX_DEPTH + 5)
#define WV_ARROW_HEIGHT_MAX (2 * WV_MAX_DEPTH + 5)

/* Which limit a tree has passed, unless it is the heap's. */
enum wv_arrow_excess { WV_ARROW_WITHIN_LIMITS, WV_ARROW_TOO_DEEP, WV_ARROW_TOO_MANY };

struct wv_arrow_fault {
    const struct wv_arrow_node *node; /* the one to blame, or NULL */
    enum wv_arrow_excess excess;
};

/* What a caller asks of an import. */
struct wv_import_request {
    const wv_allocator *allocator;
    wv_error *error;
    bool naive_utc;
    bool gives_rows;   /* so a lone column `value` may stand for them */
    bool has_no_array; /* only the schema is to be checked */
    size_t first_row;  /* the number that messages give it */
};

/* `root` needs wv_arrow_node_free after a failure too. */
wv_status wv_arrow_node_init(const struct wv_import_request *request,
                             const struct ArrowSchema *schema, const struct ArrowArray *array,
                             struct wv_arrow_node *root, struct wv_arrow_fault *fault);
void wv_arrow_node_free(const wv_allocator *allocator, struct wv_arrow_node *node);

/* Metadata is a count of pairs, and then each key and value with its length in front. These read
 * the count or a length, and a key or a value, which has no NUL. */
struct wv_metadata_text {
    const char *bytes;
    size_t length;
};
wv_status wv_metadata_take_length(const char **at, size_t *length);
wv_status wv_metadata_take_text(const char **at, struct wv_metadata_text *text);

/* If a field's metadata names an extension type that changes its meaning, changes its layout. */
wv_status wv_arrow_take_extension(const char *metadata, struct wv_arrow_node *node);
/* If a struct is our own, makes it WV_ARROW_TAGGED and matches its children up by name. Otherwise
 * it finds any `wv_shape`. */
wv_status wv_arrow_recognise(struct wv_arrow_node *node);
void wv_arrow_recognise_lone_value(struct wv_arrow_node *root);
/* Makes a column give values of a kind, if its layout can stand for them. */
void wv_arrow_give_kind(struct wv_arrow_node *node, wv_kind kind);

/* The node that has the values of one which may only refer to them. */
WV_INLINE struct wv_arrow_node *wv_arrow_leaf(struct wv_arrow_node *node)
{
    while (node->format.layout == WV_ARROW_DICTIONARY || node->format.layout == WV_ARROW_RUN_ENDS)
        node = &node->children[node->child_count - 1];
    return node;
}

WV_INLINE bool wv_arrow_is_text(const struct wv_arrow_node *node)
{
    return node->format.layout >= WV_ARROW_STRING && node->format.layout <= WV_ARROW_STRING_VIEW;
}

/* An element of a buffer of integers. A uint64 beyond int64_t comes out negative. */
WV_INLINE int64_t wv_arrow_integer(const void *buffer, size_t at, size_t width, bool is_unsigned)
{
    const unsigned char *p = (const unsigned char *)buffer + at * width;
    uint16_t half = 0;
    switch (width) {
    case 1: return is_unsigned ? (int64_t)*p : (int64_t)(*p ^ 0x80) - 0x80;
    case 2: memcpy(&half, p, sizeof half); return is_unsigned ? (int64_t)half : (int16_t)half;
    case 4: return is_unsigned ? (int64_t)wv_load32(p) : (int32_t)wv_load32(p);
    default: return (int64_t)wv_load64(p);
    }
}

/* An element of the node's second buffer. */
WV_INLINE int64_t wv_arrow_value(const struct wv_arrow_node *node, size_t at)
{
    return wv_arrow_integer(node->values, at, node->format.width, node->format.is_unsigned);
}

#endif

/* Sorting a column's values into classes, each of which the writer packs in its own way. */
#ifndef WV_STREAM_CLASSES_H
#define WV_STREAM_CLASSES_H

#include "stream/writer.h"

/* A class has the number of a type, except that all singletons are nil's, and the kinds of object
 * take the numbers left over. */
enum {
    WV_CLASS_SINGLETON = WV_TYPE_NIL,
    WV_CLASS_BIGINT = WV_TYPE_BOOL,
    WV_CLASS_OVERFLOW = WV_TYPE_UNDEF,
    WV_CLASS_ARRAY = WV_TYPE_MEMO_MISS,
    WV_CLASS_EXTENSION = WV_TYPE_OBJECT,
    WV_CLASS_HASH = WV_TYPE_RESERVED,
    WV_CLASSES = WV_TYPE_COUNT
};
_Static_assert(WV_CLASSES <= WV_MIXED_PARTS_MAX, "each class may need a part");

#define WV_CLASS_SET(cls) (UINT32_C(1) << (cls))
#define WV_CLASS_TEXTS (WV_CLASS_SET(WV_TYPE_STRING) | WV_CLASS_SET(WV_TYPE_SYMBOL))

struct wv_classes {
    uint32_t present;  /* a set */
    uint8_t *of_run;   /* the class of each run's values, or WV_CLASSES if they differ */
    uint8_t *of_value; /* filled in only for runs that differ */
};

/* Also checks the words. The classes live on the scratch stack. */
wv_status wv_classes_find(struct wv_writer *w, const WValue *in, size_t n, struct wv_classes *c);
/* If some overflow values would fit in words, goes on with a copy in which they do. */
wv_status wv_classes_settle(struct wv_writer *w, const WValue **in, size_t n, struct wv_classes *c,
                            struct wv_scratch_mark *mark);
/* Adds the number of values of each class to `counts`. */
void wv_classes_count(const struct wv_classes *c, size_t n, uint64_t *counts);
/* Appends each value at next[its class]. */
void wv_classes_deal(const struct wv_classes *c, WValue **next, const WValue *in, size_t n);

#endif

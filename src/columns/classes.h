/* Sorting a column's values into classes, each of which is stored in its own way. */
#ifndef WV_COLUMNS_CLASSES_H
#define WV_COLUMNS_CLASSES_H

#include "columns/column.h"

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

#define WV_CLASS_SET(cls) (UINT32_C(1) << (cls))
#define WV_CLASS_TEXTS (WV_CLASS_SET(WV_TYPE_STRING) | WV_CLASS_SET(WV_TYPE_SYMBOL))

struct wv_classes {
    uint32_t present;  /* a set */
    uint8_t *of_run;   /* the class of each run's values, or WV_CLASSES if they differ */
    uint8_t *of_value; /* filled in only for runs that differ */
};

/* Also checks the words. The classes live on the scratch stack. */
wv_status wv_classes_find(struct wv_splitter *s, const WValue *in, size_t n, struct wv_classes *c);
/* If some overflow values would fit in words, goes on with a copy in which they do. */
wv_status wv_classes_settle(struct wv_splitter *s, const WValue **in, size_t n,
                            struct wv_classes *c);
/* Moves the values of one class to another, which is present. */
void wv_classes_merge(struct wv_classes *c, size_t n, unsigned from, unsigned to);
/* Adds the number of values of each class to `counts`. */
void wv_classes_count(const struct wv_classes *c, size_t n, uint64_t *counts);
/* Appends each value at next[its class], and returns the part of each, in place of its class. */
const uint8_t *wv_classes_deal(struct wv_classes *c, const WValue *in, size_t n,
                               const uint8_t *part_of_class, WValue **next);

#endif

/* Arrays to and from the words of other runtimes. docs/layouts.md defines each layout.
 *
 * A layout's array holds uint64_t or uint32_t words, by its word size, in the host's byte order.
 * The calls on arrays follow the rules at the top of batch.h. A conversion is exact or refused,
 * except that NaN is one value: its sign and payload are dropped in both directions. */
#ifndef WV_LAYOUT_H
#define WV_LAYOUT_H

#include "builder.h"
#include "layout_elle.h"
#include "layout_pit.h"
#include "layout_qnan.h"
#include "layout_tacit.h"

WV_BEGIN_DECLS_

/* A layout never changes, so threads may share it. A null one is WV_ERR_UNSUPPORTED to the calls on
 * arrays, and gives NULL, 0 or kind -1 from the others. */
typedef struct wv_layout wv_layout;

/* A built-in layout, which is never freed: "tungsten", "jsc", "cruby", "cruby-3.1",
 * "spidermonkey-115", "luajit", "luajit-dualnum", "janet", "wren", "pit", "elle", "qnan" or
 * "tacit". NULL for any other name. */
WV_API const wv_layout *wv_layout_by_name(const char *name);
/* Lists the built-in layouts, from index 0; NULL past the last. */
WV_API const wv_layout *wv_layout_at(size_t index);
/* The name lasts as long as the layout. */
WV_API const char *wv_layout_name(const wv_layout *layout);
/* The bytes in one of the layout's words: 8 or 4. */
WV_API size_t wv_layout_word_size(const wv_layout *layout);

/* ---- A check at start-up ---- */

/* The values whose words a check compares. Only "tungsten" needs those after WV_PROBE_INT. */
typedef enum wv_layout_probe {
    WV_PROBE_NIL = 0,
    WV_PROBE_FALSE = 1,
    WV_PROBE_TRUE = 2,
    WV_PROBE_DOUBLE = 3,   /* -0.5 */
    WV_PROBE_INT = 4,      /* -7 */
    WV_PROBE_INSTANT = 5,  /* 0 */
    WV_PROBE_BIGINT = 6,   /* 2^47, at any address; it is not read */
    WV_PROBE_DATE = 7,     /* 2026-07-04T00:00:00Z */
    WV_PROBE_RATIONAL = 8, /* 1/2 */
    WV_PROBE_COUNT = 9
} wv_layout_probe;

/* Says whether a runtime has this layout. words[p] is the runtime's own word for probe p, or
 * anything if the layout has no such value. After a failure, `count` is the probe at fault and
 * `error`, if not NULL, names it:
 *
 *     WV_ERR_MALFORMED  its word differs, so do not use the layout with this runtime
 *     WV_ERR_TRUNCATED  the layout needs it, and it is not among the `n` words */
WV_API wv_result wv_layout_check(const wv_layout *layout, const uint64_t *words, size_t n,
                                 wv_error *error);

/* ---- Import and export ---- */

/* Translates in[index], which would otherwise be refused for `reason`: WV_ERR_REFERENCE or
 * WV_ERR_NO_TWIN. Either store the output word and return WV_OK, or return `reason` to decline.
 * Any other status also ends the conversion, and is passed on.
 *
 * Calls come once for each such word, in order, and none comes after a refusal. A callback may use
 * the heap and the library, but not the output array, which is filled a few words at a time. If
 * the word that it supplies is not valid on the other side, that is WV_ERR_MALFORMED. */
typedef wv_status wv_layout_callback(void *context, wv_status reason, size_t index, uint64_t word,
                                     uint64_t *out);

/* NULL or zero means the default. */
typedef struct wv_layout_options {
    bool round; /* round a double that would be WV_ERR_INEXACT; never an integer */
    wv_heap
        *heap; /* for pit's longer strings and Ruby's wider integers; only an import adds to it */
    wv_layout_callback *on_import; /* from the layout's word to a WValue */
    wv_layout_callback *on_export; /* from a WValue to the layout's word */
    void *context;                 /* for both callbacks */
    void *reserved[8];
} wv_layout_options;

/* Converts the layout's words to WValues, all of them valid. Refusals are WV_ERR_REFERENCE,
 * WV_ERR_NO_TWIN, WV_ERR_RANGE, WV_ERR_MALFORMED, WV_ERR_NEEDS_HEAP and the heap's own failures. */
WV_API wv_result wv_layout_import(const wv_layout *layout, const wv_layout_options *options,
                                  const void *in, size_t n, WValue *out);

/* Imports words into a builder, with its heap in place of that of the options, and stops at the
 * first reference that no callback takes. It then gives WV_ERR_REFERENCE: add what in[count] refers
 * to, and go on after it. Any other failure is the builder's too, as is one that it already had. It
 * opens no container, and a callback must not use the builder. */
WV_API wv_result wv_put_words(wv_builder *b, const wv_layout *layout,
                              const wv_layout_options *options, const void *in, size_t n);

/* Converts WValues to the layout's words. Refusals are WV_ERR_REFERENCE, WV_ERR_NO_TWIN,
 * WV_ERR_RANGE, WV_ERR_INEXACT and WV_ERR_MALFORMED. Checks only the fields that it reads. */
WV_API wv_result wv_layout_export(const wv_layout *layout, const wv_layout_options *options,
                                  const WValue *in, size_t n, void *out);

/* ---- Plain numbers ----
 *
 * Ruby keeps some numbers as objects, such as NaN. For its layouts alone, these calls hand such a
 * number to the callbacks, as an import or export would. */

/* Gives the words, and the refusals, of exporting these doubles. */
WV_API wv_result wv_layout_box_doubles(const wv_layout *layout, const wv_layout_options *options,
                                       const double *in, size_t n, void *out);
/* Likewise for integers, up to 64 bits wide. Where an export would store one as a double and no
 * double equals it, that is WV_ERR_RANGE. Tacit's NIL stands for 0 here and when unboxing. */
WV_API wv_result wv_layout_box_ints(const wv_layout *layout, const wv_layout_options *options,
                                    const int64_t *in, size_t n, void *out);

/* Takes the layout's doubles, and its ints too if it has one number type. Any other word is
 * WV_ERR_TYPE or, if it is invalid, WV_ERR_MALFORMED. */
WV_API wv_result wv_layout_unbox_doubles(const wv_layout *layout, const wv_layout_options *options,
                                         const void *in, size_t n, double *out);
/* Takes the words that boxing or exporting an integer can give. If the layout has one number type,
 * it takes every whole double that an int64_t holds, but for -0.0. It refuses as the call above. */
WV_API wv_result wv_layout_unbox_ints(const wv_layout *layout, const wv_layout_options *options,
                                      const void *in, size_t n, int64_t *out);

/* ---- Kinds: a layout's own types, numbered from 0 in the order of its table in the manual ---- */

/* The kind of one word. A malformed word has the kind named "invalid". */
WV_API int wv_layout_kind_of(const wv_layout *layout, uint64_t word);
/* Writes the kind of each word, and refuses none. */
WV_API wv_result wv_layout_classify(const wv_layout *layout, const void *in, size_t n,
                                    uint8_t *kinds);
/* The name of a kind, such as "catch-offset"; NULL past the last. */
WV_API const char *wv_layout_kind_name(const wv_layout *layout, int kind);

/* ---- Your own NaN-boxing layout ---- */

/* What the words of a range stand for. */
typedef enum wv_layout_role {
    WV_ROLE_DOUBLE = 0, /* the double whose bits are the word less `double_bias` */
    /* Integers in two's complement. `first` is 0 and `last` is -1, and the two differ in just their
     * low 1 to 48 bits. */
    WV_ROLE_INT = 1,
    WV_ROLE_REFERENCE = 2, /* pointers and ids, which an import refuses as WV_ERR_REFERENCE */
    WV_ROLE_NO_TWIN = 3,   /* values that no WValue equals, refused as WV_ERR_NO_TWIN */
    /* Each of the rest is a single word. */
    WV_ROLE_NIL = 4,
    WV_ROLE_FALSE = 5,
    WV_ROLE_TRUE = 6,
    WV_ROLE_UNDEF = 7,
    WV_ROLE_INFINITY = 8, /* a second word for it, which is read but never written */
    WV_ROLE_MINUS_INFINITY = 9
} wv_layout_role;

/* The words from `first` to `last`, both included. */
typedef struct wv_layout_range {
    const char *kind; /* the name of a new kind, or NULL for more of the kind before */
    wv_layout_role role;
    uint64_t first, last;
} wv_layout_range;

/* A layout of 64-bit words, in which every word that is not a double is a NaN once `double_bias` is
 * taken off. No two ranges share a word, and a word in none is invalid. The ranges of doubles cover
 * every number, and those NaNs that the runtime reads as doubles. Ints and each singleton have one
 * range at most. */
typedef struct wv_layout_description {
    const char *name;
    uint64_t double_bias; /* added to a double's bits to make its word, modulo 2^64 */
    uint64_t nan;         /* the word to write for every NaN */
    /* An int and the equal double are one number, as in JavaScript. An integer that the layout's
     * ints cannot hold is then stored as a double. A layout with no ints always works this way. */
    bool one_number_type;
    const wv_layout_range *ranges;
    size_t range_count;            /* 1 to 255 */
    const wv_allocator *allocator; /* default: the C library's */
    void *reserved[8];
} wv_layout_description;

/* Makes a layout that keeps its own copy of the description and its names. A description that
 * breaks the rules above is WV_ERR_MALFORMED, and `error`, if not NULL, says how. A failure leaves
 * *out alone. */
WV_API wv_status wv_layout_new(const wv_layout_description *description, wv_error *error,
                               wv_layout **out);
/* Frees a layout from wv_layout_new. NULL is allowed. */
WV_API void wv_layout_free(wv_layout *layout);

WV_END_DECLS_

#endif

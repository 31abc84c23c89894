/* Arrays to and from the words of other runtimes. docs/layouts.md defines each layout, and the
 * layout_*.h headers make and read their single words.
 *
 * A layout's array holds uint64_t or uint32_t words, by its word size, in the host's byte order.
 * A conversion is exact or refused, and follows the rules of batch.h:
 *
 * - After a failure `count` is the index of the refused value, out[0..count) is written and the
 *   rest is untouched. Deal with that value and call again: resuming stays linear in `n`.
 * - Arrays need their element's natural alignment and no padding. `n == 0` allows null pointers.
 * - Where elements have the same width, `out` may equal `in`. No other overlap is allowed.
 * - Calls are safe from any thread with no set-up. Only an import with a heap allocates.
 *
 * NaN is one value: its sign and payload are dropped in both directions. */
#ifndef WV_LAYOUT_H
#define WV_LAYOUT_H

#include "heap.h"
#include "layout_elle.h"
#include "layout_pit.h"
#include "layout_qnan.h"
#include "layout_tacit.h"

WV_BEGIN_DECLS_

/* Layouts and all their names are constants, and are never freed. A null layout is
 * WV_ERR_UNSUPPORTED to the calls on arrays, and gives NULL, 0 or kind -1 from the others. */
typedef struct wv_layout wv_layout;

/* "pit", "elle", "qnan" or "tacit"; NULL for any other name. */
WV_API const wv_layout *wv_layout_by_name(const char *name);
/* Lists the layouts, from index 0; NULL past the last. */
WV_API const wv_layout *wv_layout_at(size_t index);
WV_API const char *wv_layout_name(const wv_layout *layout);
/* In bytes: 8 or 4. */
WV_API size_t wv_layout_word_size(const wv_layout *layout);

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
    bool round;    /* round a double that would be WV_ERR_INEXACT; never an integer */
    wv_heap *heap; /* for pit's strings of 6 or 7 characters; an export only reads it */
    wv_layout_callback *on_import; /* from the layout's word to a WValue */
    wv_layout_callback *on_export; /* from a WValue to the layout's word */
    void *context;                 /* for both callbacks */
    void *reserved[8];
} wv_layout_options;

/* Every WValue written is valid. Refusals are WV_ERR_REFERENCE, WV_ERR_NO_TWIN, WV_ERR_MALFORMED,
 * WV_ERR_NEEDS_HEAP and the heap's own failures. */
WV_API wv_result wv_layout_import(const wv_layout *layout, const wv_layout_options *options,
                                  const void *in, size_t n, WValue *out);

/* Refusals are WV_ERR_REFERENCE, WV_ERR_NO_TWIN, WV_ERR_RANGE, WV_ERR_INEXACT and
 * WV_ERR_MALFORMED. Checks only the fields that it reads. */
WV_API wv_result wv_layout_export(const wv_layout *layout, const wv_layout_options *options,
                                  const WValue *in, size_t n, void *out);

/* ---- Plain numbers ----
 *
 * Boxing has the encodings and the refusals of an export, and no use for the heap or the
 * callbacks. An integer too large for pit's or Tacit's int becomes a float if one holds it
 * exactly. Tacit's NIL stands for the integer 0 here. */

WV_API wv_result wv_layout_box_doubles(const wv_layout *layout, const wv_layout_options *options,
                                       const double *in, size_t n, void *out);
WV_API wv_result wv_layout_box_ints(const wv_layout *layout, const wv_layout_options *options,
                                    const int64_t *in, size_t n, void *out);

/* Each takes the words that boxing or exporting its type can give, so the second also takes a
 * float that stands for an integer. Any other word is WV_ERR_TYPE or, if it is invalid,
 * WV_ERR_MALFORMED. */
WV_API wv_result wv_layout_unbox_doubles(const wv_layout *layout, const wv_layout_options *options,
                                         const void *in, size_t n, double *out);
WV_API wv_result wv_layout_unbox_ints(const wv_layout *layout, const wv_layout_options *options,
                                      const void *in, size_t n, int64_t *out);

/* ---- Kinds: a layout's own types, numbered as in its header ---- */

WV_API int wv_layout_kind_of(const wv_layout *layout, uint64_t word);
/* wv_layout_kind_of each word. Refuses none: a malformed word has the kind "invalid". */
WV_API wv_result wv_layout_classify(const wv_layout *layout, const void *in, size_t n,
                                    uint8_t *kinds);
/* Such as "catch-offset". Kinds count from 0, and the name is NULL past the last. */
WV_API const char *wv_layout_kind_name(const wv_layout *layout, int kind);

WV_END_DECLS_

#endif

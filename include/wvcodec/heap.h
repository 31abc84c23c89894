/* What does not fit in a word: long strings, big integers, arrays, hashes, and overflow values,
 * which are decimals, currencies, quantities and durations whose fields are too wide to be inline.
 * A heap keeps these itself, or leaves them to a host: a runtime that has its own objects, and
 * gives the heap callbacks to make and read them.
 *
 * Ownership. A heap owns every object that it makes, until wv_heap_reset or wv_heap_free; after
 * that its words and the pointers read from them must not be used. Objects are immutable, 16-byte
 * aligned and never move. Constructors copy what they are given, but for wv_heap_borrow. An array
 * or hash holds its items as words, so those must be inline or belong to the same heap.
 *
 * Garbage collectors. A collector must not free, move or write to the heap's own objects. The
 * library keeps no host word or pointer between calls, so a host may collect and move its objects
 * at any time except during a wv_* call, callbacks included, or while a builder holds them. A
 * collector cannot see into the heap's own arrays and hashes, so a host that collects strings or
 * numbers should make the containers too.
 *
 * Failure. A call that fails leaves *out alone and the heap usable, with all earlier values intact.
 * What it had already made stays until the next reset, or is left to the host's collector. An
 * allocator that fails is WV_ERR_NO_MEMORY, the memory limit is WV_ERR_LIMIT, an address that
 * cannot be boxed is WV_ERR_RANGE, and a slab index that this heap never gave out is
 * WV_ERR_MALFORMED. Pointers inside words are followed without any check.
 *
 * Threads. A heap belongs to one thread at a time; a const wv_heap * may be shared. A null heap
 * serves for inline values, and gives WV_ERR_NEEDS_HEAP for the others. */
#ifndef WV_HEAP_H
#define WV_HEAP_H

#include "value.h"

WV_BEGIN_DECLS_

typedef struct wv_heap wv_heap;

#define WV_BIGINT_MAX_BITS 65536
#define WV_MAX_DEPTH 256 /* containers nested deeper than this are WV_ERR_LIMIT when walked */

/* A view of an integer of any size. Zero has no limbs. */
typedef struct wv_bigint {
    bool negative;
    size_t count;
    const uint64_t *limbs; /* the magnitude, lowest limb first */
} wv_bigint;

/* A decimal, currency, quantity or duration with full-width fields, as a host sees it. */
typedef struct wv_overflow {
    wv_type type;   /* WV_TYPE_DECIMAL, _CURRENCY, _QUANTITY or _DURATION */
    int64_t sig;    /* for a duration, nanoseconds in mode 0 and months in mode 1 */
    int32_t scale;  /* 0 for a duration */
    int32_t extra;  /* the symbol_id, the unit_id or a duration's mode; 0 for a decimal */
    int64_t extra2; /* milliseconds in mode 1; otherwise 0 */
} wv_overflow;

/* ---- Options ---- */

/* `allocate` returns NULL, or a block that is 16-byte aligned. A heap boxes its addresses, so its
 * blocks must also lie below 2^48 and carry no tag. Working memory may lie anywhere. */
typedef struct wv_allocator {
    void *context;
    void *(*allocate)(void *context, size_t size);
    void (*release)(void *context, void *block, size_t size);
    void *reserved[8];
} wv_allocator;

/* Callbacks through which a runtime keeps its own objects. They come in groups, one for each kind
 * of object. Once any callback of a group is set, the heap neither makes nor reads that kind
 * itself, and a call that needs a missing callback of the group gives WV_ERR_UNSUPPORTED. A status
 * other than WV_OK is passed on to the caller. Values that fit in a word never reach the host.
 *
 * What array_items or a read_* callback points to must stay put until the wv_* call returns. What a
 * make_* callback is given lasts only until the callback returns. A word that it makes must be
 * valid and of the kind asked for, or the call fails with WV_ERR_RANGE. */
typedef struct wv_host {
    void *context;

    /* Strings and symbols, in slab or heap mode. */
    wv_status (*read_string)(void *context, WValue v, const char **bytes, size_t *length);
    wv_status (*make_string)(void *context, const char *bytes, size_t length, bool symbol,
                             WValue *out);

    wv_status (*read_bigint)(void *context, WValue v, wv_bigint *out);
    wv_status (*make_bigint)(void *context, wv_bigint value, WValue *out);

    wv_status (*read_overflow)(void *context, WValue v, wv_overflow *out);
    wv_status (*make_overflow)(void *context, wv_overflow value, WValue *out);

    /* *position is 0 before the first item and is otherwise the host's to use. `next` is called
     * at most `length` times. */
    wv_status (*array_length)(void *context, WValue v, size_t *length);
    wv_status (*array_next)(void *context, WValue v, uint64_t *position, WValue *item);
    wv_status (*make_array)(void *context, const WValue *items, size_t n, WValue *out);

    wv_status (*hash_length)(void *context, WValue v, size_t *length);
    wv_status (*hash_next)(void *context, WValue v, uint64_t *position, WValue *key, WValue *value);
    wv_status (*make_hash)(void *context, const WValue *keys, const WValue *values, size_t n,
                           WValue *out);

    /* Any other object, as bytes. Return WV_ERR_TYPE for one that has no such form. Bytes given
     * to make_extension may come from an untrusted stream. */
    wv_status (*read_extension)(void *context, WValue v, const void **bytes, size_t *length);
    wv_status (*make_extension)(void *context, int subtag, const void *bytes, size_t length,
                                WValue *out);

    /* Optional, and in the group of arrays: an array's items in place, which is far quicker than
     * array_next. It always sets *length, so array_length is then not needed. For an array whose
     * items are not a run of WValues it leaves *items NULL, and array_next gives them. One wv_*
     * call may ask about an array more than once, and must get the same answer. */
    wv_status (*array_items)(void *context, WValue v, const WValue **items, size_t *length);

    void *reserved[7];
} wv_host;

/* NULL or zero means the default. wv_heap_new copies the allocator and the host. */
typedef struct wv_heap_options {
    const wv_allocator *allocator; /* default: the C library's */
    const wv_host *host;           /* default: none */
    size_t memory_limit;           /* bytes held at once, the heap's own included; default: none */
    uint64_t visit_limit;          /* items and keys in one value, at any depth; default: 2^26 */
    uint64_t seed;                 /* for hash tables; default: from the system's randomness */
    void *reserved[8];
} wv_heap_options;

/* Creates an empty heap. On failure *out is NULL. WV_ERR_IO means that the system refused to give a
 * seed. */
WV_API wv_status wv_heap_new(const wv_heap_options *options, wv_heap **out);

/* Frees a heap and all its own objects, or does nothing for NULL. */
WV_API void wv_heap_free(wv_heap *heap);

/* Forgets the heap's values, in time proportional to those made since the last reset. The heap
 * keeps its unit names. It also keeps its memory for reuse, until 64 resets in a row have each
 * found less than a quarter of it in use. Whatever fits a fresh heap's memory_limit fits a reset
 * one's. */
WV_API void wv_heap_reset(wv_heap *heap);

/* Returns the number of bytes that the heap holds from its allocator, or 0 for NULL. */
WV_API size_t wv_heap_size(const wv_heap *heap);

#define WV_BORROW_MIN 4096

/* Saves copying long values. A string or binary data of at least WV_BORROW_MIN bytes that any call
 * makes from within bytes[0..size) then refers to those, so they must stay unchanged until the heap
 * is reset. The offer lasts until that reset or the next offer, and a size of 0 ends it. It does
 * not cover what a host keeps, and does nothing for NULL.
 *
 * Read such values with wv_read_string and wv_read_bytes. The string has no WString and no NUL, and
 * to wv_read_extension the binary data is WV_ERR_UNSUPPORTED. */
WV_API void wv_heap_borrow(wv_heap *heap, const void *bytes, size_t size);

/* ---- What a value is, wherever it is stored ---- */

/* A kind says what a value is, where a wv_type only says what its word looks like: a decimal on the
 * heap has the type object, but the kind decimal. A kind has the number of the wv_type of the same
 * name. */
typedef enum wv_kind {
    WV_KIND_NIL = WV_TYPE_NIL,
    WV_KIND_BOOL = WV_TYPE_BOOL,
    WV_KIND_UNDEF = WV_TYPE_UNDEF,
    WV_KIND_MEMO_MISS = WV_TYPE_MEMO_MISS,
    WV_KIND_EXTENSION = WV_TYPE_OBJECT, /* an object of no other kind */
    WV_KIND_DOUBLE = WV_TYPE_DOUBLE,
    WV_KIND_STRING = WV_TYPE_STRING,
    WV_KIND_SYMBOL = WV_TYPE_SYMBOL,
    WV_KIND_INT = WV_TYPE_INT,
    WV_KIND_INSTANT = WV_TYPE_INSTANT,
    WV_KIND_TOKEN = WV_TYPE_TOKEN,
    WV_KIND_LEXCHAR = WV_TYPE_LEXCHAR,
    WV_KIND_SLICE = WV_TYPE_SLICE,
    WV_KIND_CHAR = WV_TYPE_CHAR,
    WV_KIND_DECIMAL = WV_TYPE_DECIMAL,
    WV_KIND_CURRENCY = WV_TYPE_CURRENCY,
    WV_KIND_QUANTITY = WV_TYPE_QUANTITY,
    WV_KIND_COLOR = WV_TYPE_COLOR,
    WV_KIND_COMPLEX = WV_TYPE_COMPLEX,
    WV_KIND_RATIONAL = WV_TYPE_RATIONAL,
    WV_KIND_DATE = WV_TYPE_DATE,
    WV_KIND_IPV4 = WV_TYPE_IPV4,
    WV_KIND_LOCATION = WV_TYPE_LOCATION,
    WV_KIND_DURATION_NS = WV_TYPE_DURATION,
    WV_KIND_DURATION_MONTHS_MS = 25,
    WV_KIND_BIGINT = 26,
    WV_KIND_ARRAY = 27,
    WV_KIND_HASH = 28,
    /* The values of extension.h that are no form of a kind above. Only wv_general_kind_of tells
     * them from other extensions. */
    WV_KIND_BYTES = 29,
    WV_KIND_UUID = 30,
    WV_KIND_LOCAL_TIMESTAMP = 31,
    WV_KIND_TIME_OF_DAY = 32
} wv_kind;

/* Finds a value's kind. A word that is not valid is WV_ERR_MALFORMED. The heap is needed only for
 * overflow values. */
WV_API wv_status wv_kind_of(const wv_heap *heap, WValue v, wv_kind *out);

/* The same, but all the forms of a value give one kind: a BigInt is WV_KIND_INT, either duration
 * WV_KIND_DURATION_NS, and a timestamp, far date or wide decimal has the kind of its inline form.
 * This is the number that a table has in `wv_type`. */
WV_API wv_status wv_general_kind_of(const wv_heap *heap, WValue v, wv_kind *out);

/* Returns a kind's name in static storage, such as "int" or "time_of_day". Both kinds of duration
 * are "duration", and a number that is no kind is "unknown". */
WV_API const char *wv_kind_name(wv_kind kind);

/* ---- Making and reading ----
 *
 * A wv_make_* call gives an inline word if the value fits one, and otherwise uses the heap. It
 * never changes a significand or scale. A wv_read_* call reads either form, and gives WV_ERR_TYPE
 * for a value of another kind. */

/* Makes a string from a copy of `length` bytes, which need not be UTF-8 and may include NUL. Up to
 * 5 bytes are inline. From 6 to 61 bytes are interned in the heap's slab, so that equal strings are
 * the same word. Longer ones, or any once the slab's 2^24 slots are taken, are a WString. A length
 * of 2^32 or more is WV_ERR_RANGE. */
WV_API wv_status wv_make_string(wv_heap *heap, const char *bytes, size_t length, WValue *out);

/* Makes a symbol, in the same way as wv_make_string makes a string. */
WV_API wv_status wv_make_symbol(wv_heap *heap, const char *bytes, size_t length, WValue *out);

/* Points *bytes at the *length bytes of a string or a symbol. Those of an inline one are put in
 * `scratch`, and last as long as that does. Unless they are a host's or borrowed, the bytes are
 * followed by a NUL. */
WV_API wv_status wv_read_string(const wv_heap *heap, WValue v, char scratch[8], const char **bytes,
                                size_t *length);

/* Makes a string from a copy of the bytes that `slice` names in buffer[0..size), so that they can
 * outlive the buffer. A slice that reaches past `size` is WV_ERR_RANGE. */
WV_API wv_status wv_slice_to_string(wv_heap *heap, WValue slice, const char *buffer, size_t size,
                                    WValue *out);

/* Makes an integer: an inline int if it fits in 48 bits, and otherwise a BigInt. */
WV_API wv_status wv_make_int(wv_heap *heap, int64_t i, WValue *out);

/* Reads an int or a BigInt. One beyond int64_t is WV_ERR_RANGE. */
WV_API wv_status wv_read_int(const wv_heap *heap, WValue v, int64_t *out);

/* Makes an integer of any size from a copy of its limbs, without leading zeros. The result is an
 * inline int if it fits. One beyond WV_BIGINT_MAX_BITS is WV_ERR_LIMIT. */
WV_API wv_status wv_make_bigint(wv_heap *heap, wv_bigint value, WValue *out);

/* Reads an int or a BigInt as a sign and limbs. An int's one limb is put in *scratch; a BigInt's
 * limbs are not copied. */
WV_API wv_status wv_read_bigint(const wv_heap *heap, WValue v, uint64_t *scratch, wv_bigint *out);

/* Makes the decimal d.sig * 10^d.scale. Any significand and scale will do. */
WV_API wv_status wv_make_decimal(wv_heap *heap, wv_decimal d, WValue *out);

/* Reads a decimal. One whose significand is beyond int64_t is WV_ERR_TYPE here;
 * wv_read_wide_decimal in extension.h reads those. */
WV_API wv_status wv_read_decimal(const wv_heap *heap, WValue v, wv_decimal *out);

/* Makes an amount of money. A symbol_id outside 0 to 14 is WV_ERR_RANGE. */
WV_API wv_status wv_make_currency(wv_heap *heap, wv_currency c, WValue *out);

/* Reads an amount of money, with the significand and scale that it was made with. */
WV_API wv_status wv_read_currency(const wv_heap *heap, WValue v, wv_currency *out);

/* Makes a number with a unit. A unit_id outside 0 to 255, or the reserved 254, is WV_ERR_RANGE. */
WV_API wv_status wv_make_quantity(wv_heap *heap, wv_quantity q, WValue *out);

/* Reads a number with a unit, with the significand and scale that it was made with. */
WV_API wv_status wv_read_quantity(const wv_heap *heap, WValue v, wv_quantity *out);

/* Makes a duration of any number of nanoseconds. */
WV_API wv_status wv_make_duration_ns(wv_heap *heap, int64_t ns, WValue *out);

/* Reads a duration of nanoseconds. One of months and milliseconds is WV_ERR_TYPE. */
WV_API wv_status wv_read_duration_ns(const wv_heap *heap, WValue v, int64_t *out);

/* Makes a duration of months and milliseconds. Either may be negative, but a negative `ms` needs
 * the heap. */
WV_API wv_status wv_make_duration_months_ms(wv_heap *heap, wv_duration_months_ms d, WValue *out);

/* Reads a duration of months and milliseconds. One of nanoseconds is WV_ERR_TYPE. */
WV_API wv_status wv_read_duration_months_ms(const wv_heap *heap, WValue v,
                                            wv_duration_months_ms *out);

/* Makes an extension: an object that the library knows only as a sub-tag and a payload of bytes,
 * which is copied. extension.h has the standard ones. The heap keeps it, unless its host keeps
 * extensions. A sub-tag that names no object, or that of an array, hash, BigInt or overflow value,
 * is WV_ERR_RANGE. */
WV_API wv_status wv_make_extension(wv_heap *heap, int subtag, const void *bytes, size_t length,
                                   WValue *out);

/* Points *bytes at the *length bytes of an extension's payload. Unless a host keeps extensions, an
 * object that this heap did not make is WV_ERR_TYPE, and its pointer is not followed. With a null
 * heap, that goes for every object. */
WV_API wv_status wv_read_extension(const wv_heap *heap, WValue v, const void **bytes,
                                   size_t *length);

/* ---- Arrays and hashes ---- */

/* A place in an array or hash. Over a host's container it lasts until the host moves objects, or
 * changes that container. */
typedef struct wv_cursor {
    size_t length; /* items, or pairs, in the container */
    /* The heap's own containers can be indexed directly. These are NULL for a host's, unless its
     * array_items gives the values. */
    const WValue *keys; /* NULL for an array too */
    const WValue *values;

    const wv_heap *heap_;
    WValue container_;
    size_t index_;
    uint64_t position_;
} wv_cursor;

/* Makes an array from a copy of `n` words, without checking them. */
WV_API wv_status wv_make_array(wv_heap *heap, const WValue *items, size_t n, WValue *out);

/* Makes a hash of the `n` pairs keys[i], values[i], without checking them. It keeps the pairs in
 * the order given, also those whose keys repeat. */
WV_API wv_status wv_make_hash(wv_heap *heap, const WValue *keys, const WValue *values, size_t n,
                              WValue *out);

/* Sets *out to a cursor before an array's first item. */
WV_API wv_status wv_read_array(const wv_heap *heap, WValue v, wv_cursor *out);

/* Sets *out to a cursor before a hash's first pair. */
WV_API wv_status wv_read_hash(const wv_heap *heap, WValue v, wv_cursor *out);

/* Gives the next item or pair and moves past it, or gives WV_ERR_RANGE at the end. `key` may be
 * NULL. In an array, *key is set to nil. */
WV_API wv_status wv_cursor_next(wv_cursor *cursor, WValue *key, WValue *value);

/* ---- Whole arrays ----
 *
 * These follow the rules for batch calls in batch.h. Runs of values that fit inline are converted
 * by vector code. */

/* Makes `n` integers, as wv_make_int does. */
WV_API wv_result wv_batch_make_ints(wv_heap *heap, const int64_t *in, size_t n, WValue *out);

/* Reads `n` ints or BigInts, as wv_read_int does. */
WV_API wv_result wv_batch_read_ints(const wv_heap *heap, const WValue *in, size_t n, int64_t *out);

/* Makes `n` durations of nanoseconds, as wv_make_duration_ns does. */
WV_API wv_result wv_batch_make_durations_ns(wv_heap *heap, const int64_t *in, size_t n,
                                            WValue *out);

/* Reads `n` durations of nanoseconds, as wv_read_duration_ns does. */
WV_API wv_result wv_batch_read_durations_ns(const wv_heap *heap, const WValue *in, size_t n,
                                            int64_t *out);

/* Makes the `n` decimals in[i] * 10^scale. */
WV_API wv_result wv_batch_make_decimals(wv_heap *heap, int32_t scale, const int64_t *in, size_t n,
                                        WValue *out);

/* Reads `n` decimals as significands at the given scale. One of another scale is converted: it is
 * WV_ERR_INEXACT if that would lose digits, and WV_ERR_RANGE if the result is beyond int64_t. */
WV_API wv_result wv_batch_read_decimals(const wv_heap *heap, int32_t scale, const WValue *in,
                                        size_t n, int64_t *out);

/* Makes the `n` amounts in[i] * 10^scale of one currency, as wv_make_currency does. */
WV_API wv_result wv_batch_make_currencies(wv_heap *heap, int32_t symbol_id, int32_t scale,
                                          const int64_t *in, size_t n, WValue *out);

/* Reads `n` amounts of one currency, converting scales as wv_batch_read_decimals does. An amount of
 * another currency is WV_ERR_TYPE. */
WV_API wv_result wv_batch_read_currencies(const wv_heap *heap, int32_t symbol_id, int32_t scale,
                                          const WValue *in, size_t n, int64_t *out);

/* Makes `n` strings from Arrow's form. String i is bytes[offsets[i]..offsets[i + 1]), so there are
 * n + 1 offsets. Offsets that decrease or lie outside 0..size are WV_ERR_MALFORMED. */
WV_API wv_result wv_batch_make_strings(wv_heap *heap, const char *bytes, size_t size,
                                       const int32_t *offsets, size_t n, WValue *out);

/* Does what wv_batch_make_strings does, with 64-bit offsets. */
WV_API wv_result wv_batch_make_large_strings(wv_heap *heap, const char *bytes, size_t size,
                                             const int64_t *offsets, size_t n, WValue *out);

/* Copies `n` strings or symbols end to end into `bytes`, and writes where each ends to
 * offsets[1..n]. The caller sets offsets[0] to where the first one goes, usually 0, so that a call
 * can resume or append.
 *
 * A string that would end past `capacity` is WV_ERR_NO_SPACE, and one whose end no offset can hold
 * is WV_ERR_RANGE. With a null `bytes` only the offsets are written, and the last is the capacity
 * needed. */
WV_API wv_result wv_batch_read_strings(const wv_heap *heap, const WValue *in, size_t n,
                                       int32_t *offsets, char *bytes, size_t capacity);

/* Does what wv_batch_read_strings does, with 64-bit offsets. */
WV_API wv_result wv_batch_read_large_strings(const wv_heap *heap, const WValue *in, size_t n,
                                             int64_t *offsets, char *bytes, size_t capacity);

/* ---- Custom units ---- */

/* Names a unit from WV_UNIT_CUSTOM_FIRST to WV_UNIT_CUSTOM_LAST, for wv_format. The name is copied
 * and replaces any earlier one. Another id, or an empty name, is WV_ERR_RANGE. */
WV_API wv_status wv_heap_name_unit(wv_heap *heap, int32_t unit_id, const char *name);

WV_END_DECLS_

#endif

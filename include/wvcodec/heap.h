/* What does not fit in a word: long strings, big integers, overflow values, arrays and hashes.
 *
 * Ownership. A heap owns every object that it makes, until wv_heap_reset or wv_heap_free; after
 * that its words and the pointers read from them must not be used. Objects are immutable, 16-byte
 * aligned and never move. Constructors copy what they are given, but an array or hash holds its
 * items as words, so those must be inline or belong to the same heap.
 *
 * Garbage collectors. A collector must not free, move or write to the heap's own objects. The
 * library roots nothing: it keeps no host word or pointer between calls, so a host may collect
 * and move its objects at any time except during a wv_* call, callbacks included, or while a
 * builder holds them. The heap's own
 * arrays and hashes are not traced, so a host that collects strings or numbers should make the
 * containers too.
 *
 * Failure. A call that fails leaves *out alone and the heap usable, with all earlier values
 * intact. What it had already made stays until the next reset, or is left to the host's collector.
 * An allocator that fails is WV_ERR_NO_MEMORY, the memory limit is WV_ERR_LIMIT, an address that
 * cannot be boxed is WV_ERR_RANGE, and a slab index that this heap never gave out is
 * WV_ERR_MALFORMED. Pointers inside words are taken on trust.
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

/* Callbacks through which a runtime keeps its own objects. They come in groups, and a group is
 * the host's once any of its callbacks is set: the heap then neither makes nor reads that kind
 * itself, and a callback missing from the group is WV_ERR_UNSUPPORTED. A status other than WV_OK
 * is passed on to the caller. Values that fit in a word never reach the host.
 *
 * What a read_* callback points to must stay put until the wv_* call returns. What a make_*
 * callback is given lasts only until the callback returns. A word that it makes must be valid and
 * of the kind asked for, or the call fails with WV_ERR_RANGE. */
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

    void *reserved[8];
} wv_host;

/* NULL or zero means the default. wv_heap_new copies the allocator and the host. */
typedef struct wv_heap_options {
    const wv_allocator *allocator; /* default: the C library's */
    const wv_host *host;           /* default: none */
    size_t memory_limit;           /* bytes held at once, the heap's own included; default: none */
    uint64_t visit_limit;          /* values that one walk may visit; default: 2^26 */
    uint64_t seed;                 /* for interning; default: differs by heap and by process */
    void *reserved[8];
} wv_heap_options;

/* On failure *out is NULL, which wv_heap_free accepts. */
WV_API wv_status wv_heap_new(const wv_heap_options *options, wv_heap **out);
WV_API void wv_heap_free(wv_heap *heap);
/* Forgets the heap's values, in time proportional to those made since the last reset. It keeps its
 * unit names, and its memory for reuse, but gives that back after 64 resets in a row that each
 * found less than a quarter of it in use. Whatever fits a fresh heap's memory_limit fits a reset
 * one's. */
WV_API void wv_heap_reset(wv_heap *heap);
/* The bytes that the heap holds from its allocator. */
WV_API size_t wv_heap_size(const wv_heap *heap);

/* ---- What a value is, wherever it is stored ---- */

/* A kind has the number of the wv_type of the same name. */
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
    WV_KIND_HASH = 28
} wv_kind;

/* WV_ERR_MALFORMED for a word that is not valid. Only overflow values need the heap. */
WV_API wv_status wv_kind_of(const wv_heap *heap, WValue v, wv_kind *out);

/* ---- Making and reading ----
 *
 * wv_make_* picks the inline, slab or heap form, and never changes a significand or scale.
 * wv_read_* reads any of them, and gives WV_ERR_TYPE for a value of another kind. */

/* Up to 5 bytes are inline and 6 to 61 are interned, so equal ones are the same word. Longer ones,
 * or any once the slab's 2^24 slots are taken, are a WString; 2^32 bytes or more is WV_ERR_RANGE.
 */
WV_API wv_status wv_make_string(wv_heap *heap, const char *bytes, size_t length, WValue *out);
WV_API wv_status wv_make_symbol(wv_heap *heap, const char *bytes, size_t length, WValue *out);
/* Reads a string or a symbol. `scratch` holds an inline one's bytes. Unless they are a host's,
 * the bytes are followed by a NUL. */
WV_API wv_status wv_read_string(const wv_heap *heap, WValue v, char scratch[8], const char **bytes,
                                size_t *length);

/* Copies the bytes that a slice names in `buffer`, so that they can outlive it. A slice that
 * reaches past `size` is WV_ERR_RANGE. */
WV_API wv_status wv_slice_to_string(wv_heap *heap, WValue slice, const char *buffer, size_t size,
                                    WValue *out);

/* An integer that fits inline is always inline. wv_read_int gives WV_ERR_RANGE beyond int64_t. */
WV_API wv_status wv_make_int(wv_heap *heap, int64_t i, WValue *out);
WV_API wv_status wv_read_int(const wv_heap *heap, WValue v, int64_t *out);
/* WV_ERR_LIMIT beyond WV_BIGINT_MAX_BITS. Leading zero limbs are dropped. */
WV_API wv_status wv_make_bigint(wv_heap *heap, wv_bigint value, WValue *out);
/* Reads any integer. `scratch` holds an inline one's limb. */
WV_API wv_status wv_read_bigint(const wv_heap *heap, WValue v, uint64_t *scratch, wv_bigint *out);

/* A reserved symbol_id or unit_id is WV_ERR_RANGE. */
WV_API wv_status wv_make_decimal(wv_heap *heap, wv_decimal d, WValue *out);
WV_API wv_status wv_read_decimal(const wv_heap *heap, WValue v, wv_decimal *out);
WV_API wv_status wv_make_currency(wv_heap *heap, wv_currency c, WValue *out);
WV_API wv_status wv_read_currency(const wv_heap *heap, WValue v, wv_currency *out);
WV_API wv_status wv_make_quantity(wv_heap *heap, wv_quantity q, WValue *out);
WV_API wv_status wv_read_quantity(const wv_heap *heap, WValue v, wv_quantity *out);
WV_API wv_status wv_make_duration_ns(wv_heap *heap, int64_t ns, WValue *out);
WV_API wv_status wv_read_duration_ns(const wv_heap *heap, WValue v, int64_t *out);
/* On the heap, `ms` may be negative. */
WV_API wv_status wv_make_duration_months_ms(wv_heap *heap, wv_duration_months_ms d, WValue *out);
WV_API wv_status wv_read_duration_months_ms(const wv_heap *heap, WValue v,
                                            wv_duration_months_ms *out);

/* An extension is any other object, as its sub-tag and a payload of bytes; extension.h has the
 * standard ones. A heap keeps them itself unless its host does. Reading an object that it did not
 * make is then WV_ERR_TYPE, and does not follow the pointer. */
WV_API wv_status wv_make_extension(wv_heap *heap, int subtag, const void *bytes, size_t length,
                                   WValue *out);
WV_API wv_status wv_read_extension(const wv_heap *heap, WValue v, const void **bytes,
                                   size_t *length);

/* ---- Arrays and hashes ---- */

/* A place in an array or hash. Over a host's container it lasts until the host moves objects. */
typedef struct wv_cursor {
    size_t length; /* items, or pairs, in the container */
    /* The heap's own containers can be indexed directly. These are NULL for a host's. */
    const WValue *keys; /* NULL for an array too */
    const WValue *values;

    const wv_heap *heap_;
    WValue container_;
    size_t index_;
    uint64_t position_;
} wv_cursor;

/* Items are stored unchecked. A hash keeps its pairs as given, in order, repeated keys too. */
WV_API wv_status wv_make_array(wv_heap *heap, const WValue *items, size_t n, WValue *out);
WV_API wv_status wv_make_hash(wv_heap *heap, const WValue *keys, const WValue *values, size_t n,
                              WValue *out);
WV_API wv_status wv_read_array(const wv_heap *heap, WValue v, wv_cursor *out);
WV_API wv_status wv_read_hash(const wv_heap *heap, WValue v, wv_cursor *out);
/* The next item or pair; WV_ERR_RANGE past the end. `key` may be NULL, and is nil in an array. */
WV_API wv_status wv_cursor_next(wv_cursor *cursor, WValue *key, WValue *value);

/* ---- Whole arrays ----
 *
 * Each does what a loop over the single-value call would, under the rules of batch.h. Runs of
 * values that fit inline go through vector kernels. */

WV_API wv_result wv_batch_make_ints(wv_heap *heap, const int64_t *in, size_t n, WValue *out);
WV_API wv_result wv_batch_read_ints(const wv_heap *heap, const WValue *in, size_t n, int64_t *out);

WV_API wv_result wv_batch_make_durations_ns(wv_heap *heap, const int64_t *in, size_t n,
                                            WValue *out);
WV_API wv_result wv_batch_read_durations_ns(const wv_heap *heap, const WValue *in, size_t n,
                                            int64_t *out);

/* Significands at a common scale. Reading brings a value of another scale to that one, or gives
 * WV_ERR_INEXACT or WV_ERR_RANGE. Another currency is WV_ERR_TYPE. */
WV_API wv_result wv_batch_make_decimals(wv_heap *heap, int32_t scale, const int64_t *in, size_t n,
                                        WValue *out);
WV_API wv_result wv_batch_read_decimals(const wv_heap *heap, int32_t scale, const WValue *in,
                                        size_t n, int64_t *out);
WV_API wv_result wv_batch_make_currencies(wv_heap *heap, int32_t symbol_id, int32_t scale,
                                          const int64_t *in, size_t n, WValue *out);
WV_API wv_result wv_batch_read_currencies(const wv_heap *heap, int32_t symbol_id, int32_t scale,
                                          const WValue *in, size_t n, int64_t *out);

/* String i is bytes[offsets[i]..offsets[i + 1]), so there are n + 1 offsets. Offsets that decrease
 * or leave bytes[0..size) are WV_ERR_MALFORMED. */
WV_API wv_result wv_batch_make_strings(wv_heap *heap, const char *bytes, size_t size,
                                       const int32_t *offsets, size_t n, WValue *out);
WV_API wv_result wv_batch_make_large_strings(wv_heap *heap, const char *bytes, size_t size,
                                             const int64_t *offsets, size_t n, WValue *out);

/* The reverse, for strings and symbols. The caller sets offsets[0] to where the first one goes,
 * usually 0, so that a call can resume or append. A string that would end past `capacity` is
 * WV_ERR_NO_SPACE, and one whose end no offset can hold is WV_ERR_RANGE. With a null `bytes` only
 * the offsets are written, and the last is the capacity needed. */
WV_API wv_result wv_batch_read_strings(const wv_heap *heap, const WValue *in, size_t n,
                                       int32_t *offsets, char *bytes, size_t capacity);
WV_API wv_result wv_batch_read_large_strings(const wv_heap *heap, const WValue *in, size_t n,
                                             int64_t *offsets, char *bytes, size_t capacity);

/* ---- Custom units ---- */

/* Names a unit from WV_UNIT_CUSTOM_FIRST to WV_UNIT_CUSTOM_LAST, for wv_format. The name is copied
 * and replaces any earlier one. Another id, or an empty name, is WV_ERR_RANGE. */
WV_API wv_status wv_heap_name_unit(wv_heap *heap, int32_t unit_id, const char *name);

WV_END_DECLS_

#endif

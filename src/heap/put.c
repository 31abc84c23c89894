/* The builder's public calls, whose first failure sticks. */
#include "heap/builder.h"

#include <wvcodec/batch.h>
#include <wvcodec/extension.h>

static wv_status put_new(wv_heap *heap, const wv_builder_options *options, wv_builder **out)
{
    wv_allocator allocator;
    void *block = NULL;
    WV_TRY(WV_CHECK_RESERVED(options));
    if (options->max_depth > WV_MAX_DEPTH)
        return WV_ERR_RANGE;
    WV_TRY(wv_allocator_init(&allocator, options->allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_builder *b = block;
    wv_builder_init(b, heap, &allocator);
    wv_builder_borrow(b);
    b->max_depth = options->max_depth != 0 ? options->max_depth : WV_MAX_DEPTH;
    b->error = options->error;
    wv_builder_set_no_interning(b, options->no_interning);
    *out = b;
    return WV_OK;
}

wv_status wv_builder_new(wv_heap *heap, const wv_builder_options *options, wv_builder **out)
{
    wv_builder_options given = options != NULL ? *options : (wv_builder_options){0};
    *out = NULL;
    wv_status status = put_new(heap, &given, out);
    return status == WV_OK ? WV_OK : wv_explain_options(given.error, status);
}

void wv_builder_free(wv_builder *b)
{
    if (b == NULL)
        return;
    wv_allocator allocator = b->allocator;
    wv_builder_release(b);
    wv_release(&allocator, b, sizeof *b);
}

wv_status wv_builder_status(const wv_builder *b) { return b->status; }

/* A builder that has failed seems full, so the quick path of each call needs no other test. */
void wv_builder_fail(wv_builder *b, wv_status status, const char *cause)
{
    b->status = status;
    b->end = b->top;
    if (b->error == NULL)
        return;
    b->error->message[0] = '\0';
    wv_builder_add_path(b, 0, b->error);
    wv_error_add(b->error, ": %s", cause != NULL ? cause : "");
    if (cause == NULL)
        wv_error_add_status(b->error, b->heap, status);
}

/* ---- The general cases ----
 *
 * They are out of line, and each call below ends in one, so that its quick path needs no frame. */

bool wv_builder_has_room(wv_builder *b, size_t n)
{
    wv_status status = b->status == WV_OK ? wv_builder_reserve(b, n) : WV_OK;
    if (status != WV_OK)
        wv_builder_fail(b, status, NULL);
    return b->status == WV_OK;
}

/* Keeps the value that a call has made at the top. */
WV_INLINE void put_keep(wv_builder *b, wv_status status)
{
    if (WV_LIKELY(status == WV_OK))
        b->top++;
    else
        wv_builder_fail(b, status, NULL);
}

static WV_NOINLINE void put_any_word(wv_builder *b, WValue v)
{
    if (wv_builder_has_room(b, 1))
        *b->top++ = v;
}

static WV_NOINLINE void put_any_int(wv_builder *b, int64_t i)
{
    if (wv_builder_has_room(b, 1))
        put_keep(b, wv_make_int(b->heap, i, b->top));
}

static WV_NOINLINE void put_any_key(wv_builder *b, const char *bytes, size_t length)
{
    if (wv_builder_has_room(b, 1))
        put_keep(b, wv_builder_make_key(b, bytes, length, b->top));
}

static WV_NOINLINE void put_any_string(wv_builder *b, const char *bytes, size_t length)
{
    if (WV_LIKELY(b->top != b->end) || wv_builder_has_room(b, 1))
        put_keep(b, wv_intern_string(b->heap, bytes, length, b->top));
}

static WV_NOINLINE void put_copied_string(wv_builder *b, const char *bytes, size_t length)
{
    if (WV_LIKELY(b->top != b->end) || wv_builder_has_room(b, 1))
        put_keep(b, wv_builder_copy_string(b, bytes, length, b->top));
}

/* The room that it finds is for the container's own word, when it ends. */
static WV_NOINLINE void put_any_begin(wv_builder *b, bool is_hash)
{
    wv_status status = wv_builder_has_room(b, 1) ? wv_builder_open(b, is_hash) : WV_OK;
    if (status == WV_ERR_LIMIT) {
        wv_builder_fail(b, status, "");
        wv_error_add_limit(b->error, WV_LIMIT_DEPTH, b->max_depth);
    } else if (status != WV_OK) {
        wv_builder_fail(b, status, NULL);
    }
}

static WV_NOINLINE void put_any_end(wv_builder *b)
{
    WValue made = WV_NIL;
    if (b->status != WV_OK)
        return;
    if (b->depth == 0) {
        wv_builder_fail(b, WV_ERR_MALFORMED, "wv_end was called with no container open");
    } else if (b->key_bit != WV_BUILDER_NO_KEYS && !wv_builder_wants_key(b)) {
        wv_builder_fail(b, WV_ERR_MALFORMED, "the hash ends before this key's value");
    } else {
        wv_status status = wv_builder_close(b, &made);
        if (status == WV_OK)
            *b->top = made;
        put_keep(b, status);
    }
}

/* ---- The calls ---- */

WV_INLINE void put_word(wv_builder *b, WValue v)
{
    if (WV_LIKELY(b->top != b->end))
        *b->top++ = v;
    else
        put_any_word(b, v);
}

void wv_put(wv_builder *b, WValue v) { put_word(b, v); }
void wv_put_double(wv_builder *b, double d) { put_word(b, wv_box_double(d)); }

void wv_put_int(wv_builder *b, int64_t i)
{
    WValue v = WV_NIL;
    if (WV_LIKELY(wv_box_int(i, &v) == WV_OK))
        put_word(b, v);
    else
        put_any_int(b, i);
}

/* wv_box_string_inline, with one load for the commonest lengths. */
WV_INLINE WValue put_inline_string(const char *bytes, size_t length)
{
    WValue v = WV_NIL;
    if (length < 4) {
        (void)wv_box_string_inline(bytes, length, &v);
        return v;
    }
    uint64_t text = wv_load32_le(bytes) | wv_byte_(bytes, length - 1);
    return WV_TAG_STRING_ | text * WV_ONE_(WV_STRING_BYTES_) | length * WV_ONE_(WV_STRING_MODE_);
}

void wv_put_string(wv_builder *b, const char *bytes, size_t length)
{
    WValue v = WV_NIL;
    if (length <= WV_INLINE_STRING_MAX)
        put_word(b, put_inline_string(bytes, length));
    else if (!wv_builder_wants_key(b) || !b->recalls_keys)
        (b->interns ? put_any_string : put_copied_string)(b, bytes, length);
    else if (wv_builder_recall_key(b, bytes, length, &v))
        put_word(b, v);
    else
        put_any_key(b, bytes, length);
}

void wv_put_bytes(wv_builder *b, const void *bytes, size_t length)
{
    if (wv_builder_has_room(b, 1))
        put_keep(b, wv_make_bytes(b->heap, bytes, length, b->top));
}

void wv_put_ints(wv_builder *b, const int64_t *in, size_t n)
{
    if (!wv_builder_has_room(b, n))
        return;
    wv_result made = wv_batch_make_ints(b->heap, in, n, b->top);
    b->top += made.count;
    if (made.status != WV_OK)
        wv_builder_fail(b, made.status, NULL);
}

void wv_put_doubles(wv_builder *b, const double *in, size_t n)
{
    if (!wv_builder_has_room(b, n))
        return;
    wv_batch_box_doubles(in, n, b->top);
    b->top += n;
}

WV_INLINE void put_begin(wv_builder *b, bool is_hash)
{
    if (WV_UNLIKELY(b->top == b->end || !wv_builder_open_quickly(b, is_hash)))
        put_any_begin(b, is_hash);
}

void wv_begin_array(wv_builder *b) { put_begin(b, false); }
void wv_begin_hash(wv_builder *b) { put_begin(b, true); }

void wv_end(wv_builder *b)
{
    WValue made = WV_NIL;
    bool is_array = b->key_bit == WV_BUILDER_NO_KEYS;
    if (WV_LIKELY(b->status == WV_OK &&
                  (is_array ? b->depth != 0 && wv_builder_close_quickly(b, false, &made)
                            : wv_builder_wants_key(b) && wv_builder_close_quickly(b, true, &made))))
        *b->top++ = made;
    else
        put_any_end(b);
}

/* Reading MessagePack into a builder. Nothing here trusts the bytes: a length is held against the
 * limits, and against the bytes that are left, before any memory is taken for it. */
#include "heap/builder.h"
#include "kernels/convert.h"
#include "msgpack/format.h"

/* Below this many bytes, keys repeat too little to be worth remembering. */
#define MPR_KEYS_FROM 512
/* Where there is no run, this many values go one by one before the next look. */
#define MPR_STRETCH 64

struct mpr_reader {
    const uint8_t *at, *end; /* after a failure, `at` is the start of the object at fault */
    struct wv_meter values, bytes;
    const char *cause;         /* of a failure, unless it is a limit's or the heap's */
    struct wv_arena_mark mark; /* before the top-level container at hand */
    bool is_too_deep;
    bool remembers_keys;
    wv_builder builder;
};

/* The loops keep these in registers. The reader and its builder have them only during calls. */
struct mpr_place {
    const uint8_t *at;
    WValue *top;
};

WV_INLINE wv_status mpr_refuse(struct mpr_reader *r, wv_status status, const char *cause)
{
    r->cause = cause;
    return status;
}

WV_INLINE wv_status mpr_truncated(struct mpr_reader *r)
{
    return mpr_refuse(r, WV_ERR_TRUNCATED, WV_MP_CUT);
}

/* Pays for an object with this many bytes of contents. */
WV_INLINE wv_status mpr_spend(struct mpr_reader *r, uint64_t bytes)
{
    return wv_charge(&r->bytes, bytes + WV_OBJECT_COST);
}

/* ---- Leaves ---- */

static WV_NOINLINE uint64_t mpr_last_bytes(const uint8_t *at, size_t left)
{
    uint64_t next = 0;
    for (size_t i = 1; i < left; i++)
        next |= (uint64_t)at[i] << (64 - 8 * i);
    return next;
}

/* Moves past an object's first byte and `size` more. */
WV_INLINE wv_status mpr_skip(struct mpr_reader *r, struct mpr_place *p, uint64_t size)
{
    if (WV_UNLIKELY(size >= (size_t)(r->end - p->at)))
        return mpr_truncated(r);
    p->at += 1 + size;
    return WV_OK;
}

WV_INLINE wv_status mpr_small_int(struct mpr_reader *r, struct mpr_place *p, size_t size, int64_t i,
                                  WValue *out)
{
    *out = WV_TAG_INT_ | ((uint64_t)i & WV_PAYLOAD_);
    return mpr_skip(r, p, size);
}

WV_INLINE wv_status mpr_int64(struct mpr_reader *r, struct mpr_place *p, uint64_t bits,
                              bool is_signed, WValue *out)
{
    bool negative = is_signed && bits > INT64_MAX;
    WV_TRY(mpr_skip(r, p, 8));
    if (WV_LIKELY((is_signed || bits <= INT64_MAX) && wv_box_int((int64_t)bits, out) == WV_OK))
        return WV_OK;
    uint64_t limb = negative ? 0 - bits : bits;
    WV_TRY(mpr_spend(r, sizeof limb));
    return wv_make_bigint(r->builder.heap, (wv_bigint){negative, 1, &limb}, out);
}

/* A string whose bytes follow `size` of length. */
WV_INLINE wv_status mpr_string(struct mpr_reader *r, struct mpr_place *p, size_t size,
                               uint64_t length, bool is_key, WValue *out)
{
    if (length > WV_INLINE_STRING_MAX)
        WV_TRY(mpr_spend(r, length));
    WV_TRY(mpr_skip(r, p, size + length));
    const char *bytes = (const char *)p->at - length;
    if (length <= WV_INLINE_STRING_MAX)
        return wv_box_string_inline(bytes, (size_t)length, out);
    if (!is_key || !r->remembers_keys)
        return r->builder.interns ? wv_intern_string(r->builder.heap, bytes, (size_t)length, out)
                                  : wv_builder_copy_string(&r->builder, bytes, (size_t)length, out);
    return wv_builder_recall_key(&r->builder, bytes, (size_t)length, out)
               ? WV_OK
               : wv_builder_make_key(&r->builder, bytes, (size_t)length, out);
}

/* A bin or an ext, at r->at. */
static WV_NOINLINE wv_status mpr_binary(struct mpr_reader *r, unsigned head, uint64_t next,
                                        WValue *out)
{
    struct mpr_place p = {r->at, NULL};
    bool is_ext = head >= WV_MP_EXT8;
    bool is_fixed = head >= WV_MP_FIXEXT1;
    size_t size = is_fixed ? 0 : 1U << (head - WV_MP_BIN8) % 3;
    uint64_t length = is_fixed ? 1U << (head - WV_MP_FIXEXT1) % 5 : next >> (64 - 8 * size);
    WV_TRY(mpr_spend(r, length));
    WV_TRY(mpr_skip(r, &p, size + is_ext + length));
    r->at = p.at;
    const uint8_t *bytes = p.at - length;
    wv_heap *heap = r->builder.heap;
    if (!is_ext)
        return wv_make_bytes(heap, bytes, (size_t)length, out);
    wv_status status = wv_mp_make_ext(heap, (int8_t)bytes[-1], bytes, (size_t)length, out);
    if (status == WV_ERR_CORRUPT)
        r->cause = (int8_t)bytes[-1] == WV_EXT_TIMESTAMP ? "the timestamp is not valid"
                                                         : "the ext's bytes are not valid";
    return status;
}

/* ---- Any object ---- */

static wv_status mpr_array(struct mpr_reader *r, size_t size, uint64_t n, WValue *out);
static wv_status mpr_map(struct mpr_reader *r, size_t size, uint64_t n, WValue *out);

WV_INLINE wv_status mpr_container(struct mpr_reader *r, struct mpr_place *p, bool is_map,
                                  size_t size, uint64_t n, WValue *out)
{
    r->at = p->at;
    r->builder.top = p->top;
    wv_status status = is_map ? mpr_map(r, size, n, out) : mpr_array(r, size, n, out);
    *p = (struct mpr_place){r->at, r->builder.top};
    return status;
}

/* `next` has the 8 bytes after `head`, highest first, or zeros where the input ends. */
WV_INLINE wv_status mpr_leaf(struct mpr_reader *r, struct mpr_place *p, unsigned head,
                             uint64_t next, bool is_key, WValue *out)
{
    size_t size = 0;
    switch (head) {
    case WV_MP_NIL: *out = WV_NIL; return mpr_skip(r, p, 0);
    case WV_MP_FALSE:
    case WV_MP_TRUE: *out = WV_FALSE + head - WV_MP_FALSE; return mpr_skip(r, p, 0);
    case WV_MP_FLOAT32:
        *out = wv_box_narrow_float((uint32_t)(next >> 32), 8, 23);
        return mpr_skip(r, p, 4);
    case WV_MP_FLOAT64: *out = wv_box_double_bits_(next); return mpr_skip(r, p, 8);
    case WV_MP_UINT8: return mpr_small_int(r, p, 1, (int64_t)(next >> 56), out);
    case WV_MP_UINT8 + 1: return mpr_small_int(r, p, 2, (int64_t)(next >> 48), out);
    case WV_MP_UINT8 + 2: return mpr_small_int(r, p, 4, (int64_t)(next >> 32), out);
    case WV_MP_INT8: return mpr_small_int(r, p, 1, (int64_t)next >> 56, out);
    case WV_MP_INT8 + 1: return mpr_small_int(r, p, 2, (int64_t)next >> 48, out);
    case WV_MP_INT8 + 2: return mpr_small_int(r, p, 4, (int64_t)next >> 32, out);
    case WV_MP_UINT8 + 3:
    case WV_MP_INT8 + 3: return mpr_int64(r, p, next, head > WV_MP_INT8, out);
    case WV_MP_STR8:
    case WV_MP_STR8 + 1:
    case WV_MP_STR8 + 2:
        size = 1U << (head - WV_MP_STR8);
        return mpr_string(r, p, size, next >> (64 - 8 * size), is_key, out);
    case WV_MP_NIL + 1: return mpr_refuse(r, WV_ERR_CORRUPT, "no object begins with the byte C1");
    default: {
        r->at = p->at;
        wv_status status = mpr_binary(r, head, next, out);
        p->at = r->at;
        return status;
    }
    }
}

/* Reads the object at p->at. After a failure p->at is the start of the one at fault. */
WV_INLINE wv_status mpr_value(struct mpr_reader *r, struct mpr_place *p, bool is_key, WValue *out)
{
    const uint8_t *start = p->at;
    size_t left = (size_t)(r->end - start);
    if (WV_UNLIKELY(left == 0))
        return mpr_truncated(r);
    unsigned head = *start;
    wv_status status = WV_OK;
    if (head - WV_MP_FIXSTR < 32) {
        size_t length = head - WV_MP_FIXSTR;
        if (length <= WV_INLINE_STRING_MAX && WV_LIKELY(left >= WV_MP_NUMBER_SIZE)) {
            *out = wv_string_from_word(wv_load64_le(start + 1), length);
            p->at += 1 + length;
            return WV_OK;
        }
        status = mpr_string(r, p, 0, length, is_key, out);
    } else if ((int8_t)head >= -32) {
        return mpr_small_int(r, p, 0, (int8_t)head, out);
    } else if (head < WV_MP_FIXSTR) {
        return mpr_container(r, p, head < WV_MP_FIXARRAY, 0, head % 16, out);
    } else {
        uint64_t next = WV_LIKELY(left >= WV_MP_NUMBER_SIZE) ? wv_load64_be(start + 1)
                                                             : mpr_last_bytes(start, left);
        if (WV_UNLIKELY(head >= WV_MP_ARRAY16))
            return mpr_container(r, p, head >= WV_MP_MAP16, 2U << head % 2,
                                 next >> (head % 2 != 0 ? 32 : 48), out);
        status = mpr_leaf(r, p, head, next, is_key, out);
    }
    if (WV_UNLIKELY(status != WV_OK))
        p->at = start;
    return status;
}

/* Reads runs for as long as there are any, `most` values at most, and returns how many. */
WV_INLINE size_t mpr_runs(const struct mpr_reader *r, struct mpr_place *p, size_t most, WValue *out)
{
    size_t done = 0;
    for (size_t run = WV_MP_RUN_MIN; run >= WV_MP_RUN_MIN && most - done >= WV_MP_RUN_MIN;
         done += run) {
        const uint8_t *at = p->at;
        run = wv_mp_read_run(&at, r->end, most - done, out + done);
        p->at = at;
    }
    return done;
}

/* ---- Containers ---- */

/* Opens the container at r->at, whose count takes `size` bytes. Each of its words is paid for twice
 * until it closes: in the heap, and on the builder's stack. */
WV_INLINE wv_status mpr_open(struct mpr_reader *r, bool is_map, size_t size, uint64_t words,
                             struct mpr_place *p)
{
    wv_builder *b = &r->builder;
    if (WV_UNLIKELY(b->depth == b->max_depth)) {
        r->is_too_deep = true;
        return WV_ERR_LIMIT;
    }
    WV_TRY(wv_charge(&r->values, words));
    WV_TRY(mpr_spend(r, 2 * sizeof(WValue) * words));
    if (WV_UNLIKELY(size + words >= (size_t)(r->end - r->at))) /* each takes a byte at least */
        return mpr_truncated(r);
    WV_TRY(wv_builder_reserve(b, (size_t)words));
    WV_TRY(wv_builder_open(b, is_map));
    if (b->depth == 1)
        r->mark = wv_arena_now(b->heap);
    *p = (struct mpr_place){r->at + 1 + size, b->top};
    return WV_OK;
}

WV_INLINE wv_status mpr_item(struct mpr_reader *r, struct mpr_place *p, bool is_key)
{
    WValue v = WV_NIL;
    WV_TRY(mpr_value(r, p, is_key, &v));
    *p->top++ = v;
    return WV_OK;
}

WV_INLINE wv_status mpr_close(struct mpr_reader *r, struct mpr_place p, bool is_map, uint64_t words,
                              wv_status status, WValue *out)
{
    r->at = p.at;
    r->builder.top = p.top;
    wv_refund(&r->bytes, sizeof(WValue) * words);
    WV_TRY(status);
    return wv_builder_close_as(&r->builder, is_map, out);
}

static wv_status mpr_array(struct mpr_reader *r, size_t size, uint64_t n, WValue *out)
{
    struct mpr_place p;
    wv_status status = WV_OK;
    WV_TRY(mpr_open(r, false, size, n, &p));
    for (size_t left = (size_t)n; left != 0 && status == WV_OK;) {
        size_t done = mpr_runs(r, &p, left, p.top);
        p.top += done;
        size_t stretch = wv_min_size(left - done, MPR_STRETCH);
        left -= done + stretch;
        for (; stretch != 0 && status == WV_OK; stretch--)
            status = mpr_item(r, &p, false);
    }
    return mpr_close(r, p, false, n, status, out);
}

static wv_status mpr_map(struct mpr_reader *r, size_t size, uint64_t n, WValue *out)
{
    struct mpr_place p;
    wv_status status = WV_OK;
    WV_TRY(mpr_open(r, true, size, 2 * n, &p));
    for (size_t left = (size_t)n; left != 0 && status == WV_OK; left--) {
        status = mpr_item(r, &p, true);
        if (WV_LIKELY(status == WV_OK))
            status = mpr_item(r, &p, false);
    }
    return mpr_close(r, p, true, 2 * n, status, out);
}

/* ---- The call ---- */

/* Leaves *whole after the last whole object. */
static wv_result mpr_all(struct mpr_reader *r, WValue *out, size_t capacity, const uint8_t **whole)
{
    struct mpr_place p = {r->at, r->builder.top};
    size_t count = 0;
    while (count < capacity && p.at != r->end) {
        size_t most = capacity - count < r->values.left ? capacity - count : (size_t)r->values.left;
        size_t done = mpr_runs(r, &p, most, out + count);
        count += done;
        r->values.left -= done;
        for (size_t end = count + wv_min_size(capacity - count, MPR_STRETCH);
             count < end && p.at != r->end; count++) {
            const uint8_t *start = p.at;
            WValue v = WV_NIL;
            wv_status status = wv_charge(&r->values, 1);
            if (WV_LIKELY(status == WV_OK))
                status = mpr_value(r, &p, false, &v);
            if (WV_UNLIKELY(status != WV_OK)) {
                r->at = p.at;
                *whole = start;
                return wv_result_of(status, count);
            }
            out[count] = v;
        }
    }
    *whole = p.at;
    return wv_result_of(WV_OK, count);
}

static WV_COLD wv_status mpr_give_up(struct mpr_reader *r, wv_result result, const uint8_t *src,
                                     wv_error *error)
{
    wv_builder *b = &r->builder;
    if (error != NULL) {
        error->message[0] = '\0';
        wv_builder_add_path(b, result.count, error);
        wv_error_add(error, ", byte %zu: %s", (size_t)(r->at - src), r->cause ? r->cause : "");
        if (r->is_too_deep)
            wv_error_add_limit(error, WV_LIMIT_DEPTH, b->max_depth);
        else if (r->values.ran_out)
            wv_error_add_limit(error, WV_LIMIT_VALUES, r->values.limit);
        else if (r->bytes.ran_out)
            wv_error_add_limit(error, WV_LIMIT_BYTES, r->bytes.limit);
        else if (r->cause == NULL)
            wv_error_add_status(error, b->heap, result.status);
    }
    if (b->depth != 0) /* a caller may try a cut object many times */
        wv_heap_take_back(b->heap, r->mark);
    return r->cause != NULL ? result.status : wv_refusal_to_read(result.status);
}

wv_result wv_msgpack_read(wv_heap *heap, const wv_msgpack_options *options, const void *src,
                          size_t size, size_t *used, WValue *out, size_t capacity)
{
    struct mpr_reader r; /* not zeroed: most of it is working memory */
    wv_allocator allocator;
    wv_status status = options != NULL ? WV_CHECK_RESERVED(options) : WV_OK;
    options = options != NULL ? options : &wv_mp_defaults;
    if (status == WV_OK)
        status = options->max_depth <= WV_MAX_DEPTH
                     ? wv_allocator_init(&allocator, options->allocator)
                     : WV_ERR_RANGE;
    *used = 0;
    if (status != WV_OK)
        return wv_result_of(wv_explain_options(options->error, status), 0);
    if (size == 0)
        return wv_result_of(WV_OK, 0);
    if (options->progress != NULL && wv_mp_must_wait(options->progress, src, size, options->error))
        return wv_result_of(WV_ERR_TRUNCATED, 0);

    r.at = src;
    r.end = r.at + size;
    r.values = wv_meter_of(options->max_values != 0 ? options->max_values : WV_DEFAULT_MAX_VALUES);
    r.bytes = wv_meter_of(options->max_bytes != 0 ? options->max_bytes : WV_DEFAULT_MAX_BYTES);
    r.is_too_deep = false;
    r.cause = NULL;
    wv_builder_init(&r.builder, heap, &allocator);
    wv_builder_set_no_interning(&r.builder, options->no_interning);
    r.remembers_keys = size >= MPR_KEYS_FROM;
    wv_builder_borrow(&r.builder);
    if (options->max_depth != 0)
        r.builder.max_depth = options->max_depth;

    const uint8_t *whole = NULL;
    wv_result result = mpr_all(&r, out, capacity, &whole);
    *used = (size_t)(whole - (const uint8_t *)src);
    if (result.status != WV_OK)
        result.status = mpr_give_up(&r, result, src, options->error);
    wv_builder_release(&r.builder);
    if (options->progress != NULL)
        wv_mp_note_progress(options->progress, result.status, *used, size);
    return result;
}

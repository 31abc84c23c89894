/* The words that a kernel leaves unconverted. Each family's file has its own copy of these loops,
 * so that data full of strings or pointers pays for no call but the callback's. */
#ifndef WV_LAYOUT_FINISH_H
#define WV_LAYOUT_FINISH_H

#include "heap/access.h"
#include "layout/layout.h"

/* A family gives these loops three functions.
 *
 * The first is a quick test that is true for most references, and for no other word. */
typedef bool wv_layout_test_fn(const struct wv_layout_call *call, uint64_t word);
/* The second converts any word, or leaves it alone and gives the reason. After WV_ERR_TYPE the
 * reason follows from the word's kind, or the WValue's type. */
typedef wv_status wv_layout_any_word_fn(struct wv_layout_call *call, enum wv_layout_op op,
                                        uint64_t *x);
/* The third gives the refusal of a word's kind: WV_OK if all of that kind import. */
typedef wv_status wv_layout_refusal_fn(struct wv_layout_call *call, uint64_t word);

/* Those, after the bytes in a word and whether words can hold strings. They travel as arguments,
 * since compilers do not always inline a call through a struct. */
#define WV_LAYOUT_RULES                                             \
    size_t size, bool has_strings, wv_layout_test_fn *is_reference, \
        wv_layout_any_word_fn *any_word, wv_layout_refusal_fn *refusal_of

/* The quick test of a family that notes where its references lie. */
WV_INLINE bool wv_layout_is_like_last(const struct wv_layout_call *call, uint64_t word)
{
    return wv_layout_spans(call->references[0], word);
}

/* ---- One word ---- */

/* wv_is_text, without the 64-bit constants, for which these loops have no registers to spare. */
WV_INLINE bool wv_layout_is_text(WValue v) { return v >> 48 == WV_TAG_STRING_ >> 48; }

/* Why a WValue that a layout has no word for is refused. */
WV_INLINE wv_status wv_layout_refuse_value(WValue v)
{
    /* By a text's low bits, which say whether it is inline. A branch would be hard to predict. */
    enum { IN = WV_ERR_NO_TWIN, OUT = WV_ERR_REFERENCE };
    static const uint8_t texts[16] = {IN, IN, IN, IN, IN,  IN,  IN,  IN,
                                      IN, IN, IN, IN, OUT, OUT, OUT, OUT};
    if (wv_layout_is_text(v))
        return (wv_status)texts[v % 16];
    return wv_is_object(v) ? WV_ERR_REFERENCE : WV_ERR_NO_TWIN;
}

/* wv_is_valid, with short cuts for what callbacks mostly supply. The valid strings and symbols that
 * share their low four bits are a span. */
WV_INLINE bool wv_layout_accepts_value(WValue v)
{
#define WV_LEAST_TEXT(mode) ((mode) == WV_STRING_MODE_HEAP_ ? WV_ONE_(WV_ADDRESS_) : 0)
#define WV_FIRSTS(mode)                                \
    WV_TAG_STRING_ + WV_LEAST_TEXT(mode) + 2 * (mode), \
        WV_TAG_STRING_ + WV_LEAST_TEXT(mode) + 2 * (mode) + 1
#define WV_SIZE(mode) ((WV_ADDRESS_ & ~WV_STRING_SPARE_(mode)) - WV_LEAST_TEXT(mode) + 1)
#define WV_SIZES(mode) WV_SIZE(mode), WV_SIZE(mode)
#define WV_MODES(F) {F(0), F(1), F(2), F(3), F(4), F(5), F(6), F(7)}
    static const uint64_t texts[2][16] = {WV_MODES(WV_FIRSTS), WV_MODES(WV_SIZES)};
    if (WV_LIKELY(v - texts[0][v % 16] < texts[1][v % 16]))
        return true;
    return wv_is_object(v) ? wv_subtag_ok_(wv_object_subtag(v)) : wv_is_valid(v);
}

/* The plain number in a callback's answer. */
WV_INLINE wv_status wv_layout_unbox_answer(const wv_heap *heap, enum wv_layout_op op, WValue v,
                                           uint64_t *x)
{
    if (op == WV_LAYOUT_UNBOX_DOUBLES)
        return wv_is_double(v) ? wv_layout_gives(v - WV_DOUBLE_BIAS_, x) : WV_ERR_TYPE;
    int64_t i = 0;
    WV_TRY(wv_read_int(heap, v, &i));
    return wv_layout_gives((uint64_t)i, x);
}

WV_INLINE wv_status wv_layout_ask(struct wv_layout_call *call, enum wv_layout_op op,
                                  wv_status reason, size_t index, uint64_t *x,
                                  wv_layout_test_fn *is_reference, wv_layout_refusal_fn *refusal_of)
{
    uint64_t word = op == WV_LAYOUT_BOX_DOUBLES ? wv_box_double_bits_(*x) : *x;
    uint64_t made = 0;
    WV_TRY(call->callback(call->context, reason, index, word, &made));
    bool is_valid = wv_layout_reads(op) ? wv_layout_accepts_value(made)
                                        : WV_LIKELY(is_reference(call, made)) ||
                                              refusal_of(call, made) != WV_ERR_MALFORMED;
    if (WV_UNLIKELY(!is_valid))
        return WV_ERR_MALFORMED;
    if (wv_layout_reads(op) && op != WV_LAYOUT_IMPORT)
        return wv_layout_unbox_answer(call->heap, op, made, x);
    return wv_layout_gives(made, x);
}

/* Is it one of the strings or pointers that real arrays are full of? */
WV_INLINE bool wv_layout_is_common(const struct wv_layout_call *call, enum wv_layout_op op,
                                   uint64_t x, bool has_strings, wv_layout_test_fn *is_reference)
{
    if (op == WV_LAYOUT_IMPORT)
        return is_reference(call, x);
    return op == WV_LAYOUT_EXPORT && !has_strings && wv_layout_is_text(x);
}

WV_INLINE wv_status wv_layout_settle_common(struct wv_layout_call *call, enum wv_layout_op op,
                                            size_t index, uint64_t *x,
                                            wv_layout_test_fn *is_reference,
                                            wv_layout_refusal_fn *refusal_of)
{
    wv_status reason = op == WV_LAYOUT_IMPORT ? WV_ERR_REFERENCE : wv_layout_refuse_value(*x);
    return wv_layout_ask(call, op, reason, index, x, is_reference, refusal_of);
}

/* Converts any word, by the callback if need be, or refuses it. */
WV_INLINE wv_status wv_layout_settle(struct wv_layout_call *call, enum wv_layout_op op,
                                     size_t index, uint64_t *x, wv_layout_test_fn *is_reference,
                                     wv_layout_any_word_fn *any_word,
                                     wv_layout_refusal_fn *refusal_of)
{
    wv_status status = any_word(call, op, x);
    if (WV_LIKELY(status == WV_OK))
        return WV_OK;
    if (status == WV_ERR_TYPE && op == WV_LAYOUT_EXPORT) {
        status = wv_layout_refuse_value(*x);
    } else if (status == WV_ERR_TYPE) {
        status = refusal_of(call, *x);
        if (op == WV_LAYOUT_IMPORT ? status == WV_OK : status != WV_ERR_MALFORMED)
            return WV_ERR_TYPE;
    }
    if (status == WV_ERR_REFERENCE || status == WV_ERR_NO_TWIN)
        return wv_layout_ask(call, op, status, index, x, is_reference, refusal_of);
    return status;
}

/* ---- Many words ---- */

WV_INLINE wv_result wv_layout_finish_staged(struct wv_layout_call *call, enum wv_layout_op op,
                                            size_t i, WV_LAYOUT_RULES)
{
    struct wv_layout_job *job = &call->job;
    const char *in = job->in;
    size_t width = wv_layout_out_width(op, size);
    wv_status status = WV_OK;
    size_t done = job->staged;
    for (uint64_t left = job->unconverted; left != 0; left &= left - 1) {
        size_t lane = (size_t)__builtin_ctzll(left);
        uint64_t x = wv_layout_load(in, i + lane, wv_layout_in_width(op, size));
        status = WV_LIKELY(wv_layout_is_common(call, op, x, has_strings, is_reference))
                     ? wv_layout_settle_common(call, op, i + lane, &x, is_reference, refusal_of)
                     : wv_layout_settle(call, op, i + lane, &x, is_reference, any_word, refusal_of);
        if (WV_UNLIKELY(status != WV_OK)) {
            done = lane;
            break;
        }
        wv_layout_store(job->staging, lane, width, x);
    }
    if (done == 1) /* as always from a scalar kernel */
        memcpy(job->out + i * width, job->staging, width);
    else
        memcpy(job->out + i * width, job->staging, done * width);
    return wv_result_of(status, i + done);
}

/* The common words have a loop of their own, which a run of them goes round with a single jump. */
WV_INLINE wv_result wv_layout_step_through(struct wv_layout_call *call, enum wv_layout_op op,
                                           size_t i, size_t end, WV_LAYOUT_RULES)
{
    const char *in = call->job.in;
    char *out = call->job.out;
    for (; i < end; i++) {
        uint64_t x = wv_layout_load(in, i, wv_layout_in_width(op, size));
        while (wv_layout_is_common(call, op, x, has_strings, is_reference)) {
            wv_status status = wv_layout_settle_common(call, op, i, &x, is_reference, refusal_of);
            if (WV_UNLIKELY(status != WV_OK))
                return wv_result_of(status, i);
            wv_layout_store(out, i, wv_layout_out_width(op, size), x);
            if (WV_UNLIKELY(++i == end))
                return wv_result_of(WV_OK, end);
            x = wv_layout_load(in, i, wv_layout_in_width(op, size));
        }
        wv_status status = wv_layout_settle(call, op, i, &x, is_reference, any_word, refusal_of);
        if (WV_UNLIKELY(status != WV_OK))
            return wv_result_of(status, i);
        wv_layout_store(out, i, wv_layout_out_width(op, size), x);
    }
    return wv_result_of(WV_OK, end);
}

/* Defines a family's `finish` and `step`, given its WV_LAYOUT_RULES. */
#define WV_LAYOUT_LOOPS(linkage, family, ...)                                           \
    linkage wv_result family##_finish(struct wv_layout_call *call, size_t i)            \
    {                                                                                   \
        if (call->job.op == WV_LAYOUT_IMPORT)                                           \
            return wv_layout_finish_staged(call, WV_LAYOUT_IMPORT, i, __VA_ARGS__);     \
        if (call->job.op == WV_LAYOUT_EXPORT)                                           \
            return wv_layout_finish_staged(call, WV_LAYOUT_EXPORT, i, __VA_ARGS__);     \
        return wv_layout_finish_staged(call, call->job.op, i, __VA_ARGS__);             \
    }                                                                                   \
    linkage wv_result family##_step(struct wv_layout_call *call, size_t i, size_t end)  \
    {                                                                                   \
        if (call->job.op == WV_LAYOUT_IMPORT)                                           \
            return wv_layout_step_through(call, WV_LAYOUT_IMPORT, i, end, __VA_ARGS__); \
        return wv_layout_step_through(call, WV_LAYOUT_EXPORT, i, end, __VA_ARGS__);     \
    }

#endif

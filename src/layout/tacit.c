#include "scalar/tacit.h"
#include "layout/finish.h"

static const struct wv_layout_kind tacit_kinds[] = {
    [WV_TACIT_KIND_NUMBER_REF] = {"number-ref", WV_ERR_REFERENCE},
    [WV_TACIT_KIND_INT] = {"int", WV_OK},
    [WV_TACIT_KIND_CODE] = {"code", WV_ERR_REFERENCE},
    [WV_TACIT_KIND_STRING] = {"string", WV_ERR_REFERENCE},
    [WV_TACIT_KIND_BUFFER] = {"buffer", WV_ERR_REFERENCE},
    [WV_TACIT_KIND_VIEW] = {"view", WV_ERR_REFERENCE},
    [WV_TACIT_KIND_RESERVED] = {"reserved", WV_ERR_NO_TWIN},
    [WV_TACIT_KIND_TUPLE] = {"tuple", WV_ERR_NO_TWIN},
    [WV_TACIT_KIND_NUMBER] = {"number", WV_OK},
    [WV_TACIT_KIND_NIL] = {"nil", WV_OK},
    [WV_TACIT_KIND_INVALID] = {"invalid", WV_ERR_MALFORMED},
};

WV_INLINE int tacit_kind_of(const wv_layout *layout, uint64_t wide)
{
    uint32_t word = (uint32_t)wide;
    (void)layout;
    if (word != wide)
        return WV_TACIT_KIND_INVALID;
    if (wv_tacit_is_number(word))
        return WV_TACIT_KIND_NUMBER;
    if ((word & WV_TACIT_NAN_) != WV_TACIT_NAN_)
        return WV_TACIT_KIND_INVALID;
    if (wv_tacit_is_int(word))
        return word == WV_TACIT_NIL ? WV_TACIT_KIND_NIL : WV_TACIT_KIND_INT;
    wv_tacit_tagged tagged = wv_tacit_unbox_tagged(word);
    bool is_reserved = word > WV_TACIT_MAGNITUDE_ || tagged.segment > WV_TACIT_SEGMENT_HEAP ||
                       tagged.kind == WV_TACIT_KIND_INT;
    return is_reserved ? WV_TACIT_KIND_RESERVED : tagged.kind;
}

WV_INLINE wv_status tacit_any_word(struct wv_layout_call *call, enum wv_layout_op op, uint64_t *x)
{
    return wv_tacit_word(&call->job.mode, op, x);
}

WV_NOINLINE static wv_status tacit_refusal_of(struct wv_layout_call *call, uint64_t word)
{
    wv_status refusal = tacit_kinds[tacit_kind_of(call->layout, word)].refusal;
    uint64_t first = word & ~(uint64_t)WV_TACIT_VALUE_;
    if (refusal == WV_ERR_REFERENCE &&
        first != WV_TACIT_NAN_) /* then so is any value under this tag */
        call->references[0] = (struct wv_layout_span){first, (uint64_t)WV_TACIT_VALUE_ + 1};
    return refusal;
}

WV_LAYOUT_LOOPS(static, tacit, 4, false, wv_layout_is_like_last, tacit_any_word, tacit_refusal_of)

const wv_layout wv_layout_tacit = {
    .name = "tacit",
    .word_size = 4,
    WV_LAYOUT_KINDS(tacit_kinds),
    .family = WV_KINDS_TACIT,
    .convert = wv_tacit_convert,
    .kind_of = tacit_kind_of,
    .finish = tacit_finish,
    .step = tacit_step,
};

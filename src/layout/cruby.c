/* CRuby. Release 3.2 moved nil and undef, and nothing else. */
#include "scalar/cruby.h"
#include "layout/finish.h"

static const struct wv_layout_kind cruby_kinds[] = {
    [WV_CRUBY_KIND_FIXNUM] = {"fixnum", WV_OK},
    [WV_CRUBY_KIND_FLONUM] = {"flonum", WV_OK},
    [WV_CRUBY_KIND_BOOL] = {"bool", WV_OK},
    [WV_CRUBY_KIND_NIL] = {"nil", WV_OK},
    [WV_CRUBY_KIND_UNDEF] = {"undef", WV_ERR_NO_TWIN},
    [WV_CRUBY_KIND_SYMBOL] = {"symbol", WV_ERR_REFERENCE},
    [WV_CRUBY_KIND_OBJECT] = {"object", WV_ERR_REFERENCE},
    [WV_CRUBY_KIND_INVALID] = {"invalid", WV_ERR_MALFORMED},
};

#define CRUBY_NIL_WORD 0x04
#define CRUBY_UNDEF_WORD 0x24
#define CRUBY_3_1_NIL_WORD 0x08
#define CRUBY_3_1_UNDEF_WORD 0x34

WV_INLINE bool cruby_is_object(uint64_t word) { return word % 8 == 0 && WV_LIKELY(word >= 0x10); }

static int cruby_kind_of(const wv_layout *layout, uint64_t word)
{
    uint64_t nil = layout->mode.cruby_nil;
    if (wv_cruby_is_fixnum(word))
        return WV_CRUBY_KIND_FIXNUM;
    if (wv_cruby_is_flonum(word))
        return WV_CRUBY_KIND_FLONUM;
    if (cruby_is_object(word))
        return WV_CRUBY_KIND_OBJECT;
    if (word == WV_CRUBY_FALSE || word == WV_CRUBY_TRUE)
        return WV_CRUBY_KIND_BOOL;
    if (word == nil)
        return WV_CRUBY_KIND_NIL;
    if (word == (nil == CRUBY_NIL_WORD ? CRUBY_UNDEF_WORD : CRUBY_3_1_UNDEF_WORD))
        return WV_CRUBY_KIND_UNDEF;
    return (word & 0xFF) == WV_CRUBY_SYMBOL_BYTE ? WV_CRUBY_KIND_SYMBOL : WV_CRUBY_KIND_INVALID;
}

/* A fixnum too wide for a WValue's int is a BigInt, and goes back to being a fixnum. */
WV_NOINLINE static wv_status cruby_import_bigint(wv_heap *heap, uint64_t word, WValue *out)
{
    return wv_make_int(heap, wv_cruby_unbox_fixnum(word), out);
}

WV_NOINLINE static bool cruby_export_bigint(const wv_heap *heap, WValue v, uint64_t *out)
{
    int64_t i = 0;
    return wv_read_int(heap, v, &i) == WV_OK && wv_cruby_box_fixnum(i, out) == WV_OK;
}

WV_INLINE bool cruby_is_reference(const struct wv_layout_call *call, uint64_t word)
{
    (void)call;
    return cruby_is_object(word);
}

WV_INLINE wv_status cruby_any_word(struct wv_layout_call *call, enum wv_layout_op op, uint64_t *x)
{
    if (op != WV_LAYOUT_IMPORT && wv_layout_reads(op) && cruby_is_object(*x))
        return WV_ERR_REFERENCE; /* which may be a number */
    wv_status status = wv_cruby_word(&call->job.mode, op, x);
    if (WV_UNLIKELY(status == WV_ERR_NEEDS_HEAP)) {
        WValue made = WV_NIL;
        WV_TRY(cruby_import_bigint(call->heap, *x, &made));
        return wv_layout_gives(made, x);
    }
    if (op == WV_LAYOUT_EXPORT && status == WV_ERR_TYPE && call->heap != NULL &&
        wv_has_subtag(*x, WV_SUBTAG_BIGINT)) {
        uint64_t word = 0;
        return cruby_export_bigint(call->heap, *x, &word) ? wv_layout_gives(word, x) : status;
    }
    return status;
}

WV_NOINLINE static wv_status cruby_refusal_of(struct wv_layout_call *call, uint64_t word)
{
    return cruby_kinds[cruby_kind_of(call->layout, word)].refusal;
}

WV_LAYOUT_LOOPS(static, cruby, 8, false, cruby_is_reference, cruby_any_word, cruby_refusal_of)

#define CRUBY_LAYOUT(layout_name, nil) \
    {.name = (layout_name),            \
     .word_size = 8,                   \
     .mode.cruby_nil = (nil),          \
     WV_LAYOUT_KINDS(cruby_kinds),     \
     .family = WV_KINDS_CRUBY,         \
     .convert = wv_cruby_convert,      \
     .kind_of = cruby_kind_of,         \
     .finish = cruby_finish,           \
     .step = cruby_step}

const wv_layout wv_layout_cruby = CRUBY_LAYOUT("cruby", CRUBY_NIL_WORD);
const wv_layout wv_layout_cruby_3_1 = CRUBY_LAYOUT("cruby-3.1", CRUBY_3_1_NIL_WORD);

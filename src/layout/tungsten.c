/* The Tungsten runtime, whose words have moved on from version 3.0. */
#include "layout/tungsten.h"
#include "layout/finish.h"
#include "scalar/nanbox.h"
#include "scalar/tungsten.h"

/* Names alone: whether a word imports depends on its fields too. */
static const struct wv_layout_kind tungsten_kinds[] = {
    [WV_TUNGSTEN_NIL] = {.name = "nil"},
    [WV_TUNGSTEN_BOOL] = {.name = "bool"},
    [WV_TUNGSTEN_UNDEF] = {.name = "undef"},
    [WV_TUNGSTEN_MEMO_MISS] = {.name = "memo-miss"},
    [WV_TUNGSTEN_OBJECT] = {.name = "object"},
    [WV_TUNGSTEN_DOUBLE] = {.name = "double"},
    [WV_TUNGSTEN_VEC2] = {.name = "vec2"},
    [WV_TUNGSTEN_VEC3] = {.name = "vec3"},
    [WV_TUNGSTEN_ARRAY] = {.name = "array"},
    [WV_TUNGSTEN_ENDPOINT] = {.name = "endpoint"},
    [WV_TUNGSTEN_INSTANT] = {.name = "instant"},
    [WV_TUNGSTEN_STRING] = {.name = "string"},
    [WV_TUNGSTEN_SYMBOL] = {.name = "symbol"},
    [WV_TUNGSTEN_INT] = {.name = "int"},
    [WV_TUNGSTEN_BIGINT] = {.name = "bigint"},
    [WV_TUNGSTEN_TOKEN] = {.name = "token"},
    [WV_TUNGSTEN_LEXCHAR] = {.name = "lexchar"},
    [WV_TUNGSTEN_SLICE] = {.name = "slice"},
    [WV_TUNGSTEN_CHAR] = {.name = "char"},
    [WV_TUNGSTEN_DECIMAL] = {.name = "decimal"},
    [WV_TUNGSTEN_CURRENCY] = {.name = "currency"},
    [WV_TUNGSTEN_QUANTITY] = {.name = "quantity"},
    [WV_TUNGSTEN_COLOR] = {.name = "color"},
    [WV_TUNGSTEN_COMPLEX] = {.name = "complex"},
    [WV_TUNGSTEN_RATIONAL] = {.name = "rational"},
    [WV_TUNGSTEN_NODE] = {.name = "node"},
    [WV_TUNGSTEN_DATE] = {.name = "date"},
    [WV_TUNGSTEN_IPV4] = {.name = "ipv4"},
    [WV_TUNGSTEN_NODE_LIST] = {.name = "node-list"},
    [WV_TUNGSTEN_LOCATION] = {.name = "location"},
    [WV_TUNGSTEN_FILE_OFFSET] = {.name = "file-offset"},
    [WV_TUNGSTEN_RANGE] = {.name = "range"},
    [WV_TUNGSTEN_DURATION] = {.name = "duration"},
    [WV_TUNGSTEN_INVALID] = {.name = "invalid"},
};

static int tungsten_kind_of(const wv_layout *layout, uint64_t word)
{
    (void)layout;
    uint64_t spare = word;
    return wv_tungsten_import(&spare) == WV_ERR_MALFORMED ? WV_TUNGSTEN_INVALID
                                                          : (int)wv_tungsten_tagged_kind(word);
}

static size_t tungsten_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return (wv_layout_is_boxed(job->op) ? wv_tungsten_convert : wv_nanbox_convert)(job, i, end);
}

/* The low four bits of a word, and those of its tag, say which span of references it could be in.
 * That needs no branch, which a mix of strings, arrays and hashes would mispredict. */
WV_INLINE bool tungsten_is_reference(const struct wv_layout_call *call, uint64_t word)
{
    /* clang-format off */
#define TUNGSTEN_TWICE(x) x, x
#define TUNGSTEN_TWELVE(x) x, x, x, x, x, x, x, x, x, x, x, x
#define TUNGSTEN_ALL(x) {TUNGSTEN_TWELVE(x), TUNGSTEN_TWICE(x), TUNGSTEN_TWICE(x)}
    static const uint64_t firsts[16] = {
        [0x0] = WV_ONE_(WV_ADDRESS_), [0x4] = WV_TAG_(0xFFF4, 0, 0),
        [0x9] = WV_TAG_STRING_,       [0xB] = WV_TAG_(0xFFFB, 0, 0)};
    /* A span has 2^bits - 1 words. Those at the highest addresses are left to the slower test. */
    static const uint8_t bits[16][16] = {
        [0x0] = {TUNGSTEN_TWICE(47), TUNGSTEN_TWICE(0), TUNGSTEN_TWELVE(47)},
        [0x4] = TUNGSTEN_ALL(48),
        [0x9] = {TUNGSTEN_TWELVE(0), TUNGSTEN_TWICE(WV_TUNGSTEN_SLAB_BITS), TUNGSTEN_TWICE(48)},
        [0xB] = TUNGSTEN_ALL(48)};
    /* clang-format on */
    (void)call;
    size_t row = (word >> 48) % 16;
    return word - firsts[row] < (UINT64_C(1) << bits[row][word % 16]) - 1;
}

WV_INLINE wv_status tungsten_any_word(struct wv_layout_call *call, enum wv_layout_op op,
                                      uint64_t *x)
{
    if (op == WV_LAYOUT_EXPORT && wv_layout_is_text(*x) && wv_layout_accepts_value(*x))
        return wv_string_mode_of(*x) == WV_STRING_INLINE ? WV_OK : WV_ERR_REFERENCE;
    if (wv_layout_is_boxed(op)) {
        if (WV_LIKELY(wv_tungsten_word(&call->job.mode, op, x) == WV_OK))
            return WV_OK;
        uint64_t word = *x; /* so that *x can stay in a register */
        WV_TRY((op == WV_LAYOUT_IMPORT ? wv_tungsten_import : wv_tungsten_export)(&word));
        return wv_layout_gives(word, x);
    }
    if (op == WV_LAYOUT_UNBOX_DOUBLES && wv_tungsten_tagged_kind(*x) == WV_TUNGSTEN_DOUBLE)
        *x = wv_box_double_bits_(*x - WV_DOUBLE_BIAS_);
    return wv_nanbox_word(&call->job.mode, op, x);
}

WV_NOINLINE static wv_status tungsten_refusal_of(struct wv_layout_call *call, uint64_t word)
{
    (void)call;
    return wv_tungsten_import(&word);
}

WV_LAYOUT_LOOPS(static, tungsten, 8, true, tungsten_is_reference, tungsten_any_word,
                tungsten_refusal_of)

const wv_layout wv_layout_tungsten = {
    .name = "tungsten",
    .word_size = 8,
    .mode.nanbox = {.double_bias = WV_DOUBLE_BIAS_,
                    .nan = WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_,
                    .nan_mask = UINT64_MAX,
                    .has_ints = true,
                    .least_int = WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_),
                    .int_count = WV_PAYLOAD_ + 1,
                    .singletons = {WV_NIL, WV_FALSE, WV_TRUE, WV_UNDEF}},
    WV_LAYOUT_KINDS(tungsten_kinds),
    .family = WV_KINDS_TUNGSTEN,
    .convert = tungsten_convert,
    .kind_of = tungsten_kind_of,
    .finish = tungsten_finish,
    .step = tungsten_step,
};

/* Reading runs of simple objects without a branch on the type.
 *
 * Each is turned into its word by the same few steps, and its first byte picks the constants for
 * them. This takes a steady time for each, where a switch is quicker on one type and far slower on
 * a mix. */
#include "msgpack/format.h"

/* After this many, it looks again whether the objects are mixed. */
#define SIMPLE_MIX_MAX 512

struct simple_form {
    /* The number is the top bits of the 8 bytes after the first, or from it on for a fixint. */
    uint8_t skip, shift;
    uint64_t sign;
    /* It needs more care unless ((number + offset) & tested) <= limit. */
    uint64_t offset, tested, limit;
    /* The word is `base`, plus the bits `kept` of the number, plus the bits `text` of the bytes. */
    uint64_t base, kept, text;
};

/* clang-format off */
#define SIMPLE_INT(skip, bits, sign) {skip, 64 - (bits), (uint64_t)(sign) << ((bits) - 1), \
    (sign) ? WV_HALF_(WV_PAYLOAD_) : 0, UINT64_MAX, (sign) ? WV_PAYLOAD_ : WV_PAYLOAD_ / 2, \
    WV_TAG_INT_, WV_PAYLOAD_, 0}
#define SIMPLE_STRING(length) {.base = WV_TAG_STRING_ | (length) * WV_ONE_(WV_STRING_MODE_), \
    .text = (UINT64_C(1) << 8 * (length)) - 1}

/* Where each group begins in the table of forms. A fixint's is first. */
enum { SIMPLE_U8 = 1, SIMPLE_I8 = 5, SIMPLE_DOUBLE = 9, SIMPLE_NIL = 10, SIMPLE_FALSE = 11,
       SIMPLE_TRUE = 12, SIMPLE_STR = 13, SIMPLE_NONE = 19 };

static const struct simple_form simple_forms[] = {
    SIMPLE_INT(0, 8, 1),
    SIMPLE_INT(1, 8, 0), SIMPLE_INT(1, 16, 0), SIMPLE_INT(1, 32, 0), SIMPLE_INT(1, 64, 0),
    SIMPLE_INT(1, 8, 1), SIMPLE_INT(1, 16, 1), SIMPLE_INT(1, 32, 1), SIMPLE_INT(1, 64, 1),
    {1, .tested = WV_DOUBLE_MAGNITUDE_, WV_DOUBLE_EXPONENT_, WV_DOUBLE_BIAS_, UINT64_MAX},
    {.base = WV_NIL}, {.base = WV_FALSE}, {.base = WV_TRUE},
    SIMPLE_STRING(0), SIMPLE_STRING(1), SIMPLE_STRING(2), SIMPLE_STRING(3), SIMPLE_STRING(4),
    SIMPLE_STRING(5),
    {.tested = UINT64_MAX}}; /* a first byte other than 0 fails this */

#define SIMPLE_2 {SIMPLE_NONE, 0}, {SIMPLE_NONE, 0}
#define SIMPLE_8 SIMPLE_2, SIMPLE_2, SIMPLE_2, SIMPLE_2

/* By first byte: the form, and how many bytes follow. The rest are fixints. */
static const struct { uint8_t form, size; } simple_heads[256] = {
    [WV_MP_FIXMAP] = SIMPLE_8, SIMPLE_8, SIMPLE_8, SIMPLE_8,
    [WV_MP_FIXSTR] = {SIMPLE_STR, 0}, {SIMPLE_STR + 1, 1}, {SIMPLE_STR + 2, 2}, {SIMPLE_STR + 3, 3},
        {SIMPLE_STR + 4, 4}, {SIMPLE_STR + 5, 5}, SIMPLE_2, SIMPLE_8, SIMPLE_8, SIMPLE_8,
    [WV_MP_NIL] = {SIMPLE_NIL, 0}, {SIMPLE_NONE, 0}, {SIMPLE_FALSE, 0}, {SIMPLE_TRUE, 0},
    [WV_MP_BIN8] = SIMPLE_2, SIMPLE_2, SIMPLE_2, {SIMPLE_NONE, 0},
    [WV_MP_FLOAT64] = {SIMPLE_DOUBLE, 8},
    [WV_MP_UINT8] = {SIMPLE_U8, 1}, {SIMPLE_U8 + 1, 2}, {SIMPLE_U8 + 2, 4}, {SIMPLE_U8 + 3, 8},
    [WV_MP_INT8] = {SIMPLE_I8, 1}, {SIMPLE_I8 + 1, 2}, {SIMPLE_I8 + 2, 4}, {SIMPLE_I8 + 3, 8},
    [WV_MP_FIXEXT1] = SIMPLE_8, SIMPLE_2, SIMPLE_2};
/* clang-format on */

/* Do the next few objects all have one form? */
static bool simple_is_uniform(const uint8_t *at)
{
    unsigned form = simple_heads[*at].form;
    size_t stride = 1U + simple_heads[*at].size;
    unsigned differences = 0;
    for (size_t i = 1; i < 8; i++)
        differences |= simple_heads[at[i * stride]].form ^ form;
    return differences == 0;
}

static size_t simple_read_mix(const uint8_t **place, size_t n, WValue *out)
{
    const uint8_t *at = *place;
    size_t i = 0;
    for (; i < n; i++) {
        const struct simple_form *f = &simple_forms[simple_heads[*at].form];
        uint64_t number = (wv_load64_be(at + f->skip) >> f->shift ^ f->sign) - f->sign;
        if (WV_UNLIKELY(((number + f->offset) & f->tested) > f->limit))
            break;
        WValue v = f->base + (number & f->kept) +
                   ((wv_load64_le(at + 1) & f->text) << WV_SHIFT(WV_STRING_BYTES_));
        at += 1 + simple_heads[*at].size;
        out[i] = v;
    }
    *place = at;
    return i;
}

size_t wv_mp_read_run(const uint8_t **at, const uint8_t *end, size_t most, WValue *out)
{
    most = wv_min_size(most, (size_t)(end - *at) / WV_MP_NUMBER_SIZE);
    if (most < WV_MP_RUN_MIN)
        return 0;
    if (!simple_is_uniform(*at))
        return simple_read_mix(at, wv_min_size(most, SIMPLE_MIX_MAX), out);
    size_t done = **at == WV_MP_FLOAT64 ? wv_msgpack_kernels()->read_doubles(*at, most, out) : 0;
    *at += WV_MP_NUMBER_SIZE * done;
    return done;
}

/* What only a caller's own types need. A stream's types were made for its values, and come with
 * their dictionaries. */
#include "ops/operand.h"
#include "table/fill.h"
#include "table/numbers.h"

#include <wvcodec/ops.h>

/* No cell holds a number that is scaled by more tens than this, nor has a double more places. */
#define GIVEN_TENS_MAX 80
#define GIVEN_PLACES_MAX 1074

/* ---- Dictionaries ---- */

struct given_entries {
    WValue *values;
    size_t count;
    uint32_t *slots; /* a hash table of their numbers, counted from 1 */
    size_t mask;
};

static wv_status given_number_entry(const wv_heap *heap, struct given_entries *e, WValue v,
                                    size_t *number)
{
    uint64_t slot = 0;
    bool is_same = false;
    WV_TRY(wv_hash(heap, v, wv_heap_seed(heap), &slot));
    for (; e->slots[slot & e->mask] != 0; slot++) {
        *number = e->slots[slot & e->mask] - 1;
        WV_TRY(wv_same(heap, v, heap, e->values[*number], &is_same));
        if (is_same)
            return WV_OK;
    }
    e->values[ *number = e->count++] = v;
    e->slots[slot & e->mask] = (uint32_t)e->count;
    return WV_OK;
}

wv_status wv_fill_dictionary(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words,
                             char *cells)
{
    struct wv_scratch *scratch = w->tree.split.scratch;
    const struct wv_arrow_format *format = &step.path->type->format;
    struct given_entries e = {0};
    struct wv_fill_step *entries = NULL;
    uint64_t slots = 2;
    while (slots < 2 * (uint64_t)step.rows.count)
        slots *= 2;
    WV_TAKE(scratch, e.values, step.rows.count);
    WV_TAKE(scratch, e.slots, slots);
    memset(e.slots, 0, (size_t)slots * sizeof *e.slots);
    e.mask = (size_t)slots - 1;
    for (size_t i = 0, number = 0; i < step.rows.count; i++) {
        WV_TRY(given_number_entry(w->tree.split.heap, &e, words[i], &number));
        if (!wv_integer_holds(format->width, format->is_unsigned, (int64_t)number))
            return wv_walk_fail(w, WV_FAULT_KIND);
        wv_store_integer(cells + wv_row_of(step.rows, i) * format->width, format->width, number);
    }
    if (e.count == 0)
        return WV_OK;
    WV_TRY(wv_fill_add_steps(w, 1, &entries));
    *entries = (struct wv_fill_step){step.path->items, .rows = {e.count, e.count, NULL},
                                     .out = step.out->dictionary};
    WV_TAKE(scratch, entries->column, 1);
    *entries->column = wv_column_of(&w->tree, e.values, e.count);
    return WV_OK;
}

/* ---- Numbers ---- */

/* Gives a finite number as digits * 10^tens. As in a column of decimals, a double counts as its
 * shortest digits, unless it is so large that it is plainly a whole number. */
static bool given_read_number(const wv_heap *heap, WValue v, wv_wide *digits, int64_t *tens)
{
    wv_operand x;
    struct wv_number128 shortest;
    int twos = 0;
    *tens = 0;
    if (wv_is_double(v)) {
        uint64_t bits = v - WV_DOUBLE_BIAS_;
        uint64_t mantissa = wv_double_parts(bits, &twos);
        if (!wv_read_number128(heap, v, &shortest))
            return false;
        wv_wide_set(digits, shortest.negative, twos > 0 ? mantissa : shortest.limbs[0]);
        wv_wide_multiply_power(digits, 2, twos > 0 ? (uint64_t)twos : 0);
        *tens = twos > 0 ? 0 : shortest.scale;
        return true;
    }
    if (wv_operand_open(heap, v, &x) != WV_OK)
        return false;
    if (x.extension == WV_EXTENSION_DECIMAL) {
        struct wv_standard wide = wv_operand_standard(&x);
        wv_wide_set_flat(digits, wide.bytes, wide.length);
        *tens = wide.scale;
        return true;
    }
    if (!wv_kind_is_plain(x.kind))
        return false;
    wv_operand_digits(&x, digits);
    *tens = x.number.scale;
    return true;
}

/* Multiplies by base^exponent, unless that leaves a fraction or far more than a cell holds. */
static bool given_scale(wv_wide *x, uint32_t base, int64_t exponent)
{
    for (; exponent < 0 && x->count != 0; exponent++) {
        if (wv_wide_divide(x, base) != 0)
            return false;
    }
    if (x->count != 0 && exponent > GIVEN_TENS_MAX)
        return false;
    wv_wide_multiply_power(x, base, x->count != 0 ? (uint64_t)exponent : 0);
    return true;
}

static bool given_narrow(const wv_wide *x, uint64_t limbs[WV_CELL_LIMBS_MAX], wv_bigint *out)
{
    *out = (wv_bigint){.negative = x->negative, .limbs = limbs, .count = (x->count + 1) / 2};
    memset(limbs, 0, WV_CELL_LIMBS_MAX * sizeof *limbs);
    for (size_t k = 0; k < x->count && out->count <= WV_CELL_LIMBS_MAX; k++)
        limbs[k / 2] |= (uint64_t)x->limbs[k] << k % 2 * 32;
    return out->count <= WV_CELL_LIMBS_MAX;
}

/* digits * 10^tens is (digits * 5^tens) * 2^tens, and a double needs the first to be whole. */
static bool given_store_float(wv_wide *digits, int64_t tens, size_t width, void *cell)
{
    uint64_t limbs[WV_CELL_LIMBS_MAX];
    wv_bigint whole;
    WValue word = WV_DOUBLE_BIAS_;
    if (digits->count == 0)
        return wv_store_float(cell, width, 0);
    if (tens < -GIVEN_PLACES_MAX || !given_scale(digits, 5, tens) ||
        !given_narrow(digits, limbs, &whole) || !wv_bigint_to_double(whole, &word))
        return false;
    uint64_t bits = word - WV_DOUBLE_BIAS_;
    return wv_get_(bits, WV_DOUBLE_EXPONENT_) + tens > 0 &&
           wv_store_float(cell, width, bits + (uint64_t)tens * WV_ONE_(WV_DOUBLE_EXPONENT_));
}

static bool given_has_precision(wv_wide *digits, const char *format)
{
    int32_t precision = 0;
    format += strlen("d:");
    (void)wv_arrow_parse_number(&format, &precision);
    for (; precision >= 9 && digits->count != 0; precision -= 9)
        (void)wv_wide_divide(digits, 1000000000);
    for (; precision > 0 && digits->count != 0; precision--)
        (void)wv_wide_divide(digits, 10);
    return digits->count == 0;
}

static WV_NOINLINE bool given_store_number(const wv_heap *heap, const struct wv_declared *type,
                                           WValue v, void *cell)
{
    const struct wv_arrow_format *format = &type->format;
    uint64_t limbs[WV_CELL_LIMBS_MAX];
    wv_wide digits;
    wv_bigint whole;
    int64_t tens = 0;
    if (!given_read_number(heap, v, &digits, &tens))
        return false;
    if (format->layout == WV_ARROW_FLOAT)
        return given_store_float(&digits, tens, format->width, cell);
    return given_scale(&digits, 10, tens - format->parameter) &&
           given_narrow(&digits, limbs, &whole) && !(format->is_unsigned && whole.negative) &&
           wv_store_wide(whole, format->width, format->is_unsigned,
                         format->layout == WV_ARROW_INTEGER128, cell) &&
           (format->layout != WV_ARROW_DECIMAL || given_has_precision(&digits, type->arrow.format));
}

bool wv_store_given(const wv_heap *heap, const struct wv_declared *type, WValue v, void *cell)
{
    enum wv_arrow_layout layout = type->format.layout;
    if (layout != WV_ARROW_DECIMAL && wv_store_value(heap, &type->format, type->kind, v, cell))
        return true;
    bool has_numbers =
        layout >= WV_ARROW_INTEGER && layout <= WV_ARROW_DECIMAL && type->kind != WV_KIND_BOOL;
    /* A double that a narrower float does not equal would pass by its digits. */
    return has_numbers && !(layout == WV_ARROW_FLOAT && wv_is_double(v)) &&
           given_store_number(heap, type, v, cell);
}

/* The columns of a fixed width. What lies under a null is zero. */
#include "arrow/composite.h"
#include "kernels/bits.h"
#include "kernels/nullable.h"
#include "table/append.h"
#include "table/numbers.h"

/* Undef and memo_miss are truthy, so their children are true wherever they are not null. */
static wv_status cells_bools(struct wv_table_walk *w, const WValue *in, size_t n,
                             struct ArrowArray *column)
{
    size_t length = (size_t)column->length;
    size_t kept = (length + 7) / 8;
    size_t size = (length + n + 7) / 8;
    void *bits = NULL;
    WV_TRY(wv_reserve_bytes(w, column, 1, kept, size, 0, &bits));
    memset((uint8_t *)bits + kept, 0, size - kept);
    (void)wv_batch_truthy(in, n, bits, length);
    return WV_OK;
}

/* Ints or instants that are all inline, times a factor. Nil gives 0 as it is. */
WV_INLINE void cells_payloads(const WValue *in, size_t n, int64_t factor, int64_t *out)
{
    const uint64_t sign = WV_BITS_(47, 47);
    for (size_t i = 0; i < n; i++)
        out[i] = (int64_t)(((in[i] & WV_PAYLOAD_) ^ sign) - sign) * factor;
}

static bool cells_has_object(const WValue *in, size_t n)
{
    uint64_t any = 0; /* every inline int and instant has the top bit set */
    for (size_t i = 0; i < n; i++)
        any |= in[i] & ((in[i] >> 63) - 1);
    return any != 0;
}

/* Doubles, and ints that doubles equal. */
static void cells_doubles(const wv_heap *heap, wv_kinds kinds, const WValue *in, size_t n,
                          WValue *out)
{
    if (kinds & WV_KIND_BIT(WV_KIND_NIL)) {
        for (size_t i = 0; i < n; i++) /* nil becomes the word of 0.0 */
            out[i] = in[i] + ((((in[i] - 1) & ~in[i]) >> 63) << WV_SHIFT(WV_DOUBLE_BIAS_));
        in = out;
    }
    for (size_t i = 0; i < n; i++) {
        uint64_t limb = 0;
        wv_bigint value;
        i += wv_batch_unbox_numbers(in + i, n - i, (double *)(out + i)).count;
        if (i < n && wv_read_bigint(heap, in[i], &limb, &value) == WV_OK) {
            (void)wv_bigint_to_double(value, &out[i]);
            out[i] -= WV_DOUBLE_BIAS_;
        }
    }
}

/* ---- One value at a time ---- */

static void cells_decimal(struct wv_number128 x, unsigned places, size_t width, char *cell)
{
    wv_add_zeros(&x, (uint64_t)((int64_t)places + x.scale));
    if (x.negative) {
        x.limbs[1] = ~x.limbs[1] + (x.limbs[0] == 0);
        x.limbs[0] = 0 - x.limbs[0];
    }
    wv_store64(cell + (WV_BIG_ENDIAN ? width - 8 : 0), x.limbs[0]);
    if (width > 8)
        wv_store64(cell + (WV_BIG_ENDIAN ? 0 : 8), x.limbs[1]);
}

static wv_status cells_convert(const wv_heap *heap, wv_kind kind, enum wv_form form,
                               unsigned places, size_t width, WValue v, char *cell)
{
    struct wv_number128 number;
    wv_timestamp time = {0};
    wv_date date;
    int64_t units = 0;
    int32_t days = 0;
    switch (form) {
    case WV_FORM_UUID: return wv_read_uuid(heap, v, (uint8_t *)cell);
    case WV_FORM_DAYS:
        WV_TRY(wv_read_date(heap, v, &date));
        (void)wv_count_days(date, &days);
        wv_store32(cell, (uint32_t)days);
        return WV_OK;
    case WV_FORM_MICROSECONDS:
    case WV_FORM_NANOSECONDS:
        (void)wv_read_time(heap, v, kind, &time);
        (void)wv_count_units(time, form == WV_FORM_MICROSECONDS ? 1000000 : WV_NS_PER_SECOND,
                             &units);
        wv_store64(cell, (uint64_t)units);
        return WV_OK;
    default:
        (void)wv_read_number128(heap, v, &number);
        cells_decimal(number, places, width, cell);
        return WV_OK;
    }
}

/* ---- Composites ---- */

/* Appends one form's fields, which are null for the values of another form. */
static wv_status cells_fields(struct wv_table_walk *w, const struct wv_arrow_form *form,
                              const WValue *in, size_t n, struct ArrowArray **columns)
{
    void *cells[WV_ARROW_FIELDS_MAX];
    WValue *own = NULL;
    WV_TAKE(w->tree.split.scratch, own, n);
    for (size_t f = 0; f < form->field_count; f++)
        WV_TRY(wv_append_cells(w, columns[f], n, form->fields[f].width, &cells[f]));
    for (size_t i = 0; i < n; i++) {
        wv_arrow_fields fields = {{0}};
        own[i] = form->read(w->tree.split.heap, in[i], &fields) == WV_OK ? in[i] : WV_NIL;
        for (size_t f = 0; f < form->field_count; f++)
            wv_arrow_put_field(&form->fields[f], &fields, cells[f], i);
    }
    for (size_t f = 0; f < form->field_count; f++) {
        WV_TRY(wv_append_nulls(w, columns[f], WV_GENERAL_KINDS, own, n));
        columns[f]->length += (int64_t)n;
    }
    return WV_OK;
}

static wv_status cells_composites(struct wv_table_walk *w, wv_kind kind, const WValue *in, size_t n,
                                  struct ArrowArray **columns)
{
    struct wv_arrow_composite composite = wv_arrow_composite_of(kind);
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    for (size_t k = 0; k < composite.form_count; columns += composite.forms[k++].field_count)
        WV_TRY(cells_fields(w, &composite.forms[k], in, n, columns));
    wv_scratch_restore(w->tree.split.scratch, mark);
    return WV_OK;
}

wv_status wv_append_numbers(struct wv_table_walk *w, const struct wv_path *path, wv_kind kind,
                            wv_kinds kinds, const WValue *in, size_t n, struct ArrowArray *column)
{
    enum wv_form form = wv_form_of(&path->extent, kind, w->schema->exact);
    size_t width = form == WV_FORM_DECIMAL128 || form == WV_FORM_UUID ? 16
                   : form == WV_FORM_DAYS                             ? 4
                                                                      : 8;
    void *cells = NULL;
    if (form == WV_FORM_BOOL)
        return cells_bools(w, in, n, column);
    if (form == WV_FORM_FIELDS)
        return cells_composites(w, kind, in, n, column->children);
    WV_TRY(wv_append_cells(w, column, n, width, &cells));
    if (form == WV_FORM_DOUBLE) {
        cells_doubles(w->tree.split.heap, kinds, in, n, cells);
        return WV_OK;
    }
    if (form == WV_FORM_INT64 && kinds == WV_KIND_BIT(kind) &&
        wv_batch_unbox_ints(in, n, cells).status == WV_OK)
        return WV_OK;
    if (form == WV_FORM_INT64 && !cells_has_object(in, n)) {
        cells_payloads(in, n, 1, cells);
        return WV_OK;
    }
    if (kind == WV_KIND_INSTANT && form == WV_FORM_MICROSECONDS && !cells_has_object(in, n)) {
        cells_payloads(in, n, 1000, cells);
        return WV_OK;
    }
    unsigned places = wv_places_of(&path->extent, kind, w->schema->exact);
    memset(cells, 0, n * width);
    for (size_t i = 0; i < n; i++) {
        if (in[i] != WV_NIL)
            WV_TRY(cells_convert(w->tree.split.heap, kind, form, places, width, in[i],
                                 (char *)cells + i * width));
    }
    return WV_OK;
}

/* ---- Among other kinds ---- */

bool wv_can_sift(const struct wv_table_walk *w, const struct wv_path *path, wv_kind kind,
                 wv_kinds kinds)
{
    if (kind == WV_KIND_INT)
        return (path->extent.traits & WV_INT_BEYOND_INT64) == 0 &&
               (kinds & WV_KIND_BIT(WV_KIND_BIGINT)) == 0;
    if (kind == WV_KIND_DOUBLE) /* ints may have to join them */
        return (kinds & WV_KIND_BIT(WV_KIND_INT)) == 0 ||
               wv_column_kinds(&path->extent, w->schema->exact) != WV_KIND_BIT(kind);
    return kind == WV_KIND_BOOL;
}

/* The bits that are clear in whole bytes. */
static size_t cells_count_clear(const uint8_t *bits, size_t size)
{
    size_t count = 0;
    size_t i = 0;
    for (; size - i >= 8; i += 8)
        count += wv_count_bits(~wv_load64(bits + i));
    for (; i < size; i++)
        count += wv_count_bits((uint8_t)~bits[i]);
    return count;
}

wv_status wv_sift_numbers(struct wv_table_walk *w, wv_kind kind, const WValue *in, size_t n,
                          struct ArrowArray *column)
{
    size_t length = (size_t)column->length;
    uint8_t *bits = NULL;
    void *cells = NULL;
    WV_TRY(wv_append_validity(w, column, n, &bits));
    size_t earlier = cells_count_clear(bits + length / 8, 1);
    if (kind == WV_KIND_BOOL) {
        (void)wv_batch_match_types(in, n, WV_TYPE_BIT(WV_TYPE_BOOL), bits, length);
        WV_TRY(cells_bools(w, in, n, column));
        uint8_t *values = wv_arrow_room(column, 1)->data;
        for (size_t i = length / 8; i < (length + n + 7) / 8; i++)
            values[i] &= bits[i];
    } else {
        WV_TRY(wv_append_cells(w, column, n, sizeof(WValue), &cells));
        (void)wv_nullable_kernels()->unbox(in, n, cells, bits, length,
                                           kind == WV_KIND_INT ? WV_TAG_INT_ : WV_NULLABLE_DOUBLES,
                                           false);
    }
    size_t bytes = (length + n + 7) / 8 - length / 8;
    column->null_count += (int64_t)(cells_count_clear(bits + length / 8, bytes) - earlier);
    return WV_OK;
}

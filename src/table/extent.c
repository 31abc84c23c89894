/* Finding the extent of a column of words. Kernels tell the types, and only those whose range
 * matters are then read one by one. */
#include "table/extent.h"
#include "base/utf8.h"
#include "heap/values.h"
#include "kernels/strings.h"
#include "table/numbers.h"

#define EXTENT_RUN 2048
#define EXTENT_FIRST_RUN 64 /* enough to find out that a long column is mixed */
#define EXTENT_INT_SIGN WV_BITS_(47, 47)
#define EXTENT_DOUBLE_ODD_MAX (UINT64_C(1) << 53) /* no double equals a greater odd number */
#define EXTENT_HIGH_BITS UINT64_C(0x8080808080808080)

/* Every word of these types is valid, or is checked when it is read. */
#define EXTENT_ALWAYS_VALID                                                            \
    (WV_KIND_BIT(WV_KIND_NIL) | WV_KIND_BIT(WV_KIND_BOOL) | WV_KIND_BIT(WV_KIND_INT) | \
     WV_KIND_BIT(WV_KIND_INSTANT) | WV_KIND_BIT(WV_KIND_STRING) | WV_KIND_BIT(WV_KIND_SYMBOL))
#define EXTENT_ONE_BY_ONE                                                                     \
    (WV_KIND_BIT(WV_TYPE_OBJECT) | WV_KIND_BIT(WV_KIND_INSTANT) | WV_KIND_BIT(WV_KIND_DATE) | \
     WV_KIND_BIT(WV_KIND_DECIMAL) | WV_KIND_BIT(WV_KIND_DURATION_NS))

/* ---- One value ---- */

static wv_status extent_bigint(const wv_heap *heap, WValue v, struct wv_extent *e)
{
    uint64_t limb = 0;
    int64_t narrow = 0;
    wv_bigint value;
    struct wv_number128 x;
    WV_TRY(wv_read_bigint(heap, v, &limb, &value));
    e->traits |= WV_INT_ON_HEAP | (value.negative ? WV_INT_NEGATIVE : 0);
    e->traits |= wv_bigint_to_int64(value, &narrow) ? 0 : WV_INT_BEYOND_INT64;
    e->traits |= wv_bigint_to_double(value, &limb) ? 0 : WV_INT_NO_DOUBLE;
    if (value.count > 1) {
        bool fits = wv_read_number128(heap, v, &x) && wv_count_digits(&x) <= WV_ARROW_SCALE_MAX;
        e->traits |= WV_INT_BEYOND_UINT64 | (fits ? 0 : WV_INT_BEYOND_DECIMAL);
    }
    return WV_OK;
}

static void extent_decimal(const wv_heap *heap, WValue v, struct wv_extent *e)
{
    wv_decimal d = {0};
    bool is_wide = wv_read_decimal(heap, v, &d) != WV_OK;
    struct wv_number128 x = {.scale = d.scale};
    if (is_wide)
        (void)wv_read_number128(heap, v, &x);
    e->traits |= (is_wide ? WV_DECIMAL_WIDE : 0) | (x.scale > 0 ? WV_DECIMAL_EXPONENT : 0);
    wv_count_number(heap, v, &e->decimals);
}

static uint32_t extent_time(const wv_heap *heap, WValue v, wv_kind kind)
{
    int64_t unused = 0;
    wv_timestamp time;
    if (!wv_read_time(heap, v, kind, &time) ||
        (kind == WV_KIND_TIME_OF_DAY && time.seconds == WV_SECONDS_PER_DAY))
        return WV_TIME_BEYOND_US | WV_TIME_BEYOND_NS;
    bool is_in_ms = kind == WV_KIND_DURATION_NS && wv_read_duration_ns(heap, v, &unused) != WV_OK;
    return (time.nanoseconds % 1000 != 0 ? WV_TIME_NEEDS_NS : 0) |
           (wv_count_units(time, 1000000, &unused) ? 0 : WV_TIME_BEYOND_US) |
           (wv_count_units(time, WV_NS_PER_SECOND, &unused) ? 0 : WV_TIME_BEYOND_NS) |
           (is_in_ms ? WV_TIME_IN_MS : 0);
}

static WV_NOINLINE wv_status extent_value(const wv_heap *heap, WValue v, struct wv_extent *e)
{
    wv_kind kind = WV_KIND_NIL;
    wv_date date;
    int32_t days = 0;
    WV_TRY(wv_stored_kind_of(heap, v, &kind));
    e->kinds |= WV_KIND_BIT(kind);
    if (kind == WV_KIND_INT && wv_is_object(v))
        return extent_bigint(heap, v, e);
    if (kind == WV_KIND_DECIMAL)
        extent_decimal(heap, v, e);
    if (WV_KIND_BIT(kind) & WV_TIME_KINDS)
        e->traits |= extent_time(heap, v, kind) << wv_time_shift(kind);
    if (kind == WV_KIND_DATE && wv_read_date(heap, v, &date) == WV_OK)
        e->traits |= wv_count_days(date, &days) ? 0 : WV_DATE_NO_DAY;
    return WV_OK;
}

/* ---- Runs ---- */

static bool extent_has_negative_int(const WValue *in, size_t n)
{
    uint32_t found = 0;
    for (size_t i = 0; i < n; i++)
        found |= (uint32_t)(in[i] >> 47) == (uint32_t)((WV_TAG_INT_ | EXTENT_INT_SIGN) >> 47);
    return found != 0;
}

/* Than its type does. Nanoseconds reach most instants. */
WV_INLINE bool extent_may_tell_more(WValue v)
{
    if (wv_is_instant(v))
        return wv_magnitude(wv_unbox_instant(v)) > INT64_MAX / WV_NS_PER_MS;
    return wv_is_object(v) || v >= WV_TAG_DECIMAL_;
}

static wv_status extent_mix(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                            uint64_t any, struct wv_extent *e, wv_kinds *found)
{
    uint64_t counts[WV_TYPE_COUNT];
    wv_kinds types = 0;
    wv_batch_histogram(in, n, counts);
    for (size_t type = 0; type < WV_TYPE_COUNT; type++)
        types |= (wv_kinds)(counts[type] != 0) << type;
    if (!are_valid && (types & ~EXTENT_ALWAYS_VALID) != 0)
        WV_TRY(wv_batch_validate(in, n).status);
    *found = types;
    e->kinds |= types & ~WV_KIND_BIT(WV_TYPE_OBJECT);
    if (counts[WV_KIND_INT] != 0 && (any & EXTENT_INT_SIGN) != 0 &&
        (e->traits & WV_INT_NEGATIVE) == 0 && extent_has_negative_int(in, n))
        e->traits |= WV_INT_NEGATIVE;

    for (size_t i = 0; (types & EXTENT_ONE_BY_ONE) != 0 && i < n; i++) {
        if (wv_has_subtag(in[i], WV_SUBTAG_HASH))
            e->kinds |= WV_KIND_BIT(WV_KIND_HASH);
        else if (wv_has_subtag(in[i], WV_SUBTAG_ARRAY))
            e->kinds |= WV_KIND_BIT(WV_KIND_ARRAY);
        else if (extent_may_tell_more(in[i]))
            WV_TRY(extent_value(heap, in[i], e));
    }
    return WV_OK;
}

/* The kind of a run whose bits show that it has one, with no more to tell; else WV_KIND_END. A
 * container whose address is null passes here, and is refused when it is opened. */
static unsigned extent_plain_kind(struct wv_survey survey, WValue first)
{
    if (survey.any == WV_NIL)
        return WV_KIND_NIL;
    if (survey.finite)
        return WV_KIND_DOUBLE;
    if (!wv_all_agree(survey, WV_TAG_FIELD_))
        return WV_KIND_END;
    if (wv_is_int(first) || (wv_is_text(first) && wv_all_agree(survey, WV_STRING_SYMBOL_)))
        return wv_type_of(first);
    if (wv_is_container(first) && wv_all_agree(survey, WV_SUBTAG_))
        return wv_object_subtag(first) == WV_SUBTAG_HASH ? WV_KIND_HASH : WV_KIND_ARRAY;
    return WV_KIND_END;
}

wv_status wv_extent_add_values(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                               struct wv_extent *extent)
{
    const struct wv_pack_kernels *kernels = wv_pack_kernels();
    wv_kinds last = 0; /* the types of the last run that was mixed */
    for (size_t i = 0, count = 0; i < n; i += count) {
        count = wv_min_size(n - i, i == 0 && n > EXTENT_RUN ? EXTENT_FIRST_RUN : EXTENT_RUN);
        /* The next is likely mixed too. Its bits then only help to rule out negative ints. */
        bool is_vain = (last & (last - 1)) != 0 && ((last & WV_KIND_BIT(WV_KIND_INT)) == 0 ||
                                                    (extent->traits & WV_INT_NEGATIVE) != 0);
        struct wv_survey survey =
            is_vain ? (struct wv_survey){.any = UINT64_MAX} : kernels->survey(in + i, count);
        unsigned kind = extent_plain_kind(survey, in[i]);
        if (kind == WV_KIND_END)
            WV_TRY(extent_mix(heap, in + i, count, are_valid, survey.any, extent, &last));
        else
            extent->kinds |= WV_KIND_BIT(kind);
        if (kind == WV_KIND_INT && (survey.any & EXTENT_INT_SIGN) != 0)
            extent->traits |= WV_INT_NEGATIVE;
    }
    return WV_OK;
}

/* ---- Counts ---- */

wv_status wv_extent_add_counts(wv_heap *heap, struct wv_column *c, struct wv_extent *extent)
{
    int64_t ends[2];
    WValue words[2];
    WV_TRY(wv_column_numbers(c));
    const int64_t *counts = c->numbers;
    wv_range_of_counts(counts, c->n, &ends[0], &ends[1]);
    for (size_t k = 0; k < 2; k++)
        WV_TRY(wv_make_count(heap, c->kind, c->unit, ends[k], &words[k]));
    WV_TRY(wv_extent_add_values(heap, words, 2, true, extent));

    /* The two ends tell all but these. */
    if (c->kind == WV_KIND_INT)
        wv_count_numbers(heap, words, 2, &extent->numbers);
    for (size_t i = 0;
         c->kind == WV_KIND_INT && (extent->traits & WV_INT_NO_DOUBLE) == 0 && i < c->n; i++) {
        uint64_t magnitude = wv_magnitude(counts[i]);
        if (magnitude != 0 && magnitude >> __builtin_ctzll(magnitude) > EXTENT_DOUBLE_ODD_MAX)
            extent->traits |= WV_INT_NO_DOUBLE;
    }
    for (size_t i = 0; c->unit == 1 && i < c->n; i++) {
        if (counts[i] % 1000 != 0) {
            extent->traits |= (uint32_t)WV_TIME_NEEDS_NS << wv_time_shift(c->kind);
            break;
        }
    }
    return WV_OK;
}

/* ---- Texts ---- */

/* If they are UTF-8 together, then each is unless it begins inside a character. */
bool wv_texts_are_utf8(const uint8_t *text, const uint64_t *offsets, size_t n)
{
    size_t size = (size_t)(offsets[n] - offsets[0]);
    size_t ascii = wv_skip_ascii(text, 0, size);
    bool begins_inside = false;
    if (ascii == size)
        return true;
    for (size_t i = 0; i < n && offsets[i] != offsets[n]; i++)
        begins_inside |= (text[offsets[i] - offsets[0]] & 0xC0) == 0x80;
    return !begins_inside && wv_is_utf8(text + ascii, size - ascii);
}

/* A quick test that looks at whole slots, so it may say no to a string that is. */
WV_INLINE bool extent_is_short_ascii(const wv_heap *heap, WValue v)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    if (slot == NULL)
        return wv_is_inline_text(v) &&
               ((uint64_t)wv_get_(v, WV_STRING_BYTES_) & EXTENT_HIGH_BITS) == 0;
    uint64_t any = 0;
    size_t second = WV_SLOT_HEADER + slot[1] < WV_SLOT_BYTES ? 0 : WV_SLOT_BYTES;
    for (size_t k = 0; k < WV_SLOT_BYTES; k += 8)
        any |= wv_load64(slot + k) | wv_load64(slot + second + k);
    return (any & EXTENT_HIGH_BITS) == 0;
}

wv_status wv_extent_add_texts(const wv_heap *heap, const WValue *in, size_t n,
                              struct wv_meter *meter, uint32_t *traits)
{
    for (size_t i = 0; i < n; i++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        if (!wv_is_text(in[i]) || extent_is_short_ascii(heap, in[i]))
            continue;
        WV_TRY(wv_read_string(heap, in[i], scratch, &bytes, &length));
        WV_TRY(wv_charge(meter, length));
        if (!wv_is_utf8((const unsigned char *)bytes, length))
            *traits |= wv_is_symbol(in[i]) ? WV_SYMBOL_NOT_UTF8 : WV_STRING_NOT_UTF8;
    }
    return WV_OK;
}

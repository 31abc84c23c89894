/* Finding the extent of a column of words. Kernels tell the types, and only those whose range
 * matters are then read one by one. */
#include "base/utf8.h"
#include "heap/values.h"
#include "kernels/strings.h"
#include "table/extent.h"
#include "table/numbers.h"

#define SURVEY_RUN 2048
#define SURVEY_FIRST_RUN 64 /* enough to find out that a long column is mixed */
#define SURVEY_INT_SIGN WV_BITS_(47, 47)
#define SURVEY_HIGH_BITS UINT64_C(0x8080808080808080)

/* Every word of these types is valid, or is checked when it is read. */
#define SURVEY_ALWAYS_VALID                                                            \
    (WV_KIND_BIT(WV_KIND_NIL) | WV_KIND_BIT(WV_KIND_BOOL) | WV_KIND_BIT(WV_KIND_INT) | \
     WV_KIND_BIT(WV_KIND_INSTANT) | WV_KIND_BIT(WV_KIND_STRING) | WV_KIND_BIT(WV_KIND_SYMBOL))
#define SURVEY_ONE_BY_ONE                                                                     \
    (WV_KIND_BIT(WV_TYPE_OBJECT) | WV_KIND_BIT(WV_KIND_INSTANT) | WV_KIND_BIT(WV_KIND_DATE) | \
     WV_KIND_BIT(WV_KIND_DECIMAL) | WV_KIND_BIT(WV_KIND_DURATION_NS))

/* ---- One value ---- */

static wv_status survey_bigint(const wv_heap *heap, WValue v, struct wv_extent *e)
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

static void survey_decimal(const wv_heap *heap, WValue v, struct wv_extent *e)
{
    wv_decimal d = {0};
    bool is_wide = wv_read_decimal(heap, v, &d) != WV_OK;
    struct wv_number128 x = {.scale = d.scale};
    if (is_wide)
        (void)wv_read_number128(heap, v, &x);
    e->traits |= (is_wide ? WV_DECIMAL_WIDE : 0) | (x.scale > 0 ? WV_DECIMAL_EXPONENT : 0);
    wv_count_number(heap, v, &e->decimals);
}

static uint32_t survey_time(const wv_heap *heap, WValue v, wv_kind kind)
{
    int64_t unused = 0;
    wv_timestamp time;
    if (!wv_read_time(heap, v, kind, &time))
        return WV_TIME_BEYOND_US | WV_TIME_BEYOND_NS;
    bool is_in_ms = kind == WV_KIND_DURATION_NS && wv_read_duration_ns(heap, v, &unused) != WV_OK;
    return (time.nanoseconds % 1000 != 0 ? WV_TIME_NEEDS_NS : 0) |
           (wv_count_units(time, 1000000, &unused) ? 0 : WV_TIME_BEYOND_US) |
           (wv_count_units(time, WV_NS_PER_SECOND, &unused) ? 0 : WV_TIME_BEYOND_NS) |
           (is_in_ms ? WV_TIME_IN_MS : 0);
}

static WV_NOINLINE wv_status survey_value(const wv_heap *heap, WValue v, struct wv_extent *e)
{
    wv_kind kind = WV_KIND_NIL;
    wv_date date;
    int32_t days = 0;
    WV_TRY(wv_stored_kind_of(heap, v, &kind));
    e->kinds |= WV_KIND_BIT(kind);
    if (kind == WV_KIND_INT && wv_is_object(v))
        return survey_bigint(heap, v, e);
    if (kind == WV_KIND_DECIMAL)
        survey_decimal(heap, v, e);
    if (WV_KIND_BIT(kind) & WV_TIME_KINDS)
        e->traits |= survey_time(heap, v, kind) << wv_time_shift(kind);
    if (kind == WV_KIND_DATE && wv_read_date(heap, v, &date) == WV_OK)
        e->traits |= wv_count_days(date, &days) ? 0 : WV_DATE_NO_DAY;
    return WV_OK;
}

/* ---- Runs ---- */

static bool survey_has_negative_int(const WValue *in, size_t n)
{
    uint32_t found = 0;
    for (size_t i = 0; i < n; i++)
        found |= (uint32_t)(in[i] >> 47) == (uint32_t)((WV_TAG_INT_ | SURVEY_INT_SIGN) >> 47);
    return found != 0;
}

/* Than its type does. Nanoseconds reach most instants. */
WV_INLINE bool survey_may_tell_more(WValue v)
{
    if (wv_is_instant(v))
        return wv_magnitude(wv_unbox_instant(v)) > INT64_MAX / WV_NS_PER_MS;
    return wv_is_object(v) || v >= WV_TAG_DECIMAL_;
}

static wv_status survey_mix(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                            uint64_t any, struct wv_extent *e, wv_kinds *found)
{
    uint64_t counts[WV_TYPE_COUNT];
    wv_kinds types = 0;
    wv_batch_histogram(in, n, counts);
    for (size_t type = 0; type < WV_TYPE_COUNT; type++)
        types |= (wv_kinds)(counts[type] != 0) << type;
    if (!are_valid && (types & ~SURVEY_ALWAYS_VALID) != 0)
        WV_TRY(wv_batch_validate(in, n).status);
    *found = types;
    e->kinds |= types & ~WV_KIND_BIT(WV_TYPE_OBJECT);
    if (counts[WV_KIND_INT] != 0 && (any & SURVEY_INT_SIGN) != 0 &&
        (e->traits & WV_INT_NEGATIVE) == 0 && survey_has_negative_int(in, n))
        e->traits |= WV_INT_NEGATIVE;

    for (size_t i = 0; (types & SURVEY_ONE_BY_ONE) != 0 && i < n; i++) {
        if (wv_has_subtag(in[i], WV_SUBTAG_HASH))
            e->kinds |= WV_KIND_BIT(WV_KIND_HASH);
        else if (wv_has_subtag(in[i], WV_SUBTAG_ARRAY))
            e->kinds |= WV_KIND_BIT(WV_KIND_ARRAY);
        else if (survey_may_tell_more(in[i]))
            WV_TRY(survey_value(heap, in[i], e));
    }
    return WV_OK;
}

/* The kind of a run whose bits show that it has one, with no more to tell; else WV_KIND_END. A
 * container whose address is null passes here, and is refused when it is opened. */
static unsigned survey_plain_kind(struct wv_survey survey, WValue first)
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

wv_status wv_survey_values(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                           struct wv_extent *extent)
{
    const struct wv_pack_kernels *kernels = wv_pack_kernels();
    wv_kinds last = 0; /* the types of the last run that was mixed */
    for (size_t i = 0, count = 0; i < n; i += count) {
        count = wv_min_size(n - i, i == 0 && n > SURVEY_RUN ? SURVEY_FIRST_RUN : SURVEY_RUN);
        /* The next is likely mixed too. Its bits then only help to rule out negative ints. */
        bool is_vain = (last & (last - 1)) != 0 && ((last & WV_KIND_BIT(WV_KIND_INT)) == 0 ||
                                                    (extent->traits & WV_INT_NEGATIVE) != 0);
        struct wv_survey survey =
            is_vain ? (struct wv_survey){.any = UINT64_MAX} : kernels->survey(in + i, count);
        unsigned kind = survey_plain_kind(survey, in[i]);
        if (kind == WV_KIND_END)
            WV_TRY(survey_mix(heap, in + i, count, are_valid, survey.any, extent, &last));
        else
            extent->kinds |= WV_KIND_BIT(kind);
        if (kind == WV_KIND_INT && (survey.any & SURVEY_INT_SIGN) != 0)
            extent->traits |= WV_INT_NEGATIVE;
    }
    return WV_OK;
}

/* ---- Texts ---- */

/* A quick test that looks at whole slots, so it may say no to a string that is. */
WV_INLINE bool survey_is_short_ascii(const wv_heap *heap, WValue v)
{
    const unsigned char *slot = wv_own_slot(heap, v);
    if (slot == NULL)
        return wv_is_inline_text(v) &&
               ((uint64_t)wv_get_(v, WV_STRING_BYTES_) & SURVEY_HIGH_BITS) == 0;
    uint64_t any = 0;
    size_t second = WV_SLOT_HEADER + slot[1] < WV_SLOT_BYTES ? 0 : WV_SLOT_BYTES;
    for (size_t k = 0; k < WV_SLOT_BYTES; k += 8)
        any |= wv_load64(slot + k) | wv_load64(slot + second + k);
    return (any & SURVEY_HIGH_BITS) == 0;
}

wv_status wv_survey_texts(const wv_heap *heap, const WValue *in, size_t n, struct wv_meter *meter,
                          uint32_t *traits)
{
    for (size_t i = 0; i < n; i++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        /* An outline is nearly all nil. */
        while (n - i > 4 && (in[i] | in[i + 1] | in[i + 2] | in[i + 3]) == WV_NIL)
            i += 4;
        if (!wv_is_text(in[i]) || survey_is_short_ascii(heap, in[i]))
            continue;
        WV_TRY(wv_read_string(heap, in[i], scratch, &bytes, &length));
        WV_TRY(wv_charge(meter, length));
        if (!wv_is_utf8((const unsigned char *)bytes, length))
            *traits |= wv_is_symbol(in[i]) ? WV_SYMBOL_NOT_UTF8 : WV_STRING_NOT_UTF8;
    }
    return WV_OK;
}

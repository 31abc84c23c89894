/* Layouts that users describe: checking a description, and making a layout of it. */
#include "heap/explain.h"
#include "layout/nanbox.h"

#define DESCRIBE_RANGES_MAX 255 /* so that every kind, with "invalid", fits in a byte */
#define DESCRIBE_SIGN (UINT64_C(1) << 63)

/* One block: the layout, its ranges, and then their names. */
struct described_layout {
    wv_layout layout;
    wv_allocator allocator;
    size_t size;
    wv_layout_range ranges[];
};

/* ---- Checks ---- */

/* Appends the place and the kind of a range. */
static void describe_name_range(wv_error *error, const wv_layout_description *d, size_t i)
{
    size_t named = i;
    while (d->ranges[named].kind == NULL)
        named--;
    const char *kind = d->ranges[named].kind;
    wv_error_add(error, "ranges[%zu] (\"%.*s\")", i, (int)wv_min_size(strlen(kind), 255), kind);
}

/* Returns from the calling function, with a message about range `i`. */
#define DESCRIBE_REFUSE(error, d, i, ...) \
    do {                                  \
        WV_EXPLAIN(error, "%s", "");      \
        describe_name_range(error, d, i); \
        wv_error_add(error, __VA_ARGS__); \
        return WV_ERR_MALFORMED;          \
    } while (0)

/* How many words follow this one and are, like it, numbers or NaNs. */
static uint64_t describe_run_after(uint64_t bits)
{
    uint64_t last = wv_nanbox_is_nan(bits) ? WV_DOUBLE_MAGNITUDE_ : WV_DOUBLE_EXPONENT_;
    return last - (bits & WV_DOUBLE_MAGNITUDE_);
}

static wv_status describe_check_range(const wv_layout_description *d, size_t i, wv_error *error)
{
    const wv_layout_range *range = &d->ranges[i];
    uint64_t mask = range->last - range->first;
    if ((unsigned)range->role > WV_ROLE_MINUS_INFINITY)
        DESCRIBE_REFUSE(error, d, i, " has an unknown role");
    if (range->last < range->first)
        DESCRIBE_REFUSE(error, d, i, " ends before it begins");
    if (range->role >= WV_ROLE_NIL && mask != 0)
        DESCRIBE_REFUSE(error, d, i, " has more than one word, which its role does not allow");
    if (range->role == WV_ROLE_INT &&
        (mask == 0 || mask > WV_PAYLOAD_ || ((mask + 1) & mask) != 0 || (range->first & mask) != 0))
        DESCRIBE_REFUSE(error, d, i,
                        " must hold ints in its low 1 to 48 bits: "
                        "all clear in its first word, and all set in its last");
    if (range->role == WV_ROLE_DOUBLE)
        return WV_OK;

    uint64_t bits = range->first - d->double_bias;
    uint64_t nans = wv_nanbox_is_nan(bits) ? describe_run_after(bits) + 1 : 0;
    if (nans <= mask)
        DESCRIBE_REFUSE(
            error, d, i, " overlaps the doubles: 0x%llX is the word of the number with bits 0x%llX",
            (unsigned long long)(range->first + nans), (unsigned long long)(bits + nans));
    return WV_OK;
}

static wv_status describe_check_pair(const wv_layout_description *d, size_t earlier, size_t i,
                                     wv_error *error)
{
    const wv_layout_range *a = &d->ranges[earlier];
    const wv_layout_range *b = &d->ranges[i];
    bool overlap = a->first <= b->last && b->first <= a->last;
    bool is_written =
        b->role == WV_ROLE_INT || (b->role >= WV_ROLE_NIL && b->role <= WV_ROLE_UNDEF);
    if (!overlap && !(is_written && a->role == b->role))
        return WV_OK;
    WV_EXPLAIN(error, "%s", "");
    describe_name_range(error, d, i);
    wv_error_add(error, overlap ? " overlaps " : " has the role of ");
    describe_name_range(error, d, earlier);
    if (overlap)
        wv_error_add(error, ": both have the word 0x%llX",
                     (unsigned long long)(a->first > b->first ? a->first : b->first));
    else
        wv_error_add(error, ", so an export could write either");
    return WV_ERR_MALFORMED;
}

/* No range of another role has a number, so it is enough that each number is in some range. */
static wv_status describe_check_numbers(const wv_layout_description *d, uint64_t sign,
                                        wv_error *error)
{
    for (uint64_t bits = sign;;) {
        uint64_t word = bits + d->double_bias;
        const wv_layout_range *range = wv_nanbox_find(d->ranges, d->range_count, word);
        if (range == NULL) {
            WV_EXPLAIN(error,
                       "no range of doubles has 0x%llX, the word of the number with bits 0x%llX",
                       (unsigned long long)word, (unsigned long long)bits);
            return WV_ERR_MALFORMED;
        }
        if (range->last - word >= describe_run_after(bits))
            return WV_OK;
        bits += range->last - word + 1;
    }
}

static bool describe_is_nan(const wv_layout_description *d, uint64_t word)
{
    const wv_layout_range *range = wv_nanbox_find(d->ranges, d->range_count, word);
    return range != NULL && range->role == WV_ROLE_DOUBLE &&
           wv_nanbox_is_nan(word - d->double_bias);
}

static const char *describe_what_is_missing(const wv_layout_description *d)
{
    if (d == NULL || d->name == NULL)
        return "the description has no name";
    if (d->ranges == NULL || d->range_count == 0 || d->range_count > DESCRIBE_RANGES_MAX)
        return "a description needs 1 to 255 ranges";
    return d->ranges[0].kind == NULL ? "ranges[0] needs the name of its kind" : NULL;
}

static wv_status describe_check(const wv_layout_description *d, wv_error *error)
{
    const char *missing = describe_what_is_missing(d);
    if (missing != NULL) {
        WV_EXPLAIN(error, "%s", missing);
        return WV_ERR_MALFORMED;
    }
    for (size_t i = 0; i < d->range_count; i++)
        WV_TRY(describe_check_range(d, i, error));
    for (size_t i = 0; i < d->range_count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++)
            WV_TRY(describe_check_pair(d, earlier, i, error));
    }
    WV_TRY(describe_check_numbers(d, 0, error));
    WV_TRY(describe_check_numbers(d, DESCRIBE_SIGN, error));
    if (describe_is_nan(d, d->nan))
        return WV_OK;
    WV_EXPLAIN(
        error,
        "nan, 0x%llX, must be in a range of doubles, and a NaN once double_bias is taken off",
        (unsigned long long)d->nan);
    return WV_ERR_MALFORMED;
}

/* ---- Making ---- */

/* built_in.c has the compiler do the same. */
static struct wv_nanbox describe_for_kernels(const wv_layout_description *d)
{
    uint64_t bias = d->double_bias;
    struct wv_nanbox box = {.double_bias = bias,
                            .nan = d->nan,
                            .nan_mask = describe_is_nan(d, d->nan ^ DESCRIBE_SIGN) ? ~DESCRIBE_SIGN
                                                                                   : UINT64_MAX,
                            .singletons = {bias, bias, bias, bias}};
    for (const wv_layout_range *range = d->ranges; range < d->ranges + d->range_count; range++) {
        if (range->role == WV_ROLE_INT) {
            box.has_ints = true;
            box.int_count = range->last - range->first + 1;
            box.least_int = range->first + box.int_count / 2;
        } else if (range->role >= WV_ROLE_NIL && range->role <= WV_ROLE_UNDEF) {
            box.singletons[range->role - WV_ROLE_NIL] = range->first;
        }
    }
    box.one_number_type = d->one_number_type || !box.has_ints;
    return box;
}

static size_t describe_text_size(const char *text) { return text != NULL ? strlen(text) + 1 : 0; }

static const char *describe_copy_text(char **to, const char *text)
{
    size_t size = describe_text_size(text);
    *to += size;
    return size != 0 ? memcpy(*to - size, text, size) : NULL;
}

static wv_status describe_make(const wv_layout_description *d, wv_layout **out)
{
    wv_allocator allocator;
    WV_TRY(WV_CHECK_RESERVED(d));
    WV_TRY(wv_allocator_init(&allocator, d->allocator));

    uint64_t size = sizeof(struct described_layout) + describe_text_size(d->name);
    for (size_t i = 0; i < d->range_count; i++)
        size += sizeof d->ranges[i] + describe_text_size(d->ranges[i].kind);
    void *block = NULL;
    WV_TRY(size == (size_t)size ? wv_allocate(&allocator, (size_t)size, &block) : WV_ERR_NO_MEMORY);

    struct described_layout *made = block;
    char *text = (char *)(made->ranges + d->range_count);
    made->allocator = allocator;
    made->size = (size_t)size;
    for (size_t i = 0; i < d->range_count; i++) {
        made->ranges[i] = d->ranges[i];
        made->ranges[i].kind = describe_copy_text(&text, d->ranges[i].kind);
    }
    made->layout = (wv_layout){WV_NANBOX_MEMBERS, .name = describe_copy_text(&text, d->name),
                               .mode.nanbox = describe_for_kernels(d), .ranges = made->ranges,
                               .range_count = d->range_count};
    *out = &made->layout;
    return WV_OK;
}

wv_status wv_layout_new(const wv_layout_description *description, wv_error *error, wv_layout **out)
{
    WV_TRY(describe_check(description, error));
    wv_status status = describe_make(description, out);
    return status == WV_OK ? WV_OK : wv_explain_options(error, status);
}

void wv_layout_free(wv_layout *layout)
{
    struct described_layout *made = (struct described_layout *)layout;
    if (made == NULL)
        return;
    wv_allocator allocator = made->allocator;
    wv_release(&allocator, made, made->size);
}

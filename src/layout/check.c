/* Holding a layout against a few words that its runtime has made. */
#include "heap/explain.h"
#include "layout/layout.h"

static const char *const check_names[WV_PROBE_COUNT] = {
    [WV_PROBE_NIL] = "nil",
    [WV_PROBE_FALSE] = "false",
    [WV_PROBE_TRUE] = "true",
    [WV_PROBE_DOUBLE] = "the double -0.5",
    [WV_PROBE_INT] = "the integer -7",
    [WV_PROBE_INSTANT] = "the instant 0",
    [WV_PROBE_BIGINT] = "the integer 2^47",
    [WV_PROBE_DATE] = "the date 2026-07-04T00:00:00Z",
    [WV_PROBE_RATIONAL] = "the rational 1/2",
};

/* The layout's word for a probe. False if it has none, as for any BigInt. */
static bool check_word_of(const wv_layout *layout, size_t probe, uint64_t *word)
{
    WValue values[WV_PROBE_COUNT] = {[WV_PROBE_FALSE] = WV_FALSE,
                                     [WV_PROBE_TRUE] = WV_TRUE,
                                     [WV_PROBE_DOUBLE] = wv_box_double(-0.5),
                                     [WV_PROBE_INSTANT] = WV_TAG_INSTANT_};
    (void)wv_box_int(-7, &values[WV_PROBE_INT]);
    (void)wv_box_date((wv_date){.year = 2026, .month = 7, .day = 4}, &values[WV_PROBE_DATE]);
    (void)wv_box_rational((wv_rational){1, 2}, &values[WV_PROBE_RATIONAL]);
    _Alignas(uint64_t) char made[sizeof *word] = {0};
    bool has_word = wv_layout_export(layout, NULL, &values[probe], 1, made).status == WV_OK;
    *word = wv_layout_load(made, 0, layout->word_size);
    return has_word;
}

static wv_status check_probe(const wv_layout *layout, size_t probe, const uint64_t *words, size_t n,
                             wv_error *error)
{
    uint64_t wanted = 0;
    bool is_pointer = probe == WV_PROBE_BIGINT; /* so only its kind is known */
    if (is_pointer ? layout != &wv_layout_tungsten : !check_word_of(layout, probe, &wanted))
        return WV_OK;
    if (probe >= n) {
        WV_EXPLAIN(error, "the check also needs the runtime's word for %s", check_names[probe]);
        return WV_ERR_TRUNCATED;
    }
    const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, words[probe]));
    if (is_pointer ? strcmp(kind, "bigint") == 0 : words[probe] == wanted)
        return WV_OK;
    WV_EXPLAIN(error, "the runtime's word for %s is 0x%llX, but the layout has ",
               check_names[probe], (unsigned long long)words[probe]);
    if (is_pointer)
        wv_error_add(error, "no BigInt there");
    else
        wv_error_add(error, "0x%llX", (unsigned long long)wanted);
    return WV_ERR_MALFORMED;
}

wv_result wv_layout_check(const wv_layout *layout, const uint64_t *words, size_t n, wv_error *error)
{
    if (layout == NULL) {
        WV_EXPLAIN(error, "there is no such layout");
        return wv_result_of(WV_ERR_UNSUPPORTED, 0);
    }
    for (size_t probe = 0; probe < WV_PROBE_COUNT; probe++) {
        wv_status status = check_probe(layout, probe, words, n, error);
        if (status != WV_OK)
            return wv_result_of(status, probe);
    }
    return wv_result_of(WV_OK, n);
}

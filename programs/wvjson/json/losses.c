#include "json/losses.h"
#include "report.h"
#include "json/numeral.h"

#include <wvcodec/ops.h>

#include <inttypes.h>

static void describe_rounding(losses *l, const char *text)
{
    enum { QUOTED_MAX = 40 };
    char shown[32];
    size_t length = 0;
    double nearest = 0;
    numeral n;
    if (!numeral_read(text, &n) || numeral_to_double(&n, &nearest))
        return;
    require(wv_format(NULL, wv_box_double(nearest), shown, sizeof shown, &length));
    bool is_long = n.end - text > QUOTED_MAX;
    snprintf(l->first_rounding, sizeof l->first_rounding, "%.*s%s was rounded to %s",
             is_long ? QUOTED_MAX : (int)(n.end - text), text, is_long ? "..." : "", shown);
}

void losses_add_roundings(losses *l, source *text, const json_outcome *outcome)
{
    if (l->rounded == 0)
        describe_rounding(l, outcome->rounded[0]);
    for (uint64_t i = 0; i < outcome->rounded_count && l->rounded + i < JSON_ROUNDINGS_PLACED; i++)
        l->rounded_at[l->rounded + i] =
            source_place(text, (size_t)(outcome->rounded[i] - source_text(text)));
    l->rounded += outcome->rounded_count;
}

static void report_roundings(const losses *l, const char *name)
{
    char others[64 + 48 * JSON_ROUNDINGS_PLACED] = "";
    char *end = others;
    if (l->rounded > 1)
        end += sprintf(end, ", and %" PRIu64 " more number%s likewise, at", l->rounded - 1,
                       plural(l->rounded - 1));
    for (uint64_t i = 1; i < l->rounded && i < JSON_ROUNDINGS_PLACED; i++)
        end += sprintf(end, "%s %" PRIu64 ":%" PRIu64, i > 1 ? "," : "", l->rounded_at[i].line,
                       l->rounded_at[i].column);
    report("%s:%" PRIu64 ":%" PRIu64 ": warning: %s%s%s; --exact-numbers keeps every digit", name,
           l->rounded_at[0].line, l->rounded_at[0].column, l->first_rounding, others,
           l->rounded > JSON_ROUNDINGS_PLACED ? " and later" : "");
}

void losses_report(const losses *l, const char *name)
{
    if (l->rounded != 0)
        report_roundings(l, name);
    if (l->dropped != 0)
        report("%s: dropped %" PRIu64 " bad record%s (%" PRIu64 " byte%s), and kept %" PRIu64, name,
               l->dropped, plural(l->dropped), l->dropped_bytes, plural(l->dropped_bytes), l->kept);
}

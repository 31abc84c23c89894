/* The check at start-up. */
#include "cases.h"

static wv_error error;

static wv_result check(const char *name, const uint64_t *words, size_t n)
{
    return wv_layout_check(layout_named(name), words, n, &error);
}

TEST(each_older_tungsten_is_told_from_the_one_that_we_have)
{
    static const struct {
        uint64_t instant, bigint, date, half;
        size_t differs;
        const char *says;
    } versions[] = {{0xFFFB000000000000, 0x00007F000000100B, 0xFFFE8FD4E4000000, 0xFFFE400000400002,
                     WV_PROBE_INSTANT,
                     "the instant 0 is 0xFFFB000000000000, but the layout has 0xFFF8000000000000"},
                    {0xFFFB000000000000, 0xFFF87F0000001000, 0xFFFE8FD4E4000000, 0xFFFE400000400002,
                     WV_PROBE_INSTANT, "instant"},
                    {0xFFF8000000000000, 0xFFFB7F0000001000, 0xFFFE8FD4E4000000, 0xFFFE400000100002,
                     WV_PROBE_DATE, "date"},
                    {0xFFF8000000000000, 0xFFFB7F0000001000, 0xFFFE87D4E4000000, 0xFFFE400000100002,
                     WV_PROBE_DATE, "date"},
                    /* No release has these two. */
                    {0xFFF8000000000000, 0x00007F000000100B, 0xFFFE97D4E4000000, 0xFFFE400000100002,
                     WV_PROBE_BIGINT, "no BigInt"},
                    {0xFFF8000000000000, 0xFFFB7F0000001000, 0xFFFE97D4E4000000, 0xFFFE400000400002,
                     WV_PROBE_RATIONAL, "1/2"},
                    {0xFFF8000000000000, 0xFFFB7F0000001000, 0xFFFE97D4E4000000, 0xFFFE400000100002,
                     WV_PROBE_COUNT, ""}};
    for (size_t i = 0; i < LENGTH(versions); i++) {
        uint64_t words[] = {0,
                            1,
                            2,
                            0xBFE1000000000000,
                            0xFFFAFFFFFFFFFFF9,
                            versions[i].instant,
                            versions[i].bigint,
                            versions[i].date,
                            versions[i].half};
        EXPECT_RESULT(check("tungsten", words, LENGTH(words)),
                      versions[i].differs == WV_PROBE_COUNT ? WV_OK : WV_ERR_MALFORMED,
                      versions[i].differs);
        EXPECT_SAYS(error, versions[i].says);
        /* The first five are the same in every version, so they must not be enough. */
        EXPECT_RESULT(check("tungsten", words, WV_PROBE_INSTANT), WV_ERR_TRUNCATED,
                      WV_PROBE_INSTANT);
        EXPECT_SAYS(error, "also needs the runtime's word for the instant 0");
    }
}

TEST(a_runtime_passes_with_its_own_layout_alone)
{
    enum { ANY = 0x55 };
    static const struct {
        const char *name;
        uint64_t words[WV_PROBE_INT + 1];
    } runtimes[] = {
        {"cruby", {0x4, 0x0, 0x14, 0xFF00000000000006, 0xFFFFFFFFFFFFFFF3}},
        {"cruby-3.1", {0x8, 0x0, 0x14, 0xFF00000000000006, 0xFFFFFFFFFFFFFFF3}},
        {"jsc", {0x2, 0x6, 0x7, 0xBFE2000000000000, 0xFFFE0000FFFFFFF9}},
        {"luajit",
         {UINT64_MAX, 0xFFFF7FFFFFFFFFFF, 0xFFFEFFFFFFFFFFFF, 0xBFE0000000000000,
          0xC01C000000000000}},
        {"luajit-dualnum",
         {UINT64_MAX, 0xFFFF7FFFFFFFFFFF, 0xFFFEFFFFFFFFFFFF, 0xBFE0000000000000,
          0xFFF90000FFFFFFF9}},
        {"qnan",
         {ANY, 0x7FF8000100000000, 0x7FF8000100000001, 0xBFE0000000000000, 0x7FF80004FFFFFFF9}},
        {"tacit", {0x7FC10000, ANY, ANY, 0xBF000000, 0x7FC1FFF9}}};
    for (size_t i = 0; i < LENGTH(runtimes); i++) {
        for (size_t at = 0; wv_layout_at(at) != NULL; at++) {
            wv_result result =
                wv_layout_check(wv_layout_at(at), runtimes[i].words, WV_PROBE_INT + 1, NULL);
            EXPECT_STATUS(result.status, wv_layout_at(at) == layout_named(runtimes[i].name)
                                             ? WV_OK
                                             : WV_ERR_MALFORMED);
        }
    }
    EXPECT_RESULT(check("cruby", runtimes[1].words, 5), WV_ERR_MALFORMED, WV_PROBE_NIL);
    EXPECT_RESULT(check("cruby", NULL, 0), WV_ERR_TRUNCATED, WV_PROBE_NIL);
    EXPECT_RESULT(check("none", runtimes[0].words, 5), WV_ERR_UNSUPPORTED, 0);
}

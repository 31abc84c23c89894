/* The scalar core's edges that the vectors do not show. */
#include "support/test.h"

#include <stdio.h>

TEST(only_nil_and_false_are_falsy)
{
    WValue truthy[] = {WV_TRUE,          WV_UNDEF,           WV_MEMO_MISS,
                       wv_box_double(0), 0xFFFA000000000000, 0xFFF9000000000000};
    EXPECT(!wv_is_truthy(WV_NIL) && !wv_is_truthy(WV_FALSE));
    for (size_t i = 0; i < LENGTH(truthy); i++)
        EXPECT(wv_is_truthy(truthy[i]));
}

TEST(pointers_are_refused_not_masked)
{
    static const uint64_t refused[] = {0xB400007012345670, 0x0001000000000010, 0x1008, 0};
    for (size_t i = 0; i < LENGTH(refused); i++) {
        void *pointer = (void *)(uintptr_t)refused[i];
        WValue v = WV_NIL;
        if ((uintptr_t)pointer != refused[i])
            continue; /* no such pointer on a 32-bit machine */
        EXPECT_STATUS(wv_box_object(pointer, WV_SUBTAG_ARRAY, &v), WV_ERR_RANGE);
        EXPECT_STATUS(wv_box_string_heap(pointer, &v), WV_ERR_RANGE);
        EXPECT_STATUS(wv_box_symbol_heap(pointer, &v), WV_ERR_RANGE);
        EXPECT_EQ(v, WV_NIL);
    }
}

TEST(pointers_are_zero_extended)
{
    WValue v = WV_NIL;
    EXPECT_EQ((uintptr_t)wv_unbox_object(0x0000FFFF8000001A), (uintptr_t)0x0000FFFF80000010);
    EXPECT_OK(wv_box_object((void *)(uintptr_t)0x80000010, WV_SUBTAG_ARRAY, &v));
    EXPECT_EQ(v, 0x8000001A);
}

TEST(extreme_fields_are_refused_before_they_can_wrap)
{
    WValue v = WV_NIL;
    EXPECT_STATUS(wv_box_lexchar((wv_lexchar){'a', INT32_MIN, 0, 0, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_box_date((wv_date){2000, 1, 1, 0, 0, 0, INT32_MIN}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_box_date((wv_date){2000, 1, 1, 0, 0, 0, 64 * 30}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_box_decimal((wv_decimal){INT64_MAX, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_box_string_inline("", SIZE_MAX, &v), WV_ERR_RANGE);
    EXPECT_OK(wv_box_string_inline(NULL, 0, &v));
}

TEST(every_status_has_its_own_text)
{
    for (int a = WV_OK; a <= WV_ERR_UNORDERED; a++) {
        for (int b = a + 1; b <= WV_ERR_UNORDERED + 1; b++)
            EXPECT(strcmp(wv_status_text((wv_status)a), wv_status_text((wv_status)b)) != 0);
    }
    EXPECT(strcmp(wv_type_name(WV_TYPE_COUNT), "unknown") == 0);
}

TEST(the_linked_version_is_the_headers)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%d.%d.%d", WV_VERSION_MAJOR, WV_VERSION_MINOR,
                   WV_VERSION_PATCH);
    EXPECT(strcmp(wv_version_text(), text) == 0);
    EXPECT_EQ(wv_version_number(), WV_VERSION_NUMBER);
}

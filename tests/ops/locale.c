#include "support/values.h"

#include <locale.h>
#include <stdlib.h>

TEST(a_decimal_comma_locale_changes_nothing)
{
    EXPECT(setenv("LOCPATH", LOCALES_DIR, 1) == 0 && setlocale(LC_NUMERIC, "de_DE") != NULL);
    EXPECT(strcmp(localeconv()->decimal_point, ",") == 0);
    EXPECT_SHOWS(NULL, wv_box_double(1234.5), "1234.5");
    EXPECT_SHOWS(NULL, a_currency(NULL, 1, 123450, -2), "€1234.50");
    EXPECT_SHOWS(NULL, nanoseconds(NULL, 1500), "1.500µs");
}

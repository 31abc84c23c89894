/* A user's program that only boxes, to show how little of the library a static link takes. */
#ifdef BUNDLED
#include "wvcodec.h"
#else
#include <wvcodec/wvcodec.h>
#endif

#include <stdio.h>

int main(void)
{
    double numbers[] = {0.5, -0.0, 1e300};
    WValue words[3];
    wv_batch_box_doubles(numbers, 3, words);
    printf("%s %g\n", wv_type_name(wv_type_of(words[2])), wv_unbox_double(words[2]));
}

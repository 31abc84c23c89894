#include "kernels/validate.h"

bool wv_word_is_valid(WValue v) { return wv_is_valid(v); }

static size_t scalar_validate(const WValue *in, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        WValue v = in[i];
        if (!wv_is_finite(v) && !wv_is_int(v) && !wv_word_is_valid(v))
            return i;
    }
    return n;
}

const struct wv_validate_kernels wv_scalar_validate = {scalar_validate};

/* The box kernels as they take pages in turn. This program has its own build of them, which does so
 * on any CPU and from a small size on. */
#include "kernels/box.h"
#include "support/random.h"
#include "support/test.h"

#include <string.h>

enum { N = 5 * 4096 + 77, STRIDE = 61 }; /* several groups of pages, and every place in a block */

static void check(wv_box_kernel *kernel, wv_box_kernel *scalar, const uint64_t *in, size_t gap)
{
    static const wv_box_shape shape = {WV_TAG_INT_, WV_PAYLOAD_};
    static uint64_t got[N + 8];
    static uint64_t wanted[N + 8];
    memset(got, 0xA5, sizeof got);
    memset(wanted, 0xA5, sizeof wanted);
    wv_result result = scalar(in, N, wanted + gap, shape);
    EXPECT_RESULT(kernel(in, N, got + gap, shape), result.status, result.count);
    EXPECT(memcmp(got, wanted, sizeof got) == 0);
}

/* Tries `odd` at many places among words that are `first` plus a little. */
static void sweep(wv_box_kernel *kernel, wv_box_kernel *scalar, uint64_t first, uint64_t odd)
{
    uint64_t *in = test_memory(N, sizeof *in);
    rng r = {1};
    for (size_t i = 0; i < N; i++)
        in[i] = first + random_below(&r, 1000000);
    check(kernel, scalar, in, 0);
    for (size_t at = 0; at < N; at += STRIDE) {
        uint64_t usual = in[at];
        in[at] = odd;
        check(kernel, scalar, in, at % 8);
        in[at] = usual;
    }
}

BACKEND_TEST(nothing_is_written_after_a_refused_word)
{
    const struct wv_box_kernels *kernels = wv_box_kernels();
    sweep(kernels->unbox_doubles, wv_scalar_box.unbox_doubles, wv_box_double(1), WV_NIL);
    sweep(kernels->box_ints, wv_scalar_box.box_ints, 0, INT64_MAX);
    sweep(kernels->unbox_ints, wv_scalar_box.unbox_ints, WV_TAG_INT_, WV_NIL);
    sweep(kernels->box_fields, wv_scalar_box.box_fields, 0, INT64_MAX);
    sweep(kernels->unbox_fields, wv_scalar_box.unbox_fields, WV_TAG_INT_, WV_NIL);
}

BACKEND_TEST(a_nan_on_any_page_becomes_canonical)
{
    sweep(wv_box_kernels()->box_doubles, wv_scalar_box.box_doubles, 0, UINT64_MAX);
}

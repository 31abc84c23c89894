/* The harness rows of the nanbox, cruby, pit, tacit and tungsten kernels. */
#include "cases.h"
#include "support/harness.h"

enum { POOL = 8192 };

/* Finding words that a call accepts is slow, so the rows draw on stocks of them. */
typedef struct stock {
    conversion conversion;
    char *accepted, *any;
} stock;

static wv_result run(kernel_call *k)
{
    return convert(&((const stock *)k->context)->conversion, k->in, k->n, k->out);
}

static void fill(rng *r, void *in, size_t n, const void *context)
{
    const stock *s = context;
    size_t width = in_width(&s->conversion);
    for (size_t i = 0, piece = 0; i < n; i += piece) {
        piece = n - i < POOL / 2 ? n - i : POOL / 2;
        memcpy((char *)in + i * width, s->accepted + random_below(r, POOL / 2) * width,
               piece * width);
    }
}

static wv_status spoil(rng *r, void *element, const void *context)
{
    const stock *s = context;
    size_t width = in_width(&s->conversion);
    wv_status status = WV_OK;
    while (status == WV_OK) {
        uint64_t word = get_word(s->any, random_below(r, POOL), width);
        set_word(element, 0, width, word);
        status = convert_one(&s->conversion, word).status;
    }
    return status;
}

/* Small ints throughout, so that stores bypass the cache to the end. */
static void fill_small_ints(rng *r, void *in, size_t n, const void *context)
{
    const conversion *c = &((const stock *)context)->conversion;
    conversion box = {.layout = c->layout, .call = BOX_INTS};
    size_t width = in_width(c);
    uint64_t word = c->call == BOX_INTS ? 1 : convert_one(&box, 1).word;
    (void)r;
    for (size_t i = 0; i < n; i++)
        set_word(in, i, width, word + i % 100 * 2);
}

enum { REFUSES = 1, ROUNDS = 2, BYPASSES = 4 };

static void check(const char *name, call which, int flags)
{
    stock s = {conversion_of(name, which), test_memory(POOL, 8), test_memory(POOL, 8)};
    const conversion *c = &s.conversion;
    rng r = {which};
    s.conversion.options.round = flags & ROUNDS;
    for (size_t i = 0; i < POOL; i += 256) {
        fill_input(&r, c, s.accepted + i * in_width(c), 256, true);
        fill_input(&r, c, s.any + i * in_width(c), 256, false);
    }
    kernel_check(&(kernel_row){run, in_width(c), out_width(c),
                               flags & BYPASSES ? fill_small_ints : fill,
                               flags & REFUSES ? spoil : NULL, &s, .bypasses = flags & BYPASSES});
}

#define ROWS(layout, refuses_doubles)                                            \
    TEST(layout##_import) { check(#layout, IMPORT, REFUSES); }                   \
    TEST(layout##_export) { check(#layout, EXPORT, REFUSES); }                   \
    TEST(layout##_box_doubles) { check(#layout, BOX_DOUBLES, refuses_doubles); } \
    TEST(layout##_box_ints) { check(#layout, BOX_INTS, REFUSES); }               \
    TEST(layout##_unbox_doubles) { check(#layout, UNBOX_DOUBLES, REFUSES); }     \
    TEST(layout##_unbox_ints) { check(#layout, UNBOX_INTS, REFUSES); }

/* The NaN-boxing kernels run with ints of their own, with one number type, and with no ints. */
ROWS(pit, REFUSES)
ROWS(elle, 0)
ROWS(tacit, REFUSES)
ROWS(jsc, 0)
ROWS(luajit, 0)
ROWS(cruby, REFUSES)
TEST(tungsten_import) { check("tungsten", IMPORT, REFUSES); }
TEST(tungsten_export) { check("tungsten", EXPORT, REFUSES); }
TEST(pit_export_rounded) { check("pit", EXPORT, REFUSES | ROUNDS); }
TEST(tacit_export_rounded) { check("tacit", EXPORT, REFUSES | ROUNDS); }
TEST(quickjs_import) { check("quickjs", IMPORT, REFUSES); }
TEST(qnan_export) { check("qnan", EXPORT, REFUSES); }
TEST(elle_import_bypassing) { check("elle", IMPORT, REFUSES | BYPASSES); }
TEST(tacit_box_ints_bypassing) { check("tacit", BOX_INTS, REFUSES | BYPASSES); }

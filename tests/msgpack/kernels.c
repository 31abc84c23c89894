/* The harness rows of the MessagePack kernels, and of both calls against guard pages. */
#include "kernels/msgpack.h"
#include "support/harness.h"

#include <wvcodec/msgpack.h>

/* In runs, so that some blocks have one type. */
static void fill_simple(rng *r, void *in, size_t n, const void *context)
{
    static const wv_type types[] = {WV_TYPE_DOUBLE, WV_TYPE_INT, WV_TYPE_STRING, WV_TYPE_BOOL,
                                    WV_TYPE_NIL};
    WValue *words = in;
    size_t run = 0;
    (void)context;
    for (size_t i = 0; i < n; i++) {
        run = i % 40 == 0 ? random_below(r, 5) : run;
        words[i] = run == 0   ? wv_box_double((double)random_signed(r, 40) / 8)
                   : run == 1 ? random_value(r, WV_TYPE_INT)
                              : random_value(r, types[random_below(r, LENGTH(types))]);
    }
}

static bool is_simple(WValue v)
{
    return wv_is_valid(v) && (v <= WV_TRUE || wv_is_int(v) || wv_is_double(v) ||
                              (wv_is_string(v) && wv_string_mode_of(v) == WV_STRING_INLINE));
}

static wv_status spoil_word(rng *r, void *element, const void *context)
{
    WValue *v = element;
    (void)context;
    do
        *v = random_word(r);
    while (is_simple(*v) || *v == WV_UNDEF);
    return WV_ERR_TYPE;
}

static void fill_with_others(rng *r, void *in, size_t n, const void *context)
{
    fill_simple(r, in, n, context);
    for (size_t i = 0; i < n; i += 1 + random_below(r, 60))
        ((WValue *)in)[i] = WV_UNDEF;
}

static uint8_t *write_undef(const void *context, WValue v, uint8_t *at)
{
    (void)context;
    return v == WV_UNDEF ? (uint8_t *)memset(at, 0xC1, WV_MP_WORD_ROOM) + WV_MP_WORD_ROOM : NULL;
}

/* The bytes after the end may differ, so they are cleared. */
static wv_result run_write(kernel_call *c)
{
    size_t n = c->n < 8192 ? c->n : 8192;
    uint8_t *room = kernel_buffer(n, WV_MP_WORD_ROOM);
    size_t done = 0;
    for (size_t step = n; step == n && done < c->n; done += step) {
        uint8_t *at = room;
        step = wv_msgpack_kernels()->write((const WValue *)c->in + done,
                                           wv_min_size(n, c->n - done), &at, write_undef, NULL);
        memset(at, 0, n * WV_MP_WORD_ROOM - (size_t)(at - room));
    }
    return wv_result_upto(done, c->n, WV_ERR_TYPE);
}
KERNEL_TEST(write, .run = run_write, 8, 0, fill_with_others, spoil_word)

static void fill_doubles(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        wv_mp_put((uint8_t *)in + WV_MP_NUMBER_SIZE * i, WV_MP_FLOAT64, random_double_bits(r), 8);
}

static wv_status spoil_double(rng *r, void *element, const void *context)
{
    (void)context;
    *(uint8_t *)element = (uint8_t)(WV_MP_FLOAT64 ^ 1 << random_below(r, 8));
    return WV_ERR_TYPE;
}

static wv_result run_read_doubles(kernel_call *c)
{
    return wv_result_upto(wv_msgpack_kernels()->read_doubles(c->in, c->n, c->out), c->n,
                          WV_ERR_TYPE);
}
KERNEL_TEST(read_doubles, .run = run_read_doubles, WV_MP_NUMBER_SIZE, 8, fill_doubles, spoil_double)

/* Through a buffer of exactly the size, and back. */
static wv_result run_both_ways(kernel_call *c)
{
    size_t size = 0;
    size_t used = 0;
    (void)wv_msgpack_write(NULL, NULL, c->in, c->n, NULL, 0, &size);
    uint8_t *bytes = kernel_buffer(size, 1);
    EXPECT_RESULT(wv_msgpack_write(NULL, NULL, c->in, c->n, bytes, size, &size), WV_OK, c->n);
    wv_result result = wv_msgpack_read(NULL, NULL, bytes, size, &used, c->out, c->n);
    EXPECT(used == size && (c->n == 0 || memcmp(c->in, c->out, c->n * sizeof(WValue)) == 0));
    return result;
}
KERNEL_TEST(both_ways, .run = run_both_ways, 8, 8, fill_simple, .never_in_place = true)

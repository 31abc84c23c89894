/* The harness rows of the pack, scaled and checksum kernels. */
#include "environments.h"
#include "kernels/checksum.h"
#include "kernels/pack.h"
#include "kernels/scaled.h"
#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>

static wv_result all_of(const kernel_call *c) { return (wv_result){WV_OK, c->n}; }

/* Integers of one random width around a random centre, under random tags. */
static void fill_integers(rng *r, void *in, size_t n, const void *context)
{
    uint64_t centre = (uint64_t)random_signed(r, 48);
    int bits = 1 + (int)random_below(r, 48);
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((uint64_t *)in)[i] = centre + (uint64_t)random_signed(r, bits) + (random_bits(r) << 48);
}

/* Finite doubles or ints, and often one word of any kind among them. */
static void fill_nearly_alike(rng *r, void *in, size_t n, const void *context)
{
    WValue *words = in;
    bool doubles = random_below(r, 4) != 0;
    (void)context;
    for (size_t i = 0; i < n; i++)
        words[i] = doubles ? wv_box_double_bits_(random_bits(r) & ~(UINT64_C(1) << 55))
                           : random_value(r, WV_TYPE_INT);
    if (n != 0 && random_below(r, 4) != 0)
        words[random_below(r, n)] = random_word(r);
}

static wv_result run_survey(kernel_call *c)
{
    struct wv_survey survey = wv_pack_kernels()->survey(c->in, c->n);
    memcpy(kernel_buffer(3, 8), (uint64_t[]){survey.all, survey.any, survey.finite}, 24);
    return all_of(c);
}

static wv_result run_range(kernel_call *c)
{
    struct wv_range *range = kernel_buffer(1, sizeof *range);
    if (c->n != 0)
        *range = wv_pack_kernels()->range(c->in, c->n);
    return all_of(c);
}

static wv_result run_differences(kernel_call *c)
{
    if (c->n != 0)
        wv_pack_kernels()->differences(c->in, c->n - 1, kernel_buffer(c->n - 1, 8));
    return all_of(c);
}

static wv_result run_sums(kernel_call *c)
{
    if (c->n != 0)
        wv_pack_kernels()->sums(memmove(c->out, c->in, 8 * c->n), c->n, random_bits(&c->random),
                                WV_TAG_INT_);
    return all_of(c);
}

/* What the kernel leaves in its slack is no part of its result. */
static wv_result run_pack(kernel_call *c)
{
    size_t n = wv_min_size(c->n, WV_PACK_MAX);
    unsigned width = 1 + (unsigned)random_below(&c->random, WV_PACK_WIDTH_MAX);
    uint64_t base = random_bits(&c->random);
    size_t size = wv_packed_size(n, width);
    uint8_t *packed = kernel_buffer(size + WV_PACK_SLACK, 1);
    uint64_t *unpacked = kernel_buffer(n, 8);
    if (n == 0)
        return all_of(c);
    wv_pack_kernels()->pack(c->in, n, base, width, packed);
    memset(packed + size, 0xFF, WV_PACK_SLACK);
    wv_pack_kernels()->unpack(packed, n, base, width, 0, unpacked);
    for (size_t i = 0; i < n; i++)
        EXPECT_EQ((unpacked[i] ^ ((const uint64_t *)c->in)[i]) & wv_low_bits(width), 0);
    return all_of(c);
}

static wv_result run_unpack(kernel_call *c)
{
    unsigned width = (unsigned)random_below(&c->random, WV_PACK_WIDTH_MAX + 1);
    size_t size = wv_packed_size(c->n, width);
    uint8_t *packed = kernel_buffer(size + WV_PACK_SLACK, 1);
    if (c->n != 0)
        wv_pack_kernels()->unpack(memcpy(packed, c->in, size), c->n, random_bits(&c->random), width,
                                  WV_TAG_INT_, c->out);
    return all_of(c);
}

KERNEL_TEST(survey, .run = run_survey, 8, 0, fill_nearly_alike)
KERNEL_TEST(range, .run = run_range, 8, 0, fill_integers)
KERNEL_TEST(differences, .run = run_differences, 8, 0, fill_integers)
KERNEL_TEST(sums, .run = run_sums, 8, 8, fill_integers)
KERNEL_TEST(pack, .run = run_pack, 8, 0, fill_integers)
KERNEL_TEST(unpack, .run = run_unpack, 8, 8, fill_integers, .never_in_place = true)

/* Decimals of the context's exponent: exact, near the bounds, and beyond them. */
static void fill_decimals(rng *r, void *in, size_t n, const void *context)
{
    unsigned exponent = *(const unsigned *)context;
    for (size_t i = 0; i < n; i++) {
        uint64_t digits = (uint64_t)random_signed(r, WV_SCALED_DIGITS_BITS + 2);
        uint64_t correction = (uint64_t)random_signed(r, 9);
        uint64_t bits = random_double_bits(r);
        if (random_below(r, 8) != 0)
            wv_scalar_scaled.unscale(&digits, &correction, 1, exponent, &bits);
        ((WValue *)in)[i] = wv_box_double_bits_(bits);
    }
}

static wv_result run_scale(kernel_call *c)
{
    uint64_t *corrections = kernel_buffer(c->n, 8);
    size_t *exceptions = kernel_buffer(1, 8);
    *exceptions =
        wv_scaled_kernels()->scale(c->in, c->n, *(const unsigned *)c->context, c->out, corrections);
    return all_of(c);
}

static wv_result run_unscale(kernel_call *c)
{
    uint64_t *corrections = kernel_buffer(c->n, 8);
    fill_integers(&c->random, corrections, c->n, NULL);
    wv_scaled_kernels()->unscale(c->in, corrections, c->n,
                                 (unsigned)random_below(&c->random, WV_SCALED_EXPONENT_MAX + 1),
                                 c->out);
    return all_of(c);
}

#define SCALE_TEST(exponent)                                                \
    KERNEL_TEST(scale_by_##exponent, .run = run_scale, 8, 8, fill_decimals, \
                .context = &(unsigned){exponent}, .never_in_place = true)
SCALE_TEST(0)
SCALE_TEST(7)
KERNEL_TEST(unscale, .run = run_unscale, 8, 8, fill_integers)

enum { CASES = 200 };

typedef struct scaled_cases {
    unsigned exponent;
    uint64_t digits[CASES], parsed[CASES]; /* by the C library */
    WValue doubles[CASES];
    uint64_t scaled[2][CASES]; /* by the scalar kernel, to nearest */
} scaled_cases;

static void check_scaled_cases(const void *context)
{
    static const uint64_t no_corrections[CASES];
    const scaled_cases *cases = context;
    uint64_t got[2][CASES];
    wv_scaled_kernels()->unscale(cases->digits, no_corrections, CASES, cases->exponent, got[0]);
    for (size_t i = 0; i < CASES; i++)
        EXPECT_EQ(got[0][i], cases->parsed[i]);
    (void)wv_scaled_kernels()->scale(cases->doubles, CASES, cases->exponent, got[0], got[1]);
    EXPECT(memcmp(got, cases->scaled, sizeof got) == 0);
}

BACKEND_TEST(scaling_is_correctly_rounded_in_every_environment)
{
    scaled_cases cases;
    rng r = {3};
    for (cases.exponent = 0; cases.exponent <= WV_SCALED_EXPONENT_MAX; cases.exponent++) {
        for (size_t i = 0; i < CASES; i++) {
            char text[48];
            int64_t digits =
                i == 0 ? (int64_t)wv_powers_of_ten[cases.exponent % 15] : random_signed(&r, 48);
            (void)snprintf(text, sizeof text, "%" PRId64 "e-%u", digits, cases.exponent);
            cases.digits[i] = (uint64_t)digits;
            cases.parsed[i] = wv_bits_of_double(strtod(text, NULL));
        }
        fill_decimals(&r, cases.doubles, CASES, &cases.exponent);
        (void)wv_scalar_scaled.scale(cases.doubles, CASES, cases.exponent, cases.scaled[0],
                                     cases.scaled[1]);
        in_each_environment(check_scaled_cases, &cases);
    }
}

static void fill_bytes(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((uint8_t *)in)[i] = (uint8_t)random_bits(r);
}

static wv_result run_checksum(kernel_call *c)
{
    uint64_t *hash = kernel_buffer(1, sizeof *hash);
    *hash = wv_checksum_kernels()->checksum(c->in, c->n, random_bits(&c->random));
    return all_of(c);
}

KERNEL_TEST(checksum, .run = run_checksum, 1, 0, fill_bytes)

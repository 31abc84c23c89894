/* What holds for any word, tried on seeded ones. */
#include "cases.h"

#include <fenv.h>

enum { BATCH = 500 };

#define FOR_EACH_LAYOUT(layout) for (size_t at = 0; ((layout) = wv_layout_at(at)) != NULL; at++)

static void check_all_calls(rng *r, int batches)
{
    const wv_layout *layout = NULL;
    void *in = test_memory(BATCH, 8);
    FOR_EACH_LAYOUT(layout)
    {
        for (int i = 0; i < CALLS * batches; i++) {
            conversion c = {layout, (call)(i % CALLS), {.round = i / CALLS % 2}};
            fill_input(r, &c, in, BATCH, false);
            expect_as_one_by_one(&c, in, BATCH);
        }
    }
}

BACKEND_TEST(arrays_convert_as_their_words_do) { check_all_calls(&(rng){1}, 16); }

/* Tungsten has a /32 beside the plain address, and no use for the ambiguous width. */
static bool has_two_spellings(const wv_layout *layout, WValue v)
{
    return is_tungsten(layout) && ((wv_is_ipv4(v) && wv_unbox_ipv4(v).prefix == 32) ||
                                   (wv_is_char(v) && wv_unbox_char(v).width == 3));
}

TEST(whatever_is_imported_is_valid_and_exports_again)
{
    const wv_layout *layout = NULL;
    void *in = test_memory(BATCH, 8);
    rng r = {2};
    FOR_EACH_LAYOUT(layout)
    {
        conversion import = {layout, IMPORT, {.heap = test_heap(NULL)}};
        conversion export = {layout, EXPORT, import.options};
        for (size_t i = 0; i < 100 * BATCH; i++) {
            if (i % BATCH == 0)
                fill_input(&r, &import, in, BATCH, false);
            uint64_t word = get_word(in, i % BATCH, in_width(&import));
            const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
            outcome v = convert_one(&import, word);
            EXPECT_EQ(v.status == WV_ERR_MALFORMED, strcmp(kind, "invalid") == 0);
            if (v.status != WV_OK) {
                EXPECT(v.status == WV_ERR_MALFORMED || v.status == WV_ERR_REFERENCE ||
                       v.status == WV_ERR_NO_TWIN ||
                       (v.status == WV_ERR_RANGE && is_tungsten(layout)));
                continue;
            }
            EXPECT(wv_is_valid(v.word));
            outcome again = convert_one(&export, v.word);
            bool is_finite =
                !wv_is_double(v.word) || (~(v.word - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) != 0;
            EXPECT_OK(again.status);
            EXPECT(again.word == word || !is_finite || has_two_spellings(layout, v.word));
        }
    }
}

/* What an export and an import make of a WValue. */
static WValue after_round_trip(const wv_layout *layout, WValue v)
{
    const char *name = wv_layout_name(layout);
    int64_t i = wv_unbox_int(v);
    if (wv_is_double(v))
        return wv_box_double_bits_(v - WV_DOUBLE_BIAS_);
    WValue real = WV_NIL;
    if (wv_is_char(v) && wv_unbox_char(v).width % 2 == 1) { /* Tungsten has one width for both */
        EXPECT_OK(wv_char_of((uint32_t)wv_unbox_char(v).codepoint, &real));
        return wv_unbox_char(real).width == 3 ? v | WV_CHAR_WIDTH_
                                              : v & ~(2 * WV_ONE_(WV_CHAR_WIDTH_));
    }
    bool as_float = (strcmp(name, "pit") == 0 && (i < -(1 << 30) || i >= 1 << 30)) ||
                    (strcmp(name, "tacit") == 0 && (i < -32768 || i > 32767 || i == 0));
    if (has_one_number_type(layout)) {
        bool has_ints =
            strcmp(name, "luajit") != 0 && strcmp(name, "janet") != 0 && strcmp(name, "wren") != 0;
        as_float = !has_ints || i != (int32_t)i;
    }
    return wv_is_int(v) && as_float ? wv_box_double((double)i) : v;
}

TEST(export_then_import_gives_the_same_value)
{
    const wv_layout *layout = NULL;
    WValue *in = test_memory(BATCH, 8);
    rng r = {3};
    FOR_EACH_LAYOUT(layout)
    {
        conversion import = {.layout = layout, .call = IMPORT};
        conversion export = {.layout = layout, .call = EXPORT};
        for (size_t i = 0; i < 100 * BATCH; i++) {
            if (i % BATCH == 0)
                fill_input(&r, &export, in, BATCH, true);
            outcome back = convert_one(&import, convert_one(&export, in[i % BATCH]).word);
            EXPECT_OK(back.status);
            EXPECT_EQ(back.word, after_round_trip(layout, in[i % BATCH]));
        }
    }
}

/* ---- The floating-point environment ---- */

/* Sets flush-to-zero and denormals-are-zero, where the CPU has them. */
static void flush_subnormals(void)
{
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
#elif defined(__aarch64__)
    uint64_t control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | 1 << 24));
#elif defined(__arm__) && defined(__ARM_FP)
    uint32_t control = 0;
    __asm__ volatile("vmrs %0, fpscr" : "=r"(control));
    __asm__ volatile("vmsr fpscr, %0" : : "r"(control | 1 << 24));
#endif
}

/* Goes on after each refusal, which leaves its status in place of the output. */
static void convert_all(const conversion *c, const char *in, char *out)
{
    for (size_t i = 0; i < BATCH; i++) {
        wv_result result = convert(c, in + i * in_width(c), BATCH - i, out + i * out_width(c));
        i += result.count;
        if (result.status != WV_OK)
            set_word(out, i, out_width(c), result.status);
    }
}

BACKEND_TEST(the_floating_point_environment_has_no_say_and_is_left_alone)
{
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    const wv_layout *layout = NULL;
    char *in = test_memory(BATCH, 8);
    char *wanted = test_memory(BATCH, 8);
    char *got = test_memory(BATCH, 8);
    rng r = {4};
    fenv_t usual;
    EXPECT(fegetenv(&usual) == 0);
    FOR_EACH_LAYOUT(layout)
    {
        for (size_t i = 0; i < CALLS * 16; i++) {
            conversion c = {layout, (call)(i / 16), {.round = i & 4}};
            fill_input(&r, &c, in, BATCH, false);
            convert_all(&c, in, wanted);
            EXPECT(fesetround(modes[i % 4]) == 0 && feclearexcept(FE_ALL_EXCEPT) == 0);
            flush_subnormals();
            convert_all(&c, in, got);
            int raised = fetestexcept(FE_ALL_EXCEPT);
            EXPECT(fesetenv(&usual) == 0);
            EXPECT_EQ(raised, 0);
            EXPECT(memcmp(got, wanted, BATCH * out_width(&c)) == 0);
        }
    }
}

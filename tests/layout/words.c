/* The constructors and accessors of single words. */
#include "cases.h"

#define UNTOUCHED 0xA5A5A5A5

/* Each test has a `layout`, and a `word` that the constructors write. */
#define EXPECT_WORD(call, wanted, kind)                   \
    do {                                                  \
        EXPECT_OK(call);                                  \
        EXPECT_EQ(word, wanted);                          \
        EXPECT_EQ(wv_layout_kind_of(layout, word), kind); \
    } while (0)
#define EXPECT_REFUSED(call, status) \
    do {                             \
        word = UNTOUCHED;            \
        EXPECT_STATUS(call, status); \
        EXPECT_EQ(word, UNTOUCHED);  \
    } while (0)
#define EXPECT_NO_FIT(call) EXPECT_REFUSED(call, WV_ERR_RANGE)
#define EXPECT_BITS(d, bits) EXPECT_EQ(bits_of(d), bits)

static double from_bits(uint64_t bits) { return wv_unbox_double(bits + WV_DOUBLE_BIAS_); }
static uint64_t bits_of(double d)
{
    uint64_t bits = 0;
    memcpy(&bits, &d, sizeof bits);
    return bits;
}

#define X86_NAN from_bits(0xFFF8000000000000)
#define BEYOND_48_BITS (UINT64_C(1) << 48)

TEST(pit_words)
{
    const wv_layout *layout = wv_layout_by_name("pit");
    uint64_t word = 0;
    char bytes[8];
    EXPECT_WORD(wv_pit_box_int(-(1 << 30), &word), 0xFFFFFFFF80000000, WV_PIT_KIND_INT);
    EXPECT_EQ(wv_pit_unbox_int(word), -(1 << 30));
    EXPECT_NO_FIT(wv_pit_box_int(1 << 30, &word));
    EXPECT_NO_FIT(wv_pit_box_int(INT64_MIN, &word));

    EXPECT_WORD(wv_pit_box_float(-2.5, false, &word), 0xC020000000000005, WV_PIT_KIND_FLOAT);
    EXPECT_BITS(wv_pit_unbox_float(word), 0xC004000000000000);
    EXPECT_WORD(wv_pit_box_float(-1e-40, true, &word), 0x5, WV_PIT_KIND_FLOAT);
    EXPECT_BITS(wv_pit_unbox_float(word), 0);
    EXPECT_REFUSED(wv_pit_box_float(1e-40, false, &word), WV_ERR_INEXACT);
    EXPECT_NO_FIT(wv_pit_box_float(X86_NAN, true, &word));

    EXPECT_WORD(wv_pit_box_string("ab\0defg", 7, &word), 0x67666564006261FB, WV_PIT_KIND_STRING);
    EXPECT(wv_pit_unbox_string(word, bytes) == 7 && memcmp(bytes, "ab\0defg", 8) == 0);
    EXPECT_WORD(wv_pit_box_string(NULL, 0, &word), 0x1B, WV_PIT_KIND_STRING);
    EXPECT_NO_FIT(wv_pit_box_string("abcdefgh", 8, &word));
    EXPECT_NO_FIT(wv_pit_box_string("abcdef\x80", 7, &word));

    EXPECT_WORD(wv_pit_box_pointer(0x7F0000001008, &word), 0x7F0000001009, WV_PIT_KIND_POINTER);
    EXPECT_EQ(wv_pit_unbox_pointer(word), 0x7F0000001008);
    EXPECT_NO_FIT(wv_pit_box_pointer(0x1004, &word));
    EXPECT_WORD(wv_pit_box_exception(1, &word), 0x2F, WV_PIT_KIND_EXCEPTION);
    EXPECT_WORD(wv_pit_box_catch_offset(16, &word), 0x21F, WV_PIT_KIND_CATCH_OFFSET);
    EXPECT_EQ(wv_pit_unbox_payload(word), 16);
    EXPECT_NO_FIT(wv_pit_box_catch_offset(UINT64_C(1) << 59, &word));

    EXPECT(wv_pit_box_bool(false) == 0x03 && wv_pit_box_bool(true) == 0x23);
    EXPECT(wv_pit_unbox_bool(0x23) && !wv_pit_unbox_bool(0x03));
}

TEST(elle_words)
{
    const wv_layout *layout = wv_layout_by_name("elle");
    uint64_t word = 0;
    EXPECT_WORD(wv_elle_box_int(-1, &word), 0x7FF8FFFFFFFFFFFF, WV_ELLE_KIND_INT);
    EXPECT_EQ(wv_elle_unbox_int(word), -1);
    EXPECT_NO_FIT(wv_elle_box_int(WV_INT_MIN - 1, &word));

    EXPECT_EQ(wv_elle_box_float(-2.5), 0xC004000000000000);
    EXPECT_EQ(wv_elle_box_float(X86_NAN), 0x7FFD000000007FF8);
    EXPECT_BITS(wv_elle_unbox_float(0x7FFD00000000FFF0), 0xFFF0000000000000);
    EXPECT_BITS(wv_elle_unbox_float(0x7FFD00000000FFF1), 0x7FF8000000000000);

    EXPECT_WORD(wv_elle_box_symbol(UINT32_MAX, &word), 0x7FF90000FFFFFFFF, WV_ELLE_KIND_SYMBOL);
    EXPECT_EQ(wv_elle_unbox_symbol(word), UINT32_MAX);
    EXPECT_NO_FIT(wv_elle_box_symbol(UINT64_C(1) << 32, &word));
    EXPECT_WORD(wv_elle_box_keyword(0x1001, &word), 0x7FFA000000001001, WV_ELLE_KIND_KEYWORD);
    EXPECT_WORD(wv_elle_box_pointer(0x1008, &word), 0x7FFB000000001008, WV_ELLE_KIND_POINTER);
    EXPECT_WORD(wv_elle_box_c_pointer(BEYOND_48_BITS - 1, &word), 0x7FFEFFFFFFFFFFFF,
                WV_ELLE_KIND_C_POINTER);
    EXPECT_EQ(wv_elle_unbox_address(word), BEYOND_48_BITS - 1);
    EXPECT_NO_FIT(wv_elle_box_keyword(BEYOND_48_BITS, &word));
    EXPECT_NO_FIT(wv_elle_box_pointer(BEYOND_48_BITS, &word));
    EXPECT_NO_FIT(wv_elle_box_c_pointer(BEYOND_48_BITS, &word));

    EXPECT(wv_elle_box_bool(false) == 0x7FFC000000000001 &&
           wv_elle_box_bool(true) == 0x7FFC000000000002);
    EXPECT(wv_elle_unbox_bool(WV_ELLE_TRUE) && !wv_elle_unbox_bool(WV_ELLE_FALSE));
}

TEST(qnan_words)
{
    const wv_layout *layout = wv_layout_by_name("qnan");
    uint64_t word = 0;
    EXPECT_WORD(wv_qnan_box_int(INT32_MIN, &word), 0x7FF8000480000000, WV_QNAN_KIND_INT);
    EXPECT_EQ(wv_qnan_unbox_int(word), INT32_MIN);
    EXPECT_NO_FIT(wv_qnan_box_int(INT64_C(1) << 31, &word));
    EXPECT_EQ(wv_qnan_box_double(X86_NAN), 0x7FF8000000000000);
    EXPECT_BITS(wv_qnan_unbox_double(0xFFF0000000000001), 0x7FF8000000000000);

    EXPECT_WORD(wv_qnan_box_error(1, &word), 0x7FF8000000000001, WV_QNAN_KIND_ERROR);
    EXPECT_WORD(wv_qnan_box_comparison(0, &word), 0x7FF8000200000000, WV_QNAN_KIND_COMPARISON);
    EXPECT_WORD(wv_qnan_box_character('A', &word), 0x7FF8000300000041, WV_QNAN_KIND_CHARACTER);
    EXPECT_EQ(wv_qnan_unbox_payload(word), 'A');
    EXPECT_NO_FIT(wv_qnan_box_error(0, &word));
    EXPECT_NO_FIT(wv_qnan_box_error(UINT64_C(1) << 32, &word));
    EXPECT_NO_FIT(wv_qnan_box_comparison(UINT64_C(1) << 32, &word));
    EXPECT_NO_FIT(wv_qnan_box_character(UINT64_C(1) << 32, &word));

    EXPECT_WORD(wv_qnan_box_string(0x1000, &word), 0x7FF9000000001000, WV_QNAN_KIND_STRING);
    EXPECT_WORD(wv_qnan_box_pair(0x1000, &word), 0x7FFA000000001000, WV_QNAN_KIND_PAIR);
    EXPECT_NO_FIT(wv_qnan_box_string(BEYOND_48_BITS, &word));
    EXPECT_NO_FIT(wv_qnan_box_pair(BEYOND_48_BITS, &word));
    EXPECT_NO_FIT(wv_qnan_box_pointer(0x7FFB, BEYOND_48_BITS, &word));
    for (int32_t tag = -9; tag <= 0x18000; tag++) {
        if ((tag >= 0x7FFB && tag <= 0x7FFF) || (tag >= 0xFFF8 && tag <= 0xFFFF)) {
            EXPECT_WORD(wv_qnan_box_pointer(tag, 8, &word), (uint64_t)tag << 48 | 8,
                        WV_QNAN_KIND_POINTER);
            EXPECT(wv_qnan_unbox_tag(word) == tag && wv_qnan_unbox_address(word) == 8);
        } else {
            EXPECT_NO_FIT(wv_qnan_box_pointer(tag, 8, &word));
        }
    }
    EXPECT(wv_qnan_box_bool(false) == 0x7FF8000100000000 &&
           wv_qnan_box_bool(true) == 0x7FF8000100000001);
    EXPECT(wv_qnan_unbox_bool(WV_QNAN_TRUE) && !wv_qnan_unbox_bool(WV_QNAN_FALSE));
}

TEST(tacit_words)
{
    const wv_layout *layout = wv_layout_by_name("tacit");
    uint32_t word = 0;
    EXPECT_WORD(wv_tacit_box_int(0, &word), 0x7FC10000, WV_TACIT_KIND_NIL);
    EXPECT_WORD(wv_tacit_box_int(-32768, &word), 0x7FC18000, WV_TACIT_KIND_INT);
    EXPECT_EQ(wv_tacit_unbox_int(word), -32768);
    EXPECT_NO_FIT(wv_tacit_box_int(32768, &word));

    EXPECT_WORD(wv_tacit_box_number(X86_NAN, false, &word), 0x7FC00000, WV_TACIT_KIND_NUMBER);
    EXPECT_WORD(wv_tacit_box_number(0.1, true, &word), 0x3DCCCCCD, WV_TACIT_KIND_NUMBER);
    EXPECT_BITS(wv_tacit_unbox_number(word), 0x3FB99999A0000000);
    EXPECT_REFUSED(wv_tacit_box_number(0.1, false, &word), WV_ERR_INEXACT);
    EXPECT_NO_FIT(wv_tacit_box_number(1e39, true, &word));

    for (int32_t i = 0; i < 10 * 10; i++) {
        wv_tacit_tagged t = {i / 10 - 1, i % 10 - 1, 0xFFFF};
        if (t.kind < 0 || t.kind == 1 || t.kind == 6 || t.kind > 7 || t.segment < 0 ||
            t.segment > 5) {
            EXPECT_NO_FIT(wv_tacit_box_tagged(t, &word));
            continue;
        }
        EXPECT_WORD(wv_tacit_box_tagged(t, &word), 0x7FC0FFFF | t.segment << 19 | t.kind << 16,
                    t.kind);
        wv_tacit_tagged back = wv_tacit_unbox_tagged(word);
        EXPECT(back.kind == t.kind && back.segment == t.segment && back.value == t.value);
    }
    EXPECT_NO_FIT(wv_tacit_box_tagged((wv_tacit_tagged){WV_TACIT_KIND_NUMBER_REF, 0, 0}, &word));
    EXPECT_NO_FIT(wv_tacit_box_tagged((wv_tacit_tagged){WV_TACIT_KIND_TUPLE, 0, 65536}, &word));
}

/* Elle and qnan have their kinds in tables, which the predicates must agree with. */
TEST(predicates_agree_with_kinds)
{
    enum { N = 30000 };
    conversion elle = conversion_of("elle", IMPORT);
    conversion qnan = conversion_of("qnan", IMPORT);
    uint64_t *words = test_memory(2 * N + 0x20000, 8);
    fill_input(&(rng){1}, &elle, words, N, false);
    fill_input(&(rng){2}, &qnan, words + N, N, false);
    for (uint64_t i = 0; i < 0x20000; i++)
        words[2 * N + i] = 0x7FFD000000000000 | i;
    for (size_t i = 0; i < 2 * N + 0x20000; i++) {
        uint64_t word = words[i];
        EXPECT_EQ(wv_elle_is_int(word), wv_layout_kind_of(elle.layout, word) == WV_ELLE_KIND_INT);
        EXPECT_EQ(wv_elle_is_float(word),
                  wv_layout_kind_of(elle.layout, word) == WV_ELLE_KIND_FLOAT);
        EXPECT_EQ(wv_qnan_is_int(word), wv_layout_kind_of(qnan.layout, word) == WV_QNAN_KIND_INT);
        EXPECT_EQ(wv_qnan_is_double(word),
                  wv_layout_kind_of(qnan.layout, word) == WV_QNAN_KIND_DOUBLE);
    }
}

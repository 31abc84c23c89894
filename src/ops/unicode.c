/* Chars and lexchars with their real properties. Only this file refers to the tables, so a program
 * that makes none of these calls, and uses no layout, does not link them. */
#include "base/utf8.h"
#include "kernels/ascii.h"
#include "ops/unicode_table.h"

#include <wvcodec/ops.h>

#define UNICODE_JOINER 0x200D

#define UNICODE_PROFILES(X) WV_ASCII_PROFILES(X) UNICODE_MORE_PROFILES(X)
#define UNICODE_CHAR_WORD(...) WV_PROFILE_CHAR(__VA_ARGS__),
#define UNICODE_CASE_DELTA(category, width, printable, emoji, digit, delta, flags) delta,

static const WValue unicode_chars[] = {UNICODE_PROFILES(UNICODE_CHAR_WORD)};
static const WValue unicode_lexchars[] = {UNICODE_PROFILES(WV_LEXCHAR_WORD)};
static const int32_t unicode_case_deltas[] = {UNICODE_PROFILES(UNICODE_CASE_DELTA)};

_Static_assert(sizeof unicode_top + sizeof unicode_blocks + sizeof unicode_leaves +
                       sizeof unicode_chars + sizeof unicode_lexchars + sizeof unicode_case_deltas <
                   64 << 10,
               "the tables should stay under 64 KiB");

static size_t unicode_profile(uint32_t codepoint)
{
    size_t block = unicode_top[codepoint >> (UNICODE_BLOCK_BITS + UNICODE_LEAF_BITS)];
    size_t leaf = unicode_blocks[block << UNICODE_BLOCK_BITS |
                                 (codepoint >> UNICODE_LEAF_BITS) % (1U << UNICODE_BLOCK_BITS)];
    return unicode_leaves[leaf << UNICODE_LEAF_BITS | codepoint % (1U << UNICODE_LEAF_BITS)];
}

static WValue unicode_char(uint32_t codepoint, size_t length)
{
    return unicode_chars[unicode_profile(codepoint)] | WV_FIELD(WV_CHAR_CODEPOINT_, codepoint) |
           WV_FIELD(WV_CHAR_UTF8_LEN_, length - 1) | WV_FIELD(WV_CHAR_IS_ASCII_, length == 1);
}

static WValue unicode_lexchar(uint32_t codepoint, size_t length)
{
    return unicode_lexchars[unicode_profile(codepoint)] |
           WV_FIELD(WV_LEXCHAR_CODEPOINT_, codepoint) | WV_FIELD(WV_LEXCHAR_UTF8_LEN_, length - 1);
}

wv_status wv_char_of(uint32_t codepoint, WValue *out)
{
    if (codepoint > WV_CODEPOINT_MAX)
        return WV_ERR_RANGE;
    *out = unicode_char(codepoint, (size_t)wv_utf8_len_((int32_t)codepoint));
    return WV_OK;
}

wv_status wv_char_other_case(uint32_t codepoint, uint32_t *out)
{
    if (codepoint > WV_CODEPOINT_MAX)
        return WV_ERR_RANGE;
    *out = codepoint + (uint32_t)unicode_case_deltas[unicode_profile(codepoint)];
    return WV_OK;
}

static bool unicode_combines(WValue lexchar)
{
    wv_lexchar c = wv_unbox_lexchar(lexchar);
    return (c.category >= WV_CATEGORY_MN && c.category <= WV_CATEGORY_ME) ||
           c.codepoint == UNICODE_JOINER;
}

WV_INLINE wv_result unicode_convert(bool lex, const uint8_t *text, size_t size, WValue *out,
                                    size_t *written)
{
    const struct wv_ascii_kernels *kernels = wv_ascii_kernels();
    size_t at = 0;
    size_t n = 0;
    while (at < size) {
        if (text[at] < 0x80) {
            size_t run = (lex ? kernels->lexchars : kernels->chars)(text + at, size - at, out + n);
            at += run;
            n += run;
            continue;
        }
        uint32_t codepoint = 0;
        size_t length = wv_utf8_decode(text + at, size - at, &codepoint);
        if (length == 0)
            break;
        out[n] = lex ? unicode_lexchar(codepoint, length) : unicode_char(codepoint, length);
        if (lex && n > 0 && unicode_combines(out[n]))
            out[n - 1] |= WV_FIELD(WV_LEXCHAR_LEX_FLAGS_, WV_LEX_MAY_COMBINE);
        at += length;
        n++;
    }
    *written = n;
    return wv_result_upto(at, size, WV_ERR_MALFORMED);
}

wv_result wv_batch_chars_of(const char *text, size_t size, WValue *out, size_t *written)
{
    return unicode_convert(false, (const uint8_t *)text, size, out, written);
}

wv_result wv_batch_lexchars_of(const char *text, size_t size, WValue *out, size_t *written)
{
    return unicode_convert(true, (const uint8_t *)text, size, out, written);
}

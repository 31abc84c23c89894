#include "support/random.h"

int64_t random_signed(rng *r, int bits)
{
    int64_t max = (int64_t)((UINT64_C(1) << (bits - 1)) - 1);
    int64_t magnitude = (int64_t)random_bits(r) & max;
    if (random_below(r, 8) == 0)
        magnitude = max - (magnitude & 1);
    else
        magnitude >>= (int)random_below(r, (size_t)bits);
    return random_below(r, 2) ? magnitude : -magnitude - 1;
}

uint64_t random_double_bits(rng *r)
{
    uint64_t bits = random_bits(r);
    uint64_t sign = bits & UINT64_C(1) << 63;
    uint64_t exponent = UINT64_C(0x7FF) << 52;
    switch (random_below(r, 32)) {
    case 0: return sign;
    case 1: return bits & ~exponent;
    case 2: return sign | exponent;
    case 3: return bits | exponent;
    case 4: return sign | exponent | UINT64_C(1) << random_below(r, 52);
    default: return bits;
    }
}

WValue random_value(rng *r, wv_type type)
{
    static const uint16_t tags[WV_TYPE_COUNT] = {
        [WV_TYPE_INT] = 0xFFFA,      [WV_TYPE_INSTANT] = 0xFFFB,  [WV_TYPE_TOKEN] = 0xFFFC,
        [WV_TYPE_LEXCHAR] = 0xFFFC,  [WV_TYPE_SLICE] = 0xFFFC,    [WV_TYPE_CHAR] = 0xFFFC,
        [WV_TYPE_DECIMAL] = 0xFFFD,  [WV_TYPE_CURRENCY] = 0xFFFD, [WV_TYPE_QUANTITY] = 0xFFFD,
        [WV_TYPE_COLOR] = 0xFFFE,    [WV_TYPE_COMPLEX] = 0xFFFE,  [WV_TYPE_RATIONAL] = 0xFFFE,
        [WV_TYPE_DATE] = 0xFFFE,     [WV_TYPE_IPV4] = 0xFFFE,     [WV_TYPE_LOCATION] = 0xFFFE,
        [WV_TYPE_DURATION] = 0xFFFF,
    };
    for (;;) {
        uint64_t bits = random_bits(r);
        WValue v = (uint64_t)tags[type] << 48 | bits >> 16;
        switch (type) {
        case WV_TYPE_NIL: return WV_NIL;
        case WV_TYPE_BOOL: return wv_box_bool(bits & 1);
        case WV_TYPE_UNDEF: return WV_UNDEF;
        case WV_TYPE_MEMO_MISS: return WV_MEMO_MISS;
        case WV_TYPE_DOUBLE: return wv_box_double_bits_(random_double_bits(r));
        case WV_TYPE_STRING:
        case WV_TYPE_SYMBOL: {
            size_t length = random_below(r, WV_INLINE_STRING_MAX + 1);
            uint64_t text = bits & ((UINT64_C(1) << 8 * length) - 1);
            return UINT64_C(0xFFF9) << 48 | text << 4 | length << 1 | (type == WV_TYPE_SYMBOL);
        }
        case WV_TYPE_INT:
        case WV_TYPE_INSTANT:
            return (uint64_t)tags[type] << 48 | (uint64_t)random_signed(r, 48) << 16 >> 16;
        case WV_TYPE_LEXCHAR: v &= ~(UINT64_C(0x7F) << 39); break;
        case WV_TYPE_SLICE: v &= ~(UINT64_C(0xFF) << 38); break;
        default: break;
        }
        if (wv_type_of(v) == type && wv_is_valid(v))
            return v;
    }
}

WValue random_inline_value(rng *r)
{
    wv_type type = (wv_type)random_below(r, WV_TYPE_RESERVED);
    return random_value(r, type == WV_TYPE_OBJECT ? WV_TYPE_DOUBLE : type);
}

WValue random_word(rng *r)
{
    uint64_t bits = random_bits(r);
    uint64_t payload = bits >> 16 >> random_below(r, 48);
    switch (random_below(r, 8)) {
    case 0: return bits;
    case 1: return payload;
    case 2: return payload | UINT64_C(0xFFF9) << 48;
    case 3: return bits | UINT64_C(0xFFF8) << 48;
    case 4: return random_inline_value(r);
    case 5: return random_double_bits(r) + (UINT64_C(1) << 48);
    case 6: return (bits & 0xF) | (bits & 0x10 ? UINT64_C(0xFFF9) << 48 : 0);
    default: return random_inline_value(r) ^ UINT64_C(1) << (bits & 63);
    }
}

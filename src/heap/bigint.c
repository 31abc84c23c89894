/* Integers, inline or as BigInts (section 5). */
#include "heap/access.h"

struct bigint_object {
    uint32_t count;
    uint32_t negative;
    uint64_t limbs[]; /* lowest first; the last is not zero */
};

wv_status wv_bigint_trim(wv_bigint *value)
{
    while (value->count > 0 && value->limbs[value->count - 1] == 0)
        value->count--;
    value->negative = value->negative && value->count > 0;
    return value->count <= WV_BIGINT_MAX_BITS / 64 ? WV_OK : WV_ERR_LIMIT;
}

wv_bigint wv_bigint_of_int64(int64_t i, uint64_t *limb)
{
    *limb = wv_magnitude(i);
    return (wv_bigint){i < 0, i != 0, limb};
}

bool wv_bigint_to_int64(wv_bigint value, int64_t *out)
{
    uint64_t magnitude = value.count > 0 ? value.limbs[0] : 0;
    if (value.count > 1 || magnitude > (uint64_t)INT64_MAX + value.negative)
        return false;
    *out = value.negative ? -(int64_t)(magnitude - 1) - 1 : (int64_t)magnitude;
    return true;
}

/* With integers alone, so that the floating-point environment has no say. */
bool wv_bigint_to_double(wv_bigint value, WValue *out)
{
    const int fraction_bits = WV_SHIFT(WV_DOUBLE_EXPONENT_);
    const uint64_t bias = WV_MAX_(WV_DOUBLE_EXPONENT_) / 2;
    size_t top = value.count - 1;
    int zeros = __builtin_clzll(value.limbs[top]);
    uint64_t exponent = 64 * (uint64_t)top + 63 - (uint64_t)zeros;
    uint64_t next = top != 0 ? value.limbs[top - 1] : 0;
    uint64_t leading = value.limbs[top] << zeros | next >> 1 >> (63 - zeros);
    uint64_t lost = leading << (fraction_bits + 1) | next << zeros;
    for (size_t i = 0; i + 1 < top; i++)
        lost |= value.limbs[i];
    *out = wv_box_double_bits_((uint64_t)value.negative << 63 | (exponent + bias) << fraction_bits |
                               leading << 1 >> (64 - fraction_bits));
    return lost == 0 && exponent <= bias;
}

wv_status wv_make_bigint(wv_heap *heap, wv_bigint value, WValue *out)
{
    int64_t small = 0;
    WV_TRY(wv_bigint_trim(&value));
    if (wv_bigint_to_int64(value, &small) && wv_box_int(small, out) == WV_OK)
        return WV_OK;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_BIGINTS) {
        WValue made = WV_NIL;
        WV_TRY(WV_HOST_CALL(heap, make_bigint, value, &made));
        return wv_accept_object(made, WV_SUBTAG_BIGINT, out);
    }
    void *room = NULL;
    WV_TRY(wv_arena_take(heap, sizeof(struct bigint_object), value.count, 8, &room));
    struct bigint_object *object = room;
    object->count = (uint32_t)value.count;
    object->negative = value.negative;
    memcpy(object->limbs, value.limbs, value.count * 8);
    *out = wv_arena_word(object, WV_SUBTAG_BIGINT);
    return WV_OK;
}

wv_status wv_read_bigint(const wv_heap *heap, WValue v, uint64_t *scratch, wv_bigint *out)
{
    if (wv_is_int(v)) {
        *out = wv_bigint_of_int64(wv_unbox_int(v), scratch);
        return WV_OK;
    }
    if (!wv_has_subtag(v, WV_SUBTAG_BIGINT))
        return WV_ERR_TYPE;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (heap->hosted & WV_HOST_BIGINTS) {
        wv_bigint value = {0};
        WV_TRY(WV_HOST_CALL(heap, read_bigint, v, &value));
        WV_TRY(wv_bigint_trim(&value));
        *out = value;
        return WV_OK;
    }
    const struct bigint_object *object = wv_unbox_object(v);
    *out = (wv_bigint){object->negative != 0, object->count, object->limbs};
    return WV_OK;
}

wv_status wv_make_int(wv_heap *heap, int64_t i, WValue *out)
{
    uint64_t limb = 0;
    return wv_box_int(i, out) == WV_OK ? WV_OK
                                       : wv_make_bigint(heap, wv_bigint_of_int64(i, &limb), out);
}

wv_status wv_read_int(const wv_heap *heap, WValue v, int64_t *out)
{
    if (wv_is_int(v)) {
        *out = wv_unbox_int(v);
        return WV_OK;
    }
    uint64_t limb = 0;
    wv_bigint value;
    WV_TRY(wv_read_bigint(heap, v, &limb, &value));
    return wv_bigint_to_int64(value, out) ? WV_OK : WV_ERR_RANGE;
}

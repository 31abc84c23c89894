/* Queries as a runtime would write them. They may use the library's own tests and keys, and
 * like the kernels they stop for any word that is not valid or not inline. */
#include "flat.h"
#include "kernels/common.h"

#define QUERY                            \
    const WValue *in = job->in;          \
    const bench_query *q = job->context; \
    size_t n = job->n

/* The opposite of wv_is_common, with no table or branch, so that compilers use vectors. */
static inline uint64_t flat_trouble(WValue v)
{
    uint64_t beyond_text = (v ^ WV_TAG_STRING_) >> 4 >> 4 * (v & WV_STRING_MODE_);
    return ~((mask_if(beyond_text == 0) & mask_if((v & 12) != 12)) |
             mask_if(wv_is_ordered_double(v)) | mask_if(v == WV_NAN) |
             mask_if(wv_is_int_or_instant(v)) | mask_if(v <= WV_MEMO_MISS));
}

/* ---- Finding: the result is the index ---- */

static size_t find_from(const bench_job *job, size_t i)
{
    QUERY;
    for (WValue wanted = q->wanted; i < n && in[i] != wanted;)
        i++;
    *(uint64_t *)job->out = i;
    return n;
}

PLAIN(find) { return find_from(job, 0); }

PLAIN(find_flat)
{
    QUERY;
    size_t i = 0;
    for (WValue wanted = q->wanted; n - i >= FLAT_CHUNK; i += FLAT_CHUNK) {
        uint64_t found = 0;
        for (size_t k = 0; k < FLAT_CHUNK; k++)
            found |= mask_if(in[i + k] == wanted);
        if (found != 0)
            break;
    }
    return find_from(job, i);
}

/* ---- Comparing and filtering: `n` is a multiple of 64 ---- */

/* An int or a double as a double, and any other word as NaN. AVX2 cannot convert a 64-bit integer,
 * so it goes by way of the fraction of 2^52. */
static inline uint64_t number_bits(WValue v)
{
    const uint64_t zero = UINT64_C(0x433) << 52 | WV_HALF_(WV_PAYLOAD_);
    double of_int = wv_unbox_double((v ^ WV_TAG_INT_ ^ zero) + WV_DOUBLE_BIAS_) - (0x1p52 + 0x1p47);
    return choose(wv_is_int(v), wv_load64(&of_int), v - WV_DOUBLE_BIAS_);
}

PLAIN(compare)
{
    QUERY;
    for (size_t i = 0; i < n; i += 64) {
        uint64_t bits = 0;
        for (size_t k = 0; k < 64; k++) {
            WValue v = in[i + k];
            if (wv_is_int(v))
                bits |= (uint64_t)((double)wv_unbox_int(v) < q->bound) << k;
            else if (wv_is_ordered_double(v))
                bits |= (uint64_t)(wv_unbox_double(v) < q->bound) << k;
            else if (!wv_is_common(v))
                return i + k;
        }
        wv_store64_le((char *)job->out + i / 8, bits);
    }
    return n;
}

PLAIN(compare_flat)
{
    QUERY;
    double bound = q->bound;
    for (size_t i = 0; i < n; i += 64) {
        uint64_t bits = 0;
        uint64_t trouble = 0;
        for (size_t k = 0; k < 64; k++) {
            bits |= (uint64_t)(wv_unbox_double(number_bits(in[i + k]) + WV_DOUBLE_BIAS_) < bound)
                    << k;
            trouble |= flat_trouble(in[i + k]);
        }
        if (trouble != 0)
            return i;
        wv_store64_le((char *)job->out + i / 8, bits);
    }
    return n;
}

PLAIN(filter)
{
    QUERY;
    WValue *out = job->out;
    for (size_t i = 0; i < n; i += 64) {
        for (uint64_t bits = wv_load64_le(q->bits + i / 8); bits != 0; bits &= bits - 1)
            *out++ = in[i + (size_t)__builtin_ctzll(bits)];
    }
    return n;
}

PLAIN(filter_flat)
{
    QUERY;
    WValue *out = job->out;
    for (size_t i = 0; i < n; i += 64) {
        uint64_t bits = wv_load64_le(q->bits + i / 8);
        for (size_t k = 0; k < 64; k++) {
            *out = in[i + k];
            out += bits >> k & 1;
        }
    }
    return n;
}

/* ---- Sums, in the library's order. The ints' total is taken to fit 64 bits. ---- */

static size_t finish_sum(const bench_job *job, double lanes[16], uint64_t ints, bool has_doubles)
{
    for (size_t half = 8; half != 0; half /= 2) {
        for (size_t k = 0; k < half; k++)
            lanes[k] += lanes[k + half];
    }
    *(WValue *)job->out = wv_box_double(lanes[0] + (double)(int64_t)ints);
    return has_doubles || wv_box_int((int64_t)ints, job->out) == WV_OK ? job->n : 0;
}

PLAIN(sum)
{
    const WValue *in = job->in;
    double lanes[16] = {0};
    uint64_t ints = 0;
    bool has_doubles = false;
    for (size_t i = 0, n = job->n; i < n; i++) {
        if (wv_is_int(in[i])) {
            ints += (uint64_t)wv_unbox_int(in[i]);
        } else if (wv_is_ordered_double(in[i]) || in[i] == WV_NAN) {
            lanes[i % 16] += wv_unbox_double(in[i]);
            has_doubles = true;
        } else if (in[i] != WV_NIL) {
            return i;
        }
    }
    return finish_sum(job, lanes, ints, has_doubles);
}

PLAIN(sum_flat)
{
    const WValue *in = job->in;
    double lanes[16] = {0};
    uint64_t ints[16] = {0};
    uint64_t seen[16] = {0}; /* 1 for a double, 2 for trouble */
    for (size_t i = 0, n = job->n; i < n; i += 16) {
#pragma GCC unroll 1
        for (size_t k = 0; k < 16; k++) {
            WValue v = in[i + k];
            uint64_t is_int = mask_if(wv_is_int(v));
            uint64_t is_double = mask_if(wv_is_ordered_double(v)) | mask_if(v == WV_NAN);
            ints[k] +=
                (((v & WV_PAYLOAD_) ^ WV_HALF_(WV_PAYLOAD_)) - WV_HALF_(WV_PAYLOAD_)) & is_int;
            lanes[k] += wv_unbox_double(((v - WV_DOUBLE_BIAS_) & is_double) + WV_DOUBLE_BIAS_);
            seen[k] |= (is_double & 1) | (~(is_int | is_double | mask_if(v == WV_NIL)) & 2);
        }
    }
    for (size_t k = 1; k < 16; k++) {
        ints[0] += ints[k];
        seen[0] |= seen[k];
    }
    return seen[0] < 2 ? finish_sum(job, lanes, ints[0], seen[0] != 0) : 0;
}

/* ---- Extremes ---- */

PLAIN(min_max)
{
    const WValue *in = job->in;
    WValue *out = job->out;
    int64_t least = INT64_MAX;
    int64_t most = INT64_MIN;
    for (size_t i = 0, n = job->n; i < n; i++) {
        WValue v = in[i];
        if (!wv_is_int(v) && !wv_is_ordered_double(v) && !wv_is_common(v))
            return i;
        int64_t key = wv_key_of_common(v);
        if (key < least && v != WV_NIL && v != WV_NAN) {
            least = key;
            out[0] = v;
        }
        if (key > most && v != WV_NIL && v != WV_NAN) {
            most = key;
            out[1] = v;
        }
    }
    return job->n;
}

/* wv_key_of_common, but for nil. */
static inline int64_t flat_key(WValue v)
{
    uint64_t text = WV_KEY_OF_SLOT(WV_SLOT_STRINGS + (v & 1)) | wv_text_in_order(v);
    uint64_t key = (uint64_t)wv_key_of_rank(wv_rank_of_bits(number_bits(v)));
    key = choose(v >> 48 == WV_TAG_STRING_ >> 48, text, key);
    key = choose(wv_is_instant(v), v ^ WV_INSTANT_FLIP, key);
    return (int64_t)choose(v >> 48 == 0, WV_KEY_OF_SLOT(WV_SLOT_SINGLETONS) + v, key);
}

/* Only a chunk with a new extreme is looked at again, to find its word. */
PLAIN(min_max_flat)
{
    const WValue *in = job->in;
    int64_t best[2] = {INT64_MAX, INT64_MIN};
    for (size_t i = 0, n = job->n; i < n; i += 64) {
        int64_t least = best[0];
        int64_t most = best[1];
        uint64_t trouble = 0;
        for (size_t k = 0; k < 64; k++) {
            WValue v = in[i + k];
            uint64_t skips = mask_if(v == WV_NIL) | mask_if(v == WV_NAN);
            int64_t low = (int64_t)(((uint64_t)flat_key(v) & ~skips) | skips >> 1);
            int64_t high = (int64_t)((uint64_t)low ^ skips);
            least = low < least ? low : least;
            most = high > most ? high : most;
            trouble |= flat_trouble(v);
        }
        if (trouble != 0)
            return i;
        for (size_t side = 0; side < 2; side++) {
            int64_t key = side == 0 ? least : most;
            for (size_t k = 0; key != best[side]; k++) {
                ((WValue *)job->out)[side] = in[i + k];
                best[side] = flat_key(in[i + k]) == key ? key : best[side];
            }
        }
    }
    return job->n;
}

/* ---- Hash codes ---- */

PLAIN(hash)
{
    const WValue *in = job->in;
    uint64_t *out = job->out;
    for (size_t i = 0, n = job->n; i < n; i++) {
        if (!wv_is_common(in[i]))
            return i;
        out[i] = wv_hash_word(in[i], 1);
    }
    return job->n;
}

PLAIN(hash_flat)
{
    const WValue *in = job->in;
    uint64_t *out = job->out;
    uint64_t trouble = 0;
    for (size_t i = 0, n = job->n; i < n; i++) {
        trouble |= flat_trouble(in[i]);
        out[i] = wv_hash_word(in[i], 1);
    }
    return trouble == 0 ? job->n : 0;
}

/* Following an object that arrives in pieces, without making any of its values. Its end can be
 * found by counting the objects that it still owes, however deep they lie. */
#include "msgpack/format.h"

/* What follows each first byte from WV_MP_NIL to the negative fixints. */
static const struct {
    uint8_t length_size; /* of a length or a count, if there is one */
    uint8_t fixed_size;  /* of the bytes that the length leaves out */
} mp_followers[WV_MP_NEGATIVE - WV_MP_NIL] = {
    {0, 0}, {0, 0}, {0, 0}, {0, 0},          /* nil, C1, bools */
    {1, 0}, {2, 0}, {4, 0},                  /* bin */
    {1, 1}, {2, 1}, {4, 1},                  /* ext */
    {0, 4}, {0, 8},                          /* floats */
    {0, 1}, {0, 2}, {0, 4}, {0, 8},          /* unsigned */
    {0, 1}, {0, 2}, {0, 4}, {0, 8},          /* signed */
    {0, 2}, {0, 3}, {0, 5}, {0, 9}, {0, 17}, /* fixext */
    {1, 0}, {2, 0}, {4, 0},                  /* str */
    {2, 0}, {4, 0}, {2, 0}, {4, 0},          /* arrays, maps */
};

/* Passes over the objects whose lengths are known. The last may end beyond `size`. */
static void mp_follow(wv_msgpack_progress *p, const uint8_t *src, size_t size)
{
    uint64_t at = p->seen_;
    uint64_t owed = p->owed_;
    for (; owed != 0 && at < size; at++, owed--) {
        unsigned head = src[at];
        if (head - WV_MP_FIXSTR < 32) {
            at += head % 32;
        } else if (head - WV_MP_FIXMAP < 32) {
            owed += head % 16 << (head < WV_MP_FIXARRAY);
        } else if (head - WV_MP_NIL < WV_LENGTH(mp_followers)) {
            size_t length_size = mp_followers[head - WV_MP_NIL].length_size;
            if (length_size >= size - at)
                break;
            uint64_t length = wv_get_big_endian(src + at + 1, length_size);
            at += length_size + mp_followers[head - WV_MP_NIL].fixed_size;
            if (head < WV_MP_ARRAY16)
                at += length;
            else
                owed += length << (head >= WV_MP_MAP16);
        }
    }
    p->seen_ = at;
    p->owed_ = owed;
}

bool wv_mp_must_wait(wv_msgpack_progress *p, const uint8_t *src, size_t size, wv_error *error)
{
    /* Only a full reading finds damage or a limit, so there is one whenever the bytes double. */
    if (size / 2 >= p->tried_)
        return false;
    mp_follow(p, src, size);
    if (p->owed_ == 0 && p->seen_ <= size)
        return false;
    WV_EXPLAIN(error, "[0], byte 0: " WV_MP_CUT);
    return true;
}

void wv_mp_note_progress(wv_msgpack_progress *p, wv_status status, size_t used, size_t size)
{
    if (used != 0 || p->tried_ == 0)
        *p = (wv_msgpack_progress){.owed_ = 1};
    p->tried_ = status == WV_ERR_TRUNCATED ? size - used : 0;
}

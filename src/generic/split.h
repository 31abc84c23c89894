/* Moving words between a mixed array and its columns.
 *
 * The scalar loop waits on cursors in memory. Here they are in 32-bit lanes, one for each column
 * that is not empty, and the places of 16 words are found at once: a word of lane L is given the
 * number 1 << 4L, so that a running sum counts, in its nibble L, the earlier words of the same
 * column. The words themselves then move singly, which is cheaper than a shuffle for each column.
 */
#ifndef WV_GENERIC_SPLIT_H
#define WV_GENERIC_SPLIT_H

#include "generic/vector.h"
#include "kernels/split.h"

#define SPLIT_LANES 8
#define SPLIT_NO_LANE 0x80
/* Small enough that the CPU overlaps one block's moves with the next one's sums. */
#define SPLIT_BLOCK 32

struct split_lanes {
    uint8_t shift_of[32]; /* by type: 4L, or SPLIT_NO_LANE */
    uint32_t next[SPLIT_LANES];
    uint32_t end[SPLIT_LANES];
};

/* False if there are too many columns, or too many words, for the lanes. */
WV_INLINE bool split_lanes_begin(const struct wv_split_cursors *cursors, struct split_lanes *lanes)
{
    *lanes = (struct split_lanes){.next = {0}};
    memset(lanes->shift_of, SPLIT_NO_LANE, sizeof lanes->shift_of);
    for (size_t type = 0, lane = 0; type < WV_TYPE_COUNT; type++) {
        if (cursors->next[type] == cursors->end[type])
            continue;
        if (lane == SPLIT_LANES || cursors->end[type] > INT32_MAX - SPLIT_BLOCK)
            return false;
        lanes->shift_of[type] = (uint8_t)(4 * lane);
        lanes->next[lane] = (uint32_t)cursors->next[type];
        lanes->end[lane++] = (uint32_t)cursors->end[type];
    }
    return true;
}

WV_INLINE void split_lanes_end(const struct split_lanes *lanes, struct wv_split_cursors *cursors)
{
    for (size_t type = 0; type < WV_TYPE_COUNT; type++) {
        if (lanes->shift_of[type] != SPLIT_NO_LANE)
            cursors->next[type] = lanes->next[lanes->shift_of[type] / 4];
    }
}

/* Finds the places of a block's words and advances the cursors. With `check`, returns false instead
 * if the scalar kernel would stop in this block. Of each 16 places, those of the words g, g +
 * SPLIT_WAYS, g + 2 * SPLIT_WAYS... lie together; the backend sets that before it includes this
 * file. */
WV_INLINE bool vector_find_places(bool check, const uint8_t *types, struct split_lanes *lanes,
                                  uint32_t *places);

WV_INLINE bool split_is_run(const uint8_t *types)
{
    uint64_t run = types[0] * UINT64_C(0x0101010101010101);
    for (size_t k = 0; k < SPLIT_BLOCK; k += 16) {
        if (((wv_load64(types + k) ^ run) | (wv_load64(types + k + 8) ^ run)) != 0)
            return false;
    }
    return true;
}

/* Copies the block at `i`, which has one type; false if its column is too short. */
WV_INLINE bool split_copy_run(bool gather, uint8_t type, size_t i, const WValue *from, WValue *to,
                              struct split_lanes *lanes)
{
    if (type >= WV_TYPE_COUNT || lanes->shift_of[type] == SPLIT_NO_LANE)
        return false;
    size_t lane = lanes->shift_of[type] / 4;
    size_t place = lanes->next[lane];
    if (lanes->end[lane] - place < SPLIT_BLOCK)
        return false;
    lanes->next[lane] += SPLIT_BLOCK;
    VEC_FOR (k, SPLIT_BLOCK / VEC_WORDS)
        vec_store(to + (gather ? i : place) + VEC_WORDS * k,
                  vec_load(from + (gather ? place : i) + VEC_WORDS * k));
    return true;
}

WV_INLINE void split_move(bool gather, const uint32_t *places, size_t i, const WValue *from,
                          WValue *to)
{
#pragma GCC unroll 32
    for (size_t k = 0; k < SPLIT_BLOCK; k++) {
        size_t place =
            places[k / 16 * 16 + k % SPLIT_WAYS * (16 / SPLIT_WAYS) + k % 16 / SPLIT_WAYS];
        to[gather ? i + k : place] = from[gather ? place : i + k];
    }
}

/* A block moves only once the next one's places are under way. Finding places is a long chain of
 * vector instructions, and loads that waited for it would clog the CPU's queues. */
WV_INLINE size_t split_blocks(bool gather, const uint8_t *types, size_t n, const WValue *from,
                              WValue *to, struct wv_split_cursors *cursors)
{
    struct split_lanes lanes;
    if (n < SPLIT_BLOCK || !split_lanes_begin(cursors, &lanes))
        return 0;
    _Alignas(32) uint32_t places[2][SPLIT_BLOCK];
    size_t waiting = n; /* the index of the block in places[turn], if there is one */
    size_t turn = 0;
    size_t i = 0;
    for (; n - i >= SPLIT_BLOCK; i += SPLIT_BLOCK) {
        if (split_is_run(types + i) && split_copy_run(gather, types[i], i, from, to, &lanes))
            continue;
        if (!vector_find_places(gather, types + i, &lanes, places[turn ^ 1]))
            break;
        if (waiting != n)
            split_move(gather, places[turn], waiting, from, to);
        waiting = i;
        turn ^= 1;
    }
    if (waiting != n)
        split_move(gather, places[turn], waiting, from, to);
    split_lanes_end(&lanes, cursors);
    return i;
}

static size_t vector_scatter(const uint8_t *types, size_t n, const WValue *mixed, WValue *columns,
                             struct wv_split_cursors *cursors)
{
    size_t i = split_blocks(false, types, n, mixed, columns, cursors);
    return i == n ? n : i + wv_scalar_split.scatter(types + i, n - i, mixed + i, columns, cursors);
}

static size_t vector_gather(const uint8_t *types, size_t n, const WValue *columns, WValue *mixed,
                            struct wv_split_cursors *cursors)
{
    size_t i = split_blocks(true, types, n, columns, mixed, cursors);
    return i == n ? n : i + wv_scalar_split.gather(types + i, n - i, columns, mixed + i, cursors);
}

VEC_KERNELS(split) = {vector_scatter, vector_gather};

#endif

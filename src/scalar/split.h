/* Moving words between a mixed array and its columns, which lie end to end in one array. */
#ifndef WV_SCALAR_SPLIT_H
#define WV_SCALAR_SPLIT_H

#include "scalar/family.h"

/* For each type, the index of its column's next word, and where that column ends. */
struct wv_split_cursors {
    size_t next[WV_TYPE_COUNT];
    size_t end[WV_TYPE_COUNT];
};

/* Both advance the cursors, and return the number of words moved. */
struct wv_split_kernels {
    /* Takes the types on trust. */
    size_t (*scatter)(const uint8_t *types, size_t n, const WValue *mixed, WValue *columns,
                      struct wv_split_cursors *cursors);
    /* Stops at a byte that is no type, or whose column has run out. */
    size_t (*gather)(const uint8_t *types, size_t n, const WValue *columns, WValue *mixed,
                     struct wv_split_cursors *cursors);
};
WV_DECLARE_FAMILY(split);

/* Moves the words from `i` up to `end`, and returns the index where it stopped. */
WV_INLINE size_t wv_split_words(bool gather, const uint8_t *types, size_t i, size_t end,
                                const WValue *from, WValue *to, struct wv_split_cursors *cursors)
{
    for (; i < end; i++) {
        uint8_t type = types[i];
        if (gather && (type >= WV_TYPE_COUNT || cursors->next[type] == cursors->end[type]))
            break;
        size_t place = cursors->next[type]++;
        to[gather ? i : place] = from[gather ? place : i];
    }
    return i;
}

/* ---- For the vector kernels ----
 *
 * The loop above waits on cursors in memory. The vector kernels keep them in 32-bit lanes, one for
 * each column that is not empty, and find the places of 16 words at once: a word of lane L is given
 * the number 1 << 4L, so that a running sum counts, in its nibble L, the earlier words of the same
 * column. The words themselves then move singly, which is cheaper than a shuffle for each column.
 */

#define WV_SPLIT_LANES 8
#define WV_SPLIT_NO_LANE 0x80
/* Small enough that the CPU overlaps one block's moves with the next one's sums. */
#define WV_SPLIT_BLOCK 32

struct wv_split_lanes {
    uint8_t shift_of[32]; /* by type: 4L, or WV_SPLIT_NO_LANE */
    uint32_t next[WV_SPLIT_LANES];
    uint32_t end[WV_SPLIT_LANES];
};

/* False if there are too many columns, or too many words, for the lanes. */
WV_INLINE bool wv_split_lanes_begin(const struct wv_split_cursors *cursors,
                                    struct wv_split_lanes *lanes)
{
    *lanes = (struct wv_split_lanes){.next = {0}};
    memset(lanes->shift_of, WV_SPLIT_NO_LANE, sizeof lanes->shift_of);
    for (size_t type = 0, lane = 0; type < WV_TYPE_COUNT; type++) {
        if (cursors->next[type] == cursors->end[type])
            continue;
        if (lane == WV_SPLIT_LANES || cursors->end[type] > INT32_MAX - WV_SPLIT_BLOCK)
            return false;
        lanes->shift_of[type] = (uint8_t)(4 * lane);
        lanes->next[lane] = (uint32_t)cursors->next[type];
        lanes->end[lane++] = (uint32_t)cursors->end[type];
    }
    return true;
}

WV_INLINE void wv_split_lanes_end(const struct wv_split_lanes *lanes,
                                  struct wv_split_cursors *cursors)
{
    for (size_t type = 0; type < WV_TYPE_COUNT; type++) {
        if (lanes->shift_of[type] != WV_SPLIT_NO_LANE)
            cursors->next[type] = lanes->next[lanes->shift_of[type] / 4];
    }
}

/* What a backend supplies. */
struct wv_split_steps {
    /* Finds the places of a block's words and advances the cursors. With `check`, returns false
     * instead if the scalar loop would stop in this block. */
    bool (*find)(bool check, const uint8_t *types, struct wv_split_lanes *lanes, uint32_t *places);
    /* Of each 16 places, those of the words g, g + ways, g + 2 * ways... lie together. */
    size_t ways;
    void (*copy)(const WValue *from, WValue *to);
};

WV_INLINE bool wv_split_is_run(const uint8_t *types)
{
    uint64_t run = types[0] * UINT64_C(0x0101010101010101);
    for (size_t k = 0; k < WV_SPLIT_BLOCK; k += 16) {
        if (((wv_load64(types + k) ^ run) | (wv_load64(types + k + 8) ^ run)) != 0)
            return false;
    }
    return true;
}

/* Copies the block at `i`, which has one type; false if its column is too short. */
WV_INLINE bool wv_split_copy_run(bool gather, struct wv_split_steps steps, uint8_t type, size_t i,
                                 const WValue *from, WValue *to, struct wv_split_lanes *lanes)
{
    if (type >= WV_TYPE_COUNT || lanes->shift_of[type] == WV_SPLIT_NO_LANE)
        return false;
    size_t lane = lanes->shift_of[type] / 4;
    size_t place = lanes->next[lane];
    if (lanes->end[lane] - place < WV_SPLIT_BLOCK)
        return false;
    lanes->next[lane] += WV_SPLIT_BLOCK;
    steps.copy(from + (gather ? place : i), to + (gather ? i : place));
    return true;
}

WV_INLINE void wv_split_move(bool gather, size_t ways, const uint32_t *places, size_t i,
                             const WValue *from, WValue *to)
{
#pragma GCC unroll 32
    for (size_t k = 0; k < WV_SPLIT_BLOCK; k++) {
        size_t place = places[k / 16 * 16 + k % ways * (16 / ways) + k % 16 / ways];
        to[gather ? i + k : place] = from[gather ? place : i + k];
    }
}

/* A block moves only once the next one's places are under way. Finding places is a long chain of
 * vector instructions, and loads that waited for it would clog the CPU's queues. */
WV_INLINE size_t wv_split_blocks(bool gather, struct wv_split_steps steps, const uint8_t *types,
                                 size_t n, const WValue *from, WValue *to,
                                 struct wv_split_cursors *cursors)
{
    struct wv_split_lanes lanes;
    if (n < WV_SPLIT_BLOCK || !wv_split_lanes_begin(cursors, &lanes))
        return 0;
    _Alignas(32) uint32_t places[2][WV_SPLIT_BLOCK];
    size_t waiting = n; /* the index of the block in places[turn], if there is one */
    size_t turn = 0;
    size_t i = 0;
    for (; n - i >= WV_SPLIT_BLOCK; i += WV_SPLIT_BLOCK) {
        if (wv_split_is_run(types + i) &&
            wv_split_copy_run(gather, steps, types[i], i, from, to, &lanes))
            continue;
        if (!steps.find(gather, types + i, &lanes, places[turn ^ 1]))
            break;
        if (waiting != n)
            wv_split_move(gather, steps.ways, places[turn], waiting, from, to);
        waiting = i;
        turn ^= 1;
    }
    if (waiting != n)
        wv_split_move(gather, steps.ways, places[turn], waiting, from, to);
    wv_split_lanes_end(&lanes, cursors);
    return i;
}

#define WV_DEFINE_SPLIT_KERNELS(backend, ...)                                             \
    WV_INLINE size_t backend##_split_loop(bool gather, const uint8_t *types, size_t n,    \
                                          const WValue *from, WValue *to,                 \
                                          struct wv_split_cursors *cursors)               \
    {                                                                                     \
        struct wv_split_steps steps = {__VA_ARGS__};                                      \
        size_t i = wv_split_blocks(gather, steps, types, n, from, to, cursors);           \
        return wv_split_words(gather, types, i, n, from, to, cursors);                    \
    }                                                                                     \
    static size_t backend##_scatter(const uint8_t *types, size_t n, const WValue *mixed,  \
                                    WValue *columns, struct wv_split_cursors *cursors)    \
    {                                                                                     \
        return backend##_split_loop(false, types, n, mixed, columns, cursors);            \
    }                                                                                     \
    static size_t backend##_gather(const uint8_t *types, size_t n, const WValue *columns, \
                                   WValue *mixed, struct wv_split_cursors *cursors)       \
    {                                                                                     \
        return backend##_split_loop(true, types, n, columns, mixed, cursors);             \
    }                                                                                     \
    const struct wv_split_kernels wv_##backend##_split = {backend##_scatter, backend##_gather}

#endif

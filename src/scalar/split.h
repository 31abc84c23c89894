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
 * The loop above waits on cursors in memory. The vector kernels keep them in the 32-bit lanes of a
 * register, one lane for each column that is not empty, and find the places of 16 words at once:
 * a word in lane L is given the number 1 << 4L, so that a running sum counts, in its nibble L, the
 * earlier words of the same column. The words themselves then move singly, which no instruction
 * of AVX2 or NEON does faster. Sixteen words of one type would overflow a nibble, and are copied.
 */

#define WV_SPLIT_LANES 8
#define WV_SPLIT_NO_LANE 0x80
/* Below this many words, setting up the lanes costs more than they save. */
#define WV_SPLIT_VECTORS_FROM 64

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
        if (lane == WV_SPLIT_LANES || cursors->end[type] > INT32_MAX - 16)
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

/* Are 16 types all the same? */
WV_INLINE bool wv_split_is_run(const uint8_t *types)
{
    uint64_t first = wv_load64(types);
    return first == wv_load64(types + 8) && first == (first << 8 | first >> 56);
}

/* Moves the 16 words from `i` on. Their places are in `ways` groups, of which group g holds those
 * of the words g, g + ways and so on. `volatile` makes the compiler load the places from memory,
 * which is much cheaper than extracting them from the registers that it stored there. */
WV_INLINE void wv_split_move16(bool gather, const volatile uint32_t places[16], size_t ways,
                               size_t i, const WValue *from, WValue *to)
{
#pragma GCC unroll 16
    for (size_t k = 0; k < 16; k++) {
        size_t place = places[k % ways * (16 / ways) + k / ways];
        to[gather ? i + k : place] = from[gather ? place : i + k];
    }
}

/* Copies whole blocks of one type from `i` on, and returns the index after them. */
WV_INLINE size_t wv_split_run(bool gather, const uint8_t *types, size_t i, size_t n,
                              const WValue *from, WValue *to, struct wv_split_lanes *lanes,
                              void (*copy16)(const WValue *, WValue *))
{
    if (n - i < 16 || types[i] >= WV_TYPE_COUNT || lanes->shift_of[types[i]] == WV_SPLIT_NO_LANE)
        return i;
    uint64_t run = types[i] * UINT64_C(0x0101010101010101);
    size_t lane = lanes->shift_of[types[i]] / 4;
    size_t place = lanes->next[lane];
    size_t end = i + wv_min_size(n - i, lanes->end[lane] - place) / 16 * 16;
    for (; i < end && wv_load64(types + i) == run && wv_load64(types + i + 8) == run; i += 16) {
        copy16(from + (gather ? place : i), to + (gather ? i : place));
        place += 16;
    }
    lanes->next[lane] = (uint32_t)place;
    return i;
}

/* Defines a backend's table around its loop for mixed blocks and its copy of one block. Where
 * neither makes headway, the scalar loop finishes or finds the fault. */
#define WV_DEFINE_SPLIT_KERNELS(backend, mixed_loop, copy16)                              \
    WV_INLINE size_t backend##_split_loop(bool gather, const uint8_t *types, size_t n,    \
                                          const WValue *from, WValue *to,                 \
                                          struct wv_split_cursors *cursors)               \
    {                                                                                     \
        struct wv_split_lanes lanes;                                                      \
        size_t i = 0;                                                                     \
        if (n >= WV_SPLIT_VECTORS_FROM && wv_split_lanes_begin(cursors, &lanes)) {        \
            for (size_t before = SIZE_MAX; i != before;) {                                \
                before = i;                                                               \
                i = mixed_loop(gather, types, i, n, from, to, &lanes);                    \
                i = wv_split_run(gather, types, i, n, from, to, &lanes, copy16);          \
            }                                                                             \
            wv_split_lanes_end(&lanes, cursors);                                          \
        }                                                                                 \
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

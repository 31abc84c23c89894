/* Each entry takes the highest bits in which the keys differ, and a few passes sort by those, a
 * digit at a time from the lowest. Entries that are then still equal are sorted again, by the bits
 * that follow. So a key's low bits cost nothing unless they matter. */
#include "query/radix.h"

#define RADIX_FEW 24 /* up to here, insertion is quicker */
/* From here on, the larger digits are worth their counts. */
#define RADIX_MANY 4096
#define RADIX_SMALL_BITS 8

WV_INLINE int64_t radix_key(const struct wv_radix *r, uint64_t entry)
{
    return r->keys[(uint32_t)entry];
}

static void radix_insert(const struct wv_radix *r, uint64_t *entries, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        uint64_t entry = entries[i];
        int64_t key = radix_key(r, entry);
        size_t at = i;
        for (; at != 0 && radix_key(r, entries[at - 1]) > key; at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
    }
}

struct radix_spread {
    int64_t least, most;
    uint64_t differing; /* the bits in which some key differs from the first */
    bool is_sorted;
};

static struct radix_spread radix_survey(const struct wv_radix *r, const uint64_t *entries, size_t n)
{
    int64_t first = radix_key(r, entries[0]);
    struct radix_spread s = {first, first, 0, true};
    for (size_t i = 1; i < n; i++) {
        int64_t key = radix_key(r, entries[i]);
        s.least = key < s.least ? key : s.least;
        s.most = key > s.most ? key : s.most;
        s.differing |= (uint64_t)(key ^ first);
        s.is_sorted &= key == s.most;
    }
    return s;
}

/* Sorts by (key - least) >> shift, which has `passes` digits of `bits` bits, and at most 32 in all.
 */
WV_INLINE void radix_passes(struct wv_radix *r, uint64_t *entries, size_t n, int64_t least,
                            unsigned shift, size_t passes, unsigned bits)
{
    const uint32_t digit_mask = (1U << bits) - 1;
    for (size_t pass = 0; pass < passes; pass++)
        memset(r->counts[pass], 0, sizeof(uint32_t) << bits);
    uint64_t *from = passes % 2 != 0 ? r->spare : entries; /* so that they end where they began */
    for (size_t i = 0; i < n; i++) {
        uint64_t part = ((uint64_t)radix_key(r, entries[i]) - (uint64_t)least) >> shift;
        from[i] = part << 32 | (uint32_t)entries[i];
#pragma GCC unroll 4
        for (size_t pass = 0; pass < passes; pass++)
            r->counts[pass][part >> bits * pass & digit_mask]++;
    }
#pragma GCC unroll 4
    for (size_t pass = 0; pass < passes; pass++) {
        uint32_t *places = r->counts[pass];
        uint64_t *to = from == entries ? r->spare : entries;
        for (uint32_t digit = 0, place = 0; digit <= digit_mask; digit++) {
            uint32_t count = places[digit];
            places[digit] = place;
            place += count;
        }
        for (size_t i = 0; i < n; i++) {
            uint64_t entry = from[i];
            to[places[entry >> (32 + bits * pass) & digit_mask]++] = entry;
        }
        from = to;
    }
}

void wv_radix_sort(struct wv_radix *r, uint64_t *entries, size_t n)
{
    if (n <= RADIX_FEW) {
        radix_insert(r, entries, n);
        return;
    }
    struct radix_spread s = radix_survey(r, entries, n);
    if (s.is_sorted)
        return;
    unsigned lowest = (unsigned)__builtin_ctzll(s.differing);
    unsigned width = 64 - (unsigned)__builtin_clzll((uint64_t)s.most - (uint64_t)s.least) - lowest;
    unsigned most = n < RADIX_MANY ? 2 * RADIX_SMALL_BITS : 32;
    unsigned shift = lowest + (width > most ? width - most : 0);
    if (n < RADIX_MANY)
        radix_passes(r, entries, n, s.least, shift, 2, RADIX_SMALL_BITS);
    else if (width <= 2 * WV_RADIX_BITS)
        radix_passes(r, entries, n, s.least, shift, 2, WV_RADIX_BITS);
    else
        radix_passes(r, entries, n, s.least, shift, WV_RADIX_PASSES, WV_RADIX_BITS);

    /* Each level leaves at least 16 bits fewer, so this recurses at most three times. */
    for (size_t i = 0; shift != lowest && i + 1 < n; i++) {
        size_t first = i;
        while (i + 1 < n && (entries[i] ^ entries[i + 1]) >> 32 == 0)
            i++;
        if (i != first)
            wv_radix_sort(r, entries + first, i + 1 - first);
    }
}

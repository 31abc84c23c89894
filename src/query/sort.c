/* Sorting any values: by their keys, and then each group of rare values that the keys left in
 * doubt. */
#include "kernels/digest.h"
#include "query/keys.h"
#include "query/radix.h"

#define SORT_TEXT_WIDTH 7 /* bytes in a key that goes on through a text */
/* How often a group of texts may be split by further keys. It bounds the recursion. */
#define SORT_TEXT_LEVELS 16

struct sort {
    struct wv_radix radix;
    const wv_heap *heap;
    const WValue *in;
    int64_t *keys;
    size_t fault; /* the index of the value that a failure is about */
};

/* ---- By wv_order ---- */

/* Among equal values, the lower index goes first. */
static wv_status sort_goes_first(struct sort *s, uint64_t a, uint64_t b, bool *out)
{
    WValue x = s->in[(uint32_t)a];
    WValue y = s->in[(uint32_t)b];
    int order = 0;
    s->fault = (uint32_t)a;
    if (x != y)
        WV_TRY(wv_order(s->heap, x, y, &order));
    *out = order != 0 ? order < 0 : (uint32_t)a < (uint32_t)b;
    return WV_OK;
}

static wv_status sort_merge(struct sort *s, uint64_t *entries, size_t middle, size_t n)
{
    uint64_t *left = s->radix.spare;
    bool is_first = false;
    WV_TRY(sort_goes_first(s, entries[middle], entries[middle - 1], &is_first));
    if (!is_first)
        return WV_OK;
    memcpy(left, entries, middle * sizeof *entries);
    for (size_t i = 0, k = middle, to = 0; i < middle; to++) {
        is_first = false;
        if (k < n)
            WV_TRY(sort_goes_first(s, entries[k], left[i], &is_first));
        entries[to] = is_first ? entries[k++] : left[i++];
    }
    return WV_OK;
}

static wv_status sort_by_order(struct sort *s, uint64_t *entries, size_t n)
{
    for (size_t width = 1; width < n; width *= 2) {
        for (size_t i = 0; i + width < n; i += 2 * width)
            WV_TRY(sort_merge(s, entries + i, width, wv_min_size(n - i, 2 * width)));
    }
    return WV_OK;
}

/* ---- Texts with a common start ---- */

WV_INLINE wv_status sort_open_text(struct sort *s, uint64_t entry, const char **bytes,
                                   size_t *length)
{
    WValue v = s->in[(uint32_t)entry];
    wv_operand x;
    s->fault = (uint32_t)entry;
    if (wv_is_text(v)) /* and too long to need the scratch */
        return wv_peek_string(s->heap, v, x.scratch, bytes, length);
    WV_TRY(wv_operand_open(s->heap, v, &x));
    *bytes = x.bytes;
    *length = x.length;
    return WV_OK;
}

/* Gives keys of the bytes from *start on, which it first moves past those that all the texts share.
 */
static WV_NOINLINE wv_status sort_next_keys(struct sort *s, const uint64_t *entries, size_t n,
                                            size_t *start)
{
    const char *first = NULL;
    const char *bytes = NULL;
    size_t shared = 0;
    size_t length = 0;
    WV_TRY(sort_open_text(s, entries[0], &first, &shared));
    for (size_t i = 1; i < n && shared > *start; i++) {
        WV_TRY(sort_open_text(s, entries[i], &bytes, &length));
        size_t end = wv_min_size(shared, length);
        for (shared = *start; end - shared >= 8 && memcmp(bytes + shared, first + shared, 8) == 0;)
            shared += 8;
        while (shared < end && bytes[shared] == first[shared])
            shared++;
    }
    *start = shared;
    for (size_t i = 0; i < n; i++) {
        WV_TRY(sort_open_text(s, entries[i], &bytes, &length));
        s->keys[(uint32_t)entries[i]] =
            (int64_t)(wv_bytes_in_order(bytes + shared, length - shared, SORT_TEXT_WIDTH) ^
                      WV_SIGN);
    }
    return WV_OK;
}

/* For texts that agree on their first `start` bytes. */
static wv_status sort_texts(struct sort *s, uint64_t *entries, size_t n, size_t start, int level)
{
    if (level == SORT_TEXT_LEVELS)
        return sort_by_order(s, entries, n);
    WV_TRY(sort_next_keys(s, entries, n, &start));
    wv_radix_sort(&s->radix, entries, n);
    for (size_t first = 0, end = 1; first < n; first = end++) {
        int64_t key = s->keys[(uint32_t)entries[first]];
        while (end < n && s->keys[(uint32_t)entries[end]] == key)
            end++;
        if (end - first > 1 && (key & UINT8_MAX) > 2 * SORT_TEXT_WIDTH)
            WV_TRY(sort_texts(s, entries + first, end - first, start + SORT_TEXT_WIDTH, level + 1));
    }
    return WV_OK;
}

/* ---- The whole array ---- */

static wv_status sort_group(struct sort *s, uint64_t *entries, size_t n, int64_t key)
{
    WValue first = s->in[(uint32_t)entries[0]];
    bool has_rare = false;
    bool is_one_word = true;
    for (size_t i = 0; i < n && (is_one_word || !has_rare); i++) {
        WValue v = s->in[(uint32_t)entries[i]];
        has_rare |= !wv_is_common(v);
        is_one_word &= v == first;
    }
    if (is_one_word || !has_rare)
        return WV_OK;
    return wv_key_is_cut_text(key) ? sort_texts(s, entries, n, WV_INLINE_STRING_MAX, 0)
                                   : sort_by_order(s, entries, n);
}

static wv_status sort_groups(struct sort *s, uint64_t *entries, size_t n)
{
    for (size_t first = 0, end = 1; first < n; first = end++) {
        int64_t key = s->keys[(uint32_t)entries[first]];
        for (; end < n && wv_keys_are_close(key, s->keys[(uint32_t)entries[end]]); end++)
            key = s->keys[(uint32_t)entries[end]];
        if (end - first > 1)
            WV_TRY(sort_group(s, entries + first, end - first, key));
    }
    return WV_OK;
}

static wv_status sort_entries(struct sort *s, uint64_t *entries, size_t n)
{
    bool has_rare = false;
    for (size_t first = 0; first < n; first += WV_CHUNK) {
        uint64_t rare[WV_CHUNK_SPANS];
        size_t count = wv_min_size(n - first, WV_CHUNK);
        size_t i = 0;
        if (!wv_digest_kernels()->keys(s->in + first, count, s->keys + first, rare))
            continue;
        has_rare = true;
        for (struct wv_marks each = wv_marks_of(rare, count); wv_marks_next(&each, &i);) {
            s->fault = first + i;
            WV_TRY(wv_key_of(s->heap, s->in[first + i], &s->keys[first + i]));
        }
    }
    for (size_t i = 0; i < n; i++)
        entries[i] = i;
    wv_radix_sort(&s->radix, entries, n);
    return has_rare ? sort_groups(s, entries, n) : WV_OK;
}

wv_result wv_batch_sort_indexes(const wv_heap *heap, const WValue *in, size_t n, uint32_t *indexes)
{
    /* The keys are written in whole spans, and may run over into the entries until those are set.
     */
    uint64_t size = sizeof(struct sort) + (3 * (uint64_t)n + WV_SPAN) * sizeof(uint64_t);
    wv_allocator allocator;
    void *block = NULL;
    if (n == 0 || n != (uint32_t)n || size > wv_heap_room(heap))
        return wv_result_of(n == 0 ? WV_OK : WV_ERR_LIMIT, 0);
    wv_status status = wv_allocator_init(&allocator, wv_heap_allocator(heap));
    if (status == WV_OK)
        status = wv_allocate(&allocator, (size_t)size, &block);
    if (status != WV_OK)
        return wv_result_of(status, 0);

    struct sort *s = block;
    s->heap = heap;
    s->in = in;
    s->radix.keys = s->keys = (int64_t *)block + (sizeof *s + 7) / 8;
    uint64_t *entries = (uint64_t *)s->keys + n;
    s->radix.spare = entries + n;
    status = sort_entries(s, entries, n);
    for (size_t i = 0; status == WV_OK && i < n; i++)
        indexes[i] = (uint32_t)entries[i];
    size_t count = status == WV_OK ? n : s->fault;
    wv_release(&allocator, block, (size_t)size);
    return wv_result_of(status, count);
}

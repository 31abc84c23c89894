#include "heap/builder.h"

/* The places for keys form groups of this many. A key may be anywhere in the group of its own. */
#define BUILDER_GROUP 8

/* ---- The stack ---- */

void wv_builder_forget(wv_builder *b)
{
    b->resets = wv_heap_resets(b->heap);
    b->recalls_keys = b->interns;
    memset(b->key_lengths, 0, sizeof b->key_lengths);
    memset((void *)b->shapes, 0, sizeof b->shapes);
}

void wv_builder_init(wv_builder *b, wv_heap *heap, const wv_allocator *allocator)
{
    b->base = b->top = b->first_words;
    b->capacity = WV_BUILDER_FIRST_WORDS;
    b->end = b->base + b->capacity;
    b->peak = 0;
    b->light_uses = 0;
    b->interns = true;
    b->heap = heap;
    b->allocator = *allocator;
    b->stack_allocator = &b->allocator;
    b->depth = 0;
    b->max_depth = WV_MAX_DEPTH;
    b->status = WV_OK;
    b->error = NULL;
    b->keys_replaced = 0;
    b->keys_made = 0;
    b->key_bit = WV_BUILDER_NO_KEYS;
    b->open[0] = (struct wv_open){0, WV_BUILDER_NO_KEYS};
    wv_builder_forget(b);
}

void wv_builder_release(wv_builder *b)
{
    if (b->base != b->first_words)
        wv_release(b->stack_allocator, b->base, b->capacity * sizeof(WValue));
}

static wv_status builder_move(wv_builder *b, size_t capacity)
{
    size_t count = wv_builder_count(b);
    void *block = b->first_words;
    if (capacity > WV_BUILDER_FIRST_WORDS)
        WV_TRY(wv_allocate(b->stack_allocator, capacity * sizeof(WValue), &block));
    memcpy(block, b->base, count * sizeof(WValue));
    wv_builder_release(b);
    b->base = block;
    b->capacity = wv_max_size(capacity, WV_BUILDER_FIRST_WORDS);
    b->top = b->base + count;
    b->end = b->base + b->capacity;
    return WV_OK;
}

wv_status wv_builder_grow(wv_builder *b, size_t n)
{
    size_t count = wv_builder_count(b);
    if (n > SIZE_MAX / 32 || count > SIZE_MAX / 32)
        return WV_ERR_NO_MEMORY;
    /* A large container is reserved at once, and then needs a little more for those inside it. */
    return builder_move(b, wv_max_size(count + n + WV_BUILDER_FIRST_WORDS, count + count / 2));
}

void wv_builder_rewind(wv_builder *b, size_t count)
{
    b->peak = wv_max_size(b->peak, wv_builder_count(b));
    b->top = b->base + count;
    b->end = b->base + b->capacity;
    b->depth = 0;
    b->key_bit = WV_BUILDER_NO_KEYS;
    b->status = WV_OK;
}

/* Ends a use, and leaves the first `count` words readable. */
static void builder_end_use(wv_builder *b, size_t count)
{
    wv_builder_rewind(b, count);
    if (wv_should_give_back(&b->light_uses, b->peak * sizeof(WValue), b->capacity * sizeof(WValue)))
        (void)builder_move(b, count);
    b->top = b->base;
    b->peak = 0;
    if (b->heap != NULL && (b->heap->hosted & WV_HOST_STRINGS)) /* the host may now move them */
        wv_builder_forget(b);
}

void wv_builder_reset(wv_builder *b) { builder_end_use(b, 0); }

wv_result wv_builder_finish(wv_builder *b, const WValue **values)
{
    wv_result result = {b->status, b->depth != 0 ? b->open[1].start : wv_builder_count(b)};
    if (result.status == WV_OK && b->depth != 0) {
        result.status = WV_ERR_MALFORMED;
        WV_EXPLAIN(b->error, "[%zu]: a container is still open; it lacks its wv_end", result.count);
    }
    builder_end_use(b, result.count);
    *values = b->base;
    return result;
}

/* ---- Containers ---- */

/* A host takes the keys and the values apart, so they are sorted out above the top. */
static wv_status builder_make_host_hash(wv_builder *b, size_t n, WValue *out)
{
    WV_TRY(wv_builder_reserve(b, 2 * n));
    const WValue *pairs = b->top - 2 * n;
    for (size_t i = 0; i < n; i++) {
        b->top[i] = pairs[2 * i];
        b->top[n + i] = pairs[2 * i + 1];
    }
    return wv_make_hash(b->heap, b->top, b->top + n, n, out);
}

static bool builder_has_keys(const struct wv_hash_object *hash, const WValue *pairs, size_t n)
{
    size_t same = 0;
    if (hash == NULL || hash->length != n)
        return false;
    while (same < n && hash->keys[same] == pairs[2 * same])
        same++;
    return same == n;
}

static wv_status builder_make_own_hash(wv_builder *b, size_t n, WValue *out)
{
    const WValue *pairs = b->top - 2 * n;
    const struct wv_hash_object **like = &b->shapes[n != 0 ? wv_builder_shape_place(pairs, n) : 0];
    const WValue *keys = NULL;
    WValue *words = NULL;
    if (builder_has_keys(*like, pairs, n)) {
        keys = (*like)->keys;
    } else {
        WV_TRY(wv_own_keys_new(b->heap, n, &words));
        for (size_t i = 0; i < n; i++)
            words[i] = pairs[2 * i];
        keys = words;
        b->keys_made += n;
        b->recalls_keys = true;
    }
    WV_TRY(wv_own_hash_new(b->heap, keys, n, &words, out));
    for (size_t i = 0; i < n; i++)
        words[i] = pairs[2 * i + 1];
    *like = wv_unbox_object(*out);
    return WV_OK;
}

wv_status wv_builder_close(wv_builder *b, WValue *out)
{
    size_t start = b->open[b->depth].start;
    size_t n = wv_builder_count(b) - start;
    b->peak = wv_max_size(b->peak, start + n);
    WV_TRY(b->key_bit == WV_BUILDER_NO_KEYS ? wv_make_array(b->heap, b->base + start, n, out)
           : wv_heap_owns_hashes(b->heap)   ? builder_make_own_hash(b, n / 2, out)
                                            : builder_make_host_hash(b, n / 2, out));
    return wv_builder_leave(b, b->base + start);
}

/* ---- Keys ---- */

static bool builder_key_is(const wv_builder *b, const struct wv_key *key, const char *bytes,
                           size_t length)
{
    char unused[8];
    const char *known = key->bytes;
    size_t known_length = length;
    if (length > WV_BUILDER_KEY_MAX &&
        wv_read_string(b->heap, key->word, unused, &known, &known_length) != WV_OK)
        return false;
    return known_length == length && wv_same_bytes(known, bytes, length);
}

/* Finds a key's place in its group, or else one for it. If all are taken they give way in turn, so
 * that two keys cannot oust each other for ever. */
static bool builder_find_key(wv_builder *b, size_t own, uint8_t mark, const char *bytes,
                             size_t length, size_t *place)
{
    *place = own ^ b->keys_replaced++ % BUILDER_GROUP;
    for (size_t k = BUILDER_GROUP; k-- != 0;) {
        uint8_t there = b->key_lengths[own ^ k];
        bool is_found = there == mark && builder_key_is(b, &b->keys[own ^ k], bytes, length);
        if (is_found || there == 0)
            *place = own ^ k;
        if (is_found)
            return true;
    }
    return false;
}

wv_status wv_builder_make_key(wv_builder *b, const char *bytes, size_t length, WValue *out)
{
    uint8_t mark = length <= WV_BUILDER_KEY_MAX ? (uint8_t)length : UINT8_MAX;
    size_t own = wv_builder_key_place(bytes, length);
    size_t place = own;
    if (builder_find_key(b, own, mark, bytes, length, &place))
        *out = b->keys[place].word;
    else
        WV_TRY(wv_make_string(b->heap, bytes, length, out));

    /* It takes its own place, where it is found soonest, and what was there moves. */
    if (place != own)
        b->keys[place] = b->keys[own];
    b->key_lengths[place] = b->key_lengths[own];
    b->key_lengths[own] = mark;
    b->keys[own].word = *out;
    if (length <= WV_BUILDER_KEY_MAX)
        wv_copy_bytes(b->keys[own].bytes, bytes, length);
    return WV_OK;
}

void wv_builder_add_path(const wv_builder *b, size_t first, wv_error *error)
{
    struct wv_step steps[WV_MAX_DEPTH];
    size_t end = wv_builder_count(b);
    for (size_t level = b->depth; level != 0; end = b->open[level--].start) {
        struct wv_open open = b->open[level];
        steps[level - 1] =
            (struct wv_step){open.key_bit == WV_BUILDER_NO_KEYS ? WV_SUBTAG_ARRAY : WV_SUBTAG_HASH,
                             end - open.start, end != 0 ? b->base[end - 1] : WV_NIL};
    }
    wv_error_add_path(error, b->heap, first + end, b->depth != 0 ? steps : NULL, b->depth);
}

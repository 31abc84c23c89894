/* Making a condition: its bounds in order, and in the forms that each type of column compares. */
#include "scan/condition.h"
#include "kernels/common.h"

static wv_status condition_decode(const wv_allocator *allocator, wv_heap *heap,
                                  const struct wv_condition *c, WValue *out)
{
    wv_decoder *decoder = NULL;
    wv_decoder_options options = {allocator, .max_values = UINT64_MAX, .max_bytes = UINT64_MAX};
    WV_TRY(wv_decoder_new(heap, &options, &decoder));
    wv_status status = wv_decode(decoder, c->stored.bytes, c->stored.size, out, c->count).status;
    wv_decoder_free(decoder);
    return status;
}

static wv_status condition_sort(struct wv_condition *c)
{
    bool are_common = true;
    WV_TAKE(&c->room, c->order, c->count);
    WV_TRY(wv_batch_sort_indexes(c->heap, c->bounds, c->count, c->order).status);
    for (size_t i = 0; i < c->count; i++) {
        are_common &= wv_is_common(c->bounds[i]);
        c->has_nil |= c->bounds[i] == WV_NIL;
        c->text_count += wv_is_string(c->bounds[i]);
    }
    WV_TAKE(&c->room, c->texts, c->text_count);
    if (are_common)
        WV_TAKE(&c->room, c->ranks, c->count);
    for (size_t i = 0, k = 0; i < c->count; i++) {
        WValue bound = c->bounds[c->order[i]];
        if (are_common)
            c->ranks[i] = wv_key_of_common(bound);
        if (wv_is_string(bound))
            WV_TRY(wv_note_text(c->heap, bound, &c->texts[k++]));
    }
    return WV_OK;
}

wv_status wv_condition_new(const wv_allocator *allocator, wv_test test, size_t depth,
                           struct wv_view stored, struct wv_condition **out)
{
    void *block = NULL;
    uint8_t *copy = NULL;
    uint64_t count = 0;
    WV_TRY(wv_allocate(allocator, sizeof **out, &block));
    struct wv_condition *c = *out = block;
    *c = (struct wv_condition){
        .test = test, .depth = depth, .room = {.allocator = allocator, .meter = WV_UNLIMITED}};
    WV_TAKE(&c->room, c->keys, depth);
    WV_TAKE(&c->room, copy, stored.size);
    memcpy(copy, stored.bytes, stored.size);
    c->stored = (struct wv_view){copy, stored.size};
    WV_TRY(wv_stream_count(stored.bytes, stored.size, &count));
    WV_TAKE(&c->room, c->bounds, count);
    c->count = (size_t)count;
    WV_TRY(wv_heap_new(&(wv_heap_options){.allocator = allocator}, &c->heap));
    WV_TRY(condition_decode(allocator, c->heap, c, c->bounds));
    return condition_sort(c);
}

wv_status wv_condition_set_key(struct wv_condition *c, size_t level, const char *bytes,
                               size_t length)
{
    char *copy = NULL;
    WV_TAKE(&c->room, copy, (uint64_t)length + 1);
    c->keys[level] = (struct wv_condition_key){copy, length};
    memcpy(copy, bytes, length);
    copy[length] = '\0';
    return WV_OK;
}

void wv_condition_free(const wv_allocator *allocator, struct wv_condition *c)
{
    if (c == NULL)
        return;
    wv_heap_free(c->heap);
    wv_scratch_free(&c->room);
    wv_release(allocator, c, sizeof *c);
}

wv_status wv_tester_bounds(struct wv_tester *t)
{
    const struct wv_condition *c = t->condition;
    struct wv_blocks *b = t->blocks;
    WValue *copies = NULL;
    if (t->bounds != NULL)
        return WV_OK;
    if (c->ranks == NULL) { /* common words need no heap */
        WV_TAKE(&b->scratch, copies, c->count);
        WV_TRY(condition_decode(b->scratch.allocator, b->heap, c, copies));
    }
    t->bounds = c->ranks == NULL ? copies : c->bounds;
    return WV_OK;
}

wv_status wv_tester_place(struct wv_tester *t, WValue v, size_t *out)
{
    const struct wv_condition *c = t->condition;
    size_t high = c->count;
    WV_TRY(wv_tester_bounds(t));
    for (*out = 0; *out < high;) {
        size_t middle = *out + (high - *out) / 2;
        int order = 0;
        WV_TRY(wv_order(t->blocks->heap, t->bounds[c->order[middle]], v, &order));
        if (order < 0)
            *out = middle + 1;
        else
            high = middle;
    }
    return WV_OK;
}

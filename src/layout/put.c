/* A run of a layout's words into a builder. */
#include "heap/builder.h"
#include "layout/convert.h"

/* In nested data a reference is seldom far off, and a kernel would convert a whole block to find
 * it. So this many words go one by one first. */
#define PUT_WORDS_SINGLY 8
/* The most words to make room for at once, since the run may end long before the array does. */
#define PUT_WORDS_STRETCH 4096

static WV_COLD void put_words_fail(wv_builder *b, const wv_layout *layout, uint64_t word,
                                   wv_status status)
{
    if (status != WV_ERR_NO_TWIN && status != WV_ERR_RANGE && status != WV_ERR_MALFORMED) {
        wv_builder_fail(b, status, NULL);
        return;
    }
    const char *kind = wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
    wv_builder_fail(b, status, "");
    wv_error_add(b->error, "the word 0x%llX, of the kind \"%.*s\": %s", (unsigned long long)word,
                 (int)wv_min_size(strlen(kind), 40), kind, wv_status_text(status));
}

wv_result wv_put_words(wv_builder *b, const wv_layout *layout, const wv_layout_options *options,
                       const void *in, size_t n)
{
    struct wv_layout_call call;
    wv_result done = {WV_OK, 0};
    if (b->status != WV_OK)
        return wv_result_of(b->status, 0);
    if (wv_layout_begin(&call, layout, options, WV_LAYOUT_IMPORT, in, NULL) != WV_OK) {
        wv_builder_fail(b, WV_ERR_UNSUPPORTED, "the layout is null, or a reserved option is set");
        return wv_result_of(b->status, 0);
    }
    call.heap = b->heap;
    while (done.status == WV_OK && done.count < n) {
        size_t first = done.count;
        size_t count = wv_min_size(n - first, first == 0 ? PUT_WORDS_SINGLY : PUT_WORDS_STRETCH);
        if (WV_UNLIKELY(count > (size_t)(b->end - b->top)) && !wv_builder_has_room(b, count))
            return wv_result_of(b->status, first);
        /* The words so far are still below the top, so a word's index is its place here too. */
        call.job.out = (char *)(b->top - first);
        done =
            first == 0 ? layout->step(&call, 0, count) : wv_layout_run(&call, first, first + count);
        b->top += done.count - first;
    }
    if (WV_UNLIKELY(done.status != WV_OK && done.status != WV_ERR_REFERENCE))
        put_words_fail(b, layout, wv_layout_load(in, done.count, layout->word_size), done.status);
    return done;
}

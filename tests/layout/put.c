/* Runs of a layout's words into a builder. */
#include "cases.h"
#include "support/allocator.h"
#include "support/values.h"

enum { N = 10000, RUBY_OBJECT = 0x1000, RUBY_UNDEF = 0x24 };

static wv_error error;

static wv_builder *builder_in(wv_heap *heap, const wv_allocator *allocator)
{
    wv_builder *b = NULL;
    EXPECT_OK(
        wv_builder_new(heap, &(wv_builder_options){.allocator = allocator, .error = &error}, &b));
    return b;
}

/* References at every distance from each other, from 0 to beyond a stretch of the call's. */
BACKEND_TEST(runs_end_at_each_reference_and_give_what_an_import_does)
{
    char *in = test_memory(N, 8);
    WValue *wanted = test_memory(N, 8);
    rng r = {1};
    for (size_t at = 0; wv_layout_at(at) != NULL; at++) {
        conversion c = {.layout = wv_layout_at(at), .call = IMPORT};
        size_t width = in_width(&c);
        uint64_t reference = 0;
        while (convert_one(&c, reference).status != WV_ERR_REFERENCE) {
            fill_input(&r, &c, in, 1, false);
            reference = get_word(in, 0, width);
        }
        fill_input(&r, &c, in, N, true);
        EXPECT_OK(convert(&c, in, N, wanted).status);
        for (size_t i = 0, gap = 1; i < N / 2; i += gap++) {
            set_word(in, i, width, reference);
            wanted[i] = WV_MEMO_MISS;
        }
        wv_builder *b = builder_in(NULL, NULL);
        const WValue *made = NULL;
        for (size_t i = 0; i < N; i++) {
            wv_result run = wv_put_words(b, c.layout, NULL, in + i * width, N - i);
            i += run.count;
            EXPECT_STATUS(run.status, i < N ? WV_ERR_REFERENCE : WV_OK);
            if (i < N)
                wv_put(b, WV_MEMO_MISS);
        }
        EXPECT_RESULT(wv_builder_finish(b, &made), WV_OK, N);
        EXPECT(memcmp(made, wanted, N * sizeof *made) == 0);
        wv_builder_free(b);
    }
}

static wv_status undef_as_index(void *context, wv_status reason, size_t index, uint64_t word,
                                uint64_t *out)
{
    (void)context;
    *out = an_int(NULL, (int64_t)index);
    return word == RUBY_UNDEF ? WV_OK : reason;
}

TEST(a_run_uses_the_builders_heap_and_the_callback)
{
    uint64_t words[] = {0x2000000000000001, 3, 3, 3, 3, 3, 3, 3, 3, RUBY_UNDEF, RUBY_OBJECT};
    wv_layout_options options = {.on_import = undef_as_index};
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = builder_in(heap, NULL);
    const WValue *made = NULL;
    wv_begin_array(b);
    EXPECT_RESULT(wv_put_words(b, layout_named("cruby"), &options, NULL, 0), WV_OK, 0);
    EXPECT_RESULT(wv_put_words(b, layout_named("cruby"), &options, words, 11), WV_ERR_REFERENCE,
                  10);
    wv_end(b);
    EXPECT_RESULT(wv_builder_finish(b, &made), WV_OK, 1);
    EXPECT_SHOWS(heap, made[0], "[1152921504606846976, 1, 1, 1, 1, 1, 1, 1, 1, 9]");
    wv_builder_free(b);
}

/* A caller who stops at anything but a reference cannot then lose the rest unawares. */
TEST(any_other_refusal_is_the_builders_failure)
{
    static const struct {
        const char *layout;
        uint64_t word;
        wv_status status;
        const char *says;
    } all[] = {
        {"cruby", RUBY_UNDEF, WV_ERR_NO_TWIN, "[0][1]: the word 0x24, of the kind \"undef\""},
        {"cruby", 0x34, WV_ERR_MALFORMED, "\"invalid\""},
        {"tungsten", 0xFFFE980021000000, WV_ERR_RANGE, "\"date\""},
        {"none", 0, WV_ERR_UNSUPPORTED, "the layout is null"}};
    wv_builder *b = builder_in(test_heap(NULL), NULL);
    const WValue *made = NULL;
    for (size_t i = 0; i < LENGTH(all); i++) {
        const wv_layout *layout = layout_named(all[i].layout);
        wv_begin_array(b);
        EXPECT_RESULT(wv_put_words(b, layout, NULL, (uint64_t[]){1, all[i].word, 1}, 3),
                      all[i].status, layout != NULL);
        EXPECT_RESULT(wv_put_words(b, layout, NULL, (uint64_t[]){RUBY_OBJECT}, 1), all[i].status,
                      0);
        wv_end(b);
        EXPECT_RESULT(wv_builder_finish(b, &made), all[i].status, 0);
        EXPECT_SAYS(error, all[i].says);
    }
    wv_builder_free(b);
}

TEST(a_run_without_memory_fails_the_builder)
{
    test_allocator *allocator = test_allocator_new();
    wv_builder *b = builder_in(NULL, &allocator->hooks);
    allocator->fail_at = allocator->calls + 1;
    const void *nils = memset(test_memory(N, 8), 0, 8 * N);
    EXPECT_STATUS(wv_put_words(b, layout_named("tungsten"), NULL, nils, N).status,
                  WV_ERR_NO_MEMORY);
    EXPECT_STATUS(wv_builder_status(b), WV_ERR_NO_MEMORY);
    wv_builder_free(b);
}

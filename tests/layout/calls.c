/* The list of layouts, the options and the callbacks. */
#include "cases.h"

TEST(the_layouts_are_listed)
{
    static const struct {
        const char *name;
        size_t word_size;
        int kinds;
    } all[] = {{"pit", 8, 11},      {"elle", 8, 12},
               {"qnan", 8, 10},     {"tacit", 4, 11},
               {"jsc", 8, 9},       {"cruby", 8, 8},
               {"cruby-3.1", 8, 8}, {"spidermonkey-115", 8, 12},
               {"luajit", 8, 14},   {"luajit-dualnum", 8, 15},
               {"janet", 8, 17},    {"wren", 8, 6},
               {"tungsten", 8, 34}};
    for (size_t i = 0; i < LENGTH(all); i++) {
        const wv_layout *layout = wv_layout_at(i);
        EXPECT(layout != NULL && layout == wv_layout_by_name(all[i].name));
        EXPECT(strcmp(wv_layout_name(layout), all[i].name) == 0);
        EXPECT_EQ(wv_layout_word_size(layout), all[i].word_size);
        for (int kind = -1; kind <= all[i].kinds; kind++)
            EXPECT_EQ(wv_layout_kind_name(layout, kind) != NULL, kind >= 0 && kind < all[i].kinds);
    }
    EXPECT(wv_layout_at(LENGTH(all)) == NULL && wv_layout_at(SIZE_MAX) == NULL);
    EXPECT(wv_layout_by_name("Elle") == NULL && wv_layout_by_name("") == NULL);
    EXPECT(wv_layout_by_name(NULL) == NULL);
}

TEST(a_null_layout_or_a_reserved_option_is_unsupported)
{
    uint64_t word = 0;
    uint8_t kind = 0;
    for (int which = 0; which < CALLS; which++) {
        conversion c = conversion_of("none", (call)which);
        EXPECT_RESULT(convert(&c, &word, 1, &word), WV_ERR_UNSUPPORTED, 0);
        c.layout = wv_layout_at(0);
        c.options.reserved[which + 2] = &word;
        EXPECT_RESULT(convert(&c, &word, 1, &word), WV_ERR_UNSUPPORTED, 0);
    }
    EXPECT_RESULT(wv_layout_classify(NULL, &word, 1, &kind), WV_ERR_UNSUPPORTED, 0);
    EXPECT(wv_layout_name(NULL) == NULL && wv_layout_kind_name(NULL, 0) == NULL);
    EXPECT(wv_layout_word_size(NULL) == 0 && wv_layout_kind_of(NULL, 0) == -1);

    EXPECT_RESULT(wv_layout_classify(wv_layout_at(0), NULL, 0, NULL), WV_OK, 0);
    EXPECT_RESULT(wv_layout_export(wv_layout_at(0), NULL, &word, 1, &word), WV_OK, 1);
    EXPECT_EQ(word, WV_PIT_NULL);
}

enum { N = 700 };

/* A callback that knows which call comes next, and answers with the index. */
typedef struct script {
    conversion plain;  /* without the callback */
    const void *input; /* a copy */
    size_t next, decline_from;
} script;

static size_t next_refusal(const script *s)
{
    size_t i = s->next;
    while (i < N &&
           convert_one(&s->plain, get_word(s->input, i, in_width(&s->plain))).status == WV_OK)
        i++;
    return i;
}

static uint64_t answer(const script *s, size_t index)
{
    conversion box = {.layout = s->plain.layout, .call = BOX_INTS};
    return s->plain.call == IMPORT ? WV_TAG_INT_ | index : convert_one(&box, index).word;
}

static wv_status follow_script(void *context, wv_status reason, size_t index, uint64_t word,
                               uint64_t *out)
{
    script *s = context;
    EXPECT_EQ(index, next_refusal(s));
    EXPECT_EQ(word, get_word(s->input, index, in_width(&s->plain)));
    EXPECT_STATUS(reason, convert_one(&s->plain, word).status);
    s->next = index < s->decline_from ? index + 1 : N;
    *out = answer(s, index);
    return index < s->decline_from ? WV_OK : reason;
}

/* Input whose only refusals are the callback's to cure. */
static void fill_curable(rng *r, const conversion *c, void *in)
{
    void *spare = test_memory(N, 8);
    fill_input(r, c, spare, N, true);
    fill_input(r, c, in, N, false);
    for (size_t i = 0; i < N; i++) {
        wv_status status = convert_one(c, get_word(in, i, in_width(c))).status;
        if (status != WV_ERR_REFERENCE && status != WV_ERR_NO_TWIN)
            set_word(in, i, in_width(c), get_word(spare, i, in_width(c)));
    }
}

static void check_script(rng *r, conversion c, bool in_place, size_t decline_from)
{
    void *input = test_memory(N, 8);
    char *out = test_memory(N, 8);
    fill_curable(r, &c, input);
    memcpy(out, input, N * 8);
    script s = {c, input, decline_from, decline_from};
    size_t stop = next_refusal(&s);
    s.next = 0;
    c.options =
        (wv_layout_options){.on_import = follow_script, .on_export = follow_script, .context = &s};

    wv_result result = convert(&c, in_place ? out : input, N, out);
    EXPECT_EQ(result.count, stop);
    EXPECT_EQ(result.status == WV_OK, stop == N);
    for (size_t i = 0; i < stop; i++) {
        outcome alone = convert_one(&s.plain, get_word(input, i, in_width(&c)));
        EXPECT_EQ(get_word(out, i, out_width(&c)),
                  alone.status == WV_OK ? alone.word : answer(&s, i));
    }
    size_t written = stop * out_width(&c);
    EXPECT(memcmp(out + written, (char *)input + written, N * 8 - written) == 0);
}

BACKEND_TEST(callbacks_come_once_each_in_order_and_may_decline)
{
    rng r = {1};
    for (size_t at = 0; wv_layout_at(at) != NULL; at++) {
        for (int i = 0; i < 16; i++) {
            conversion c = {.layout = wv_layout_at(at), .call = i & 1 ? IMPORT : EXPORT};
            check_script(&r, c, i & 2 && in_width(&c) == out_width(&c),
                         i & 4 ? random_below(&r, N) : N);
        }
    }
}

static wv_status reply(void *context, wv_status reason, size_t index, uint64_t word, uint64_t *out)
{
    (void)reason;
    (void)index;
    (void)word;
    *out = ((const outcome *)context)->word;
    return ((const outcome *)context)->status;
}

static wv_status after_reply(const char *name, call which, uint64_t word, outcome given)
{
    conversion c = conversion_of(name, which);
    c.options = (wv_layout_options){.on_import = reply, .on_export = reply, .context = &given};
    return convert_one(&c, word).status;
}

TEST(what_a_callback_supplies_is_checked)
{
    EXPECT_OK(after_reply("elle", IMPORT, WV_ELLE_EMPTY_LIST, (outcome){WV_OK, 0x100A}));
    EXPECT_STATUS(after_reply("elle", IMPORT, WV_ELLE_EMPTY_LIST, (outcome){WV_OK, 5}),
                  WV_ERR_MALFORMED);
    EXPECT_OK(after_reply("pit", EXPORT, WV_MEMO_MISS, (outcome){WV_OK, 0x1001}));
    EXPECT_STATUS(after_reply("pit", EXPORT, WV_MEMO_MISS, (outcome){WV_OK, 0x43}),
                  WV_ERR_MALFORMED);
    EXPECT_STATUS(after_reply("tacit", EXPORT, WV_TRUE, (outcome){WV_OK, 0x17FC10001}),
                  WV_ERR_MALFORMED);
    EXPECT_STATUS(after_reply("qnan", EXPORT, WV_NIL, (outcome){WV_ERR_NO_MEMORY, 0}),
                  WV_ERR_NO_MEMORY);
    EXPECT_STATUS(after_reply("elle", UNBOX_INTS, WV_ELLE_EMPTY_LIST, (outcome){WV_OK, 0}),
                  WV_ERR_TYPE);
}

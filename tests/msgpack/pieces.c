/* Objects that arrive in pieces, with the option `progress`. */
#include "support/values.h"

#include <wvcodec/msgpack.h>

enum { TEXT = 200, OBJECT = 100 };

typedef struct source {
    wv_heap *heap;
    wv_msgpack_progress progress;
    wv_error error;
} source;

static wv_status read_so_far(source *s, const uint8_t *bytes, size_t size)
{
    wv_msgpack_options options = {.error = &s->error, .progress = &s->progress, .max_depth = 9};
    WValue v = WV_NIL;
    size_t used = 0;
    wv_status status = wv_msgpack_read(s->heap, &options, bytes, size, &used, &v, 1).status;
    EXPECT_EQ(used, status == WV_OK ? size : 0);
    return status;
}

/* Only a full reading knows a place inside the object. */
static bool has_only_waited(const source *s)
{
    return strcmp(s->error.message, "[0], byte 0: the bytes end before this object does") == 0;
}

/* Writes `head`, some zeros and then ones. Returns the size of that object, or 0 if it is none. */
static size_t put_object(wv_heap *heap, uint8_t *at, unsigned head, size_t zeros)
{
    WValue v = WV_NIL;
    size_t used = 0;
    at[0] = (uint8_t)head;
    memset(at + 1, 1, OBJECT - 1);
    memset(at + 1, 0, zeros);
    (void)wv_msgpack_read(heap, NULL, at, OBJECT, &used, &v, 1);
    return used;
}

TEST(an_object_of_any_form_is_read_again_only_when_it_is_whole)
{
    source s = {.heap = test_heap(NULL)};
    uint8_t bytes[3 + TEXT + OBJECT + 1] = {0x93, 0xD9, TEXT}; /* [text, the object, true] */
    for (unsigned head = 0; head < 256; head++) {
        size_t forms = 0;
        for (size_t zeros = 0; zeros < 4; zeros++) {
            size_t size = 3 + TEXT + put_object(s.heap, bytes + 3 + TEXT, head, zeros);
            if (size == 3 + TEXT)
                continue;
            forms++;
            bytes[size] = 0xC3;
            EXPECT_STATUS(read_so_far(&s, bytes, TEXT), WV_ERR_TRUNCATED);
            EXPECT(!has_only_waited(&s));
            for (size_t end = TEXT; end <= size; end++) {
                EXPECT_STATUS(read_so_far(&s, bytes, end), WV_ERR_TRUNCATED);
                EXPECT_MSG(has_only_waited(&s), "head %02X: %s", head, s.error.message);
            }
            EXPECT_OK(read_so_far(&s, bytes, size + 1));
        }
        EXPECT((forms == 0) == (head == 0xC1));
    }
}

TEST(an_object_with_no_end_is_refused_once_its_bytes_have_doubled)
{
    source s = {.heap = test_heap(NULL)};
    uint8_t bytes[2 * TEXT];
    memset(bytes, 0x91, sizeof bytes);
    memcpy(bytes, (uint8_t[]){0x92, 0xD9, TEXT}, 3);
    EXPECT_STATUS(read_so_far(&s, bytes, TEXT), WV_ERR_TRUNCATED);
    EXPECT_STATUS(read_so_far(&s, bytes, sizeof bytes), WV_ERR_LIMIT);
}

/* A program written against release 1.0, which must build and pass with every later one. It takes
 * the folder of golden streams. */
#include <wvcodec/spec_names.h>
#include <wvcodec/wvcodec.h>

#include <stdio.h>

#define BY_POINTER_SIZE(wide, narrow) (sizeof(void *) == 8 ? (wide) : (narrow))

/* NOLINTBEGIN(bugprone-macro-parentheses, bugprone-branch-clone) */
#define STRUCT(name, wide, narrow) \
    _Static_assert(sizeof(struct name) == BY_POINTER_SIZE(wide, narrow), #name " changed size");
#define MEMBER(name, member, wide, narrow)                                         \
    _Static_assert(offsetof(struct name, member) == BY_POINTER_SIZE(wide, narrow), \
                   #name "." #member " moved");
#define NUMBER(name, number) _Static_assert((name) == (number), #name " changed its number");
/* The pointer makes the linker look for the symbol. */
#define FUNCTION(result, name, parameters)                               \
    _Static_assert(_Generic(&name, result(*) parameters: 1, default: 0), \
                   #name " changed its type");                           \
    __attribute__((used)) static result(*const pinned_##name) parameters = name;
/* NOLINTEND(bugprone-macro-parentheses, bugprone-branch-clone) */

#include "interface_1_0.h"

/* tests/stream/golden.c checks each value; this is what a reader of the time would notice. */
static bool opens_whole(wv_decoder *decoder, const char *folder, const char *name, size_t count)
{
    static unsigned char bytes[1 << 15];
    static WValue values[2000];
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s.wvs", folder, name);
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        return false;
    }
    size_t size = fread(bytes, 1, sizeof bytes, file);
    (void)fclose(file);
    wv_result result = wv_decode(decoder, bytes, size, values, sizeof values / sizeof *values);
    printf("%s: %s, %zu values of %zu\n", name, wv_status_text(result.status), result.count, count);
    return result.status == WV_OK && result.count == count;
}

static wv_status make_extension(void *context, int subtag, const void *bytes, size_t length,
                                WValue *out)
{
    static _Alignas(16) const char object;
    (void)context, (void)bytes, (void)length;
    return wv_box_object(&object, subtag, out);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        size_t count;
    } streams[] = {{"empty", 0},     {"example", 2},    {"kinds", 45},
                   {"ints", 2},      {"doubles", 1820}, {"strings", 300},
                   {"records", 400}, {"maps", 2},       {"deep", 1}};
    wv_host host = {.make_extension = make_extension};
    wv_heap *heap = NULL;
    wv_decoder *decoder = NULL;
    bool ok = argc == 2 && wv_heap_new(&(wv_heap_options){.host = &host}, &heap) == WV_OK &&
              wv_decoder_new(heap, &(wv_decoder_options){.max_values = 9999}, &decoder) == WV_OK;
    for (size_t i = 0; ok && i < sizeof streams / sizeof *streams; i++)
        ok = opens_whole(decoder, argv[1], streams[i].name, streams[i].count);
    wv_decoder_free(decoder);
    wv_heap_free(heap);
    return !ok;
}

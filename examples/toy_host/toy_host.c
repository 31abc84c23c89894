/* A toy runtime with its own strings and arrays. Through five callbacks, wvcodec encodes them where
 * they are, and decodes straight into new ones. */
#include <wvcodec/wvcodec.h>

#include <stdio.h>
#include <stdlib.h>

/* ---- The runtime ---- */

typedef struct toy_object {
    struct toy_object *older;
    size_t length;
    WValue contents[]; /* an array's items, or a string's bytes */
} toy_object;

typedef struct toy_runtime {
    toy_object *newest;
    size_t objects;
} toy_runtime;

static toy_object *toy_new(toy_runtime *runtime, const void *contents, size_t length, size_t width)
{
    /* A word can only hold an address that is a multiple of 16. */
    toy_object *object = aligned_alloc(16, (sizeof *object + length * width + 15) / 16 * 16);
    if (object == NULL)
        return NULL;
    *object = (toy_object){runtime->newest, length};
    if (length != 0)
        memcpy(object->contents, contents, length * width);
    runtime->newest = object;
    runtime->objects++;
    return object;
}

static void toy_free_all(toy_runtime *runtime)
{
    while (runtime->newest != NULL) {
        toy_object *object = runtime->newest;
        runtime->newest = object->older;
        free(object);
    }
}

/* ---- Its callbacks. Strings of up to five bytes live in the word, and never come here. ---- */

static wv_status read_string(void *context, WValue v, const char **bytes, size_t *length)
{
    const toy_object *string = wv_unbox_string_heap(v);
    (void)context;
    *bytes = (const char *)string->contents;
    *length = string->length;
    return WV_OK;
}

static wv_status make_string(void *context, const char *bytes, size_t length, bool symbol,
                             WValue *out)
{
    const toy_object *string = toy_new(context, bytes, length, 1);
    if (string == NULL)
        return WV_ERR_NO_MEMORY;
    return symbol ? wv_box_symbol_heap(string, out) : wv_box_string_heap(string, out);
}

static wv_status array_items(void *context, WValue v, const WValue **items, size_t *length)
{
    const toy_object *array = wv_unbox_object(v);
    (void)context;
    *items = array->contents;
    *length = array->length;
    return WV_OK;
}

static wv_status make_array(void *context, const WValue *items, size_t n, WValue *out)
{
    const toy_object *array = toy_new(context, items, n, sizeof *items);
    return array != NULL ? wv_box_object(array, WV_SUBTAG_ARRAY, out) : WV_ERR_NO_MEMORY;
}

/* ---- A round trip ---- */

static void check(wv_status status)
{
    if (status != WV_OK) {
        fprintf(stderr, "toy_host: %s\n", wv_status_text(status));
        exit(1);
    }
}

int main(void)
{
    toy_runtime runtime = {0};
    wv_host host = {.context = &runtime,
                    .read_string = read_string,
                    .make_string = make_string,
                    .array_items = array_items,
                    .make_array = make_array};
    wv_heap *heap = NULL;
    wv_encoder *encoder = NULL;
    wv_decoder *decoder = NULL;
    check(wv_heap_new(&(wv_heap_options){.host = &host}, &heap));
    check(wv_encoder_new(heap, NULL, &encoder));
    check(wv_decoder_new(heap, NULL, &decoder));

    WValue items[3] = {wv_box_double(2.5), WV_NIL, WV_NIL};
    WValue original = WV_NIL;
    check(make_string(&runtime, "a string of our own", 19, false, &items[1]));
    check(make_array(&runtime, items, 2, &items[2]));
    check(make_array(&runtime, items, 3, &original));

    char stream[256];
    size_t size = 0;
    size_t objects_before = runtime.objects;
    WValue copy = WV_NIL;
    check(wv_encode(encoder, &original, 1, stream, sizeof stream, &size).status);
    check(wv_decode(decoder, stream, size, &copy, 1).status);

    char text[128];
    size_t length = 0;
    bool same = false;
    check(wv_format(heap, copy, text, sizeof text, &length));
    check(wv_same(heap, original, heap, copy, &same));
    printf("%s\ncame back from %zu bytes as %zu new toy objects\n", text, size,
           runtime.objects - objects_before);

    bool is_ours = wv_unbox_object(copy) == runtime.newest;
    wv_encoder_free(encoder);
    wv_decoder_free(decoder);
    wv_heap_free(heap);
    toy_free_all(&runtime);
    return same && is_ours ? 0 : 1;
}

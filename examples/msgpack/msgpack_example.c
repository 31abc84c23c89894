/* A runtime with values of its own writes an array of them as MessagePack, and reads it back. */
#include <stdio.h>
#include <wvcodec/wvcodec.h>

typedef struct cell {
    const char *text; /* NULL for a number */
    double number;
} cell;

static wv_result build(wv_builder *b, const cell *cells, size_t n, const WValue **array)
{
    wv_begin_array(b);
    for (size_t i = 0; i < n; i++) {
        if (cells[i].text != NULL)
            wv_put_string(b, cells[i].text, strlen(cells[i].text));
        else
            wv_put_double(b, cells[i].number);
    }
    wv_end(b);
    return wv_builder_finish(b, array); /* the one check for all of the above */
}

int main(void)
{
    static const cell cells[] = {{"temperature", 0}, {NULL, 21.5}, {"°C", 0}};
    wv_error error = {"out of memory"};
    wv_msgpack_options options = {.portable = true, .error = &error};
    wv_heap *heap = NULL;
    wv_builder *builder = NULL;
    const WValue *array = NULL;
    WValue back = WV_NIL;
    char message[256];
    char text[256];
    size_t size = 0;
    size_t used = 0;

    bool ok = wv_heap_new(NULL, &heap) == WV_OK &&
              wv_builder_new(heap, &(wv_builder_options){.error = &error}, &builder) == WV_OK &&
              build(builder, cells, sizeof cells / sizeof *cells, &array).status == WV_OK &&
              !wv_msgpack_write(heap, &options, array, 1, message, sizeof message, &size).status &&
              !wv_msgpack_read(heap, &options, message, size, &used, &back, 1).status &&
              wv_format(heap, back, text, sizeof text, &used) == WV_OK;
    if (ok)
        printf("%zu bytes: %s\n", size, text);
    else
        fprintf(stderr, "%s\n", error.message);
    wv_builder_free(builder);
    wv_heap_free(heap);
    return !ok;
}

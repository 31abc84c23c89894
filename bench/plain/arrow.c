/* Export and import of JSON's types a row at a time, as a builder and a reader would do them. */
#include "arrow.h"
#include "plain/flat.h"

static inline void *zeroed(bool wanted, size_t count, size_t size)
{
    void *memory = wanted ? calloc(count + 1, size) : NULL;
    if (wanted && memory == NULL)
        abort();
    return memory;
}

/* It only notes bytes beyond ASCII, where the library goes on to check UTF-8. */
static inline bool append_string(arrow_builder *b, const wv_heap *heap, WValue v)
{
    char scratch[8];
    const char *text = NULL;
    size_t length = 0;
    if (wv_read_string(heap, v, scratch, &text, &length) != WV_OK)
        return false;
    if (length >= b->capacity - b->size) {
        b->capacity = 2 * (b->size + length) + 4096;
        unsigned char *grown = realloc(b->bytes, b->capacity);
        if (grown == NULL)
            abort();
        b->bytes = grown;
    }
    memcpy(b->bytes + b->size, text, length);
    b->size += length;
    return true;
}

static inline size_t append_rows(arrow_builder *b, const wv_heap *heap, const WValue *in, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        uint8_t bit = (uint8_t)(1U << i % 8);
        switch (b->types[i]) {
        case WV_TYPE_NIL: break;
        case WV_TYPE_BOOL: b->truth[i / 8] |= wv_unbox_bool(in[i]) ? bit : 0; break;
        case WV_TYPE_DOUBLE: b->doubles[i] = wv_unbox_double(in[i]); break;
        case WV_TYPE_INT: b->ints[i] = wv_unbox_int(in[i]); break;
        default:
            if (!append_string(b, heap, in[i]))
                return i;
        }
        if (b->types[i] != WV_TYPE_NIL)
            b->validity[b->types[i]][i / 8] |= bit;
        if (b->offsets != NULL)
            b->offsets[i + 1] = (int32_t)b->size;
    }
    return n;
}

PLAIN(arrow_export)
{
    arrow_exports *exports = job->context;
    const WValue *in = job->in;
    size_t n = job->n;
    bool present[WV_TYPE_COUNT] = {false};
    arrow_builder_clear(&exports->plain);
    arrow_builder b = {.types = zeroed(true, n, 1)};
    for (size_t i = 0; i < n; i++) {
        wv_type type =
            is_plainly_valid(in[i]) || wv_is_valid(in[i]) ? type_by_table(in[i]) : WV_TYPE_RESERVED;
        n = type <= WV_TYPE_INT ? n : i;
        b.types[i] = (uint8_t)type;
        present[type] = true;
    }
    for (size_t type = WV_TYPE_BOOL; type <= WV_TYPE_INT; type++)
        b.validity[type] = zeroed(present[type], n / 8, 1);
    b.truth = zeroed(present[WV_TYPE_BOOL], n / 8, 1);
    b.doubles = zeroed(present[WV_TYPE_DOUBLE], n, sizeof *b.doubles);
    b.ints = zeroed(present[WV_TYPE_INT], n, sizeof *b.ints);
    b.offsets = zeroed(present[WV_TYPE_STRING], n, sizeof *b.offsets);
    n = append_rows(&b, exports->heap, in, n);
    for (size_t i = 0; i < b.size; i++)
        b.high_bits |= b.bytes[i];
    exports->plain = b;
    return n;
}

static inline bool read_row(wv_heap *heap, uint8_t type, const void **buffers, size_t i,
                            WValue *out)
{
    const uint8_t *validity = buffers[0];
    const int32_t *offsets = buffers[1];
    if (validity != NULL && (validity[i / 8] >> i % 8 & 1) == 0) {
        *out = WV_NIL;
        return true;
    }
    switch (type) {
    case WV_TYPE_BOOL: *out = wv_box_bool(((const uint8_t *)buffers[1])[i / 8] >> i % 8 & 1); break;
    case WV_TYPE_DOUBLE: *out = wv_box_double(((const double *)buffers[1])[i]); break;
    case WV_TYPE_INT: return wv_box_int(((const int64_t *)buffers[1])[i], out) == WV_OK;
    default:
        return offsets[i] <= offsets[i + 1] &&
               wv_make_string(heap, (const char *)buffers[2] + offsets[i],
                              (size_t)(offsets[i + 1] - offsets[i]), out) == WV_OK;
    }
    return true;
}

/* It reads only what export writes, with no offsets of its own. */
PLAIN(arrow_import)
{
    const arrow_context *context = job->context;
    const struct ArrowArray *array = &context->array;
    wv_heap *heap = context->heap;
    WValue *out = job->out;
    size_t n = job->n;
    wv_heap_reset(heap);
    if (array->n_children == 0) {
        char format = context->schema.format[0];
        uint8_t type = format == 'g'   ? WV_TYPE_DOUBLE
                       : format == 'l' ? WV_TYPE_INT
                       : format == 'b' ? WV_TYPE_BOOL
                                       : WV_TYPE_STRING;
        for (size_t i = 0; i < n; i++) {
            out[i] = WV_NIL;
            if (format != 'n' && !read_row(heap, type, array->buffers, i, &out[i]))
                return i;
        }
        return n;
    }
    const void **buffers[UINT8_MAX + 1] = {NULL};
    for (int64_t k = 1; k < array->n_children; k++) {
        for (wv_type type = 0; type < WV_TYPE_COUNT; type++) {
            if (strcmp(context->schema.children[k]->name, wv_type_name(type)) == 0)
                buffers[type] = array->children[k]->buffers;
        }
    }
    const uint8_t *types = array->children[0]->buffers[1];
    for (size_t i = 0; i < n; i++) {
        out[i] = WV_NIL;
        if (types[i] != WV_TYPE_NIL &&
            (buffers[types[i]] == NULL || !read_row(heap, types[i], buffers[types[i]], i, &out[i])))
            return i;
    }
    return n;
}

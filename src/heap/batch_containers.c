/* Many arrays or hashes at once. The heap's own are built in place, and a host's from a copy. */
#include "heap/access.h"

wv_status wv_make_arrays(wv_heap *heap, const WValue *items, const uint64_t *lengths, size_t n,
                         WValue *out)
{
    bool own = wv_heap_owns_arrays(heap);
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)lengths[i];
        WValue *to = NULL;
        WV_TRY(own ? wv_own_array_new(heap, length, &to, &out[i])
                   : wv_make_array(heap, items, length, &out[i]));
        if (own)
            wv_copy_words(to, items, length);
        items += length;
    }
    return WV_OK;
}

WV_INLINE wv_status containers_some_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                                         size_t width, size_t n, size_t rows, WValue *out)
{
    WValue *values[WV_TRANSPOSE_ROWS];
    for (size_t i = 0; i < rows; i++) {
        WV_TRY(keys != NULL ? wv_own_hash_new(heap, keys, width, &values[i], &out[i])
                            : wv_own_array_new(heap, width, &values[i], &out[i]));
    }
    for (size_t k = 0; k < width; k++, columns += n) {
        for (size_t i = 0; i < rows; i++)
            values[i][k] = columns[i];
    }
    return WV_OK;
}

WV_INLINE wv_status containers_own_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                                        size_t width, size_t n, WValue *out)
{
    size_t i = 0;
    for (; n - i >= WV_TRANSPOSE_ROWS; i += WV_TRANSPOSE_ROWS)
        WV_TRY(containers_some_rows(heap, keys, columns + i, width, n, WV_TRANSPOSE_ROWS, out + i));
    for (; i < n; i++)
        WV_TRY(containers_some_rows(heap, keys, columns + i, width, n, 1, out + i));
    return WV_OK;
}

wv_status wv_make_rows(wv_heap *heap, struct wv_scratch *scratch, const WValue *shared_keys,
                       const WValue *columns, size_t width, size_t n, WValue *out)
{
    if (shared_keys != NULL && wv_heap_owns_hashes(heap))
        return containers_own_rows(heap, shared_keys, columns, width, n, out);
    if (shared_keys == NULL && wv_heap_owns_arrays(heap))
        return width == 2 ? containers_own_rows(heap, NULL, columns, 2, n, out)
                          : containers_own_rows(heap, NULL, columns, width, n, out);
    WValue *row = NULL;
    WV_TAKE(scratch, row, width);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < width; k++)
            row[k] = columns[k * n + i];
        WV_TRY(shared_keys != NULL ? wv_make_hash(heap, shared_keys, row, width, &out[i])
                                   : wv_make_array(heap, row, width, &out[i]));
    }
    return WV_OK;
}

wv_status wv_borrow_arrays(const wv_heap *heap, const WValue *in, size_t n, struct wv_loan *loans)
{
    const wv_host host = heap->host;
    for (size_t i = 0; i < n; i++) {
        struct wv_loan *loan = &loans[i];
        loan->items = NULL;
        if (WV_UNLIKELY(!wv_is_object(in[i])))
            return WV_ERR_MALFORMED;
        WV_TRY(host.array_items(host.context, in[i], &loan->items, &loan->length));
        if (WV_UNLIKELY(loan->items == NULL)) {
            if (loan->length != 0)
                return WV_ERR_NEEDS_HEAP;
            loan->items = in; /* of which nothing is read */
        }
    }
    return WV_OK;
}

/* Finding a value, and keeping the values that a bitmap marks. */
#include "kernels/search.h"
#include "ops/operand.h"

#include <wvcodec/query.h>

WV_INLINE struct wv_pattern find_objects(WValue subtag)
{
    return (struct wv_pattern){WV_TAG_FIELD_ | WV_SUBTAG_, subtag};
}

/* A heap stores each text of up to WV_SLAB_STRING_MAX bytes once, in one word. A caller or a host
 * may have an object for it all the same. */
static struct wv_pattern find_texts(const wv_heap *heap, const wv_operand *x, WValue *word)
{
    const uint64_t mask = WV_TAG_FIELD_ | WV_STRING_SYMBOL_;
    uint64_t tag = x->word & mask;
    uint64_t modes = WV_STRING_MODE_SLAB_ * WV_ONE_(WV_STRING_MODE_); /* and that of the heap */
    if (wv_heap_is_direct(heap)) {
        modes = WV_STRING_MODE_;
        if (x->length > WV_INLINE_STRING_MAX && x->length <= WV_SLAB_STRING_MAX) {
            uint32_t index = wv_slab_look_up(heap, x->bytes, x->length);
            if (index != 0)
                (void)wv_box_slab_(tag, index, word);
        }
    }
    return (struct wv_pattern){mask | modes, tag | modes};
}

/* Gives the likeliest word for a value, and returns the others that have to be opened. */
static struct wv_pattern find_forms(const wv_heap *heap, const wv_operand *x, WValue *word)
{
    if (!wv_operand_inline_form(x, word))
        *word = x->word;
    switch (x->kind) {
    case WV_KIND_STRING:
    case WV_KIND_SYMBOL: return find_texts(heap, x, word);
    case WV_KIND_INT:
        return wv_heap_is_direct(heap) ? WV_NO_PATTERN : find_objects(WV_SUBTAG_BIGINT);
    case WV_KIND_DECIMAL:
    case WV_KIND_CURRENCY:
    case WV_KIND_QUANTITY:
    case WV_KIND_DURATION_NS:
    case WV_KIND_DURATION_MONTHS_MS: return find_objects(WV_SUBTAG_DOMAIN);
    default: return wv_is_object(x->word) ? find_objects(x->word & WV_SUBTAG_) : WV_NO_PATTERN;
    }
}

wv_result wv_batch_find(const wv_heap *heap, const WValue *in, size_t n, WValue wanted)
{
    const struct wv_search_kernels *kernels = wv_search_kernels();
    struct wv_pattern others = WV_NO_PATTERN;
    WValue word = wanted;
    if (!wv_is_ordered_double(wanted)) {
        wv_operand x;
        wv_status status = wv_operand_open(heap, wanted, &x);
        if (status != WV_OK)
            return wv_result_of(status, 0);
        others = find_forms(heap, &x, &word);
    }
    for (size_t i = 0; i < n; i++) {
        i += kernels->find(in + i, n - i, word, others);
        bool same = i == n || in[i] == word;
        /* An object's sub-tag may also be a singleton's whole word. */
        wv_status status =
            same || in[i] <= WV_SUBTAG_ ? WV_OK : wv_same(heap, in[i], heap, wanted, &same);
        if (status != WV_OK || same)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

size_t wv_batch_filter(const WValue *in, size_t n, const uint8_t *bits, size_t offset, WValue *out)
{
    return n != 0 ? wv_search_kernels()->filter(in, n, bits, offset, out) : 0;
}

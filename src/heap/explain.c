#include "heap/explain.h"

/* ---- Causes ---- */

void wv_error_add_status(wv_error *error, const wv_heap *heap, wv_status status)
{
    if (status == WV_ERR_NEEDS_HEAP)
        wv_error_add(error, "the value does not fit in a word, and no heap was given");
    else if (status == WV_ERR_NO_MEMORY)
        wv_error_add(error, "out of memory");
    else if (status == WV_ERR_LIMIT && wv_heap_is_limited(heap))
        wv_error_add_limit(error, WV_LIMIT_HEAP, heap->meter.limit);
    else if (status == WV_ERR_UNSUPPORTED && !wv_heap_is_direct(heap))
        wv_error_add(error, "the heap's host lacks a callback for this value, or refused it");
    else if (!wv_heap_is_direct(heap))
        wv_error_add(error, "the host failed to make a value: %s", wv_status_text(status));
    else if (status == WV_ERR_RANGE)
        wv_error_add(error, "a value is too long, or the allocator gave an unusable address");
    else
        wv_error_add(error, "%s", wv_status_text(status));
}

void wv_error_add_refusal(wv_error *error, WValue v, wv_status status)
{
    bool is_extension = wv_is_object(v) && wv_subtag_is_extension(wv_object_subtag(v));
    if (!wv_is_valid(v)) {
        wv_error_add(error, "0x%llX is not a valid word", (unsigned long long)v);
    } else if (status == WV_ERR_TYPE && is_extension) {
        const char *name = wv_extension_name(wv_object_subtag(v));
        wv_error_add(error, "%s %s has no form as bytes; a host's read_extension can give it one",
                     *name == 'o' || *name == 'e' ? "an" : "a", name);
    } else if (status == WV_ERR_MALFORMED) {
        wv_error_add(error, "the value is damaged, or belongs to another heap");
    } else if (status == WV_ERR_LIMIT) {
        wv_error_add(error, "the value is too long to store");
    } else if (status == WV_ERR_NEEDS_HEAP || status == WV_ERR_NO_MEMORY) {
        wv_error_add_status(error, NULL, status);
    } else {
        wv_error_add(error, "the value could not be read or copied: %s", wv_status_text(status));
    }
}

/* ---- Paths ---- */

struct error_path {
    const wv_heap *heap;
    const struct wv_step *steps;
};

static bool error_is_name(const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bool is_letter = (bytes[i] | 0x20) >= 'a' && (bytes[i] | 0x20) <= 'z';
        if (!is_letter && bytes[i] != '_' && !(i != 0 && bytes[i] >= '0' && bytes[i] <= '9'))
            return false;
    }
    return length != 0;
}

static void error_write_step(wv_error *out, const void *context, size_t i)
{
    const struct error_path *path = context;
    struct wv_step step = path->steps[i];
    char scratch[8];
    const char *key = NULL;
    size_t length = 0;
    if (wv_object_subtag(step.container) == WV_SUBTAG_ARRAY) {
        wv_error_add(out, "[%zu]", step.slot);
    } else if (step.slot % 2 == 0) {
        wv_error_add(out, "<key %zu>", step.slot / 2);
    } else if (wv_read_string(path->heap, step.key, scratch, &key, &length) != WV_OK) {
        wv_error_add(out, "<value %zu>", step.slot / 2);
    } else {
        length = wv_min_size(length, 2 * WV_QUOTED_MAX);
        wv_error_add(out, error_is_name(key, length) ? ".%.*s" : "[\"%.*s\"]", (int)length, key);
    }
}

void wv_error_add_path(wv_error *error, const wv_heap *heap, size_t top,
                       const struct wv_step *steps, size_t depth)
{
    wv_error_add(error, "[%zu]", top);
    wv_error_add_steps(error, depth, error_write_step, &(struct error_path){heap, steps});
}

/* A dataset's life, and its parts. */
#include "scan/dataset.h"

#include <errno.h>

wv_status wv_dataset_new(const wv_allocator *allocator, uint64_t max_bytes, struct wv_dataset **out)
{
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, sizeof **out, &block));
    *out = memset(block, 0, sizeof **out);
    atomic_init(&(*out)->users, 1);
    (*out)->allocator = *allocator;
    (*out)->max_bytes = max_bytes;
    return WV_OK;
}

/* The count is all that changes in a dataset that its users see as constant. */
struct wv_dataset *wv_dataset_hold(const struct wv_dataset *d)
{
    struct wv_dataset *held = (struct wv_dataset *)(uintptr_t)d;
    atomic_fetch_add(&held->users, 1);
    return held;
}

wv_status wv_dataset_derive(const struct wv_dataset *parent, struct wv_dataset **out)
{
    WV_TRY(wv_dataset_new(&parent->allocator, parent->max_bytes, out));
    struct wv_dataset *d = *out;
    d->parent = wv_dataset_hold(parent);
    d->inputs = parent->inputs;
    d->schema = parent->schema;
    d->is_inferred = parent->is_inferred;
    d->conditions = parent->conditions;
    d->stretches = parent->stretches;
    d->stretch_count = parent->stretch_count;
    return WV_OK;
}

static void dataset_free(struct wv_dataset *d)
{
    wv_allocator allocator = d->allocator;
    while (d->conditions != (d->parent != NULL ? d->parent->conditions : NULL)) {
        struct wv_condition *condition = d->conditions;
        d->conditions = condition->next;
        wv_condition_free(&allocator, condition);
    }
    if (d->parent == NULL && d->inputs != NULL)
        d->inputs->free(d->inputs);
    wv_table_schema_free(d->own_schema);
    wv_buffer_free(&allocator, &d->own_stretches);
    wv_buffer_free(&allocator, &d->parts);
    wv_release(&allocator, d, sizeof *d);
}

void wv_dataset_drop(struct wv_dataset *d)
{
    int error_number = errno;
    while (d != NULL && atomic_fetch_sub(&d->users, 1) == 1) {
        struct wv_dataset *parent = d->parent;
        dataset_free(d);
        d = parent;
    }
    errno = error_number;
}

wv_status wv_dataset_add_stretch(struct wv_dataset *d, const struct wv_stretch *stretch)
{
    size_t size = d->stretch_count * sizeof *stretch;
    WV_TRY(wv_buffer_reserve(&d->allocator, &d->own_stretches, size + sizeof *stretch, size));
    struct wv_stretch *all = d->own_stretches.data;
    all[d->stretch_count++] = *stretch;
    d->stretches = all;
    return WV_OK;
}

wv_status wv_dataset_finish(struct wv_dataset *d)
{
    uint64_t values = WV_PART_VALUES;
    WV_TRY(wv_buffer_resize(&d->allocator, &d->parts, (d->stretch_count + 1) * sizeof(size_t), 0));
    size_t *starts = d->parts.data;
    for (size_t i = 0; i < d->stretch_count; values += d->stretches[i++].values) {
        if (values >= WV_PART_VALUES) {
            starts[d->part_count++] = i;
            values = 0;
        }
    }
    starts[d->part_count] = d->stretch_count;
    return WV_OK;
}

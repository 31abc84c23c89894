/* A workspace waits between calls. A call that finds it taken, by another thread or by its own
 * caller, makes a new one. */
#include "native.h"

#define KEPT_BYTES_MAX ((size_t)32 << 20)

/* With no GIL, threads work at the same time, so they take turns to pick one of several places. */
#define SPARES (HAS_GIL ? 1 : 16)

static struct {
    _Alignas(128) _Atomic(struct workspace *) space; /* on a cache line of its own */
} spares[SPARES];

static _Atomic(struct workspace *) *own_spare(void)
{
    static atomic_uint threads;
    static _Thread_local unsigned turn;
    if (HAS_GIL)
        return &spares[0].space;
    if (turn == 0)
        turn = atomic_fetch_add(&threads, 1) + 1;
    return &spares[turn % SPARES].space;
}

static void workspace_free(struct workspace *space)
{
    if (space == NULL)
        return;
    wv_decoder_free(space->decoder);
    wv_encoder_free(space->encoder);
    wv_encoder_free(space->compressor);
    wv_builder_free(space->builder);
    wv_builder_free(space->copier);
    wv_heap_free(space->heap);
    wv_msgpack_buffer_free(&space->packed);
    free(space->buffer);
    free(space);
}

/* Makes what is missing. */
static wv_status workspace_equip(struct workspace *space, struct limits limits)
{
    wv_error *error = &space->error;
    wv_status status = WV_OK;
    if (space->heap == NULL) {
        status = wv_heap_new(NULL, &space->heap);
        if (status == WV_OK)
            status =
                wv_builder_new(space->heap, &(wv_builder_options){.error = error}, &space->builder);
        if (status == WV_OK)
            status =
                wv_encoder_new(space->heap, &(wv_encoder_options){.error = error}, &space->encoder);
    }
    wv_decoder_options options = {.max_depth = (size_t)limits.depth,
                                  .max_values = limits.values,
                                  .max_bytes = limits.bytes,
                                  .error = error};
    wv_decoder_free(space->decoder);
    space->decoder = NULL;
    space->limits = limits;
    return status == WV_OK ? wv_decoder_new(space->heap, &options, &space->decoder) : status;
}

struct workspace *workspace_take(const struct limits *limits)
{
    struct workspace *space = atomic_exchange(own_spare(), NULL);
    if (LIKELY(space != NULL) && (limits == NULL || (limits->depth == space->limits.depth &&
                                                     limits->values == space->limits.values &&
                                                     limits->bytes == space->limits.bytes)))
        return space;
    if (space == NULL)
        space = calloc(1, sizeof *space);
    if (space == NULL) {
        PyErr_NoMemory();
        return NULL;
    }
    if (check(workspace_equip(space, limits != NULL ? *limits : space->limits), NULL))
        return space;
    workspace_free(space);
    return NULL;
}

wv_msgpack_options workspace_msgpack_options(struct workspace *space)
{
    return (wv_msgpack_options){.max_depth = (size_t)space->limits.depth,
                                .max_values = space->limits.values,
                                .max_bytes = space->limits.bytes,
                                .error = &space->error};
}

void workspace_return(struct workspace *space)
{
    if (space != NULL && space->encoded <= KEPT_BYTES_MAX &&
        wv_heap_size(space->heap) + space->capacity + space->packed.capacity <= KEPT_BYTES_MAX) {
        wv_heap_reset(space->heap);
        space = atomic_exchange(own_spare(), space);
    }
    workspace_free(space);
}

wv_status workspace_reserve(struct workspace *space, size_t count, size_t size)
{
    if (count <= space->capacity / size)
        return WV_OK;
    if (count > SIZE_MAX / 2 / size)
        return WV_ERR_NO_MEMORY;
    size_t capacity = count * size + count * size / 4;
    void *buffer = realloc(space->buffer, capacity);
    if (buffer == NULL)
        return WV_ERR_NO_MEMORY;
    space->buffer = buffer;
    space->capacity = capacity;
    return WV_OK;
}

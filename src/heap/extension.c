/* Objects that are none of our kinds: a sub-tag and a payload, kept by the host or in the arena. */
#include "heap/access.h"

/* Without a host, a runtime may still box its own closures and the like, which must not be read.
 * So a word is one of these only if it points into the arena, at an object that names that word. */
struct extension_object {
    WValue word;
    uint64_t length;
    uint8_t bytes[];
};

/* In place of the length, for binary data after wv_heap_borrow. The bytes are then a wv_payload. */
#define EXTENSION_BORROWED UINT64_MAX

static struct wv_payload extension_payload(int subtag, const uint8_t *bytes, size_t length)
{
    if (subtag != WV_SUBTAG_GENERIC || length < WV_PREFIX_SIZE ||
        memcmp(bytes, WV_BINARY_PREFIX, WV_PREFIX_SIZE) != 0)
        return (struct wv_payload){bytes, length, false};
    return (struct wv_payload){bytes + WV_PREFIX_SIZE, length - WV_PREFIX_SIZE, true};
}

/* ---- Making ---- */

static void extension_join(uint8_t *to, const void *head, size_t head_size, const void *bytes,
                           size_t length)
{
    wv_copy_bytes(to, head, head_size);
    wv_copy_bytes(to + head_size, bytes, length);
}

static wv_status extension_from_host(wv_heap *heap, int subtag, const void *bytes, size_t length,
                                     WValue *out)
{
    WValue made = WV_NIL;
    WV_TRY(WV_HOST_CALL(heap, make_extension, subtag, bytes, length, &made));
    return wv_accept_object(made, subtag, out);
}

wv_status wv_make_joined_extension(wv_heap *heap, int subtag, const void *head, size_t head_size,
                                   const void *bytes, size_t length, WValue *out)
{
    void *room = NULL;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if ((heap->hosted & WV_HOST_EXTENSIONS) == 0) {
        WV_TRY(wv_arena_take(heap, sizeof(struct extension_object) + head_size, length, 1, &room));
        struct extension_object *object = room;
        object->word = wv_arena_word(object, (WValue)subtag);
        object->length = head_size + length;
        extension_join(object->bytes, head, head_size, bytes, length);
        *out = object->word;
        return WV_OK;
    }
    if (head_size == 0)
        return extension_from_host(heap, subtag, bytes, length, out);

    /* The host takes one piece. The arena lends the room, so a longjmp from there leaks nothing. */
    WV_TRY(wv_arena_take(heap, head_size, length, 1, &room));
    const char *end = heap->room;
    extension_join(room, head, head_size, bytes, length);
    wv_status status = extension_from_host(heap, subtag, room, head_size + length, out);
    if (heap->room == end) { /* the host has made nothing in the arena */
        heap->room_size += (size_t)(end - (char *)room);
        heap->room = room;
    }
    return status;
}

wv_status wv_make_payload(wv_heap *heap, int subtag, struct wv_payload payload, WValue *out)
{
    void *room = NULL;
    if (!payload.is_binary)
        return wv_make_joined_extension(heap, subtag, NULL, 0, payload.bytes, payload.length, out);
    if (heap == NULL || (heap->hosted & WV_HOST_EXTENSIONS) ||
        !wv_heap_can_borrow(heap, payload.bytes, payload.length))
        return wv_make_joined_extension(heap, subtag, WV_BINARY_PREFIX, WV_PREFIX_SIZE,
                                        payload.bytes, payload.length, out);
    WV_TRY(wv_arena_take(heap, sizeof(struct extension_object), 1, sizeof payload, &room));
    struct extension_object *object = room;
    *out = object->word = wv_arena_word(object, WV_SUBTAG_GENERIC);
    object->length = EXTENSION_BORROWED;
    memcpy(object->bytes, &payload, sizeof payload);
    return WV_OK;
}

wv_status wv_make_extension(wv_heap *heap, int subtag, const void *bytes, size_t length,
                            WValue *out)
{
    if (!wv_subtag_is_extension(subtag))
        return WV_ERR_RANGE;
    return heap != NULL && (heap->hosted & WV_HOST_EXTENSIONS)
               ? extension_from_host(heap, subtag, bytes, length, out)
               : wv_make_payload(heap, subtag, extension_payload(subtag, bytes, length), out);
}

/* ---- Reading ---- */

/* Points *loan at the wv_payload of borrowed binary data, and gives any other payload whole. */
WV_INLINE wv_status extension_read(const wv_heap *heap, WValue v, const void **bytes,
                                   size_t *length, const void **loan)
{
    if (!wv_is_object(v) || !wv_subtag_is_extension(wv_object_subtag(v)) || heap == NULL)
        return WV_ERR_TYPE;
    if (heap->hosted & WV_HOST_EXTENSIONS)
        return WV_HOST_CALL(heap, read_extension, v, bytes, length);
    const struct extension_object *object = wv_unbox_object(v);
    if (!wv_arena_holds(heap, v & WV_ADDRESS_) || object->word != v)
        return WV_ERR_TYPE;
    if (object->length == EXTENSION_BORROWED) {
        *loan = object->bytes;
    } else {
        *bytes = object->bytes;
        *length = (size_t)object->length;
    }
    return WV_OK;
}

wv_status wv_read_extension(const wv_heap *heap, WValue v, const void **bytes, size_t *length)
{
    const void *loan = NULL;
    WV_TRY(extension_read(heap, v, bytes, length, &loan));
    return loan == NULL ? WV_OK : WV_ERR_UNSUPPORTED;
}

wv_status wv_payload_of(const wv_heap *heap, WValue v, struct wv_payload *out)
{
    const void *loan = NULL;
    const void *bytes = NULL;
    size_t length = 0;
    WV_TRY(extension_read(heap, v, &bytes, &length, &loan));
    if (loan != NULL)
        memcpy(out, loan, sizeof *out);
    else
        *out = extension_payload(wv_object_subtag(v), bytes, length);
    return WV_OK;
}

const char *wv_extension_name(int subtag)
{
    static const char names[WV_SUBTAG_ + 1][8] = {
        [WV_SUBTAG_GENERIC] = "object",  [WV_SUBTAG_STRUCT] = "struct",
        [WV_SUBTAG_CLOSURE] = "closure", [WV_SUBTAG_REGEX] = "regex",
        [WV_SUBTAG_RANGE] = "range",     [WV_SUBTAG_MODULE] = "module",
        [WV_SUBTAG_CLASS] = "class",     [WV_SUBTAG_UUID] = "uuid",
        [WV_SUBTAG_ERROR] = "error"};
    return names[subtag];
}

#include "packed.h"
#include "report.h"

#include <wvcodec/msgpack.h>

#include <inttypes.h>

#define PIECE_SIZE ((size_t)128 << 10)
/* A block of the usual size fits at once, which is quickest. */
#define BATCH_MAX ((size_t)1 << 16)

static uint64_t limit_of(unsigned flags) { return flags & NO_LIMITS ? UINT64_MAX : 0; }

packed packed_open(file in, unsigned flags)
{
    packed p = {.in = in, .flags = flags, .values = allocate(BATCH_MAX, sizeof(WValue))};
    wv_decoder_options options = {
        .max_values = limit_of(flags), .max_bytes = limit_of(flags), .joined = true};
    require(wv_heap_new(NULL, &p.heap));
    if (!(flags & MSGPACK))
        require(wv_decoder_new(p.heap, &options, &p.decoder));
    buffer_room(&p.bytes, PIECE_SIZE);
    return p;
}

void packed_close(packed *p)
{
    wv_decoder_free(p->decoder);
    wv_heap_free(p->heap);
    free(p->bytes.bytes);
    free(p->values);
}

/* A MessagePack object that is cut is read again from its start, so the bytes must double. */
static void read_on(packed *p)
{
    buffer_drop(&p->bytes, p->at);
    p->at = 0;
    size_t enough = p->bytes.size < PIECE_SIZE ? p->bytes.size + 1 : 2 * p->bytes.size;
    while (p->bytes.size < enough && !p->has_ended)
        p->has_ended = !read_some(p->in, &p->bytes, PIECE_SIZE);
}

static void use(packed *p, size_t size)
{
    if (p->copy != NULL)
        buffer_add(p->copy, p->bytes.bytes + p->at, size);
    p->at += size;
    p->offset += size;
}

__attribute__((noreturn)) static void refuse(const packed *p, uint64_t offset, const char *cause,
                                             wv_status status)
{
    FAIL("%s: byte %" PRIu64 ": %s%s", p->in.name, offset, cause,
         status == WV_ERR_LIMIT && !(p->flags & NO_LIMITS)
             ? "; if you trust the stream, try --no-limits"
             : "");
}

/* These two leave `count` at 0 if they need more bytes. A failure that follows some values comes
 * again in the next call. */

static void read_stream(packed *p)
{
    wv_result result = {WV_ERR_NO_SPACE, 0};
    while (result.status == WV_ERR_NO_SPACE && result.count == 0) {
        size_t used = 0;
        result = wv_decoder_read(p->decoder, p->bytes.bytes + p->at, p->bytes.size - p->at, &used,
                                 p->values, BATCH_MAX);
        use(p, used);
    }
    p->count = result.count;
    wv_status status = wv_decoder_finish(p->decoder);
    uint64_t offset = wv_decoder_offset(p->decoder);
    if (p->count != 0 || status == WV_OK || (status == WV_ERR_TRUNCATED && !p->has_ended))
        return;
    if (status == WV_ERR_CORRUPT && offset == 0)
        refuse(p, 0, "not a wvcodec stream", status);
    if (status == WV_ERR_UNSUPPORTED) /* the version follows four bytes of magic */
        refuse(p, offset + 4, "the stream is of a newer version", status);
    refuse(p, offset, wv_status_text(status), status);
}

static void read_msgpack(packed *p)
{
    wv_error error = {""};
    wv_msgpack_options options = {
        .max_values = limit_of(p->flags), .max_bytes = limit_of(p->flags), .error = &error};
    const char *bytes = p->bytes.bytes + p->at;
    size_t size = p->bytes.size - p->at;
    size_t used = 0;
    uint64_t unused = 0;
    /* Nearly any bytes are MessagePack, so a stream would pass for it. */
    if (p->offset == 0 && size >= 4 && wv_stream_count(bytes, 4, &unused) == WV_ERR_TRUNCATED)
        refuse(p, 0, "this is a stream, not MessagePack; leave out --msgpack", WV_ERR_TYPE);
    wv_result result = wv_msgpack_read(p->heap, &options, bytes, size, &used, p->values, BATCH_MAX);
    use(p, used);
    p->count = result.count;
    if (p->count != 0 || result.status == WV_OK ||
        (result.status == WV_ERR_TRUNCATED && !p->has_ended))
        return;
    char cause[sizeof error.message + 64];
    snprintf(cause, sizeof cause, "within the object that begins here, at %s", error.message);
    refuse(p, p->offset, cause, result.status);
}

bool packed_read(packed *p)
{
    for (;; read_on(p)) {
        wv_heap_reset(p->heap);
        (p->decoder != NULL ? read_stream : read_msgpack)(p);
        if (p->count != 0 || p->has_ended)
            return p->count != 0;
    }
}

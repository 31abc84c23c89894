#include "input.h"
#include "paths.h"
#include "progress.h"
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <unistd.h>

#define PIECE_SIZE ((size_t)128 << 10)

void input_fail(input *in, const char *format, ...)
{
    if (has_failed(in))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(in->fault, sizeof in->fault, format, arguments);
    va_end(arguments);
}

void input_require(const input *in)
{
    if (has_failed(in))
        FAIL("%s: %s", in->name, in->fault);
}

/* Whoever shares the descriptor may have made it non-blocking. */
static size_t read_stored(input *in, void *dst, size_t capacity)
{
    while (!in->has_ended && !has_failed(in)) {
        ssize_t size = read(in->descriptor, dst, capacity);
        if (size > 0) {
            progress_reach(in->offset += (uint64_t)size);
            return (size_t)size;
        }
        if (size == 0)
            in->has_ended = true;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = in->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            input_fail(in, "%s", strerror(errno));
    }
    return 0;
}

static bool read_ahead(input *in, size_t most)
{
    size_t size = read_stored(in, buffer_room(&in->ahead, most), most);
    in->ahead.size += size;
    return size != 0;
}

void input_open(input *in, const char *path)
{
    struct stat status;
    bool is_standard = strcmp(path, "-") == 0;
    /* Opening its name anew would lose a descriptor's position, and fails for a socket. */
    int shared = descriptor_named(path, STDIN_FILENO);
    *in = (input){.path = is_standard ? "/dev/stdin" : path,
                  .name = is_standard ? "<stdin>" : path,
                  .descriptor = shared >= 0 ? dup(shared) : open(path, O_RDONLY | O_NOCTTY)};
    if (in->descriptor < 0 || fstat(in->descriptor, &status) != 0) {
        input_fail(in, "%s", strerror(errno));
        return;
    }
    in->size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    progress_expect(in->size);

    buffer *mark = &in->ahead;
    for (size_t size = 0; mark->size < (size = compression_mark_size(mark->bytes, mark->size));) {
        if (!read_ahead(in, size - mark->size))
            break;
    }
    in->unread_compression = unread_compression(mark->bytes, mark->size);
    compression kind = compression_of_bytes(mark->bytes, mark->size);
    if (kind != PLAIN) {
        in->decompressor = decompressor_new(kind);
    } else if (in->size != 0 && lseek(in->descriptor, -(off_t)mark->size, SEEK_CUR) >= 0) {
        in->offset = mark->size = 0; /* so the library can have the file instead */
        in->has_ended = false;
    }
}

void input_close(input *in)
{
    if (in->descriptor >= 0)
        close(in->descriptor);
    codec_free(in->decompressor);
    free(in->ahead.bytes);
}

static size_t read_decompressed(input *in, void *dst, size_t capacity)
{
    while (!has_failed(in)) {
        flow f = {in->ahead.bytes + in->at, in->ahead.size - in->at, dst, capacity, in->has_ended};
        const char *fault = decompress_step(in->decompressor, &f);
        in->at = in->ahead.size - f.in_size;
        if (fault != NULL) {
            input_fail(in, "byte %llu: %s", (unsigned long long)(in->offset - f.in_size), fault);
        } else if (f.out_size != capacity || in->has_ended) {
            return capacity - f.out_size;
        } else {
            in->at = in->ahead.size = 0;
            (void)read_ahead(in, PIECE_SIZE);
        }
    }
    return 0;
}

size_t input_read(input *in, void *dst, size_t capacity)
{
    if (in->decompressor != NULL)
        return read_decompressed(in, dst, capacity);
    size_t size = in->ahead.size - in->at < capacity ? in->ahead.size - in->at : capacity;
    if (size == 0)
        return read_stored(in, dst, capacity);
    memcpy(dst, in->ahead.bytes + in->at, size);
    in->at += size;
    return size;
}

void input_verify(input *in)
{
    buffer unused = {0};
    while (in->decompressor != NULL && in->size != 0 && input_add(in, &unused, PIECE_SIZE))
        unused.size = 0;
    free(unused.bytes);
}

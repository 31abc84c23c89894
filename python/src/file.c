/* A stored stream, mapped into memory, and its rows block by block. */
#include "native.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define USES_PER_RELEASE 16

bool file_open(struct file *file, int descriptor, Py_ssize_t size)
{
    if (size == 0) /* mmap refuses that, and the decoder has the better message */
        return true;
    int own = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    void *bytes = own >= 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_SHARED, own, 0) : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        PyErr_SetFromErrno(PyExc_OSError);
        if (own >= 0)
            close(own);
        return false;
    }
    file->descriptor = own;
    file->bytes = bytes;
    file->size = (size_t)size;
    return true;
}

void file_close(struct file *file)
{
    if (file->bytes == NULL)
        return;
    munmap(file->bytes, file->size);
    close(file->descriptor);
    file->bytes = NULL;
}

wv_status file_prepare(struct file *file, wv_error *error)
{
    struct stat now;
    if (file->bytes == NULL)
        return WV_OK;
    /* Touching a page that the file no longer has would kill the process. */
    if (fstat(file->descriptor, &now) == 0 && (uint64_t)now.st_size < file->size) {
        *error = (wv_error){"the file has been cut short since it was opened"};
        return WV_ERR_TRUNCATED;
    }
    /* Pages that have been read would otherwise go on counting as this process's memory. */
    if (file->size > LARGE_FILE && atomic_fetch_add(&file->uses, 1) % USES_PER_RELEASE == 0)
        (void)madvise(file->bytes, file->size, MADV_DONTNEED);
    return WV_OK;
}

static wv_status decode_block(const struct file *file, struct workspace *space,
                              const wv_stream_block *place)
{
    /* With no room, the decoder only holds the header's count to the limits. */
    wv_status status =
        wv_decode_block(space->decoder, file->bytes, file->size, place, NULL, 0).status;
    if (status == WV_ERR_NO_SPACE)
        status = workspace_reserve(space, place->count, sizeof(WValue));
    if (status != WV_OK)
        return status;
    wv_heap_reset(space->heap);
    return wv_decode_block(space->decoder, file->bytes, file->size, place, space->buffer,
                           place->count)
        .status;
}

/* Blocks of one stream touch. Between streams lie an end marker and a preamble. */
static bool is_whole_stream(const struct file *file, const wv_decoder *decoder,
                            wv_stream_block before, wv_stream_block place)
{
    wv_stream_block after = place;
    return before.offset + before.size != place.offset &&
           wv_decoder_next_block(decoder, file->bytes, file->size, &after) == WV_OK &&
           (after.count == 0 || after.offset != place.offset + place.size);
}

wv_status file_next_block(struct file *file, struct workspace *space, struct block *block)
{
    wv_stream_block before = block->place;
    wv_cursor array;
    block->count = 0;
    wv_status status = file_prepare(file, &space->error);
    if (status == WV_OK)
        status = wv_decoder_next_block(space->decoder, file->bytes, file->size, &block->place);
    block->is_end = block->place.count == 0;
    if (status == WV_OK && !block->is_end)
        status = decode_block(file, space, &block->place);
    if (status != WV_OK || block->is_end)
        return status;
    block->rows = space->buffer;
    block->count = block->place.count;
    if (block->count == 1 && wv_read_array(space->heap, block->rows[0], &array) == WV_OK &&
        is_whole_stream(file, space->decoder, before, block->place)) {
        block->rows = array.values;
        block->count = array.length;
    }
    return WV_OK;
}

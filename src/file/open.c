/* Opening a file for reading. */
#include "file/draft.h"
#include "file/reader.h"
#include "file/tail.h"

/* A reading may start at any offset, and more than once, so what has no offsets is copied. */
static wv_status open_by_offset(struct wv_io *io, int *descriptor)
{
    struct stat file;
    struct wv_draft copy = {.descriptor = -1};
    WV_TRY(wv_io_stat(io, *descriptor, &file));
    if (S_ISREG(file.st_mode) && lseek(*descriptor, 0, SEEK_CUR) == 0)
        return WV_OK;
    errno = EISDIR;
    if (S_ISDIR(file.st_mode))
        return wv_io_fail(io, "");
    wv_status status = wv_draft_open_elsewhere(io, &copy);
    if (status == WV_OK)
        status = wv_io_copy(io, *descriptor, WV_IO_HERE, WV_UNSIZED, copy.descriptor, 0);
    wv_io_close(descriptor);
    *descriptor = copy.descriptor;
    return status;
}

static wv_status open_path(struct wv_io *io, const char *path, wv_file *file)
{
    struct wv_place place;
    struct wv_tail tail;
    wv_status status = wv_place_find(io, path, WV_TO_DESCRIPTOR, &place);
    wv_io_close(&place.folder);
    WV_TRY(status);
    WV_TRY(place.descriptor >= 0 ? wv_place_share(io, place.descriptor, O_RDONLY, &file->descriptor)
                                 : wv_io_open(io, path, O_RDONLY, &file->descriptor));
    WV_TRY(open_by_offset(io, &file->descriptor));
    WV_TRY(wv_tail_observe(io, file->descriptor, &tail));
    file->source = wv_descriptor_source(&file->descriptor, tail.end);
    file->unfinished = tail.size - tail.end;
    return WV_OK;
}

static wv_status open_new(struct wv_io *io, const wv_file_options *options, wv_file **out)
{
    void *block = NULL;
    *out = NULL;
    WV_TRY(wv_io_begin(io, options));
    WV_TRY(wv_io_end(io, wv_io_allocate(io, sizeof **out, &block)));
    *out = block;
    **out = (wv_file){io->allocator, .descriptor = -1};
    return WV_OK;
}

wv_status wv_file_open(const wv_file_options *options, const char *path, wv_file **out)
{
    struct wv_io io;
    WV_TRY(open_new(&io, options, out));
    wv_status status = open_path(&io, path, *out);
    if (status != WV_OK) {
        wv_file_close(*out);
        *out = NULL;
    }
    return wv_io_end(&io, status);
}

wv_status wv_file_open_source(const wv_file_options *options, const wv_file_source *source,
                              wv_file **out)
{
    struct wv_io io;
    *out = NULL;
    if (source->read == NULL || WV_CHECK_RESERVED(source) != WV_OK)
        return wv_explain_options(options != NULL ? options->error : NULL, WV_ERR_UNSUPPORTED);
    WV_TRY(open_new(&io, options, out));
    (*out)->source =
        (struct wv_source){.size = source->size, .context = source->context, .read = source->read};
    return WV_OK;
}

void wv_file_close(wv_file *file)
{
    if (file == NULL)
        return;
    int error_number = errno;
    wv_allocator allocator = file->allocator;
    wv_io_close(&file->descriptor);
    wv_release(&allocator, file, sizeof *file);
    errno = error_number;
}

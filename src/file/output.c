#include "file/output.h"
#include "stream/format.h"

#define OUTPUT_FIRST_BUFFER ((size_t)4096)

/* ---- Opening ---- */

/* Unlike strcasecmp, it ignores the locale. */
static bool output_has_suffix(const char *name, const char *suffix)
{
    const char *dot = strrchr(name, '.');
    size_t i = 0;
    while (dot != NULL && suffix[i] != '\0' && (dot[i + 1] | 0x20) == suffix[i])
        i++;
    return dot != NULL && suffix[i] == '\0' && dot[i + 1] == '\0';
}

/* Other programs would take such a file for a compressed one. */
static wv_status output_check_name(const struct wv_output *o, const char *name)
{
    if (o->io->options.raw || !(output_has_suffix(name, "gz") || output_has_suffix(name, "zst")))
        return WV_OK;
    WV_EXPLAIN(o->io->options.error, "a stream is not gzip or zstd, so its name must not end in "
                                     ".gz or .zst; the usual ending is .wvs");
    return WV_ERR_UNSUPPORTED;
}

wv_status wv_output_find_target(struct wv_output *o)
{
    struct stat file;
    wv_io_close(&o->target);
    /* A rename would replace even a read-only file, so the file is asked for writing. */
    o->target = openat(o->place.folder, o->place.name,
                       o->access | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY);
    if (o->target < 0)
        return errno == ENOENT ? WV_OK : wv_io_fail(o->io, "");
    WV_TRY(wv_io_stat(o->io, o->target, &file));
    errno = EINVAL;
    return S_ISREG(file.st_mode) ? WV_OK : wv_io_fail(o->io, "it is no longer a regular file: ");
}

wv_status wv_output_require_whole(struct wv_output *o, const struct wv_tail *tail)
{
    if (tail->damage != WV_OK && tail->damage != WV_ERR_UNSUPPORTED)
        wv_error_add(o->io->options.error, "; nothing can be appended, but `wvjson repack "
                                           "--salvage FILE OUT` copies any rows that are intact");
    return tail->damage;
}

static wv_status output_open_file(struct wv_output *o)
{
    struct wv_tail tail;
    WV_TRY(output_check_name(o, o->place.name));
    WV_TRY(wv_output_find_target(o));
    /* What is sure to fail does so before the caller has spent its rows. */
    if (!o->io->options.append || o->io->options.raw || o->target < 0)
        return wv_draft_open(o->io, o->place.folder, &o->draft);
    WV_TRY(wv_tail_observe(o->io, o->target, &tail));
    return wv_output_require_whole(o, &tail);
}

/* Only a descriptor leads to a file that has no name: ours, or another process's in /proc. By any
 * other path, a count of 0 links is that of a file which another writer has just replaced. */
static bool output_is_nameless(const struct wv_place *place, const struct stat *file)
{
    const char *last_word = strrchr(place->name, ' ');
    return file->st_nlink == 0 &&
           (place->descriptor >= 0 || (last_word != NULL && strcmp(last_word, " (deleted)") == 0));
}

wv_status wv_output_open(struct wv_output *o, struct wv_io *io, const char *path, int access)
{
    struct stat file = {0};
    o->io = io;
    o->direct = o->target = o->draft.descriptor = o->place.folder = -1;
    o->access = access;
    WV_TRY(output_check_name(o, path));
    WV_TRY(wv_place_find(io, path, WV_TO_DESCRIPTOR, &o->place));
    int descriptor = o->place.descriptor;
    /* This also lets the system refuse a link that it would not follow itself. */
    bool exists = (descriptor >= 0 ? fstat(descriptor, &file) : stat(path, &file)) == 0;
    if (!exists && errno != ENOENT)
        return wv_io_fail(io, "");
    bool is_file = !exists || (S_ISREG(file.st_mode) && !output_is_nameless(&o->place, &file));
    errno = S_ISDIR(file.st_mode) ? EISDIR : ESPIPE;
    if (!is_file && access == O_RDWR && !io->options.append)
        return wv_io_fail(io, "only a regular file can be rewritten: ");
    if (descriptor < 0)
        return is_file ? output_open_file(o) : wv_io_open(io, path, O_WRONLY, &o->direct);
    if (!is_file || access == O_WRONLY)
        return wv_place_share(io, descriptor, O_WRONLY, &o->direct);
    wv_io_close(&o->place.folder);
    WV_TRY(wv_place_find(io, path, WV_PAST_DESCRIPTOR, &o->place));
    return output_open_file(o);
}

void wv_output_close(struct wv_output *o)
{
    if (o->is_locked)
        wv_io_unlock(o->target);
    o->is_locked = false;
    wv_io_close(&o->target);
    wv_io_close(&o->draft.descriptor);
    wv_io_close(&o->direct);
    wv_io_close(&o->place.folder);
    if (o->buffer.data != NULL)
        wv_buffer_free(&o->io->allocator, &o->buffer);
}

/* ---- Holding bytes ---- */

/* An append does not need a folder that it may write to. */
static wv_status output_need_draft(struct wv_output *o)
{
    if (o->draft.descriptor >= 0 || wv_draft_open(o->io, o->place.folder, &o->draft) == WV_OK)
        return WV_OK;
    int why = o->io->error_number;
    return why == EACCES || why == EPERM || why == EROFS ? wv_draft_open_elsewhere(o->io, &o->draft)
                                                         : WV_ERR_IO;
}

static wv_status output_pass(struct wv_output *o, const void *bytes, size_t size)
{
    if (o->direct < 0)
        WV_TRY(output_need_draft(o));
    WV_TRY(o->direct >= 0 ? wv_io_write(o->io, o->direct, WV_IO_HERE, bytes, size)
                          : wv_io_write(o->io, o->draft.descriptor, o->sent, bytes, size));
    o->sent += size;
    return WV_OK;
}

wv_status wv_output_send(struct wv_output *o)
{
    WV_TRY(output_pass(o, o->buffer.data, o->held));
    o->held = 0;
    return WV_OK;
}

wv_status wv_output_room(struct wv_output *o, uint8_t **room, size_t *capacity)
{
    /* A block that finds room is made in place, and is not copied. */
    if (o->held >= o->buffer.capacity / 2 && o->buffer.capacity >= WV_IO_PIECE) {
        WV_TRY(wv_output_send(o));
    } else if (o->held >= o->buffer.capacity / 2) {
        size_t size = o->held == 0 ? OUTPUT_FIRST_BUFFER : 16 * o->buffer.capacity;
        wv_status status = wv_buffer_reserve(&o->io->allocator, &o->buffer, size, o->held);
        if (status != WV_OK)
            return wv_explain_options(o->io->options.error, status);
    }
    *room = (uint8_t *)o->buffer.data + o->held;
    *capacity = o->buffer.capacity - o->held;
    return WV_OK;
}

wv_status wv_output_add(struct wv_output *o, const void *bytes, size_t size)
{
    uint8_t *room = NULL;
    size_t capacity = 0;
    WV_TRY(wv_output_room(o, &room, &capacity));
    if (size > capacity) {
        WV_TRY(wv_output_send(o));
        return output_pass(o, bytes, size);
    }
    if (size != 0)
        memcpy(room, bytes, size);
    o->held += size;
    return WV_OK;
}

wv_status wv_output_rewind(struct wv_output *o)
{
    o->sent = o->held = 0;
    return wv_io_cut(o->io, o->draft.descriptor, 0);
}

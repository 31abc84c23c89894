/* Putting a writer's bytes in its file, in one step. docs/format.md has the protocol.
 *
 * Every writer takes the lock of the file that has the name, one that replaces it too. So no append
 * can go to a file that has lost its name, or is about to. */
#include "file/output.h"
#include "stream/format.h"

#include <sys/file.h>

wv_status wv_output_lock(struct wv_output *o)
{
    while (!o->is_locked && o->target >= 0) {
        struct stat locked;
        struct stat named;
        WV_TRY(wv_io_lock(o->io, o->target, LOCK_EX, o->access == O_RDWR));
        o->is_locked = true;
        WV_TRY(wv_io_stat(o->io, o->target, &locked));
        bool exists = fstatat(o->place.folder, o->place.name, &named, AT_SYMLINK_NOFOLLOW) == 0;
        if (!exists && errno != ENOENT)
            return wv_io_fail(o->io, "");
        if (exists && wv_io_is_same(&locked, &named))
            break;
        wv_io_unlock(o->target);
        o->is_locked = false;
        WV_TRY(wv_output_find_target(o));
    }
    return WV_OK;
}

/* Adds the trailer for bytes that go to offset `start`. */
static wv_status commit_seal(struct wv_output *o, const struct wv_ending *ending, uint64_t start)
{
    uint8_t *room = NULL;
    size_t capacity = 0;
    if (ending == NULL)
        return WV_OK;
    WV_TRY(wv_output_room(o, &room, &capacity));
    struct wv_trailer trailer = {start, start + o->sent + o->held};
    o->held += wv_end_write(room, ending->link, ending->has_items, &trailer);
    return WV_OK;
}

/* Writes the bytes that go to offset `start`, all but the first `skipped`. */
static wv_status commit_put(struct wv_output *o, int to, uint64_t start, size_t skipped)
{
    if (o->sent != 0) {
        WV_TRY(wv_io_copy(o->io, o->draft.descriptor, skipped, o->sent - skipped, to,
                          start + skipped));
        skipped = 0;
    }
    if (o->held == 0)
        return WV_OK;
    return wv_io_write(o->io, to, start + o->sent + skipped,
                       (const uint8_t *)o->buffer.data + skipped, o->held - skipped);
}

/* ---- Appending ---- */

static wv_status commit_append_at(struct wv_output *o, uint64_t start)
{
    struct wv_io *io = o->io;
    WV_TRY(wv_io_write(io, o->target, start, WV_PENDING_MARK, WV_MARK_SIZE));
    WV_TRY(commit_put(o, o->target, start, WV_MARK_SIZE));
    WV_TRY(wv_io_sync(io, o->target, WV_SYNC_BYTES));
    /* Whoever gave the file its name may not have synced that yet. */
    WV_TRY(wv_io_sync(io, o->place.folder, WV_SYNC_FOLDER));
    io->options.progress = NULL; /* readers may take the rows from here on */
    WV_TRY(wv_io_write(io, o->target, start, WV_MARK, WV_MARK_SIZE));
    return wv_io_sync(io, o->target, WV_SYNC_BYTES);
}

/* The sync keeps a power cut from mixing the old bytes with those that come next. */
static wv_status commit_cut(struct wv_io *io, int descriptor, uint64_t size)
{
    WV_TRY(wv_io_cut(io, descriptor, size));
    return wv_io_sync(io, descriptor, WV_SYNC_BYTES);
}

static wv_status commit_append(struct wv_output *o, const struct wv_ending *ending)
{
    struct wv_tail tail;
    WV_TRY(wv_tail_find(o->io, o->target, WV_CHECK_COLUMNS, &tail));
    WV_TRY(wv_output_require_whole(o, &tail));
    WV_TRY(commit_seal(o, ending, tail.end));
    if (tail.end != tail.size)
        WV_TRY(commit_cut(o->io, o->target, tail.end));
    wv_status status = commit_append_at(o, tail.end);
    if (status != WV_OK) { /* the first failure is the one to report */
        struct wv_io quiet = {.options.no_sync = o->io->options.no_sync};
        (void)commit_cut(&quiet, o->target, tail.end);
    }
    return status;
}

/* Other formats have no pending mark, so only a whole new file is safe from a kill. */
static wv_status commit_append_raw(struct wv_output *o)
{
    struct stat old;
    struct wv_draft both = {.descriptor = -1};
    WV_TRY(wv_io_stat(o->io, o->target, &old));
    wv_status status = wv_draft_open(o->io, o->place.folder, &both);
    if (status == WV_OK)
        status = wv_io_copy(o->io, o->target, 0, (uint64_t)old.st_size, both.descriptor, 0);
    if (status == WV_OK)
        status = commit_put(o, both.descriptor, (uint64_t)old.st_size, 0);
    if (status == WV_OK)
        status = wv_draft_replace(o->io, &both, &o->place, o->target);
    wv_io_close(&both.descriptor);
    return status;
}

/* ---- A whole file ---- */

/* The trailer does not count as sent, since an append may yet need another. */
static wv_status commit_complete_draft(struct wv_output *o, const struct wv_ending *ending)
{
    WV_TRY(commit_seal(o, ending, 0));
    WV_TRY(wv_output_send(o));
    o->sent -= ending != NULL ? WV_TRAILER_SIZE : 0;
    return WV_OK;
}

wv_status wv_output_commit(struct wv_output *o, const struct wv_ending *ending)
{
    if (o->direct >= 0) {
        WV_TRY(commit_seal(o, ending, 0));
        return wv_output_send(o);
    }
    for (;;) {
        bool is_done = false;
        WV_TRY(wv_output_lock(o));
        if (o->target >= 0 && o->io->options.append)
            return ending != NULL ? commit_append(o, ending) : commit_append_raw(o);
        WV_TRY(commit_complete_draft(o, ending));
        if (o->target >= 0)
            return wv_draft_replace(o->io, &o->draft, &o->place, o->target);
        WV_TRY(wv_draft_create(o->io, &o->draft, &o->place, &is_done));
        if (is_done)
            return WV_OK;
        WV_TRY(wv_output_find_target(o));
    }
}

/* Where a writer's bytes go. output.c holds them until the commit, and commit.c puts them in the
 * file. */
#ifndef WV_FILE_OUTPUT_H
#define WV_FILE_OUTPUT_H

#include "file/draft.h"
#include "file/tail.h"

struct wv_output {
    struct wv_io *io;
    int direct; /* a pipe, a device or a shared descriptor; -1 for a file */

    struct wv_place place;
    int target; /* the file that had the name when we last looked, or -1 */
    int access; /* to that: O_RDWR if its bytes are to be kept, and otherwise O_WRONLY */
    bool is_locked;

    /* The first `sent` bytes are in the draft or have gone to `direct`. The rest are held. */
    struct wv_draft draft;
    uint64_t sent;
    struct wv_buffer buffer;
    size_t held;
};

/* What the last stream's trailer needs, beside its place in the file. */
struct wv_ending {
    uint32_t link;
    bool has_items;
};

/* ---- output.c ---- */

/* Close it also after a failure. */
wv_status wv_output_open(struct wv_output *o, struct wv_io *io, const char *path, int access);
void wv_output_close(struct wv_output *o);

/* Makes room in the buffer for at least a trailer. The caller adds what it puts there to `held`. */
wv_status wv_output_room(struct wv_output *o, uint8_t **room, size_t *capacity);
wv_status wv_output_add(struct wv_output *o, const void *bytes, size_t size);
/* Passes the held bytes on to `direct` or to the draft. */
wv_status wv_output_send(struct wv_output *o);
/* Forgets all the bytes, of a file that is being replaced. */
wv_status wv_output_rewind(struct wv_output *o);

/* Opens the file that has the name now, if there is one. */
wv_status wv_output_find_target(struct wv_output *o);
/* Fails if the target's end is damaged. */
wv_status wv_output_require_whole(struct wv_output *o, const struct wv_tail *tail);

/* ---- commit.c ---- */

/* Afterwards `target` has the name and is locked, or it is -1. */
wv_status wv_output_lock(struct wv_output *o);
/* `ending` is NULL for raw bytes. */
wv_status wv_output_commit(struct wv_output *o, const struct wv_ending *ending);

#endif

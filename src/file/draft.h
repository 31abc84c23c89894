/* Temporary files, and putting one in a file's place. A draft has no name while it is written, so a
 * kill leaves nothing behind. */
#ifndef WV_FILE_DRAFT_H
#define WV_FILE_DRAFT_H

#include "file/place.h"

struct wv_draft {
    int descriptor;   /* -1 until it is opened */
    bool is_linkable; /* it can be given a name in its folder, without being copied */
};

wv_status wv_draft_open(struct wv_io *io, int folder, struct wv_draft *out);
/* In the system's folder for temporary files. */
wv_status wv_draft_open_elsewhere(struct wv_io *io, struct wv_draft *out);

/* Gives the draft a name that no file had. If a file has it by now, or the draft cannot be linked,
 * *is_done is false and there is a file to be locked: that one, or an empty one. */
wv_status wv_draft_create(struct wv_io *io, const struct wv_draft *draft,
                          const struct wv_place *place, bool *is_done);

/* Puts the draft in the place of the file that is open as `old`, with that one's permissions. */
wv_status wv_draft_replace(struct wv_io *io, const struct wv_draft *draft,
                           const struct wv_place *place, int old);

/* permissions.c. Gives a file the owner, group, mode and ACL of another, as far as this user may.
 */
wv_status wv_copy_permissions(struct wv_io *io, int from, int to);

#endif

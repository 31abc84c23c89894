/* Where a path leads, once its symbolic links are followed. */
#ifndef WV_FILE_PLACE_H
#define WV_FILE_PLACE_H

#include "file/io.h"

#include <limits.h>

/* Holding the folder open keeps a later change of directory from moving the file. */
struct wv_place {
    int folder;
    char name[PATH_MAX]; /* in that folder; there need be no such file */
    int descriptor;      /* N, if the path leads to /dev/fd/N; otherwise -1 */
};

enum wv_following { WV_TO_DESCRIPTOR, WV_PAST_DESCRIPTOR };

/* The caller closes `folder`, also after a failure. */
wv_status wv_place_find(struct wv_io *io, const char *path, enum wv_following how,
                        struct wv_place *out);

/* Gives a descriptor of our own that shares another's position. Opening its name anew would lose
 * that, and a shell's `>>`. `access` is O_RDONLY or O_WRONLY. */
wv_status wv_place_share(struct wv_io *io, int descriptor, int access, int *out);

#endif

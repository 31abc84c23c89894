/* Where a file's committed streams end. Appends never change the bytes before that. */
#ifndef WV_FILE_TAIL_H
#define WV_FILE_TAIL_H

#include "file/io.h"

struct wv_tail {
    uint64_t end, size; /* an unfinished append lies between them */
    wv_status damage;   /* if it is not WV_OK, `end` is the size and the error says why */
};

enum wv_scrutiny { WV_CHECK_HEADERS, WV_CHECK_COLUMNS };

/* For the holder of a lock. A good trailer settles it at once; otherwise the file is walked. */
wv_status wv_tail_find(struct wv_io *io, int descriptor, enum wv_scrutiny scrutiny,
                       struct wv_tail *out);

/* For anyone else. It waits for an append only if the file looks damaged. */
wv_status wv_tail_observe(struct wv_io *io, int descriptor, struct wv_tail *out);

#endif

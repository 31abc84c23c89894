/* What writing and reading MessagePack agree on. docs/msgpack.md specifies our ext type. */
#ifndef WV_MSGPACK_FORMAT_H
#define WV_MSGPACK_FORMAT_H

#include "heap/standard.h"
#include "kernels/msgpack.h"

#include <wvcodec/msgpack.h>

/* The byte after the magic in our ext. Objects follow it in the forms of heap/flat.h. */
enum wv_mp_form { WV_MP_WORD, WV_MP_SYMBOL, WV_MP_BIGINT, WV_MP_OVERFLOW, WV_MP_EXTENSION };

/* In a timestamp of 8 bytes; its nanoseconds lie above. */
#define WV_MP_SECONDS_BITS 34

/* Fewer values than this are not worth a call to a kernel. */
#define WV_MP_RUN_MIN 16

/* Does it need no heap to mean what it does? */
WV_INLINE bool wv_mp_is_inline(WValue v)
{
    return !wv_is_object(v) && !(wv_is_text(v) && wv_string_mode_of(v) != WV_STRING_INLINE);
}

/* Reads at most `most` leading objects if they are a run of doubles, or a mix of simple ones. Moves
 * *at past them, and returns how many. */
size_t wv_mp_read_run(const uint8_t **at, const uint8_t *end, size_t most, WValue *out);

/* Makes the value of an ext. WV_ERR_CORRUPT if it breaks the rules of its type. */
wv_status wv_mp_make_ext(wv_heap *heap, int8_t type, const uint8_t *bytes, size_t size,
                         WValue *out);

#define WV_MP_CUT "the bytes end before this object does"

/* Before a reading: is the object that was cut still so? If it is, this fills in the error. */
bool wv_mp_must_wait(wv_msgpack_progress *p, const uint8_t *src, size_t size, wv_error *error);
/* After a reading that used so many of `size` bytes. */
void wv_mp_note_progress(wv_msgpack_progress *p, wv_status status, size_t used, size_t size);

static const wv_msgpack_options wv_mp_defaults = {0};

#endif

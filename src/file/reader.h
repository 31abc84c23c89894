/* An open file, and going through its blocks as values. */
#ifndef WV_FILE_READER_H
#define WV_FILE_READER_H

#include "file/io.h"
#include "stream/decoder.h"
#include "stream/walker.h"

struct wv_file {
    wv_allocator allocator;
    int descriptor;          /* -1 for a callback */
    struct wv_source source; /* without any append that was unfinished at the opening */
    uint64_t unfinished;     /* the size of that */
};

struct wv_file_reader {
    wv_decoder *decoder;
    struct wv_window window;
    struct wv_walker walker;
    struct wv_buffer values;
    size_t values_size; /* 0 unless a block has just been read */
    uint64_t unfinished;
    wv_status failure;
};

/* A stream, or the end, must begin at `start`. */
void wv_reader_open(wv_file_reader *r, wv_decoder *d, struct wv_source source, uint64_t start);
void wv_reader_close(wv_file_reader *r);

/* wv_file_read, but it may go on after damage, and then sets the walker's `cause`. With
 * `is_lenient` it gives an array whose end marker is damaged, and leaves that to the next call. If
 * there is a heap for `declarations`, it resets that and gives them too, as the walker's header
 * shows. */
wv_status wv_reader_next(wv_file_reader *r, bool is_lenient, wv_heap *declarations,
                         wv_file_block *out);

#endif

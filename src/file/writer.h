/* Rows to streams, for an output. */
#ifndef WV_FILE_WRITER_H
#define WV_FILE_WRITER_H

#include "file/output.h"
#include "table/directory.h"

struct wv_file_writer {
    struct wv_io io;
    const wv_heap *heap; /* the caller's */
    wv_heap *own_heap;   /* for rows that are made here; NULL until it is needed */
    wv_encoder *encoder; /* NULL for a raw file */
    bool has_items;      /* the open stream holds an array of rows, and can take no more */
    uint64_t print[2];   /* of the open stream's declaration; zero if it has none */
    struct wv_directory directory;
    wv_status failure; /* which repeats */
    struct wv_output output;
};

/* wv_file_writer_open, with the `access` of struct wv_output. */
wv_status wv_writer_open(const wv_heap *heap, const wv_file_options *options, const char *path,
                         int access, wv_file_writer **out);

/* Begins a public call that adds rows. */
wv_status wv_writer_admit(wv_file_writer *w);
wv_status wv_writer_need_heap(wv_file_writer *w);

/* Makes the open stream one that takes rows with this declaration, which may be NULL. */
wv_status wv_writer_declare(wv_file_writer *w, const struct wv_declaration *declaration);
/* The seed for the prints of declarations. */
uint64_t wv_writer_seed(const wv_file_writer *w);

/* wv_file_write and wv_file_write_items, for any heap. */
wv_result wv_writer_add_rows(wv_file_writer *w, const struct wv_declaration *declaration,
                             const wv_heap *heap, const WValue *rows, size_t n);
wv_status wv_writer_add_items(wv_file_writer *w, const wv_heap *heap, WValue array);

/* Forgets all the rows, of a file that is being replaced. */
wv_status wv_writer_rewind(wv_file_writer *w);

#endif

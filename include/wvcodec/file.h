/* Files of rows on a POSIX system: writing, appending, reading and repair. docs/files.md shows the
 * calls in use, and dataset.h reads files as tables. wvcodec.h does not include this header, and
 * the two-file bundle lacks its calls.
 *
 * What a commit has returned is kept through other writers, a kill and a power cut. A kill at any
 * point leaves the old rows or all the new ones, and so a reader sees one or the other.
 *
 * WV_ERR_IO leaves the system's reason in errno. Messages do not name the file. */
#ifndef WV_FILE_H
#define WV_FILE_H

#include "table.h"

WV_BEGIN_DECLS_

/* A file's blocks are larger than a message's, since long columns compress better. */
#define WV_FILE_BLOCK_VALUES ((size_t)1 << 19)

/* NULL or zero means the default. Each call ignores the options that are not for it. */
typedef struct wv_file_options {
    /* ---- Writing ---- */

    bool append;  /* add to the file instead of replacing it */
    bool no_sync; /* do not wait for the disk; only a power cut can then lose anything */
    /* The file holds another format, and takes only wv_file_write_bytes. An append then copies the
     * whole file. */
    bool raw;
    /* Do not use zstd, so that a build without it can read the file. Such a build never uses it. */
    bool no_compression;
    size_t block_values; /* as in wv_encoder_options; default: WV_FILE_BLOCK_VALUES */
    bool naive_utc;      /* as in wv_table_options, for wv_file_write_batches */

    /* ---- Copying, salvaging and repacking ---- */

    uint64_t max_values, max_bytes; /* as in wv_decoder_options, for each block */
    /* Told of each stretch of bytes that a salvage leaves out. `size` is 0 where bytes are only
     * missing. */
    void (*dropped)(void *context, uint64_t offset, uint64_t size, const char *cause);

    /* ---- All calls ---- */

    /* Called every few MiB of a long call, and when a signal has interrupted a wait. `offset` is
     * how far the call has read in its file. A status other than WV_OK fails the call. */
    wv_status (*progress)(void *context, uint64_t offset);
    void *context; /* for the two callbacks */
    /* By default the C library's. It is copied. A writer also
     * makes heaps with it, so there its blocks must lie below 2^48 and carry no tag. */
    const wv_allocator *allocator;
    wv_error *error; /* filled by each failure; a writer keeps using it */
    void *reserved[8];
} wv_file_options;

/* ---- Writing ----
 *
 * Nothing reaches the file before the commit. Until then rows wait in memory, and when they are
 * many, in a temporary file with no name. The exception is a pipe, a device or a descriptor's name
 * such as /dev/stdout, which gets each block as it is made.
 *
 * A refused value leaves the writer fit for use, as in wv_encoder_write. Any failure of the output
 * is given again by each later call. A writer belongs to one thread at a time. */

typedef struct wv_file_writer wv_file_writer;

/* Begins to replace the file at `path`, or to append to it, with values of `heap`. The file need
 * not exist. Symbolic links are followed. A name that ends in .gz or .zst is WV_ERR_UNSUPPORTED,
 * unless the file is raw. An append to a file that is cut or damaged at its end is refused with the
 * status that reading it gives. On failure *out is NULL. */
WV_API wv_status wv_file_writer_open(const wv_heap *heap, const wv_file_options *options,
                                     const char *path, wv_file_writer **out);

/* Frees a writer, or does nothing for NULL. Without a commit, that abandons its rows. It keeps
 * errno. */
WV_API void wv_file_writer_free(wv_file_writer *w);

/* Adds `n` rows. They are copied, so the heap may then be reset. */
WV_API wv_result wv_file_write(wv_file_writer *w, const WValue *rows, size_t n);

/* Adds the items of an array as rows. The array stays one value, in a stream of its own. */
WV_API wv_status wv_file_write_items(wv_file_writer *w, WValue array);

/* Adds the rows of each batch, as wv_table_import_stream would make them, and releases the stream.
 * Its schema is stored with them, for scans. `count` is the number of rows added, also after a
 * failure. */
WV_API wv_result wv_file_write_batches(wv_file_writer *w, struct ArrowArrayStream *batches);

/* Adds bytes to a raw file. */
WV_API wv_status wv_file_write_bytes(wv_file_writer *w, const void *bytes, size_t size);

/* Ends the block early, so that the reader of a pipe can have every row so far. */
WV_API wv_status wv_file_flush(wv_file_writer *w);

/* Puts the rows in the file, in one step, and waits for the disk. After a failure the file is as it
 * was, unless only the last wait for its folder failed. Later calls are WV_ERR_RANGE. */
WV_API wv_status wv_file_commit(wv_file_writer *w);

/* ---- Reading ---- */

/* The rows that a file had when it was opened. Later appends and replacements do not show. Nothing
 * is mapped, so a file that is cut meanwhile gives WV_ERR_TRUNCATED. Any number of threads may read
 * it at once. */
typedef struct wv_file wv_file;

/* The size of a source that can be read only once, from the front. */
#define WV_FILE_UNSIZED UINT64_MAX

/* Bytes by their offset, such as those of an object store or a decompressor. */
typedef struct wv_file_source {
    void *context;
    /* Stores up to `capacity` bytes from `offset` on in `dst`, and their number in *size. That is 0
     * only at the end. An unsized source is asked for each byte once, in order. */
    wv_status (*read)(void *context, uint64_t offset, void *dst, size_t capacity, size_t *size);
    uint64_t size;
    void *reserved[5];
} wv_file_source;

/* Opens a file. Damage is left for its readers to find. A pipe is first copied to a temporary file.
 * On failure *out is NULL. */
WV_API wv_status wv_file_open(const wv_file_options *options, const char *path, wv_file **out);

/* Does the same for bytes from a callback. It copies *source. */
WV_API wv_status wv_file_open_source(const wv_file_options *options, const wv_file_source *source,
                                     wv_file **out);

/* Closes a file, or does nothing for NULL. Free its readers first. It keeps errno. */
WV_API void wv_file_close(wv_file *file);

typedef struct wv_file_reader wv_file_reader;

/* Its arrays last until the reader's next call. */
typedef struct wv_file_block {
    const WValue *values;
    size_t count;   /* 0 at the end */
    bool has_items; /* there is one value, an array, and its items are the rows */
    /* The block's place in the file. At the end, that of an unfinished append, or else the file's
     * size and 0. */
    uint64_t offset, size;
    void *reserved[5];
} wv_file_block;

/* Begins to read a file's blocks with a decoder, which supplies the heap, the allocator, the
 * `error` and the limits. Those apply to each block. On failure *out is NULL. */
WV_API wv_status wv_file_reader_new(wv_decoder *d, const wv_file *file, wv_file_reader **out);

/* Frees a reader, or does nothing for NULL. It keeps errno. */
WV_API void wv_file_reader_free(wv_file_reader *r);

/* Decodes the next block, after which wv_decoder_usage tells of that block alone. The heap may be
 * reset between calls. A failure comes after all earlier blocks, and repeats. */
WV_API wv_status wv_file_read(wv_file_reader *r, wv_file_block *out);

/* One value's share of its block, apart from the values inside it. */
typedef struct wv_value_cost {
    WValue value;
    size_t depth;      /* 0 for a top-level value */
    const WValue *key; /* NULL unless the value is in a hash */
    double stored;     /* bytes of the file */
    double plain;      /* the same, before compression */
    void *reserved[4];
} wv_value_cost;

/* Calls `visit` for each value of the block that was just read, and then for those inside it. A
 * column's bytes are divided among its values, by their lengths where they are strings. The heap
 * must not have been reset since. One with a host is WV_ERR_UNSUPPORTED. */
WV_API wv_status wv_file_measure(wv_file_reader *r,
                                 void (*visit)(void *context, const wv_value_cost *cost),
                                 void *context);

/* ---- Repacking and repair ---- */

/* Rewrites a file as one compact stream of the newest format, with the same rows. Appends go on
 * meanwhile, and are kept. Damage fails it, and leaves the file as it was. */
WV_API wv_status wv_file_repack(const wv_file_options *options, const char *path);

/* Adds all of a file's rows to a writer, under the writer's options. A writer that would replace
 * that same file is WV_ERR_UNSUPPORTED. */
WV_API wv_status wv_file_copy(const wv_file *file, wv_file_writer *w);

/* Does the same, but passes over damage: it keeps every intact block, and reports the rest to
 * `dropped`. If it dropped something and kept nothing, it is WV_ERR_CORRUPT. */
WV_API wv_status wv_file_salvage(const wv_file *file, wv_file_writer *w);

WV_END_DECLS_

#endif

/* Rows from a file to a writer: copying, salvaging, and repacking in place. */
#include "file/reader.h"
#include "file/writer.h"

struct copier {
    wv_file_writer *writer;
    wv_decoder *decoder;
    bool salvages;
    bool has_kept, has_dropped;
    /* A file that is one array of rows stays that, so such a first block waits here until another
     * comes. Otherwise it is nil. */
    WValue lone_array;

    struct wv_declaration declaration; /* of the stream at hand; its heap is the copier's own */
    uint64_t stream;                   /* the walker's number for that */
};

static wv_status copier_open(struct copier *c, wv_file_writer *w, bool salvages)
{
    const wv_file_options *given = &w->io.options;
    wv_decoder_options options = {.allocator = &w->io.allocator,
                                  .max_values = given->max_values,
                                  .max_bytes = given->max_bytes,
                                  .error = given->error};
    *c = (struct copier){w, .salvages = salvages, .lone_array = WV_NIL};
    WV_TRY(wv_writer_admit(w));
    WV_TRY(wv_writer_need_heap(w));
    wv_status status =
        wv_heap_new(&(wv_heap_options){.allocator = &w->io.allocator, .visit_limit = UINT64_MAX},
                    &c->declaration.heap);
    if (status != WV_OK)
        return wv_explain_options(given->error, status);
    return wv_decoder_new(w->own_heap, &options, &c->decoder);
}

static wv_status copier_spread(struct copier *c, WValue array)
{
    wv_file_writer *w = c->writer;
    wv_cursor items;
    WV_TRY(wv_read_array(w->own_heap, array, &items));
    return wv_writer_add_rows(w, NULL, w->own_heap, items.values, items.length).status;
}

static wv_status copier_take(struct copier *c, const struct wv_walker *walker,
                             const wv_file_block *block)
{
    wv_file_writer *w = c->writer;
    bool is_first = !c->has_kept;
    c->has_kept = true;
    if (is_first && block->has_items) {
        c->lone_array = block->values[0];
        return WV_OK;
    }
    if (c->lone_array != WV_NIL)
        WV_TRY(copier_spread(c, c->lone_array));
    c->lone_array = WV_NIL;
    if (walker->header.role == WV_ROLE_DECLARATION) {
        c->declaration.fields = block->values;
        c->declaration.count = block->count;
        c->stream = walker->streams;
        wv_status status = wv_declaration_print(&c->declaration, wv_writer_seed(w));
        return status == WV_OK ? wv_writer_declare(w, &c->declaration)
                               : wv_explain_options(w->io.options.error, status);
    }
    if (walker->streams != c->stream)
        c->declaration.count = 0;
    WV_TRY(block->has_items
               ? copier_spread(c, block->values[0])
               : wv_writer_add_rows(w, &c->declaration, w->own_heap, block->values, block->count)
                     .status);
    wv_heap_reset(w->own_heap);
    return WV_OK;
}

static void copier_drop(struct copier *c, uint64_t offset, uint64_t size, const char *cause)
{
    const wv_file_options *options = &c->writer->io.options;
    c->has_dropped = true;
    if (options->dropped != NULL)
        options->dropped(options->context, offset, size, cause);
}

static wv_status copier_pass_damage(struct copier *c, struct wv_walker *w)
{
    uint64_t offset = w->offset;
    const char *cause = w->cause;
    uint64_t block_end =
        w->header.role == WV_ROLE_VALUES && w->streams == c->stream ? w->claimed : 0;
    WV_TRY(wv_walker_recover(w));
    /* Beyond one damaged block, the rows may be another stream's, with other types. */
    if (w->next != block_end)
        c->declaration.count = 0;
    c->stream = w->streams;
    uint64_t end = w->next < w->window->source.size ? w->next : w->window->source.size;
    copier_drop(c, offset, end - offset, cause);
    return WV_OK;
}

static wv_status copier_read(struct copier *c, wv_file_reader *r)
{
    for (;;) {
        wv_file_block block;
        wv_status status = wv_reader_next(r, c->salvages, c->declaration.heap, &block);
        if (c->salvages && wv_walker_is_damaged(&r->walker, status)) {
            WV_TRY(copier_pass_damage(c, &r->walker));
            continue;
        }
        WV_TRY(status);
        if (block.count == 0 && block.size != 0 && c->salvages)
            copier_drop(c, block.offset, block.size, "an append that was not finished");
        if (block.count == 0)
            return WV_OK;
        WV_TRY(copier_take(c, &r->walker, &block));
    }
}

/* Copies the streams from `start` on. */
static wv_status copier_run(struct copier *c, const wv_file *file, uint64_t start)
{
    wv_file_reader reader;
    struct wv_watch watch = {&c->writer->io, file->source};
    wv_reader_open(&reader, c->decoder, wv_watched_source(&watch), start);
    reader.unfinished = file->unfinished;
    c->declaration.count = 0;
    wv_status status = copier_read(c, &reader);
    wv_reader_close(&reader);
    return status;
}

static wv_status copier_close(struct copier *c, wv_status status)
{
    wv_file_writer *w = c->writer;
    if (status == WV_OK && c->lone_array != WV_NIL)
        status = wv_writer_add_items(w, w->own_heap, c->lone_array);
    wv_decoder_free(c->decoder);
    wv_heap_free(c->declaration.heap);
    if (w->own_heap != NULL)
        wv_heap_reset(w->own_heap);
    return wv_io_end(&w->io, status);
}

/* ---- To another file ---- */

/* Replacing a file with a copy of what it held earlier would lose appends, or the evidence. */
static wv_status repack_require_other(const wv_file *file, wv_file_writer *w)
{
    struct stat from;
    struct stat to;
    int output = w->output.direct >= 0 ? w->output.direct : w->output.target;
    if (file->descriptor < 0 || output < 0)
        return WV_OK;
    WV_TRY(wv_io_stat(&w->io, file->descriptor, &from));
    WV_TRY(wv_io_stat(&w->io, output, &to));
    if (!wv_io_is_same(&from, &to))
        return WV_OK;
    WV_EXPLAIN(w->io.options.error, "the copy must go to another file");
    return WV_ERR_UNSUPPORTED;
}

static wv_status repack_copy(const wv_file *file, wv_file_writer *w, bool salvages)
{
    struct copier c;
    wv_status status = copier_open(&c, w, salvages);
    if (status == WV_OK)
        status = repack_require_other(file, w);
    if (status == WV_OK)
        status = copier_run(&c, file, 0);
    if (status == WV_OK && c.has_dropped && !c.has_kept) {
        WV_EXPLAIN(w->io.options.error, "no block in it is intact");
        status = WV_ERR_CORRUPT;
    }
    return copier_close(&c, status);
}

wv_status wv_file_copy(const wv_file *file, wv_file_writer *w)
{
    return repack_copy(file, w, false);
}

wv_status wv_file_salvage(const wv_file *file, wv_file_writer *w)
{
    return repack_copy(file, w, true);
}

/* ---- In place ---- */

/* How far a file has been copied, and enough to tell whether it is still that file. Log rotation
 * may empty a file and keep its inode, but then its last checks differ. */
struct bookmark {
    struct stat file;
    uint64_t end;
    uint8_t last[WV_CHECK_SIZE + WV_TRAILER_SIZE];
};

static wv_status repack_mark(struct wv_output *o, uint64_t end, struct bookmark *out)
{
    size_t size = end < sizeof out->last ? (size_t)end : sizeof out->last;
    *out = (struct bookmark){.end = end};
    WV_TRY(wv_io_stat(o->io, o->target, &out->file));
    return wv_io_read(o->io, o->target, end - size, out->last, size, &size);
}

static wv_status repack_require_file(struct wv_output *o)
{
    errno = ENOENT;
    return o->target >= 0 ? WV_OK : wv_io_fail(o->io, "");
}

static wv_status repack_streams(struct copier *c, uint64_t start, uint64_t end)
{
    wv_file file = {.source = wv_descriptor_source(&c->writer->output.target, end)};
    return copier_run(c, &file, start);
}

/* Most of the work is done before the lock is taken, so appends wait only for the rest. */
static wv_status repack_in_place(struct copier *c)
{
    struct wv_output *o = &c->writer->output;
    struct wv_tail tail;
    struct bookmark copied;
    struct bookmark now;
    WV_TRY(repack_require_file(o));
    WV_TRY(wv_tail_observe(o->io, o->target, &tail));
    WV_TRY(repack_mark(o, tail.end, &copied));
    WV_TRY(repack_streams(c, 0, copied.end));

    /* While the old file is open, no new one can take its inode's number. */
    int old = fcntl(o->target, F_DUPFD_CLOEXEC, 0);
    wv_status status = old >= 0 ? wv_output_lock(o) : wv_io_fail(o->io, "");
    wv_io_close(&old);
    WV_TRY(status);
    WV_TRY(repack_require_file(o));
    WV_TRY(wv_tail_find(o->io, o->target, WV_CHECK_HEADERS, &tail));
    WV_TRY(repack_mark(o, copied.end, &now));
    if (wv_io_is_same(&now.file, &copied.file) && tail.end >= copied.end &&
        memcmp(now.last, copied.last, sizeof now.last) == 0)
        return repack_streams(c, copied.end, tail.end);
    c->has_kept = false;
    c->lone_array = WV_NIL;
    WV_TRY(wv_writer_rewind(c->writer));
    return repack_streams(c, 0, tail.end);
}

wv_status wv_file_repack(const wv_file_options *options, const char *path)
{
    wv_file_options given = options != NULL ? *options : (wv_file_options){0};
    wv_file_writer *w = NULL;
    struct copier c;
    given.append = given.raw = false;
    WV_TRY(wv_writer_open(NULL, &given, path, O_RDWR, &w));
    wv_status status = copier_open(&c, w, false);
    status = copier_close(&c, status == WV_OK ? repack_in_place(&c) : status);
    if (status == WV_OK)
        status = wv_file_commit(w);
    wv_file_writer_free(w);
    return status;
}

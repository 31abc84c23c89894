#include "file/writer.h"
#include "table/intake.h"

/* ---- A writer's life ---- */

wv_status wv_writer_open(const wv_heap *heap, const wv_file_options *options, const char *path,
                         int access, wv_file_writer **out)
{
    struct wv_io io;
    void *block = NULL;
    *out = NULL;
    WV_TRY(wv_io_begin(&io, options));
    WV_TRY(wv_io_end(&io, wv_io_allocate(&io, sizeof **out, &block)));
    wv_file_writer *w = block;
    w->heap = heap;
    w->io = io;
    w->io.options.error = &w->io.error;
    w->directory.allocator = &w->io.allocator;
    wv_encoder_options encoding = {.allocator = &io.allocator,
                                   .block_values = io.options.block_values != 0
                                                       ? io.options.block_values
                                                       : WV_FILE_BLOCK_VALUES,
                                   .error = &w->io.error,
                                   .compress = WV_CAN_COMPRESS && !io.options.no_compression};
    wv_status status = wv_output_open(&w->output, &w->io, path, access);
    if (status == WV_OK && !io.options.raw)
        status = wv_encoder_new(heap, &encoding, &w->encoder);
    if (w->encoder != NULL) {
        w->encoder->has_sections = true;
        w->encoder->observe = wv_directory_observe;
        w->encoder->context = &w->directory;
    }
    if (wv_io_end(&w->io, status) == WV_OK)
        *out = w;
    else
        wv_file_writer_free(w);
    return status;
}

wv_status wv_file_writer_open(const wv_heap *heap, const wv_file_options *options, const char *path,
                              wv_file_writer **out)
{
    return wv_writer_open(heap, options, path,
                          options != NULL && options->append ? O_RDWR : O_WRONLY, out);
}

void wv_file_writer_free(wv_file_writer *w)
{
    if (w == NULL)
        return;
    int error_number = errno;
    wv_allocator allocator = w->io.allocator;
    wv_output_close(&w->output);
    wv_encoder_free(w->encoder);
    wv_directory_free(&w->directory);
    wv_heap_free(w->own_heap);
    wv_release(&allocator, w, sizeof *w);
    errno = error_number;
}

wv_status wv_writer_need_heap(wv_file_writer *w)
{
    /* What was stored or imported has no shared parts, so no limit on visits is needed. */
    wv_heap_options options = {.allocator = &w->io.allocator, .visit_limit = UINT64_MAX};
    wv_status status = w->own_heap == NULL ? wv_heap_new(&options, &w->own_heap) : WV_OK;
    return status == WV_OK ? WV_OK : wv_explain_options(w->io.options.error, status);
}

uint64_t wv_writer_seed(const wv_file_writer *w) { return w->encoder->seed; }

wv_status wv_writer_rewind(wv_file_writer *w)
{
    wv_encoder_reset(w->encoder);
    w->encoder->continues = w->has_items = false;
    return wv_output_rewind(&w->output);
}

/* ---- Through the encoder ---- */

/* Once the output has failed, some of its bytes may be missing. */
static wv_status writer_output(wv_file_writer *w, wv_status status) { return w->failure = status; }

static wv_status writer_pass_on(wv_file_writer *w)
{
    return w->output.direct >= 0 ? writer_output(w, wv_output_send(&w->output)) : WV_OK;
}

/* With null `rows`, it ends the block. */
static wv_result writer_encode(wv_file_writer *w, const WValue *rows, size_t n)
{
    wv_result all = {WV_ERR_NO_SPACE, 0};
    while (all.status == WV_ERR_NO_SPACE) {
        uint8_t *room = NULL;
        size_t capacity = 0;
        size_t size = 0;
        if (writer_output(w, wv_output_room(&w->output, &room, &capacity)) != WV_OK)
            return wv_result_of(w->failure, all.count);
        all = rows != NULL ? wv_encoder_add(w->encoder, rows, all.count, n, room, capacity, &size)
                           : wv_result_of(wv_encoder_flush(w->encoder, room, capacity, &size), 0);
        w->output.held += size;
    }
    return wv_result_of(writer_pass_on(w) != WV_OK ? w->failure : all.status, all.count);
}

/* Writes a block that has been put together, after those that the encoder has in hand. */
static wv_status writer_put(wv_file_writer *w, const struct wv_block_source *block)
{
    WV_TRY(writer_encode(w, NULL, 0).status);
    WV_TRY(wv_encoder_put(w->encoder, block));
    return writer_encode(w, NULL, 0).status;
}

/* ---- Streams ---- */

static wv_status writer_put_directory(wv_file_writer *w)
{
    struct wv_directory *d = &w->directory;
    wv_status status = d->failure == WV_OK ? wv_summary_write(d) : d->failure;
    if (status != WV_OK)
        return wv_explain_options(w->io.options.error, status);
    WV_TRY(writer_put(w, &(struct wv_block_source){WV_ROLE_SUMMARY, w->has_items, d->heap,
                                                   d->summary.data, .n = d->summary_count}));
    return writer_put(w, &(struct wv_block_source){WV_ROLE_INDEX, false, d->heap, d->index.data,
                                                   .n = (size_t)d->blocks});
}

/* Writes all of the open stream but its end marker. */
static wv_status writer_complete_stream(wv_file_writer *w)
{
    bool has_begun = w->encoder->state == ENCODER_OPEN;
    WV_TRY(writer_encode(w, NULL, 0).status);
    if (!has_begun || (w->directory.failure == WV_OK && wv_directory_is_needless(&w->directory)))
        return WV_OK;
    return writer_output(w, writer_put_directory(w));
}

/* Only the last stream of a write gets a trailer. */
static wv_status writer_end_stream(wv_file_writer *w)
{
    uint8_t marker[WV_END_SIZE];
    WV_TRY(writer_complete_stream(w));
    size_t size = wv_end_write(marker, w->encoder->link, w->has_items, NULL);
    wv_encoder_reset(w->encoder);
    w->encoder->continues = true;
    w->has_items = false;
    return writer_output(w, wv_output_add(&w->output, marker, size));
}

static wv_status writer_begin_stream(wv_file_writer *w, const struct wv_declaration *declaration,
                                     bool has_items)
{
    if (w->encoder->state == ENCODER_OPEN)
        WV_TRY(writer_end_stream(w));
    wv_status status = wv_directory_begin(&w->directory, declaration, has_items);
    if (status == WV_ERR_CORRUPT) /* it was copied from a file */
        WV_EXPLAIN(w->io.options.error, "a declared schema is not valid");
    else if (status != WV_OK)
        (void)wv_explain_options(w->io.options.error, status);
    WV_TRY(status);
    memset(w->print, 0, sizeof w->print);
    if (declaration == NULL)
        return WV_OK;
    WV_TRY(writer_put(w, &(struct wv_block_source){WV_ROLE_DECLARATION, false, declaration->heap,
                                                   declaration->fields, .n = declaration->count}));
    memcpy(w->print, declaration->print, sizeof w->print);
    return WV_OK;
}

wv_status wv_writer_declare(wv_file_writer *w, const struct wv_declaration *declaration)
{
    static const uint64_t no_print[WV_LENGTH(w->print)] = {0};
    declaration = declaration != NULL && declaration->count != 0 ? declaration : NULL;
    bool goes_on =
        w->encoder->state == ENCODER_OPEN && !w->directory.has_items &&
        !wv_directory_is_full(&w->directory) &&
        memcmp(w->print, declaration != NULL ? declaration->print : no_print, sizeof no_print) == 0;
    return goes_on ? WV_OK : writer_begin_stream(w, declaration, false);
}

wv_result wv_writer_add_rows(wv_file_writer *w, const struct wv_declaration *declaration,
                             const wv_heap *heap, const WValue *rows, size_t n)
{
    wv_status status = n != 0 ? wv_writer_declare(w, declaration) : WV_OK;
    if (n == 0 || status != WV_OK)
        return wv_result_of(status, 0);
    w->encoder->heap = heap; /* it keeps no word of the last one */
    return writer_encode(w, rows, n);
}

wv_status wv_writer_add_items(wv_file_writer *w, const wv_heap *heap, WValue array)
{
    wv_cursor items;
    wv_status status = wv_read_array(heap, array, &items);
    if (status != WV_OK) {
        WV_EXPLAIN(w->io.options.error, "the value is not an array");
        return status;
    }
    WV_TRY(writer_begin_stream(w, NULL, true));
    w->encoder->heap = heap;
    wv_result written = writer_encode(w, &array, 1);
    w->has_items = w->directory.has_items = written.count == 1;
    return written.status;
}

/* ---- The calls ---- */

static wv_status writer_admit(wv_file_writer *w, bool is_raw)
{
    if (w->failure != WV_OK || w->io.options.raw == is_raw)
        return wv_io_end(&w->io, w->failure);
    WV_EXPLAIN(w->io.options.error, "a raw file takes only bytes, and any other only rows");
    return wv_io_end(&w->io, WV_ERR_UNSUPPORTED);
}

wv_status wv_writer_admit(wv_file_writer *w) { return writer_admit(w, false); }

wv_result wv_file_write(wv_file_writer *w, const WValue *rows, size_t n)
{
    wv_result result = {wv_writer_admit(w), 0};
    if (result.status == WV_OK)
        result = wv_writer_add_rows(w, NULL, w->heap, rows, n);
    return wv_result_of(wv_io_end(&w->io, result.status), result.count);
}

wv_status wv_file_write_items(wv_file_writer *w, WValue array)
{
    WV_TRY(wv_writer_admit(w));
    return wv_io_end(&w->io, wv_writer_add_items(w, w->heap, array));
}

static wv_status writer_take_block(void *context, const struct wv_declaration *declaration,
                                   const struct wv_block_source *block)
{
    wv_file_writer *w = context;
    WV_TRY(wv_io_progress(&w->io));
    WV_TRY(wv_writer_declare(w, declaration));
    return block != NULL ? writer_put(w, block) : WV_OK;
}

wv_result wv_file_write_batches(wv_file_writer *w, struct ArrowArrayStream *batches)
{
    wv_result result = {wv_writer_admit(w), 0};
    if (result.status == WV_OK)
        result.status = wv_writer_need_heap(w);
    if (result.status == WV_OK) {
        struct wv_intake_options options = {.request = {.allocator = &w->io.allocator,
                                                        .error = &w->io.error,
                                                        .naive_utc = w->io.options.naive_utc,
                                                        .gives_rows = true},
                                            .heap = w->own_heap,
                                            .block_values = w->encoder->block_values,
                                            .seed = wv_writer_seed(w),
                                            .sink = writer_take_block,
                                            .context = w};
        result = wv_intake(&options, batches);
    } else if (batches->release != NULL) {
        batches->release(batches);
    }
    return wv_result_of(wv_io_end(&w->io, result.status), result.count);
}

wv_status wv_file_write_bytes(wv_file_writer *w, const void *bytes, size_t size)
{
    WV_TRY(writer_admit(w, true));
    wv_status status = writer_output(w, wv_output_add(&w->output, bytes, size));
    return wv_io_end(&w->io, status == WV_OK ? writer_pass_on(w) : status);
}

wv_status wv_file_flush(wv_file_writer *w)
{
    WV_TRY(wv_io_end(&w->io, w->failure));
    bool has_rows = w->encoder != NULL && w->encoder->state == ENCODER_OPEN;
    return has_rows ? wv_io_end(&w->io, writer_encode(w, NULL, 0).status) : WV_OK;
}

static wv_status writer_commit(wv_file_writer *w)
{
    if (w->encoder == NULL)
        return wv_output_commit(&w->output, NULL);
    WV_TRY(writer_complete_stream(w));
    return wv_output_commit(&w->output, &(struct wv_ending){w->encoder->link, w->has_items});
}

wv_status wv_file_commit(wv_file_writer *w)
{
    WV_TRY(wv_io_end(&w->io, w->failure));
    wv_status status = writer_commit(w);
    w->failure = status != WV_OK ? status : WV_ERR_RANGE;
    if (status == WV_OK)
        WV_EXPLAIN(w->io.options.error, "the writer has been committed");
    wv_output_close(&w->output);
    return wv_io_end(&w->io, status);
}

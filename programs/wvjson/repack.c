/* A file to one compact stream, in place or as a copy. The library does the work. */
#include "packed.h"
#include "progress.h"
#include "report.h"

#include <inttypes.h>

typedef struct job {
    input in;
    uint64_t places, bytes; /* that were dropped */
} job;

static void on_dropped(void *context, uint64_t offset, uint64_t size, const char *cause)
{
    job *j = context;
    j->places++;
    j->bytes += size;
    report("%s: byte %" PRIu64 ": warning: %s; dropped %" PRIu64 " byte%s", j->in.name, offset,
           cause, size, plural(size));
}

static wv_status on_progress(void *context, uint64_t offset)
{
    const job *j = context;
    if (j->in.decompressor == NULL)
        progress_reach(offset);
    return WV_OK;
}

static void require_copied(job *j, wv_status status, const wv_error *error, unsigned flags)
{
    if (status != WV_OK)
        input_fail(&j->in, "%s%s", error->message, remedy_for(status, error, flags));
    input_require(&j->in);
}

static void copy(job *j, const request *r, wv_file_options options)
{
    output out;
    wv_file *file = packed_file(&j->in);
    input_require(&j->in);
    output_open(&out, r->output, NULL, options);
    wv_status status = (r->flags & SALVAGE ? wv_file_salvage : wv_file_copy)(file, out.writer);
    /* A failure of the output repeats, which tells it from one of the input. */
    wv_error error = out.error;
    output_require(&out, wv_file_flush(out.writer));
    require_copied(j, status, &error, r->flags);
    output_close(&out);
    wv_file_close(file);
}

void repack(const request *r)
{
    job j = {0};
    wv_error error = {""};
    wv_file_options options = {.no_compression = r->flags & NO_COMPRESSION,
                               .max_values = limit_of(r->flags),
                               .max_bytes = limit_of(r->flags),
                               .dropped = on_dropped,
                               .progress = on_progress,
                               .context = &j,
                               .error = &error};
    input_open(&j.in, r->inputs[0]);
    input_require(&j.in);
    if (is_in_place(r) || (r->output == r->inputs[0] && strcmp(r->output, "-") != 0))
        require_copied(&j, wv_file_repack(&options, r->output), &error, r->flags);
    else
        copy(&j, r, options);
    if (j.places != 0)
        report("%s: dropped %" PRIu64 " byte%s in %" PRIu64 " place%s, and kept the rest",
               j.in.name, j.bytes, plural(j.bytes), j.places, plural(j.places));
    input_close(&j.in);
}

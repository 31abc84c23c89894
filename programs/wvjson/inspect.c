/* Checks a stream, and shows where its bytes go: by kind of data, and by field. */
#include "fields.h"
#include "packed.h"
#include "progress.h"
#include "report.h"

#include <inttypes.h>

static void print_parts(FILE *out, const wv_decoder *decoder, uint64_t total)
{
    static const char *const names[] = {
        [WV_PART_FRAMING] = "framing",       [WV_PART_TYPES] = "types",
        [WV_PART_CONTAINERS] = "containers", [WV_PART_KEYS] = "keys",
        [WV_PART_STRINGS] = "strings",       [WV_PART_INTS] = "ints",
        [WV_PART_DOUBLES] = "doubles",       [WV_PART_OTHER] = "other"};
    for (size_t part = 0; part < sizeof names / sizeof *names; part++) {
        uint64_t bytes = wv_decoder_usage(decoder, (wv_stream_part)part);
        fprintf(out, "  %-10s %12" PRIu64 " %5.1f%%\n", names[part], bytes,
                100.0 * (double)bytes / (double)total);
    }
}

/* Returns the number of top-level values. A block's values come only once the decoder has used and
 * checked all its bytes, so by then those are in `bytes`. */
static uint64_t count_fields(packed *p, fields *f)
{
    buffer bytes = {0};
    column *block = NULL;
    size_t left = 0; /* of the block's values */
    uint64_t count = 0;
    for (p->copy = &bytes; packed_read(p); count += p->count) {
        size_t measured = 0;
        for (size_t i = 0; i < p->count; i++) {
            size_t used = 0;
            if (left == 0)
                block = column_of_block(bytes.bytes + measured, &used, &left);
            measured += used;
            fields_add(f, block, p->values[i]);
            if (--left == 0)
                column_free(block);
        }
        buffer_drop(&bytes, measured);
    }
    p->copy = NULL;
    free(bytes.bytes);
    return count;
}

void inspect(file in, file out, unsigned flags)
{
    packed p = packed_open(in, flags);
    fields *f = fields_new(p.heap);
    uint64_t count = count_fields(&p, f);
    progress_stop();
    print_text(out.stream, in.name);
    fprintf(out.stream, ": %" PRIu64 " bytes, %" PRIu64 " top-level value%s, intact\n", p.offset,
            count, plural(count));
    print_parts(out.stream, p.decoder, p.offset);
    fields_chart(f, out.stream, p.offset);
    fields_free(f);
    packed_close(&p);
}

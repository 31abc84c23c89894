/* Checks streams, and shows where their bytes go: by kind of data, and by field. */
#include "fields.h"
#include "packed.h"
#include "progress.h"
#include "report.h"

#include <inttypes.h>

static const char *const part_names[] = {
    [WV_PART_FRAMING] = "framing",       [WV_PART_TYPES] = "types",
    [WV_PART_CONTAINERS] = "containers", [WV_PART_KEYS] = "keys",
    [WV_PART_STRINGS] = "strings",       [WV_PART_INTS] = "ints",
    [WV_PART_DOUBLES] = "doubles",       [WV_PART_OTHER] = "other"};

#define PART_COUNT (sizeof part_names / sizeof *part_names)

typedef struct tally {
    uint64_t values, rows;
    bool has_items;
    uint64_t parts[PART_COUNT];
    fields *fields;
} tally;

static void count_block(tally *t, const packed *p)
{
    const wv_file_block *block = &p->block;
    wv_cursor rows = {.length = block->count};
    if (block->has_items)
        require(wv_read_array(p->heap, block->values[0], &rows));
    t->values += block->count;
    t->rows += rows.length;
    t->has_items |= block->has_items;
    for (size_t part = 0; part < PART_COUNT; part++)
        t->parts[part] += wv_decoder_usage(p->decoder, (wv_stream_part)part);
    require(wv_file_measure(p->reader, fields_add, t->fields));
}

static void print_parts(FILE *out, tally *t, uint64_t total)
{
    t->parts[WV_PART_FRAMING] = total; /* some of it lies between the blocks */
    for (size_t part = 0; part < PART_COUNT; part++)
        t->parts[WV_PART_FRAMING] -= part != WV_PART_FRAMING ? t->parts[part] : 0;
    for (size_t part = 0; part < PART_COUNT; part++)
        fprintf(out, "  %-10s %12" PRIu64 " %5.1f%%\n", part_names[part], t->parts[part],
                100.0 * (double)t->parts[part] / (double)total);
}

static void print_tally(FILE *out, tally *t, const char *name, const wv_file_block *end)
{
    print_text(out, name);
    fprintf(out, ": %" PRIu64 " bytes, %" PRIu64 " top-level value%s, intact\n", end->offset,
            t->values, plural(t->values));
    if (t->has_items)
        fprintf(out, "It has %" PRIu64 " row%s, since an array's items are rows.\n", t->rows,
                plural(t->rows));
    if (end->size != 0)
        fprintf(out,
                "A pending append of %" PRIu64 " byte%s follows. It is unfinished, so it has no "
                "rows;\nif its writer has died, the next append cuts it off.\n",
                end->size, plural(end->size));
    if (end->offset != 0)
        print_parts(out, t, end->offset);
    fields_chart(t->fields, out, end->offset);
}

void inspect_input(input *in, FILE *out, unsigned flags)
{
    packed p;
    packed_open(&p, in, flags);
    tally t = {.fields = fields_new(p.heap)};
    while (packed_read(&p))
        count_block(&t, &p);
    if (!has_failed(in)) {
        if (ftell(out) > 0)
            fputc('\n', out);
        print_tally(out, &t, in->name, &p.block);
    }
    fields_free(t.fields);
    packed_close(&p);
}

/* The reports come last, so that they do not mix with the progress line. */
void inspect(const request *r)
{
    output out;
    char *text = NULL;
    size_t size = 0;
    bool is_all_intact = true;
    output_open(&out, r->output, NULL, (wv_file_options){.raw = true});
    FILE *reports = open_memstream(&text, &size);
    require(reports != NULL ? WV_OK : WV_ERR_NO_MEMORY);
    for (const char **path = r->inputs; *path != NULL; path++) {
        input in;
        input_open(&in, *path);
        inspect_input(&in, reports, r->flags);
        if (has_failed(&in))
            report("%s: %s", in.name, in.fault);
        is_all_intact &= !has_failed(&in);
        input_close(&in);
    }
    require(!ferror(reports) && fclose(reports) == 0 ? WV_OK : WV_ERR_NO_MEMORY);
    progress_stop();
    output_write(&out, text, size);
    free(text);
    if (!is_all_intact)
        give_up();
    output_close(&out);
}

/* Tables of each document's records, repeated to 200,000 rows: exported beside a plain builder, and
 * scanned beside decoding the rows and exporting those. bench/engines.py races Parquet. */
#include "tables.h"
#include "bench.h"

#include <math.h>
#include <stdlib.h>

#define ROWS 200000
#define RECORDS_MIN 500 /* fewer would only be the same few rows over and over */

typedef struct subject {
    bench_table table;
    wv_heap *heap, *spare;
    wv_decoder *decoder; /* into `spare` */
    WValue *decoded;
    const void *stream;
    size_t size;
} subject;

/* The longest array of hashes that is the root or one of its values. */
static wv_cursor find_records(const bench_document *document)
{
    wv_cursor best = {0};
    wv_cursor places = {.length = 1, .values = &document->root};
    (void)wv_read_hash(document->heap, document->root, &places);
    for (size_t i = 0; i < places.length; i++) {
        wv_cursor items;
        wv_cursor pairs;
        if (wv_read_array(document->heap, places.values[i], &items) == WV_OK &&
            items.length > best.length &&
            wv_read_hash(document->heap, items.values[0], &pairs) == WV_OK)
            best = items;
    }
    return best;
}

/* The plain builder knows fewer formats than a document may need. */
static bool is_plain(const struct ArrowSchema *schema)
{
    bool plain = schema->metadata == NULL &&
                 strstr(" n b C l g u +l +s ", schema->format) != NULL &&
                 (strncmp(schema->name, "wv_", 3) != 0 || strcmp(schema->name, "wv_type") == 0);
    for (int64_t i = 0; i < schema->n_children; i++)
        plain &= is_plain(schema->children[i]);
    return plain;
}

static size_t run_export(const bench_job *job)
{
    bench_table *t = job->context;
    struct ArrowSchema schema;
    t->array.release(&t->array);
    bench_require(wv_table_export(t->heap, NULL, job->in, job->n, &schema, &t->array).status);
    schema.release(&schema);
    return job->n;
}

static uint64_t check_export(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    uint64_t hash = 0;
    (void)is_library;
    wv_heap_reset(s->spare);
    bench_require(
        wv_table_import(s->spare, NULL, &s->table.schema, &s->table.array, s->decoded).status);
    for (size_t i = 0; i < job->n; i++)
        bench_require(wv_hash(s->spare, s->decoded[i], hash, &hash));
    return hash;
}

static size_t run_scan(const bench_job *job)
{
    const subject *s = job->context;
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    size_t rows = 0;
    bench_require(wv_table_scan(NULL, s->stream, s->size, &batches));
    while (batches.get_next(&batches, &batch) == 0 && batch.release != NULL) {
        rows += (size_t)batch.length;
        batch.release(&batch);
    }
    batches.release(&batches);
    return rows;
}

/* It takes one pass, since it does not make the blocks agree on a schema. */
static size_t run_by_rows(const bench_job *job)
{
    const subject *s = job->context;
    wv_stream_block block = {0};
    size_t rows = 0;
    while (wv_stream_next(s->stream, s->size, &block) == WV_OK && block.count != 0) {
        struct ArrowSchema schema;
        struct ArrowArray array;
        wv_heap_reset(s->spare);
        bench_require(
            wv_decode_block(s->decoder, s->stream, s->size, &block, s->decoded, job->n).status);
        bench_require(
            wv_table_export(s->spare, NULL, s->decoded, block.count, &schema, &array).status);
        rows += (size_t)array.length;
        schema.release(&schema);
        array.release(&array);
    }
    return rows;
}

/* Each repeat is decoded afresh, so that the rows lie in memory as a parser would leave them. */
static void repeat_records(const wv_heap *from, wv_cursor records, wv_heap *heap, WValue *rows,
                           size_t n)
{
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    const void *stream = NULL;
    size_t size = 0;
    bench_require(wv_encoder_new(from, NULL, &e));
    bench_require(wv_decoder_new(heap, NULL, &d));
    bench_require(wv_encode_buffered(e, records.values, records.length, &stream, &size).status);
    for (size_t i = 0; i < n; i += records.length)
        bench_require(wv_decode(d, stream, size, rows + i, records.length).status);
    wv_decoder_free(d);
    wv_encoder_free(e);
}

/* Returns the export's ratio, or 0. */
static double measure(const bench_document *document, wv_cursor records)
{
    size_t n = records.length * (bench_check_only ? 2 : (ROWS - 1) / records.length + 1);
    subject s = {.decoded = bench_memory(n * sizeof(WValue))};
    WValue *rows = bench_memory(n * sizeof *rows);
    wv_encoder *e = NULL;
    bench_require(wv_heap_new(NULL, &s.heap));
    bench_require(wv_heap_new(NULL, &s.spare));
    bench_require(wv_decoder_new(s.spare, NULL, &s.decoder));
    bench_require(wv_encoder_new(s.heap, NULL, &e));
    repeat_records(document->heap, records, s.heap, rows, n);
    s.table.heap = s.heap;
    bench_require(wv_table_export(s.heap, NULL, rows, n, &s.table.schema, &s.table.array).status);
    bench_require(wv_encode_buffered(e, rows, n, &s.stream, &s.size).status);

    bench_race race = {"table_export",
                       document->name,
                       "200k",
                       {rows, n, .context = &s},
                       n / records.length * document->leaf_count * sizeof(WValue),
                       .library = run_export,
                       .rivals = {PLAIN_RIVALS(table)},
                       .check = check_export};
    double ratio = is_plain(&s.table.schema) ? bench_run(&race).to[ROLE_LOOP] : 0;
    bench_run(&(bench_race){"table_scan", race.input, race.size, race.job, race.in_bytes,
                            .library = run_scan,
                            .rivals = {{"decode and export", ROLE_PEER, run_by_rows}}});
    s.table.schema.release(&s.table.schema);
    s.table.array.release(&s.table.array);
    wv_encoder_free(e);
    wv_decoder_free(s.decoder);
    wv_heap_free(s.spare);
    wv_heap_free(s.heap);
    free(s.decoded);
    free(rows);
    return ratio;
}

BENCH_SUITE(table_suite, 55)
{
    double logs = 0;
    int count = 0;
    for (size_t i = 0; i < bench_document_count; i++) {
        const bench_document *document = &bench_documents[i];
        wv_cursor records = find_records(document);
        bool is_wanted = bench_wants("table_export", document->name, "200k") ||
                         bench_wants("table_scan", document->name, "200k");
        double ratio = is_wanted && records.length >= (bench_check_only ? 1 : RECORDS_MIN)
                           ? measure(document, records)
                           : 0;
        logs += ratio != 0 ? log(ratio) : 0;
        count += ratio != 0;
    }
    if (count != 0)
        bench_figure("table_export", "documents", "geometric mean x best loop", exp(logs / count),
                     2);
}

/* A tour of the library on one JSON file. wvjson's reader supplies the values. */
#include "demo.h"
#include "json/reader.h"

static void collect_leaves(const wv_heap *heap, const WValue *words, size_t n, buffer *leaves)
{
    for (size_t i = 0; i < n; i++) {
        wv_cursor items;
        if (wv_read_array(heap, words[i], &items) == WV_OK ||
            wv_read_hash(heap, words[i], &items) == WV_OK)
            collect_leaves(heap, items.values, items.length, leaves);
        else
            buffer_add(leaves, &words[i], sizeof *words);
    }
}

static void tour(wv_heap *heap, values documents, const input *in)
{
    buffer words = {0};
    collect_leaves(documents.heap, documents.words, documents.count, &words);
    values leaves = {documents.heap, (const WValue *)words.bytes, words.size / sizeof(WValue)};

    printf("wvcodec %s, with its %s kernels, on ", wv_version_text(), wv_backend());
    print_text(stdout, in->name);
    printf("\n\n1. Box and classify. Each number, string, boolean and null is now one 64-bit word: "
           "%zu in all.\n",
           leaves.count);
    show_types(leaves);
    show_speeds(leaves);
    free(words.bytes);

    puts("\n2. Query. The first keys of the records, searched, sorted and added up while boxed.");
    show_queries(heap, documents);

    puts("\n3. Store. MessagePack is for other programs. A stream packs like values together, and "
         "files add zstd.");
    bytes stream = show_storage(documents, in->decompressor == NULL ? in->size : 0);

    puts("\n4. Share. DuckDB, Polars and pyarrow read that stream as this Arrow table.");
    show_table(documents, stream);
    free(stream.data);
}

int main(int argc, char **argv)
{
    bool wants_help = argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0);
    if (argc != 2 || wants_help) {
        fputs("usage: demo FILE    (JSON or JSON Lines; - is standard input)\n",
              wants_help ? stdout : stderr);
        return wants_help ? EXIT_SUCCESS : 2;
    }
    program_name = "demo";
    setvbuf(stdout, NULL, _IOLBF, 0); /* so that a failure shows after what led to it */
    wv_heap *heap = NULL;
    require(wv_heap_new(NULL, &heap));
    input in;
    input_open(&in, argv[1]);

    /* With these options nothing is rounded or dropped, so the values are the file's own. */
    json_reader *reader = json_open(&in, heap, (json_options){0});
    json_batch documents;
    if (!json_read(reader, UINT64_MAX, &documents))
        give_up();
    if (documents.count == 0)
        FAIL("%s: there is no JSON in it", in.name);
    tour(heap, (values){heap, documents.values, documents.count}, &in);

    json_close(reader);
    input_close(&in);
    wv_heap_free(heap);
    if (fflush(stdout) != 0 || ferror(stdout))
        FAIL("the output could not be written");
    return EXIT_SUCCESS;
}

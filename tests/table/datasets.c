#include "datasets.h"

#include <wvcodec/file.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

wv_error dataset_error;

bytes file_of(const wv_heap *heap, values rows, size_t block_values)
{
    char path[] = "/tmp/wvcodec-test-XXXXXX";
    wv_file_writer *w = NULL;
    wv_file_options options = {.append = true, .no_sync = true, .block_values = block_values};
    EXPECT_EQ(close(mkstemp(path)), 0);
    EXPECT_OK(wv_file_writer_open(heap, &options, path, &w));
    EXPECT_OK(wv_file_write(w, rows.words, rows.count).status);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    bytes file = load(path);
    EXPECT_EQ(unlink(path), 0);
    return file;
}

void shelve(shelf *s, bytes file)
{
    EXPECT(s->count < SHELF_FILES_MAX);
    s->files[s->count++] = (struct shelf_file){file.data, file.size, NULL};
}

shelf *shelf_of(const char *text)
{
    shelf *s = test_memory(1, sizeof *s);
    wv_heap *heap = test_heap(NULL);
    for (const char *at = text;; at++) {
        size_t length = strcspn(at, "|");
        values rows = parse(heap, memcpy(test_memory(length + 1, 1), at, length));
        /* Files of one row have no directory, and those of more have one. */
        shelve(s, rows.count != 0 ? file_of(heap, rows, 1) : (bytes){0});
        at += length;
        if (*at == '\0')
            return s;
    }
}

wv_dataset *opened(shelf *s, wv_dataset_options options)
{
    wv_dataset *dataset = NULL;
    options.error = &dataset_error;
    EXPECT_MSG(shelf_open(s, &options, &dataset).status == WV_OK, "%s", dataset_error.message);
    return dataset;
}

wv_status refused(shelf *s, wv_dataset_options options)
{
    wv_dataset *dataset = NULL;
    size_t releases = s->releases;
    options.error = &dataset_error;
    wv_status status = shelf_open(s, &options, &dataset).status;
    EXPECT(status != WV_OK && dataset == NULL && s->releases == releases + 1);
    return status;
}

const char *drained(wv_dataset *dataset)
{
    static char text[4000];
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    struct ArrowSchema schema;
    EXPECT_OK(wv_dataset_scan(dataset, NULL, &batches));
    wv_dataset_free(dataset);
    EXPECT_EQ(batches.get_schema(&batches, &schema), 0);
    values rows = rows_of(heap, &batches);
    (void)snprintf(text, sizeof text, "%s %s", described(&schema),
                   listed(heap, rows.words, rows.count));
    schema.release(&schema);
    return text;
}

size_t counted(wv_dataset *dataset)
{
    wv_dataset *none = NULL;
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    size_t rows = 0;
    EXPECT_OK(wv_dataset_select(dataset, &(wv_dataset_options){.columns = &KEY("")}, &none).status);
    wv_dataset_free(dataset);
    EXPECT_OK(wv_dataset_scan(none, NULL, &batches));
    wv_dataset_free(none);
    for (;; batch.release(&batch)) {
        EXPECT_EQ(batches.get_next(&batches, &batch), 0);
        if (batch.release == NULL)
            break;
        EXPECT_EQ(batch.n_children, 0);
        rows += (size_t)batch.length;
    }
    batches.release(&batches);
    return rows;
}

void expect_failure(wv_dataset *dataset, const char *text)
{
    collected got;
    EXPECT(collect_dataset(test_heap(NULL), dataset, &dataset_error, &got) != WV_OK);
    EXPECT_SAYS(dataset_error, text);
    free(got.words);
    wv_dataset_free(dataset);
}

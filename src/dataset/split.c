/* Sharing out the reading of a dataset: among threads by its parts, and beyond by splits. */
#include "dataset/making.h"

wv_dataset_size wv_dataset_size_of(const wv_dataset *dataset)
{
    wv_dataset_size size = {.is_filtered = dataset->conditions != NULL,
                            .parts = dataset->part_count,
                            .most_splits = wv_max_size(dataset->stretch_count, 1)};
    for (size_t i = 0; i < dataset->stretch_count; i++)
        size.rows += dataset->stretches[i].rows;
    return size;
}

wv_status wv_dataset_scan(const wv_dataset *dataset, wv_error *error, struct ArrowArrayStream *out)
{
    return wv_scan_open(dataset, error, out);
}

void wv_dataset_seek(struct ArrowArrayStream *scan, size_t part) { wv_scan_seek(scan, part); }

/* Where a split ends that begins at `first`, and has about an nth of the `rows` that are left. It
 * takes a stretch if most of that lies within its share, and ends only before one with rows. */
static size_t split_find_end(const wv_dataset *d, size_t first, size_t n, uint64_t *rows)
{
    uint64_t share = *rows / n;
    uint64_t own = 0;
    size_t end = first;
    for (; end < d->stretch_count; own += d->stretches[end++].rows) {
        uint64_t more = d->stretches[end].rows;
        if (n > 1 && own != 0 && more != 0 && own + more / 2 >= share)
            break;
    }
    *rows -= own;
    return end;
}

static wv_status split_make(const wv_dataset *d, size_t first, size_t end, wv_dataset **out)
{
    WV_TRY(wv_dataset_derive(d, out));
    (*out)->stretches = first != 0 ? d->stretches + first : d->stretches;
    (*out)->stretch_count = end - first;
    wv_status status = wv_dataset_finish(*out);
    if (status != WV_OK) {
        wv_dataset_drop(*out);
        *out = NULL;
    }
    return status;
}

wv_status wv_dataset_split(const wv_dataset *dataset, size_t n, wv_dataset **out, size_t *count)
{
    uint64_t rows = wv_dataset_size_of(dataset).rows;
    wv_status status = n != 0 ? WV_OK : WV_ERR_RANGE;
    *count = 0;
    for (size_t first = 0; status == WV_OK && (*count == 0 || first < dataset->stretch_count);) {
        size_t end = split_find_end(dataset, first, n - *count, &rows);
        status = split_make(dataset, first, end, &out[*count]);
        *count += status == WV_OK;
        first = end;
    }
    for (; status != WV_OK && *count != 0; out[*count] = NULL)
        wv_dataset_drop(out[--*count]);
    return status;
}

/* A whole dataset as bytes, and back. They have its release, its limit, its schema, its conditions,
 * the files that its stretches lie in, those stretches, and a checksum. */
#include "base/hashing.h"
#include "dataset/saved.h"

#define SAVE_RELEASE \
    ((uint64_t)WV_VERSION_MAJOR << 32 | (uint64_t)WV_VERSION_MINOR << 16 | WV_VERSION_PATCH)
#define SAVE_STRETCH_NUMBERS 19

static bool save_begins_file(const wv_dataset *d, size_t i)
{
    return i == 0 || d->stretches[i].input != d->stretches[i - 1].input;
}

/* ---- Saving ---- */

static void save_condition(wv_text *out, const struct wv_condition *c)
{
    wv_save_numbers(out, (const uint64_t[]){(uint64_t)c->test, c->depth}, 2);
    wv_save_bytes(out, c->stored.bytes, c->stored.size);
    for (size_t k = 0; k < c->depth; k++)
        wv_save_bytes(out, c->keys[k].bytes, c->keys[k].length);
}

static void save_stretch(wv_text *out, const struct wv_stretch *s, size_t input)
{
    const uint64_t numbers[SAVE_STRETCH_NUMBERS] = {input,
                                                    s->start.offset,
                                                    s->start.link,
                                                    s->end,
                                                    s->first_row,
                                                    s->rows,
                                                    s->values,
                                                    s->seal,
                                                    s->declaration.offset,
                                                    s->declaration.link,
                                                    s->summary.offset,
                                                    s->summary.link,
                                                    s->index.offset,
                                                    s->index.link,
                                                    s->first_block,
                                                    s->version,
                                                    s->is_first,
                                                    s->blocks,
                                                    s->bytes};
    wv_save_numbers(out, numbers, WV_LENGTH(numbers));
}

static void save_dataset(wv_text *out, const wv_dataset *d)
{
    uint64_t conditions = 0;
    uint64_t files = 0;
    for (const struct wv_condition *c = d->conditions; c != NULL; c = c->next)
        conditions++;
    for (size_t i = 0; i < d->stretch_count; i++)
        files += save_begins_file(d, i);
    const uint64_t head[] = {SAVE_RELEASE, d->max_bytes, d->is_inferred,
                             conditions,   files,        d->stretch_count};
    wv_save_numbers(out, head, WV_LENGTH(head));
    wv_save_schema(out, d->schema);
    for (const struct wv_condition *c = d->conditions; c != NULL; c = c->next)
        save_condition(out, c);
    for (size_t i = 0; i < d->stretch_count; i++) {
        if (!save_begins_file(d, i))
            continue;
        const char *path = wv_dataset_path(d, d->stretches[i].input);
        uint64_t size = wv_files_size(d->inputs, d->stretches[i].input);
        wv_save_numbers(out, &size, 1);
        wv_save_bytes(out, path, strlen(path));
    }
    for (size_t i = 0, met = 0; i < d->stretch_count; i++) {
        met += save_begins_file(d, i);
        save_stretch(out, &d->stretches[i], met - 1);
    }
}

wv_status wv_dataset_save(const wv_dataset *dataset, void *dst, size_t capacity, size_t *size)
{
    wv_text out = {dst, capacity, 0};
    save_dataset(&out, dataset);
    uint64_t check = out.length <= capacity ? XXH3_64bits(dst, (size_t)out.length) : 0;
    wv_save_numbers(&out, &check, 1);
    *size = (size_t)out.length;
    return out.length <= capacity ? WV_OK : WV_ERR_NO_SPACE;
}

/* ---- Loading ---- */

static wv_status load_condition(struct wv_view *in, wv_dataset *d, struct wv_condition **link)
{
    uint64_t n[2];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_load_numbers(in, n, WV_LENGTH(n)));
    WV_TRY(wv_load_bytes(in, &bytes, &length));
    WV_TRY(wv_condition_new(&d->allocator, (wv_test)n[0], (size_t)n[1],
                            (struct wv_view){(const uint8_t *)bytes, length}, link));
    for (size_t k = 0; k < n[1]; k++) {
        WV_TRY(wv_load_bytes(in, &bytes, &length));
        WV_TRY(wv_condition_set_key(*link, k, bytes, length));
    }
    return WV_OK;
}

static wv_status load_file(struct wv_view *in, wv_dataset *d, size_t index)
{
    uint64_t size = 0;
    const char *path = NULL;
    size_t length = 0;
    WV_TRY(wv_load_numbers(in, &size, 1));
    WV_TRY(wv_load_bytes(in, &path, &length));
    return wv_files_set(d->inputs, index, path, size);
}

static wv_status load_stretch(struct wv_view *in, wv_dataset *d)
{
    uint64_t n[SAVE_STRETCH_NUMBERS];
    WV_TRY(wv_load_numbers(in, n, WV_LENGTH(n)));
    return wv_dataset_add_stretch(d, &(struct wv_stretch){(size_t)n[0],
                                                          {n[1], (uint32_t)n[2]},
                                                          n[3],
                                                          n[4],
                                                          n[5],
                                                          n[6],
                                                          n[7],
                                                          {n[8], (uint32_t)n[9]},
                                                          {n[10], (uint32_t)n[11]},
                                                          {n[12], (uint32_t)n[13]},
                                                          n[14],
                                                          (uint8_t)n[15],
                                                          n[16],
                                                          n[17],
                                                          n[18]});
}

wv_status wv_load_dataset(struct wv_view in, const wv_file_system *system, wv_dataset *d)
{
    enum { RELEASE, MAX_BYTES, IS_INFERRED, CONDITIONS, FILES, STRETCHES, COUNT };
    uint64_t head[COUNT];
    struct wv_condition **link = &d->conditions;
    WV_REQUIRE(in.size >= sizeof(uint64_t));
    in.size -= sizeof(uint64_t);
    WV_REQUIRE(XXH3_64bits(in.bytes, in.size) == wv_load64_le(in.bytes + in.size));
    WV_TRY(wv_load_numbers(&in, head, COUNT));
    if (head[RELEASE] != SAVE_RELEASE)
        return WV_ERR_UNSUPPORTED;
    d->max_bytes = head[MAX_BYTES];
    d->is_inferred = head[IS_INFERRED];
    WV_TRY(wv_load_schema(&in, d));
    for (uint64_t i = 0; i < head[CONDITIONS]; i++, link = &(*link)->next)
        WV_TRY(load_condition(&in, d, link));
    WV_TRY(wv_files_new(&d->allocator, system, (size_t)head[FILES], &d->inputs));
    for (size_t i = 0; i < head[FILES]; i++)
        WV_TRY(load_file(&in, d, i));
    for (uint64_t i = 0; i < head[STRETCHES]; i++)
        WV_TRY(load_stretch(&in, d));
    return WV_OK;
}

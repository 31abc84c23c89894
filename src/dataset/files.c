/* A dataset's files: by the system's own calls, or by a caller's file system. */
#include "dataset/making.h"
#include "file/reader.h"

#define FILES_HELD 16 /* as dataset.h says */

struct files_entry {
    char *path;
    uint64_t size;
    wv_file *held; /* or NULL */
};

struct files {
    struct wv_inputs inputs;
    const wv_allocator *allocator;
    wv_file_system system; /* its `read` is NULL for the system's own calls */
    struct files_entry entries[];
};

/* ---- A caller's file system ---- */

static wv_status files_read_by_caller(void *context, uint64_t offset, void *dst, size_t capacity,
                                      size_t *size)
{
    const struct wv_input *input = context;
    const wv_file_system *system = &((const struct files *)input->all)->system;
    return system->read(system->context, input->path, offset, dst, capacity, size);
}

static wv_status files_open_by_caller(struct wv_input *input, struct files_entry *entry,
                                      wv_error *error)
{
    const wv_file_system *system = &((const struct files *)input->all)->system;
    wv_status status = entry->size == WV_UNSIZED
                           ? system->get_size(system->context, entry->path, &entry->size)
                           : WV_OK;
    if (status == WV_OK && entry->size == WV_UNSIZED)
        status = WV_ERR_UNSUPPORTED;
    if (status != WV_OK)
        WV_EXPLAIN(error, "the file system gave no size: %s", wv_status_text(status));
    input->source =
        (struct wv_source){.size = entry->size, .context = input, .read = files_read_by_caller};
    return status;
}

/* ---- The system's own calls ---- */

/* Could the same bytes be had again by the path? A pipe's are in a temporary file by now. */
static bool files_can_reopen(const char *path, const wv_file *file)
{
    struct stat named;
    struct stat own;
    return stat(path, &named) == 0 && fstat(file->descriptor, &own) == 0 &&
           wv_io_is_same(&named, &own);
}

static wv_status files_open_first(struct wv_input *input, struct files_entry *entry,
                                  const wv_file_options *options)
{
    wv_file *file = NULL;
    WV_TRY(wv_file_open(options, entry->path, &file));
    entry->size = file->source.size;
    if (input->all->count <= FILES_HELD || !files_can_reopen(entry->path, file)) {
        entry->held = file;
        return WV_OK;
    }
    input->descriptor = file->descriptor;
    file->descriptor = -1;
    wv_file_close(file);
    return WV_OK;
}

/* A pipe that has taken the file's place must not make this wait. */
static wv_status files_open_again(struct wv_input *input, const wv_file_options *options)
{
    struct wv_io io;
    WV_TRY(wv_io_begin(&io, options));
    return wv_io_end(&io, wv_io_open(&io, input->path, O_RDONLY | O_NONBLOCK, &input->descriptor));
}

/* ---- The inputs ---- */

static wv_status files_open(struct wv_input *input, wv_error *error)
{
    struct files *files = (struct files *)input->all;
    struct files_entry *entry = &files->entries[input->index];
    wv_file_options options = {.progress = input->progress.call,
                               .context = input->progress.context,
                               .allocator = files->allocator,
                               .error = error};
    input->path = entry->path;
    input->descriptor = -1;
    if (files->system.read != NULL)
        return files_open_by_caller(input, entry, error);
    if (entry->held == NULL)
        WV_TRY(entry->size == WV_UNSIZED ? files_open_first(input, entry, &options)
                                         : files_open_again(input, &options));
    input->source = entry->held != NULL ? entry->held->source
                                        : wv_descriptor_source(&input->descriptor, entry->size);
    return WV_OK;
}

static void files_close(struct wv_input *input) { wv_io_close(&input->descriptor); }

static void files_free(struct wv_inputs *inputs)
{
    struct files *files = (struct files *)inputs;
    for (struct files_entry *entry = files->entries; entry < files->entries + inputs->count;
         entry++) {
        wv_file_close(entry->held);
        wv_release(files->allocator, entry->path,
                   entry->path != NULL ? strlen(entry->path) + 1 : 0);
    }
    if (files->system.release != NULL)
        files->system.release(files->system.context);
    wv_release(files->allocator, files, sizeof *files + inputs->count * sizeof *files->entries);
}

wv_status wv_files_new(const wv_allocator *allocator, const wv_file_system *system, size_t n,
                       struct wv_inputs **out)
{
    struct wv_buffer block = {0};
    if (system != NULL &&
        (system->get_size == NULL || system->read == NULL || WV_CHECK_RESERVED(system) != WV_OK))
        return WV_ERR_UNSUPPORTED;
    WV_TRY(wv_buffer_resize(allocator, &block,
                            sizeof(struct files) + (uint64_t)n * sizeof(struct files_entry), 0));
    struct files *files = memset(block.data, 0, block.capacity);
    files->inputs = (struct wv_inputs){n, files_open, files_close, files_free};
    files->allocator = allocator;
    files->system = system != NULL ? *system : (wv_file_system){0};
    *out = &files->inputs;
    return WV_OK;
}

wv_status wv_files_set(struct wv_inputs *files, size_t index, const char *path, uint64_t size)
{
    struct files *own = (struct files *)files;
    void *copy = NULL;
    WV_TRY(wv_allocate(own->allocator, strlen(path) + 1, &copy));
    own->entries[index] = (struct files_entry){memcpy(copy, path, strlen(path) + 1), size, NULL};
    return WV_OK;
}

uint64_t wv_files_size(const struct wv_inputs *files, size_t index)
{
    return ((const struct files *)files)->entries[index].size;
}

const char *wv_dataset_path(const wv_dataset *dataset, size_t index)
{
    const struct files *files = (const struct files *)dataset->inputs;
    return index < files->inputs.count ? files->entries[index].path : NULL;
}

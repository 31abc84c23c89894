/* Racing a kernel at each standard size, and on each document. */
#include "report.h"

#include <stdlib.h>

/* The output lies half a page from the input. At the same offset within a page, loads would wait
 * for stores that only seem to overlap them. */
#define OUT_OFFSET 2048
#define SLACK 4096
/* A document with fewer suitable leaves than this says nothing about a kernel. */
#define DOCUMENT_MIN 256

typedef struct buffers {
    char *in, *out;
} buffers;

static buffers buffers_new(const bench_kernel *kernel, size_t n)
{
    size_t in_width = kernel->in_width > 8 ? kernel->in_width : 8;
    size_t out_width = kernel->out_width > 8 ? kernel->out_width : 8;
    return (buffers){bench_memory(n * in_width + SLACK),
                     bench_memory(OUT_OFFSET + n * out_width + kernel->out_extra + SLACK)};
}

/* A race without a size is one at every short length. */
static void race_and_free(const bench_kernel *kernel, bench_race race, buffers b, size_t n)
{
    race.kernel = kernel->name;
    race.library = kernel->library;
    race.job = (bench_job){b.in, n, b.out + OUT_OFFSET, kernel->context};
    race.in_bytes = n * kernel->in_width;
    race.out_bytes = n * kernel->out_width + kernel->out_extra;
    memcpy(race.rivals, kernel->rivals, sizeof race.rivals);
    race.check = kernel->check;
    if (race.size == NULL) {
        bench_lengths(&race, kernel->prepare);
    } else if (n != 0) {
        if (kernel->prepare != NULL)
            kernel->prepare(&race.job);
        bench_run(&race);
    }
    free(b.in);
    free(b.out);
}

void bench_sweep(const bench_kernel *kernel) { bench_sweep_upto(kernel, AT_128M); }

void bench_sweep_upto(const bench_kernel *kernel, int largest)
{
    static const char *const names[SIZE_COUNT] = {"16", "8 KiB", "128 KiB", "2 MiB", "128 MiB"};
    static const size_t bytes[SIZE_COUNT] = {0, 8 << 10, 128 << 10, 2 << 20, 128 << 20};
    int sizes = 1 + (bench_check_only ? AT_128K : largest);

    for (size_t i = 0; i < LENGTH(kernel->inputs) && kernel->inputs[i].name != NULL; i++) {
        const bench_input *input = &kernel->inputs[i];
        for (int size = 0; size < sizes; size++) {
            if (!bench_wants(kernel->name, input->name, names[size]))
                continue;
            bench_race race = {.input = input->name, .size = names[size]};
            for (int role = 0; role < ROLE_COUNT; role++)
                race.targets[role] = input->targets[role][size];
            size_t n = size == AT_16 ? 16 : bytes[size] / kernel->in_width;
            buffers b = buffers_new(kernel, n);
            input->fill(&(rng){1}, b.in, n);
            race_and_free(kernel, race, b, n);
        }
        if (kernel->rivals[1].run != NULL) {
            buffers b = buffers_new(kernel, LENGTHS_MAX);
            input->fill(&(rng){1}, b.in, LENGTHS_MAX);
            race_and_free(kernel, (bench_race){.input = input->name}, b, LENGTHS_MAX);
        }
    }
    for (size_t i = 0; kernel->from_document != NULL && i < bench_document_count; i++) {
        const bench_document *document = &bench_documents[i];
        if (!bench_wants(kernel->name, document->name, "file"))
            continue;
        buffers b = buffers_new(kernel, document->leaf_count);
        size_t n = kernel->from_document(document, b.in);
        bench_race race = {.input = document->name, .size = "file"};
        race_and_free(kernel, race, b, n >= DOCUMENT_MIN ? n : 0);
    }
}

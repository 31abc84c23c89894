#include "report.h"

#include <regex.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>

static const char usage[] =
    "usage: wvbench [--filter REGEX] [--time MS] [--csv FILE] [--release LIBRARY] [--check]\n"
    "               [FILE.json...]\n"
    "  --filter  runs only the rows whose \"kernel/input/size\" matches\n"
    "  --time    gives each contender MS milliseconds a row (default 20); more steadies the "
    "ratios\n"
    "  --csv     also writes every measurement to FILE\n"
    "  --release also races some calls against that shared library of release 1.1\n"
    "  --check   checks each contender's output at the small sizes, and times nothing\n";

bench_document *bench_documents;
size_t bench_document_count;
const char *bench_release;
bool bench_check_only;
double bench_seconds_each = 0.02;

static void (*suites[16])(void);
static size_t suite_count;
static regex_t filter;
static bool anything_wanted;

void bench_add_suite(void (*suite)(void))
{
    if (suite_count == LENGTH(suites))
        bench_fail("too many suites");
    suites[suite_count++] = suite;
}

double bench_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void bench_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("wvbench: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

bool bench_wants(const char *kernel, const char *input, const char *size)
{
    char row[512];
    snprintf(row, sizeof row, "%s/%s/%s", kernel, input, size);
    bool wanted = regexec(&filter, row, 0, NULL, 0) == 0;
    anything_wanted |= wanted;
    return wanted;
}

void *bench_memory(size_t bytes)
{
    void *memory = aligned_alloc(4096, (bytes / 4096 + 1) * 4096);
    if (memory == NULL)
        bench_fail("out of memory");
    return memset(memory, 0, bytes);
}

static bench_document load_document(const char *path)
{
    const char *slash = strrchr(path, '/');
    bench_document d = {.name = slash != NULL ? slash + 1 : path, .json = json_read_file(path)};
    if (d.json == NULL)
        exit(EXIT_FAILURE);
    json_t **leaves = json_leaves(d.json, &d.leaf_count);
    d.leaves = bench_memory(d.leaf_count * sizeof *d.leaves);
    wv_status status = leaves != NULL ? wv_heap_new(NULL, &d.heap) : WV_ERR_NO_MEMORY;
    if (status == WV_OK)
        status = json_to_value(d.heap, d.json, &d.root);
    for (size_t i = 0; status == WV_OK && i < d.leaf_count; i++)
        status = json_to_value(d.heap, leaves[i], &d.leaves[i]);
    if (status != WV_OK)
        bench_fail("%s: %s", path, wv_status_text(status));
    free((void *)leaves);
    return d;
}

static double parse_milliseconds(const char *text)
{
    char *end = NULL;
    long ms = strtol(text, &end, 10);
    if (*end != '\0' || ms < 1 || ms > 60000)
        bench_fail("--time takes 1 to 60000 milliseconds, not \"%s\"", text);
    return (double)ms / 1000;
}

int main(int argc, char **argv)
{
    const char *pattern = ".";
    const char *csv_path = NULL;
    bench_documents = bench_memory((size_t)argc * sizeof *bench_documents);
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--filter") == 0 && i + 1 < argc) {
            pattern = argv[++i];
        } else if (strcmp(argv[i], "--time") == 0 && i + 1 < argc) {
            bench_seconds_each = parse_milliseconds(argv[++i]);
        } else if (strcmp(argv[i], "--csv") == 0 && i + 1 < argc) {
            csv_path = argv[++i];
        } else if (strcmp(argv[i], "--release") == 0 && i + 1 < argc) {
            bench_release = argv[++i];
        } else if (strcmp(argv[i], "--check") == 0) {
            bench_check_only = true;
        } else if (argv[i][0] != '-') {
            bench_documents[bench_document_count++] = load_document(argv[i]);
        } else {
            bool asked = strcmp(argv[i], "--help") == 0;
            fputs(usage, asked ? stdout : stderr);
            return asked ? EXIT_SUCCESS : 2;
        }
    }
    if (regcomp(&filter, pattern, REG_EXTENDED | REG_NOSUB) != 0)
        bench_fail("\"%s\" is not a regular expression", pattern);
    (void)wv_backend_use(NULL);
#if defined(__x86_64__)
    if (strcmp(wv_backend(), "avx2") != 0)
        bench_fail("the plain loops are built for x86-64-v3, which this CPU lacks");
#endif

    if (!bench_check_only)
        report_open(csv_path);
    for (size_t i = 0; i < suite_count; i++)
        suites[i]();
    report_close();
    if (!anything_wanted)
        bench_fail("no row matches \"%s\"", pattern);
    return EXIT_SUCCESS;
}

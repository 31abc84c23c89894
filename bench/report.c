/* The table on standard output, and the CSV file. */
#include "report.h"

#include <errno.h>
#include <math.h>

static FILE *csv;
static int targets_set, targets_missed;

void report_open(const char *csv_path)
{
    if (csv_path != NULL) {
        csv = fopen(csv_path, "w");
        if (csv == NULL)
            bench_fail("%s: %s", csv_path, strerror(errno));
        fputs("kernel,input,size,measure,of,value,target\n", csv);
    }
    printf("Speeds of the %s backend: GB/s of input, then multiples of the others' speeds.\n"
           "Targets are in brackets; ! marks a miss.\n\n%-26s %-20s %-8s %7s %8s  "
           "%-14s%-14s%-14s%-14s%s\n",
           wv_backend(), "kernel", "input", "size", "GB/s", "x scalar", "x limit", "x other copy",
           "x -O2 loop", "x best loop", "x peer");
}

static void csv_row(const char *kernel, const char *input, const char *size, const char *measure,
                    const char *of, double value, double target)
{
    if (csv == NULL)
        return;
    fprintf(csv, "%s,\"", kernel);
    for (const char *c = input; *c != '\0'; c++) /* a file's name may hold anything */
        fprintf(csv, *c == '"' ? "\"%c" : "%c", *c);
    fprintf(csv, "\",%s,%s,%s,%.4g,", size, measure, of, value);
    if (target != 0)
        fprintf(csv, "%g", fabs(target));
    fputc('\n', csv);
}

static void print_cell(double value, double target)
{
    char cell[48];
    bool missed = target > 0 ? value < target : value > -target;
    if (target != 0) {
        targets_set++;
        targets_missed += missed;
        snprintf(cell, sizeof cell, "%.2f [%g]%s", value, fabs(target), missed ? "!" : "");
    } else {
        snprintf(cell, sizeof cell, "%.2f", value);
    }
    printf("%-14s", value != 0 ? cell : "");
}

void report_race(const bench_race *race, const bench_timing *timings, size_t backends, size_t count,
                 bench_ratios ratios)
{
    static const char *const roles[ROLE_COUNT] = {"limit", "other copy", "-O2 loop", "best loop",
                                                  "peer"};
    double best = timings[backends - 1].seconds;
    printf("%-26s %-20s %-8s %7.2f %8.2f  ", race->kernel, race->input, race->size,
           (double)race->in_bytes / best / 1e9, timings[0].seconds / best);
    for (size_t i = 0; i < count; i++)
        csv_row(race->kernel, race->input, race->size, "ns per value", timings[i].name,
                timings[i].seconds * 1e9 / (double)race->job.n, 0);
    for (int role = 0; role < ROLE_COUNT; role++) {
        print_cell(ratios.to[role], race->targets[role]);
        if (ratios.to[role] != 0)
            csv_row(race->kernel, race->input, race->size, "ratio", roles[role], ratios.to[role],
                    race->targets[role]);
    }
    putchar('\n');
    fflush(stdout);
}

void report_time(const bench_race *race, size_t n, bench_timing timing)
{
    char size[24];
    snprintf(size, sizeof size, "%zu", n);
    csv_row(race->kernel, race->input, size, "ns per call", timing.name, timing.seconds * 1e9, 0);
}

void bench_figure(const char *kernel, const char *input, const char *what, double value,
                  double target)
{
    if (bench_check_only)
        return;
    printf("%-26s %-20s %-26s ", kernel, input, what);
    print_cell(value, target);
    putchar('\n');
    csv_row(kernel, input, "", "figure", what, value, target);
}

void report_close(void)
{
    if (targets_set != 0)
        printf("\n%d of %d targets met.\n", targets_set - targets_missed, targets_set);
    if (csv != NULL && fclose(csv) != 0)
        bench_fail("the CSV file could not be written");
}

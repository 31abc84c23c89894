/* The frame's own state: what the command line asked for, and where results go. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include "bench.h"

typedef struct bench_timing {
    const char *name;
    double seconds; /* for one call */
} bench_timing;

/* Seconds on a steady clock. */
double bench_now(void);

void report_open(const char *csv_path);
/* The backends come first in `timings`, the best one last among them. */
void report_race(const bench_race *race, const bench_timing *timings, size_t backends, size_t count,
                 bench_ratios ratios);
/* One time among many, for the CSV file alone. */
void report_time(const bench_race *race, size_t n, bench_timing timing);
void report_close(void);

#endif

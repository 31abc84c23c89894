/* Short arrays of every length. A kernel should have no cliff between the multiples of its block,
 * and should not lose to a plain loop on a handful of values. All lengths take turns, and keep
 * their best. */
#include "report.h"

#define CALLS 200
#define FEW_MAX 16
#define STEP 32

static double time_calls(bench_fn *run, const bench_job *job)
{
    double start = bench_now();
    for (int i = 0; i < CALLS; i++) {
        if (run(job) != job->n)
            bench_fail("a call on %zu values stopped early", job->n);
    }
    return (bench_now() - start) / CALLS;
}

static void keep_best(double *best, double seconds)
{
    *best = *best == 0 || seconds < *best ? seconds : *best;
}

/* The length from `first` to `last` at which `times` is the highest multiple of `others`. */
static void report_worst(const bench_race *race, const char *what, size_t first, size_t last,
                         const double *times, const double *others, double ceiling)
{
    char label[64];
    size_t worst = first;
    for (size_t n = first; n <= last; n++)
        worst = times[n] / others[n] > times[worst] / others[worst] ? n : worst;
    snprintf(label, sizeof label, "%zu: cost x %s", worst, what);
    bench_figure(race->kernel, race->input, label, times[worst] / others[worst], -ceiling);
}

void bench_lengths(const bench_race *race, void (*prepare)(bench_job *job))
{
    double times[LENGTHS_MAX + 1] = {0};
    double loops[LENGTHS_MAX + 1] = {0};
    double multiples[LENGTHS_MAX + 1] = {0};
    if (!bench_wants(race->kernel, race->input, "lengths"))
        return;
    double end = bench_now() + 10 * bench_seconds_each;
    do {
        for (size_t n = 1; n <= LENGTHS_MAX; n++) {
            bench_job job = race->job;
            job.n = n;
            if (prepare != NULL)
                prepare(&job);
            keep_best(&times[n], time_calls(race->library, &job));
            for (const bench_rival *r = race->rivals;
                 n <= FEW_MAX && r < race->rivals + MAX_RIVALS && r->run; r++) {
                if (r->role == ROLE_O2 || r->role == ROLE_LOOP)
                    keep_best(&loops[n], time_calls(r->run, &job));
            }
        }
    } while (!bench_check_only && bench_now() < end);

    for (size_t n = 1; n <= LENGTHS_MAX && !bench_check_only; n++) {
        multiples[n] = times[(n + STEP - 1) / STEP * STEP];
        report_time(race, n, (bench_timing){wv_backend(), times[n]});
        if (n <= FEW_MAX)
            report_time(race, n, (bench_timing){"best loop", loops[n]});
    }
    report_worst(race, "next 32", FEW_MAX + 1, LENGTHS_MAX - 1, times, multiples, 1.5);
    report_worst(race, "best loop", 1, FEW_MAX, times, loops, 1);
}

/* Short arrays of every length from 16 on. A kernel should have no cliff between the multiples of
 * its block. All lengths take turns, and keep their best. */
#include "report.h"

#define CALLS 200
#define FIRST 16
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

void bench_lengths(const bench_race *race, void (*prepare)(bench_job *job))
{
    double times[LENGTHS_MAX + 1] = {0};
    if (!bench_wants(race->kernel, race->input, "lengths"))
        return;
    double end = bench_now() + 10 * bench_seconds_each;
    do {
        for (size_t n = FIRST; n <= LENGTHS_MAX; n++) {
            bench_job job = race->job;
            job.n = n;
            if (prepare != NULL)
                prepare(&job);
            double seconds = time_calls(race->library, &job);
            times[n] = times[n] == 0 || seconds < times[n] ? seconds : times[n];
        }
    } while (!bench_check_only && bench_now() < end);

    char label[64] = "";
    double worst = 0;
    for (size_t n = FIRST; n <= LENGTHS_MAX && !bench_check_only; n++) {
        double cost = times[n] / times[(n + STEP - 1) / STEP * STEP];
        report_time(race, n, (bench_timing){wv_backend(), times[n]});
        if (cost > worst)
            snprintf(label, sizeof label, "%zu: cost x next %d", n, STEP);
        worst = cost > worst ? cost : worst;
    }
    bench_figure(race->kernel, race->input, label, worst, -1.5);
}

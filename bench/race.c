/* Checking and timing one race. Contenders take turns, and each keeps its best turn, so that a
 * noisy moment spoils a sample rather than a ratio. */
#include "dispatch/backends.h"
#include "report.h"

#include <stdlib.h>

#define TURN_SECONDS 0.0007
#define MIN_TURNS 3

typedef struct contender {
    const char *name;
    bool is_backend;
    bench_role role;
    bench_fn *run;
    size_t calls; /* in one turn */
    int turns;
    double spent, best;
} contender;

static double take_turn(const bench_race *race, const contender *c, size_t calls)
{
    bench_fn *run = c->run;
    size_t done = 0;
    (void)wv_backend_use(c->is_backend ? c->name : NULL);
    double start = bench_now();
    for (size_t i = 0; i < calls; i++)
        done = run(&race->job);
    double seconds = bench_now() - start;
    if (done != race->job.n)
        bench_fail("%s on %s: %s stopped at %zu", race->kernel, race->input, c->name, done);
    return seconds;
}

/* The first contender, the scalar backend, gives the right output. */
static void check_outputs(const bench_race *race, contender *field, size_t count)
{
    void *wanted = bench_memory(race->out_bytes);
    uint64_t wanted_number = 0;
    for (size_t i = 0; i < count; i++) {
        bool compared = field[i].is_backend || field[i].role > ROLE_OTHER_COPY;
        if (race->out_bytes != 0)
            memset(race->job.out, 0xA5, race->out_bytes);
        field[i].best = take_turn(race, &field[i], 1);
        uint64_t number =
            compared && race->check != NULL ? race->check(&race->job, field[i].is_backend) : 0;
        if (i == 0 && race->out_bytes != 0)
            memcpy(wanted, race->job.out, race->out_bytes);
        wanted_number = i == 0 ? number : wanted_number;
        if (compared &&
            (number != wanted_number ||
             (race->out_bytes != 0 && memcmp(wanted, race->job.out, race->out_bytes) != 0)))
            bench_fail("%s on %s: %s gives other output than scalar", race->kernel, race->input,
                       field[i].name);
    }
    free(wanted);
}

static void time_field(const bench_race *race, contender *field, size_t count)
{
    for (contender *c = field; c < field + count; c++) {
        c->calls = 1;
        while (c->best < TURN_SECONDS) {
            c->calls *= 2;
            c->best = take_turn(race, c, c->calls);
        }
    }
    for (bool more = true; more;) {
        more = false;
        for (contender *c = field; c < field + count; c++) {
            if (c->turns >= MIN_TURNS && c->spent >= bench_seconds_each)
                continue;
            double seconds = take_turn(race, c, c->calls);
            c->best = seconds < c->best ? seconds : c->best;
            c->spent += seconds;
            c->turns++;
            more = true;
        }
    }
}

/* In the first-level cache, memcpy may use wider registers than a kernel has, so there the limit is
 * a copy with ours. Far beyond the caches, it may or may not bypass them, so a copy that does runs
 * beside it. */
static size_t add_rival(const bench_race *race, bench_rival rival, contender *field)
{
    size_t bytes = 8 * race->job.n;
    field[0] = (contender){rival.name, false, rival.role, .run = rival.run};
    if (rival.run == bench_memcpy && bytes == 8 << 10) {
        field[0].role = ROLE_OTHER_COPY;
        field[1] = (contender){"256-bit copy", false, ROLE_LIMIT, .run = bench_copy};
        return 2;
    }
    if (rival.run == bench_memcpy && bytes == 128 << 20) {
        field[1] =
            (contender){"bypassing copy", false, ROLE_OTHER_COPY, .run = bench_bypassing_copy};
        return 2;
    }
    return 1;
}

bench_ratios bench_run(const bench_race *race)
{
    static const char *const backends[] = WV_BACKEND_NAMES;
    contender field[LENGTH(backends) + MAX_RIVALS + 1];
    bench_timing timings[LENGTH(field)];
    bench_ratios ratios = {{0}};
    size_t count = 0;
    if (!bench_wants(race->kernel, race->input, race->size))
        return ratios;

    for (size_t i = 0; i < LENGTH(backends); i++) {
        if (i == 0 || wv_backend_use(backends[i]) == WV_OK)
            field[count++] = (contender){backends[i], true, .run = race->library};
    }
    size_t backend_count = count;
    for (const bench_rival *r = race->rivals; r < race->rivals + MAX_RIVALS && r->run; r++)
        count += add_rival(race, *r, field + count);

    check_outputs(race, field, count);
    if (!bench_check_only) {
        time_field(race, field, count);
        for (size_t i = 0; i < count; i++)
            timings[i] = (bench_timing){field[i].name, field[i].best / (double)field[i].calls};
        for (size_t i = backend_count; i < count; i++) {
            double ratio = timings[i].seconds / timings[backend_count - 1].seconds;
            bench_role role = field[i].role == ROLE_O2 ? ROLE_LOOP : field[i].role;
            if (ratios.to[role] == 0 || ratio < ratios.to[role])
                ratios.to[role] = ratio;
            if (field[i].role == ROLE_O2)
                ratios.to[ROLE_O2] = ratio;
        }
        report_race(race, timings, backend_count, count, ratios);
    }
    (void)wv_backend_use(NULL);
    return ratios;
}

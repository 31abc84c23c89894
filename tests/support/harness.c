#include "support/harness.h"

#include <sys/mman.h>
#include <unistd.h>

enum {
    SHORT_MAX = 130,
    LINE = 64,
    MARGIN = 256, /* bytes checked beside a buffer, on the side away from its guard page */
    MAX_BUFFERS = 40,
    PREFILL = 0xA5,
};
#define BYPASS_BYTES ((size_t)32 << 20)
#define ROOM (2 * BYPASS_BYTES + (1 << 20))
#define NOWHERE SIZE_MAX

typedef struct trial {
    size_t n;
    size_t spoiled;         /* the index of the refused element, or NOWHERE */
    bool at_end;            /* which guard page the buffers lie against */
    size_t in_gap, out_gap; /* elements between a buffer and that page */
    bool in_place;
} trial;

/* The buffers of one run. Each has its own mapping, with a guard page at either end. */
typedef struct workspace {
    unsigned char *rooms[MAX_BUFFERS];
    struct {
        unsigned char *start;
        size_t size;
    } watched[MAX_BUFFERS];
    size_t count;
} workspace;

static workspace reference, candidate;
static workspace *current;
static trial now;

#define TRIAL "n %zu, spoiled %zd, gaps %zu and %zu at the %s%s"
#define TRIAL_VALUES                                                                    \
    now.n, (ssize_t)now.spoiled, now.in_gap, now.out_gap, now.at_end ? "end" : "start", \
        now.in_place ? ", in place" : ""

static unsigned char *guarded_room(size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    unsigned char *map = mmap(NULL, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(map != MAP_FAILED && mprotect(map + page, size, PROT_READ | PROT_WRITE) == 0);
    return map + page;
}

static unsigned char *place(size_t bytes, size_t gap)
{
    size_t i = current->count++;
    size_t room = i < 2 ? ROOM : (size_t)1 << 20;
    size_t watched = gap + bytes + MARGIN;
    EXPECT(i < MAX_BUFFERS && watched <= room);
    if (current->rooms[i] == NULL)
        current->rooms[i] = guarded_room(room);
    unsigned char *start = current->rooms[i] + (now.at_end ? room - watched : 0);
    current->watched[i].start = memset(start, PREFILL, watched);
    current->watched[i].size = watched;
    return start + (now.at_end ? MARGIN : gap);
}

void *kernel_buffer(size_t count, size_t width)
{
    return place(count * width, now.out_gap * width % LINE);
}

static bool is_prefill(const unsigned char *from, const unsigned char *to)
{
    while (from < to && *from == PREFILL)
        from++;
    return from >= to;
}

static wv_result run_once(const kernel_row *row, workspace *space, const unsigned char *input,
                          rng random)
{
    size_t in_bytes = now.n * row->in_width;
    current = space;
    space->count = 0;
    unsigned char *in = memcpy(place(in_bytes, now.in_gap * row->in_width), input, in_bytes);
    unsigned char *out = now.in_place ? in : kernel_buffer(now.n, row->out_width);
    size_t out_index = space->count - 1;

    kernel_call call = {in, now.n, out, row->context, random};
    if (now.n == 0 && now.at_end) {
        call.in = NULL;
        call.out = NULL;
    }
    wv_result result = row->run(&call);
    EXPECT_MSG(result.count <= now.n, "the count is too high: " TRIAL, TRIAL_VALUES);

    size_t done = result.count * row->out_width;
    size_t kept = now.in_place ? done : 0;
    EXPECT_MSG(memcmp(in + kept, input + kept, in_bytes - kept) == 0, "input changed: " TRIAL,
               TRIAL_VALUES);
    const unsigned char *start = space->watched[out_index].start;
    const unsigned char *end = start + space->watched[out_index].size;
    EXPECT_MSG(is_prefill(start, out) && is_prefill(out + (now.in_place ? in_bytes : done), end),
               "wrote outside out[0..count): " TRIAL, TRIAL_VALUES);
    return result;
}

static void run_trial(const kernel_row *row, rng *r, unsigned char *input, trial t)
{
    now = t;
    row->fill(r, input, t.n, row->context);
    wv_result wanted = {WV_OK, t.n};
    if (t.spoiled != NOWHERE) {
        /* A second bad element, further on, must not hide the first. */
        size_t later = t.spoiled + random_below(r, 32);
        if (later < t.n)
            (void)row->spoil(r, input + later * row->in_width, row->context);
        wanted.status = row->spoil(r, input + t.spoiled * row->in_width, row->context);
        wanted.count = t.spoiled;
    }
    rng random = {random_bits(r)};
    for (size_t b = 0; b < BACKEND_COUNT; b++) {
        if (wv_backend_use(backend_names[b]) != WV_OK)
            continue;
        wv_result got = run_once(row, b == 0 ? &reference : &candidate, input, random);
        EXPECT_MSG(got.status == wanted.status && got.count == wanted.count,
                   "\"%s\" at %zu, not \"%s\": " TRIAL, wv_status_text(got.status), got.count,
                   wv_status_text(wanted.status), TRIAL_VALUES);
        EXPECT_EQ(current->count, reference.count);
        for (size_t i = 0; b != 0 && i < reference.count; i++) {
            size_t size = reference.watched[i].size;
            EXPECT_MSG(candidate.watched[i].size == size &&
                           memcmp(candidate.watched[i].start, reference.watched[i].start, size) ==
                               0,
                       "buffer %zu differs from the scalar one: " TRIAL, i, TRIAL_VALUES);
        }
    }
}

static size_t elements_in_line(size_t width) { return width != 0 ? LINE / width : 8; }

static trial random_trial(const kernel_row *row, rng *r, size_t n, size_t spoiled)
{
    trial t = {.n = n, .spoiled = row->spoil != NULL ? spoiled : NOWHERE};
    t.at_end = random_below(r, 2);
    t.in_gap = random_below(r, elements_in_line(row->in_width));
    t.out_gap = random_below(r, elements_in_line(row->out_width));
    t.in_place = row->in_width == row->out_width && !row->never_in_place && random_below(r, 2);
    return t;
}

static void check_length(const kernel_row *row, rng *r, unsigned char *input, size_t n)
{
    for (int side = 0; side < 2; side++) {
        trial t = {.n = n, .spoiled = NOWHERE, .at_end = side};
        run_trial(row, r, input, t);
        t.in_place = row->in_width == row->out_width && !row->never_in_place;
        if (t.in_place)
            run_trial(row, r, input, t);
    }
    for (int i = 0; i < 4; i++)
        run_trial(row, r, input,
                  random_trial(row, r, n, i < 2 || n == 0 ? NOWHERE : random_below(r, n)));
}

void kernel_check(const kernel_row *row)
{
    static const size_t long_lengths[] = {255, 256, 257, 1023, 1025, 2047, 2048, 2081, 8200, 20011};
    static const size_t swept_lengths[] = {1, 15, 16, 33, 64, SHORT_MAX, 300};
    size_t huge = BYPASS_BYTES / (row->out_width >= 4 ? row->out_width : 8) + 77;
    unsigned char *input = test_memory(row->bypasses ? huge : 20011, row->in_width);
    rng r = {1};

    for (size_t n = 0; n <= SHORT_MAX; n++)
        check_length(row, &r, input, n);
    for (size_t i = 0; i < LENGTH(long_lengths); i++)
        check_length(row, &r, input, long_lengths[i]);

    for (size_t i = 0; i < LENGTH(swept_lengths); i++) {
        size_t n = swept_lengths[i];
        for (size_t at = 0; row->spoil != NULL && at < n; at++)
            run_trial(row, &r, input, random_trial(row, &r, n, at));
        for (size_t gap = 0; gap < LINE; gap++) {
            trial t = random_trial(row, &r, n, NOWHERE);
            t.in_gap = (gap + gap / 8) % elements_in_line(row->in_width);
            t.out_gap = gap % elements_in_line(row->out_width);
            run_trial(row, &r, input, t);
        }
    }
#if defined(__x86_64__) /* only AVX2 hardware bypasses the cache */
    if (row->bypasses && wv_backend_use("avx2") == WV_OK) {
        trial t = {.n = huge, .spoiled = row->spoil != NULL ? huge - 1000 : NOWHERE, .out_gap = 3};
        run_trial(row, &r, input, t);
    }
#endif
}

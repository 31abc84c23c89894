/* One reading of a dataset, as a stream whose parts are decoded on several threads.
 *
 * Each worker takes the next free part, and hands its batches over, one at a time, in that part's
 * slot. The consumer empties the slots in order. There are two for each worker, so at most three
 * batches for each are held. With one worker, the consumer does the work itself. */
#include "native.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#define SIGNAL_CHECK_NS 50000000
#define NS_PER_SECOND 1000000000
#define MESSAGE_MAX 1024

struct slot {
    struct ArrowArray batch; /* released if there is none */
    bool has_ended;          /* no more will come for this part */
    int code;
    struct worker *worker; /* with a code: the one that has its message */
};

struct worker {
    struct reading *reading;
    struct ArrowArrayStream scan;
    pthread_t thread;
    char message[MESSAGE_MAX];
};

struct reading {
    atomic_size_t users;
    struct reading_options options;
    size_t parts, worker_count;

    /* The consumer's own. */
    size_t running; /* workers that have a thread */
    bool has_begun;
    pid_t process;
    int64_t next_check;
    int code; /* which repeats */
    const char *message;

    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t filled, emptied;
    size_t part, next_part; /* the consumer's, and the first that no worker has taken */
    bool is_stopping;
    struct slot *slots;

    struct worker workers[];
};

static struct slot *slot_of(const struct reading *r, size_t part)
{
    return &r->slots[part % (2 * r->worker_count)];
}

static void reading_drop(struct reading *r)
{
    if (atomic_fetch_sub(&r->users, 1) != 1)
        return;
    for (size_t i = 0; i < 2 * r->worker_count; i++)
        release_batch(&r->slots[i].batch);
    for (size_t i = 0; i < r->worker_count; i++)
        r->workers[i].scan.release(&r->workers[i].scan);
    pthread_cond_destroy(&r->filled);
    pthread_cond_destroy(&r->emptied);
    pthread_mutex_destroy(&r->lock);
    free(r->slots);
    free(r);
}

/* ---- Workers ---- */

static int worker_next(struct worker *w, struct ArrowArray *out)
{
    *filesystem_cause = '\0';
    int code = w->scan.get_next(&w->scan, out);
    if (code != 0)
        PyOS_snprintf(w->message, MESSAGE_MAX, "%s%s%s", w->scan.get_last_error(&w->scan),
                      *filesystem_cause != '\0' ? ": " : "", filesystem_cause);
    return code;
}

/* It is called with the lock, and lets that go while it decodes. */
static int worker_do_part(struct worker *w, size_t part)
{
    struct reading *r = w->reading;
    struct slot *slot = slot_of(r, part);
    wv_dataset_seek(&w->scan, part);
    while (!r->is_stopping) {
        struct ArrowArray batch;
        pthread_mutex_unlock(&r->lock);
        int code = worker_next(w, &batch);
        pthread_mutex_lock(&r->lock);
        if (batch.release == NULL) {
            *slot = (struct slot){slot->batch, true, code, w};
            pthread_cond_signal(&r->filled);
            return code;
        }
        while (slot->batch.release != NULL && !r->is_stopping)
            pthread_cond_wait(&r->emptied, &r->lock);
        release_batch(&slot->batch);
        slot->batch = batch;
        pthread_cond_signal(&r->filled);
    }
    return 0;
}

static void *worker_run(void *context)
{
    struct worker *w = context;
    struct reading *r = w->reading;
    pthread_mutex_lock(&r->lock);
    for (int code = 0; code == 0 && !r->is_stopping && r->next_part < r->parts;) {
        if (r->next_part - r->part == 2 * r->worker_count)
            pthread_cond_wait(&r->emptied, &r->lock);
        else
            code = worker_do_part(w, r->next_part++);
    }
    pthread_mutex_unlock(&r->lock);
    reading_drop(r);
    return NULL;
}

/* Signals are left to the program's own threads. If no thread can be had, the consumer works. */
static void reading_begin(struct reading *r)
{
    sigset_t all;
    sigset_t before;
    r->has_begun = true;
    r->process = getpid();
    wv_dataset_seek(&r->workers->scan, 0);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; r->worker_count > 1 && r->running < r->worker_count; r->running++) {
        struct worker *w = &r->workers[r->running];
        atomic_fetch_add(&r->users, 1);
        if (pthread_create(&w->thread, NULL, worker_run, w) != 0) {
            atomic_fetch_sub(&r->users, 1);
            break;
        }
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* ---- The consumer ---- */

static int64_t now(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * NS_PER_SECOND + time.tv_nsec;
}

static void reading_fail(struct reading *r, int code, const char *message)
{
    r->code = code;
    r->message = message;
}

/* Python runs signal handlers only on its main thread. An engine would replace their exception by
 * one of its own, so it is raised once the engine has returned. */
static void reading_check_signals(struct reading *r)
{
    PyGILState_STATE state = PyGILState_LOCKED;
    if (PyThread_get_thread_ident() != r->options.main_thread ||
        now(CLOCK_MONOTONIC) < r->next_check || !reenter(&state))
        return;
    if (!PyErr_Occurred() && PyErr_CheckSignals() < 0) {
        raise_later(take_exception());
        reading_fail(r, ECANCELED, "the scan was interrupted");
    }
    leave_again(state);
    r->next_check = now(CLOCK_MONOTONIC) + SIGNAL_CHECK_NS;
}

/* Each of the next two gives a batch, or moves on to the next part, or does neither for a while. */

static void reading_work(struct reading *r, struct ArrowArray *out)
{
    reading_fail(r, worker_next(r->workers, out), r->workers->message);
    if (out->release == NULL)
        wv_dataset_seek(&r->workers->scan, ++r->part);
}

static void reading_wait(struct reading *r, struct ArrowArray *out)
{
    struct slot *slot = slot_of(r, r->part);
    int64_t end = now(CLOCK_REALTIME) + SIGNAL_CHECK_NS;
    pthread_mutex_lock(&r->lock);
    if (slot->batch.release == NULL && !slot->has_ended)
        pthread_cond_timedwait(
            &r->filled, &r->lock,
            &(struct timespec){(time_t)(end / NS_PER_SECOND), (long)(end % NS_PER_SECOND)});
    *out = slot->batch;
    slot->batch.release = NULL;
    bool has_ended = slot->has_ended && (slot->code == 0 || out->release == NULL);
    if (has_ended) {
        reading_fail(r, slot->code, slot->worker->message);
        slot->has_ended = false;
        r->part++;
    }
    if (has_ended || out->release != NULL)
        pthread_cond_broadcast(&r->emptied);
    pthread_mutex_unlock(&r->lock);
}

static int reading_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    struct reading *r = stream->private_data;
    *out = (struct ArrowArray){0};
    if (!r->has_begun)
        reading_begin(r);
    if (r->running != 0 && r->process != getpid())
        reading_fail(r, EINVAL, "a reading cannot go on after a fork; read the table again");
    /* The workers may need the GIL, which some consumers hold. */
    PyThreadState *thread = r->options.calls_python && has_gil() ? PyEval_SaveThread() : NULL;
    while (r->code == 0 && out->release == NULL && r->part < r->parts) {
        reading_check_signals(r);
        if (r->code == 0)
            (r->running != 0 ? reading_wait : reading_work)(r, out);
    }
    if (thread != NULL)
        PyEval_RestoreThread(thread);
    return r->code;
}

static int reading_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    struct reading *r = stream->private_data;
    return r->workers->scan.get_schema(&r->workers->scan, out);
}

static const char *reading_get_last_error(struct ArrowArrayStream *stream)
{
    const struct reading *r = stream->private_data;
    return r->code != 0 ? r->message : NULL;
}

/* A worker that needs the GIL might never get it while this waits, so those end by themselves. */
static void reading_release(struct ArrowArrayStream *stream)
{
    struct reading *r = stream->private_data;
    stream->release = NULL;
    if (r->running != 0 && r->process != getpid()) /* its threads are not here to let go of it */
        return;
    pthread_mutex_lock(&r->lock);
    r->is_stopping = true;
    pthread_cond_broadcast(&r->emptied);
    pthread_mutex_unlock(&r->lock);
    for (size_t i = 0; i < r->running; i++) {
        if (r->options.calls_python)
            pthread_detach(r->workers[i].thread);
        else
            pthread_join(r->workers[i].thread, NULL);
    }
    reading_drop(r);
}

bool reading_open(const wv_dataset *dataset, struct reading_options options,
                  struct ArrowArrayStream *out)
{
    wv_error error;
    size_t parts = wv_dataset_size_of(dataset).parts;
    size_t count = Py_MAX(Py_MIN(options.threads, parts), 1);
    struct reading *r = calloc(1, sizeof *r + count * sizeof *r->workers);
    struct slot *slots = r != NULL ? calloc(2 * count, sizeof *slots) : NULL;
    if (slots == NULL) {
        free(r);
        return check(WV_ERR_NO_MEMORY, NULL);
    }
    *r = (struct reading){1,
                          options,
                          parts,
                          .next_check = now(CLOCK_MONOTONIC) + SIGNAL_CHECK_NS,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .filled = PTHREAD_COND_INITIALIZER,
                          .emptied = PTHREAD_COND_INITIALIZER,
                          .slots = slots};
    for (; r->worker_count < count; r->worker_count++) {
        r->workers[r->worker_count].reading = r;
        if (!check(wv_dataset_scan(dataset, &error, &r->workers[r->worker_count].scan), &error)) {
            reading_drop(r);
            return false;
        }
    }
    *out = (struct ArrowArrayStream){reading_get_schema, reading_get_next, reading_get_last_error,
                                     reading_release, r};
    return true;
}

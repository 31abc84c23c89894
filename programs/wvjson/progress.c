/* A thread draws the line, so that it also appears during one long step, such as parsing a single
 * large document. The lock of stderr guards all that the threads share. */
#include "progress.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define TICKS_PER_SECOND 5
#define BAR_WIDTH 20

static bool is_running;
static int drawn; /* the width of the line that is showing */
static uint64_t done, total;

void progress_erase(void)
{
    if (drawn > 0)
        fprintf(stderr, "\r%*s\r", drawn, "");
    drawn = 0;
}

static void draw(int seconds)
{
    progress_erase();
    if (total != 0 && done <= total) {
        double part = (double)done / (double)total;
        drawn = fprintf(stderr, "[%-*.*s] %3d%%  ", BAR_WIDTH, (int)(part * BAR_WIDTH),
                        "####################", (int)(part * 100));
    }
    drawn += fprintf(stderr, "%.1f MB read, %d s", (double)done / 1e6, seconds);
    fflush(stderr);
}

static void *keep_drawing(void *unused)
{
    bool goes_on = true;
    for (int ticks = 1; goes_on; ticks++) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / TICKS_PER_SECOND}, NULL);
        pid_t foreground = tcgetpgrp(STDERR_FILENO);
        flockfile(stderr);
        goes_on = is_running;
        /* A job in the background would write over the user's prompt. */
        if (goes_on && ticks >= TICKS_PER_SECOND && (foreground < 0 || foreground == getpgrp()))
            draw(ticks / TICKS_PER_SECOND);
        funlockfile(stderr);
    }
    return unused;
}

void progress_start(void)
{
    pthread_t thread;
    is_running = isatty(STDERR_FILENO);
    if (is_running && pthread_create(&thread, NULL, keep_drawing, NULL) == 0)
        pthread_detach(thread);
}

void progress_stop(void)
{
    flockfile(stderr);
    is_running = false;
    progress_erase();
    fflush(stderr);
    funlockfile(stderr);
}

void progress_expect(uint64_t size)
{
    flockfile(stderr);
    done = 0;
    total = size;
    funlockfile(stderr);
}

void progress_reach(uint64_t offset)
{
    flockfile(stderr);
    done = offset;
    funlockfile(stderr);
}

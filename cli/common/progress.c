#include "cli/common/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    INTERVAL_MS = 100
};

#define ERASE_LINE "\r\033[K"

static int64_t clock_ms(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

struct progress progress_start(void)
{
    const char *terminal = getenv("TERM");
    bool is_wanted = isatty(STDERR_FILENO) && (!terminal || strcmp(terminal, "dumb") != 0);
    return (struct progress){is_wanted, false, clock_ms() + 2 * INTERVAL_MS};
}

void progress_show(struct progress *progress, const char *stage, size_t done, size_t total)
{
    if (!progress->is_wanted || clock_ms() < progress->due_ms)
        return;
    fprintf(stderr, ERASE_LINE "%s: %zu of %zu", stage, done, total);
    fflush(stderr);
    progress->is_showing = true;
    progress->due_ms = clock_ms() + INTERVAL_MS;
}

void progress_erase(struct progress *progress)
{
    if (progress->is_showing) {
        fputs(ERASE_LINE, stderr);
        fflush(stderr);
    }
    progress->is_showing = false;
}

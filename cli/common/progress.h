/* A line on the terminal that tells how far a long run has got. Elsewhere it shows nothing. */
#ifndef CLI_COMMON_PROGRESS_H
#define CLI_COMMON_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct progress {
    bool is_wanted, is_showing;
    int64_t due_ms;
};

struct progress progress_start(void);
void progress_show(struct progress *progress, const char *stage, size_t done, size_t total);

/* Call it before anything else is printed. */
void progress_erase(struct progress *progress);

#endif

/* A place in a configuration file, for a message to point at. */
#ifndef CLI_STACKS_SITE_H
#define CLI_STACKS_SITE_H

#include <stdbool.h>
#include <string.h>

struct site {
    const char *file; /* NULL: the command line, or nowhere */
    unsigned line;    /* from 1, or 0 */
    const char *text; /* or NULL */
};

/* The command line has no places to tell apart, and equals nothing. */
static inline bool site_equals(struct site a, struct site b)
{
    return a.file && b.file && a.line == b.line && strcmp(a.file, b.file) == 0;
}

#endif

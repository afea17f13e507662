/* A place in a configuration file, for a message to point at. */
#ifndef CLI_STACKS_SITE_H
#define CLI_STACKS_SITE_H

struct site {
    const char *file; /* NULL: the command line, or nowhere */
    unsigned line;    /* from 1, or 0 */
    const char *text; /* or NULL */
};

#endif

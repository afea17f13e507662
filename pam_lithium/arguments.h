/* The module's arguments, as pam_lithium(8) describes them. */
#ifndef PAM_LITHIUM_ARGUMENTS_H
#define PAM_LITHIUM_ARGUMENTS_H

#include <security/pam_modules.h>
#include <stdbool.h>
#include <stddef.h>

enum stack {
    STACK_AUTH,
    STACK_ACCOUNT,
    STACK_SESSION
};

enum {
    MAX_POLICIES = 64
};

/* The strings are libpam's. Nothing is allocated, so that `rescue` works without memory. */
struct arguments {
    const char *policies[MAX_POLICIES];
    size_t policy_count;
    const char *cache; /* NULL: none */
    const char *state;
    const char *ask; /* an action, in place of the login; or NULL */
    int unregulated; /* the PAM code for that verdict */
    bool permissive, track, debug, quiet;
    int count;
    const char **words;
};

/* False after logging each argument that is wrong. With a NULL `pam` it logs nothing. */
bool parse_arguments(pam_handle_t *pam, enum stack stack, int count, const char **words,
                     struct arguments *arguments);

bool is_rescued(const struct arguments *arguments, const char *user);

#endif

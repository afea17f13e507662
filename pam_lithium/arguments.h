/* The module's arguments, as pam_lithium(8) describes them. */
#ifndef PAM_LITHIUM_ARGUMENTS_H
#define PAM_LITHIUM_ARGUMENTS_H

#include <security/pam_modules.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    MAX_POLICIES = 64
};

/* The strings are libpam's. Nothing is allocated, so that `rescue` works without memory. */
struct arguments {
    const char *policies[MAX_POLICIES];
    size_t policy_count;
    const char *cache; /* NULL: none */
    int unregulated;   /* the PAM code for that verdict */
    bool permissive, debug, quiet;
    int count;
    const char **words;
};

/* False after logging each argument that is wrong. */
bool parse_arguments(pam_handle_t *pam, int count, const char **words, struct arguments *arguments);

bool is_rescued(const struct arguments *arguments, const char *user);

#endif

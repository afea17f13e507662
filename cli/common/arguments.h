/* A command's flags and operands, and its --help, from one description. */
#ifndef CLI_COMMON_ARGUMENTS_H
#define CLI_COMMON_ARGUMENTS_H

#include "cli/common/circumstances.h"
#include "cli/common/strings.h"

/* A flag of one command. Exactly one of the three places is given. */
struct flag {
    const char *name;       /* without the dashes */
    const char *value_name; /* NULL for a switch */
    const char *help;
    bool *is_set;
    const char **value;
    li_strings *values; /* for one that may be repeated; the command frees it */
};

enum shared_flags {
    TAKES_POLICY = 1 << 0, /* -p; implies TAKES_ZONE */
    TAKES_ZONE = 1 << 1,
    TAKES_JSON = 1 << 2,
    TAKES_CIRCUMSTANCES = 1 << 3, /* implies TAKES_STATE */
    TAKES_STATE = 1 << 4,         /* --state; circumstances.supposed.state is then never NULL */
};

#define ANY_NUMBER SIZE_MAX

struct usage {
    const char *operands; /* as in "OLD NEW" */
    size_t fewest, most;
    const char *about;        /* lines of at most 80 columns, each with its newline */
    unsigned shared;          /* enum shared_flags */
    const struct flag *flags; /* ends with a zeroed one; or NULL */
};

struct arguments {
    const char *command;
    li_strings operands;
    li_strings policies; /* with TAKES_POLICY, the default one unless there is a -p */
    bool json;
    struct circumstances circumstances; /* --zone is here too */
};

/* argv[0] is the command's name. Exits after --help, and after a mistake. */
struct arguments arguments_parse(const struct usage *usage, int argc, char **argv);
void arguments_free(struct arguments *arguments);

#define AUTO_ARGUMENTS __attribute__((cleanup(arguments_free))) struct arguments

/* Reports a mistake on the command line, points at --help, and exits. `command` may be NULL. */
_Noreturn void misuse(const char *command, const char *format, ...) LI_PRINTF(2, 3);

#endif

/*
 * The circumstances of a request, each set by the name and value of its flag. The command line,
 * `expect ... with` and the examples that the analysis replays all state them this way.
 */
#ifndef CLI_COMMON_CIRCUMSTANCES_H
#define CLI_COMMON_CIRCUMSTANCES_H

#include "cli/common/whatif.h"
#include "engine/base/text.h"
#include "engine/values/zone.h"

struct setting {
    const char *name, *value;
};

/*
 * Zeroed, it states nothing: a local request, now, with this machine's accounts and files, and
 * with no grants and no sessions.
 */
struct circumstances {
    struct li_arena arena;
    LI_VECTOR(struct setting) settings; /* as they were given */
    li_strings facts;
    const char *at, *zone_file;
    const char *remote_address, *remote_name, *terminal, *host, *invoker, *share;
    const char *authenticated_by;
    struct suppositions supposed;
};

/* A row makes a flag, its line of --help, and a name after `with`. */
struct circumstance {
    const char *name, *value_name, *help;
    /* Returns NULL, or what is wrong with the value. */
    const char *(*read)(struct circumstances *circumstances, const struct circumstance *row,
                        const char *value);
    size_t field;       /* where `read` puts the value, in struct circumstances, */
    enum supposed kind; /* or what it supposes */
};

/* Ends with a row of NULLs. */
extern const struct circumstance circumstance_table[];

/*
 * Copies `value`, and returns NULL or what is wrong with it. Lists such as `groups` add up when
 * they are set again, and write a comma within a name as "\,".
 */
const char *circumstances_set(struct circumstances *circumstances, const char *name,
                              const char *value);

/* The moment that `at` states, read in `zone`, or else the present. NULL, or what is wrong. */
const char *circumstances_time(const struct circumstances *circumstances, struct li_zone zone,
                               int64_t *moment);

/* Adds " --NAME VALUE" for each setting, quoted for a shell. */
void circumstances_print(struct li_text *out, const struct circumstances *circumstances);

void circumstances_free(struct circumstances *circumstances);

#define AUTO_CIRCUMSTANCES __attribute__((cleanup(circumstances_free))) struct circumstances

#endif

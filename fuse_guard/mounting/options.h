/* The command line, which is also what mount.fuse3 passes on from fstab. */
#ifndef GUARD_MOUNTING_OPTIONS_H
#define GUARD_MOUNTING_OPTIONS_H

#include <stdbool.h>

#include "engine/base/text.h"
#include "engine/base/vector.h"

enum {
    EXIT_TROUBLE = 2
};

struct options {
    const char *source, *mountpoint; /* absolute, without symbolic links */
    bool covers_source;              /* the mount hides the source, as when mounted in place */
    bool foreground;
    bool serves_all; /* run by root */

    LI_VECTOR(const char *) policies; /* absolute */
    const char *share;
    bool policy_alone; /* permissions=policy */
    bool check_io;
    bool allow_unregulated;
    bool permissive;

    const char *audit_file; /* absolute, or NULL */
    bool audit_all;

    bool read_only, no_access_times;
    struct li_text kernel_flags; /* standard options to pass on, each after a comma */
};

/* Constant once parsed. */
extern struct options options;

/* Exits after --help, --version or a mistake. */
void options_parse(int count, char **arguments);

#endif

/* The command line, which is also what mount.fuse3 passes on from fstab. */
#ifndef GUARD_MOUNTING_OPTIONS_H
#define GUARD_MOUNTING_OPTIONS_H

#include <stdbool.h>
#include <sys/types.h>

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

    li_strings policies; /* absolute */
    const char *share;
    bool policy_alone; /* permissions=policy */
    bool check_io;
    bool allow_unregulated;
    bool permissive;
    bool hide;
    const char *state; /* absolute */

    /* What new files get, whatever their maker asks. */
    bool has_file_mode, has_dir_mode;
    mode_t file_mode, dir_mode;
    const char *group_name; /* or NULL */
    gid_t group;

    const char *audit_file; /* absolute, or NULL */
    bool audit_all;

    struct li_text spelling; /* the same for two guards exactly if they were given the same */

    bool read_only, no_access_times;
    struct li_text kernel_flags; /* standard options to pass on, each after a comma */
};

/* Constant once parsed. */
extern struct options options;

/* Exits after --help, --version or a mistake. */
void options_parse(int count, char **arguments);

/* Looks up group=. That can fail by no fault of the command line, so it only returns false. */
bool options_find_group(void);

#endif

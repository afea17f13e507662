/* Puts a plan on disk, a file at a time and each by one rename, so that it can be undone. */
#ifndef CLI_MODE_CHANGE_H
#define CLI_MODE_CHANGE_H

#include "cli/mode/plan.h"

#define PAM_BACKUP "/etc/lithium/pam.d.previous"

struct saved_file {
    const char *path;
    const char *text; /* NULL: there was no such file */
};

/* Zeroed, nothing has changed. */
struct change {
    struct li_arena arena;
    LI_VECTOR(struct saved_file) saved;
    bool needs_backup; /* else a copy that cannot be made is only reported */
    bool is_backed_up;
};

void change_free(struct change *change);

#define AUTO_CHANGE __attribute__((cleanup(change_free))) struct change

/* Waits for any other `lithium mode`. Returns a descriptor to close, or -1 after reporting. */
int lock_pam_files(void);

/* Each returns false after reporting. */
bool change_write(struct change *change, const struct plan *plan);
bool change_undo(struct change *change);

/* Whether the line of common-account is pam-auth-update's to write, before the plan's edits. */
bool is_job_for_profile(const struct wish *wish);

/* Makes the profile for that status the only one of ours that is enabled. */
bool change_profile(struct change *change, enum gating_status status);

#endif

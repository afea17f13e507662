/*
 * What the process may do, and as whom each thread acts on the backing tree.
 * docs/threat-model.md says why each capability is kept.
 */
#ifndef GUARD_MOUNTING_PRIVILEGES_H
#define GUARD_MOUNTING_PRIVILEGES_H

#include <stdbool.h>
#include <sys/types.h>

/* Each gives up for good what its process does not need. Call it before starting a thread. */
int privileges_limit_to_serving(void);
int privileges_limit_to_unmounting(void);

struct actor {
    uid_t uid; /* owns what is made, and is charged for the space */
    gid_t gid;
    bool keeps_set_id; /* else the backing file system clears those bits as for any user */
};

/* These last until the thread's next such call, and cost nothing if nothing changes. */
int privileges_act_as(struct actor actor);
int privileges_set_umask(mode_t mask);

/* Asks the kernel whether a process with these ids and no capabilities has that access to a file.
 */
bool privileges_test_access(struct actor actor, const gid_t *groups, size_t group_count,
                            int descriptor, int mask);

/* Raises CAP_SYS_ADMIN in this thread, and lowers it again. Set-id bits are not kept meanwhile. */
int privileges_administer(bool raised);

#endif

/* The processes that belong to a login session. */
#ifndef CLI_STATE_PROCESSES_H
#define CLI_STATE_PROCESSES_H

#include "engine/system/state/sessions.h"

typedef LI_VECTOR(struct li_process) process_list;

/*
 * A session's family is its leader, and these of the processes that began after it was opened:
 * children of members, those that share a setsid(2) session that a member made, and the user's own
 * that share an audit session that the leader began. A later login's audit session is left out.
 */
struct family {
    const struct li_session *session;
    uid_t user;
    int64_t inherited_audit_session; /* that of the leader's parent, or -1 if it is not known */
    uint32_t audit_session;          /* the leader's, once it has been seen */
    bool owns_audit_session;
    process_list members; /* alive at the last look, and never this process */
};

/* Looks again. Members stay members though their parents die. False, with errno, without /proc. */
bool family_gather(struct family *family);
void family_free(struct family *family);

#define AUTO_FAMILY __attribute__((cleanup(family_free))) struct family

/* Signals that very process, and no other that has its number by now. False with errno. */
bool signal_process(const struct li_process *process, int signal);

bool read_real_uid(pid_t id, uid_t *uid);

#endif

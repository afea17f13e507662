/*
 * The directory of open sessions, which has a file for each. The file's name alone tells whose
 * session it is and whether it is still open, so anyone can count, though only root reads the rest.
 *
 * A session's leader is the process that opened it. The session is open while that process lives.
 */
#ifndef LI_SYSTEM_STATE_SESSIONS_H
#define LI_SYSTEM_STATE_SESSIONS_H

#include "engine/base/vector.h"
#include "engine/system/state/process.h"
#include "engine/system/state/records.h"

#define LI_SESSIONS_DIRECTORY "sessions"
#define LI_SESSION_FORMAT "lithium-session"

enum {
    LI_SESSION_NAME_BYTES = 128
};

struct li_session {
    char name[LI_SESSION_NAME_BYTES]; /* of its file */
    pid_t leader;
    int64_t leader_started; /* as in struct li_process */
    int64_t opened;         /* nanoseconds since the boot, which setting the clock does not move */
};

typedef LI_VECTOR(struct li_session) li_session_list;

/* A session that the calling process opens for `user` at this moment. False without /proc. */
bool li_session_begin(const char *user, struct li_session *session);

enum li_sweeping {
    LI_ONLY_READ,
    LI_SWEEP /* also remove the files, of those looked at, whose sessions are over */
};

/*
 * Adds the open sessions of `user`, or with NULL everyone's, in no order. The caller frees the
 * list. LI_ABSENT means that there is no directory. With LI_LOOKUP_FAILED it adds to `problem`.
 */
enum li_lookup li_sessions_list(const char *directory, const char *user, enum li_sweeping sweeping,
                                li_session_list *sessions, struct li_text *problem);

/* Counts the open sessions of `user`, other than `own`, which may be NULL. */
enum li_lookup li_sessions_count(const char *directory, const char *user,
                                 const struct li_session *own, uint32_t *count,
                                 struct li_text *problem);

/* Reads a file's name, which tells of which `boot` it is too. False if it is no session's. */
bool li_session_of_name(const char *name, struct li_session *session,
                        char boot[static LI_BOOT_ID_LENGTH + 1]);

#endif

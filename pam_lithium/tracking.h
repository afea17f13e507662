/*
 * Keeps the record of a session, for the argument `track`.
 *
 * Where the policy counts the user's sessions, the login first takes its place, as an empty record,
 * and then counts the others. Of two logins at least one thus sees the other, and no limit is ever
 * exceeded. A user's logins also take turns at this, so that they do not all refuse each other.
 */
#ifndef PAM_LITHIUM_TRACKING_H
#define PAM_LITHIUM_TRACKING_H

#include "engine/system/state/sessions.h"
#include "pam_lithium/arguments.h"

struct tracking {
    pam_handle_t *pam;
    const struct arguments *arguments;
    struct li_session session;
    int directory, turn;
    int file; /* the record, while it is only a place and may be given up */
    struct li_text problem;
};

struct tracking tracking_new(pam_handle_t *pam, const struct arguments *arguments);
void tracking_free(struct tracking *tracking);

/* Waits for the user's turn, and takes a place. If that fails, so will tracking_record. */
void tracking_reserve(struct tracking *tracking, const struct li_user *user);

/* The session of this PAM transaction, whether reserved or recorded by any line. Or NULL. */
const struct li_session *tracked_session(const struct tracking *tracking);

/* False, with the reason in `tracking->problem`. */
bool tracking_record(struct tracking *tracking, const struct li_request *request);

/* Gives up the turn, and the place unless it was recorded. */
void tracking_finish(struct tracking *tracking);

/* Removes the record of this transaction, if it has one. */
void tracking_close(pam_handle_t *pam);

#endif

/* The open sessions, each with the verdict that its login would get now. */
#ifndef CLI_STATE_ROLL_H
#define CLI_STATE_ROLL_H

#include "cli/common/json.h"
#include "cli/state/authority.h"
#include "cli/state/session_record.h"

struct judged_session {
    struct session_record record; /* one that could not be read has no subject */
    uid_t uid;
    struct li_decision decision;
    const char *exemption; /* why it stays though it is not permitted, or NULL */
    bool must_end;
};

/* Set the first three, and zero the rest. */
struct roll {
    const char *directory, *zone_file;
    const li_strings *policies; /* if it is empty, each session is judged by its service's */

    LI_VECTOR(struct judged_session) sessions; /* oldest first */
    struct li_arena arena;
    LI_VECTOR(struct loaded_policy) loaded; /* kept from one call to the next */
};

/* Replaces the sessions with those that are open now. False after reporting. */
bool roll_call(struct roll *roll, enum li_sweeping sweeping);
void roll_free(struct roll *roll);

#define AUTO_ROLL __attribute__((cleanup(roll_free))) struct roll

json_t *json_session(const struct judged_session *judged, struct li_zone zone);

#endif

/* What the module recorded of one session. */
#ifndef CLI_STATE_SESSION_RECORD_H
#define CLI_STATE_SESSION_RECORD_H

#include "cli/common/strings.h"
#include "engine/system/state/sessions.h"

/* The strings and the list are in the arena that it was read with. */
struct session_record {
    struct li_session session;
    struct li_request request; /* the login, with its origin */
    int64_t since;
    int64_t inherited_audit_session; /* or -1 */
    li_strings arguments;            /* of the module's line */
};

/*
 * Fills in all but `record->session`, which names the file. LI_ABSENT for a session that has just
 * closed, or is still being decided. With LI_LOOKUP_FAILED it adds to `problem`.
 */
enum li_lookup session_record_read(const char *directory, struct li_arena *arena,
                                   struct session_record *record, struct li_text *problem);

/* The same for a file that is open. */
bool session_record_parse(struct li_records *records, struct li_arena *arena,
                          struct session_record *record);

#endif

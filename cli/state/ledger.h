/*
 * Changes a store of grants, wholly or not at all.
 *
 * A change is first added to the history. Then a new file of grants, which states the history's new
 * length, is renamed into place. That rename is the commit: history beyond the stated length was
 * left by a writer that died, and nobody reads it.
 */
#ifndef CLI_STATE_LEDGER_H
#define CLI_STATE_LEDGER_H

#include "cli/command.h"
#include "engine/system/state/grants.h"
#include "engine/values/zone.h"

enum {
    MOST_REASON_BYTES = 1000
};

/* Each logs the change with times in `zone`, or reports why it was not made. */

enum status ledger_grant(const char *directory, struct li_zone zone,
                         const struct li_held_grant *held, const char *reason);

/*
 * Ends all of the user's grants of that role, in the name of the `granter`. STATUS_NO if there is
 * none, or one that outlasts `end`, which is as far as the revoker's right was checked.
 */
enum status ledger_revoke(const char *directory, struct li_zone zone,
                          const struct li_held_grant *target, const char *reason);

#endif

/*
 * Changes the policy so that the revisions stay true, wherever it is cut short. First, whatever has
 * no copy gets one. The new policy is then noted and copied as .NAME.revision-next, put in force,
 * and only then given its serial. Each function needs the lock, and returns false after reporting.
 */
#ifndef CLI_APPLY_KEEPING_H
#define CLI_APPLY_KEEPING_H

#include "cli/apply/revisions.h"

/* All that comes before the staged copy, which has these parts, goes in force. */
bool prepare_revision(struct revisions *revisions, const struct parts *staged_parts,
                      enum revision_kind kind);

/* What comes after. The policy is in force whatever happens here, and the next apply catches up. */
void finish_revision(struct revisions *revisions);

/* Notes that the caller has applied what is in force already, unless somebody else had. */
void adopt_policy(struct revisions *revisions, const struct parts *staged_parts);

/* Gives the policy a copy, if it has none, so that a later hand edit can be undone. */
bool keep_policy_in_force(struct revisions *revisions);

/* A rollback for a full disk: the policy and the revision's copy change places. */
bool exchange_with_revision(struct revisions *revisions, const struct revision *revision);

#endif

/* The copy of a policy that is about to be installed. */
#ifndef CLI_APPLY_STAGING_H
#define CLI_APPLY_STAGING_H

#include "cli/apply/destination.h"
#include "cli/apply/parts.h"

/*
 * Copies the policy that `entries` name, with what it reaches by relative paths, to the
 * destination's staged. Then it loads the copy as the PAM module would, proves it to be made of the
 * `checked` texts, and gives its parts as `staged_parts`. Files in the destination that are none of
 * the `installed` policy's are kept. False after reporting.
 */
bool stage_policy(const struct destination *destination, const li_strings *entries,
                  struct parts *checked, const struct parts *installed, struct parts *staged_parts);

/* The same for an earlier policy, which lies at `top` and is to keep its layout. */
bool stage_again(const struct destination *destination, const char *top, struct parts *checked,
                 const struct parts *installed, struct parts *staged_parts);

#endif

/* A dry run's staging: the real thing, but in a temporary folder that stands for the root. */
#ifndef CLI_APPLY_REHEARSAL_H
#define CLI_APPLY_REHEARSAL_H

#include "cli/apply/staging.h"

/* As stage_policy, but it needs no lock and leaves nothing. The parts are as they would be. */
bool rehearse_staging(const struct destination *destination, const li_strings *entries,
                      struct parts *checked, const struct parts *installed,
                      struct parts *staged_parts);

#endif

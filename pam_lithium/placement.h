/*
 * Whether this module is the first to run in a service's session stack. libpam does not say, so it
 * is read from /etc/pam.d. The line counts only if it is `required` or `requisite`, and has nothing
 * above it but comments and lines of other types. In any doubt the answer is no.
 */
#ifndef PAM_LITHIUM_PLACEMENT_H
#define PAM_LITHIUM_PLACEMENT_H

#include "pam_lithium/arguments.h"

/* That line has exactly these arguments. */
bool is_first_session_line(const char *service, const struct arguments *arguments);

/* That line will refuse whatever a line with these arguments would, knowing the same. */
bool first_session_line_agrees(const char *service, const struct arguments *arguments);

#endif

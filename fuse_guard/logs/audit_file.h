/* The file of audit records. One thread uses it at a time. */
#ifndef GUARD_LOGS_AUDIT_FILE_H
#define GUARD_LOGS_AUDIT_FILE_H

#include <stdbool.h>

/* Call it before mounting: the file's directory is held, so the mount never stands in its way. */
int audit_file_open(void);

/* Starts a new file if the present one was renamed or removed. On failure it keeps the old one. */
int audit_file_follow_rotation(bool *is_new);

/* Whether the file or its directory belongs to another user, or is open to all. */
bool audit_file_is_exposed(void);

int audit_file_append(const char *line);

#endif

/* Turns the lines of sshd_config that say who may log in into a policy. */
#ifndef CLI_IMPORT_SSHD_SSHD_H
#define CLI_IMPORT_SSHD_SSHD_H

#include "cli/import/import.h"

/* Without `path` it reads the machine's file. Without `service` it goes by PAMServiceName. */
enum import_result import_sshd(const char *path, const char *service,
                               const struct import_machine *machine,
                               const struct li_reporter *reporter, struct li_text *policy);

#endif

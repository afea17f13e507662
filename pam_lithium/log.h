/* The module's syslog lines: a few words, then NAME=VALUE fields that no value can break out of. */
#ifndef PAM_LITHIUM_LOG_H
#define PAM_LITHIUM_LOG_H

#include <security/pam_modules.h>

#include "engine/lithium.h"

struct judgement;

/* The user is named only if the request has a subject. */
void log_decision(pam_handle_t *pam, int priority, const char *outcome,
                  const struct li_request *request, const struct judgement *judgement);
void log_bad_argument(pam_handle_t *pam, const char *argument, const char *problem);
void log_detail(pam_handle_t *pam, const char *name, const char *value);

#endif

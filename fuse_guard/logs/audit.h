/* Decisions as lines of JSON. lithium-guard(8) lists the fields. */
#ifndef GUARD_LOGS_AUDIT_H
#define GUARD_LOGS_AUDIT_H

#include "engine/lithium.h"

struct audit_event {
    uid_t uid;
    pid_t pid;
    enum li_action action;
    const char *path;
    const char *gained_at;   /* the new name that would have allowed it, or NULL */
    const char *restriction; /* why the guard itself refused, or NULL */
    bool creating;           /* the file was judged as being made */
    const struct li_decision *decision;
    bool is_refusal, is_allowed; /* both, where `permissive` lets it through */
};

/* Call it before mounting and before starting a thread. */
void audit_start(void);

void audit(const struct audit_event *event);

#endif

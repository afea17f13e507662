/* What /proc tells of a process. Its id and the moment of its start name it within one boot. */
#ifndef LI_SYSTEM_STATE_PROCESS_H
#define LI_SYSTEM_STATE_PROCESS_H

#include "engine/lithium.h"

enum {
    LI_BOOT_ID_LENGTH = 36
};

/* Of a login uid or an audit session: the kernel's way to say that there is none. */
#define LI_NO_AUDIT_ID UINT32_MAX

struct li_process {
    pid_t id, parent;
    pid_t sid;       /* as setsid(2) means it */
    dev_t terminal;  /* that controls it, or 0 */
    int64_t started; /* in clock ticks since the boot */
};

/* LI_ABSENT for one that has exited, even if it is yet to be reaped. */
enum li_lookup li_process_read(pid_t id, struct li_process *process);

/* Reads as much of /proc/ID/NAME as fits before a terminator. Returns its length, or -1. */
ssize_t li_process_file(pid_t id, const char *name, char *bytes, size_t size);

/* `name` is "loginuid" or "sessionid". On a kernel without auditing, it is LI_NO_AUDIT_ID. */
bool li_process_audit_id(pid_t id, const char *name, uint32_t *audit_id);

bool li_boot_id(char id[static LI_BOOT_ID_LENGTH + 1]);

#endif

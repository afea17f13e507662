/* Reads /proc. */
#include "engine/system/state/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/system/descriptor.h"

/* Fields of /proc/ID/stat, numbered as in proc(5). */
enum {
    STATE = 3,
    PARENT = 4,
    SID = 6,
    TERMINAL = 7,
    THREADS = 20,
    STARTED = 22,
    STAT_BYTES = 1024
};

static ssize_t read_small_file(const char *path, char *bytes, size_t size)
{
    LI_AUTO_CLOSE file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = file < 0 ? -1 : li_read_fully(file, bytes, size - 1);
    bytes[length < 0 ? 0 : length] = '\0';
    return length;
}

ssize_t li_process_file(pid_t id, const char *name, char *bytes, size_t size)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", id, name);
    return read_small_file(path, bytes, size);
}

enum li_lookup li_process_read(pid_t id, struct li_process *process)
{
    char line[STAT_BYTES];
    /* /proc may be missing, or hide other users' processes, so only the kernel can say "gone". */
    if (li_process_file(id, "stat", line, sizeof line) <= 0)
        return kill(id, 0) != 0 && errno == ESRCH ? LI_ABSENT : LI_LOOKUP_FAILED;

    /* The program's name comes before the state, and may hold spaces and parentheses. */
    char *next = strrchr(line, ')');
    if (!next || strlen(next) < strlen(") Z"))
        return LI_LOOKUP_FAILED;
    bool is_dead = next[2] == 'Z' || next[2] == 'X';
    next += strlen(") Z");
    long long fields[STARTED + 1];
    for (int i = STATE + 1; i <= STARTED; i++) {
        if (*next != ' ')
            return LI_LOOKUP_FAILED;
        fields[i] = strtoll(next, &next, 10);
    }
    *process = (struct li_process){id, (pid_t)fields[PARENT], (pid_t)fields[SID],
                                   (uint32_t)fields[TERMINAL], fields[STARTED]};
    /* The state is the first thread's, which the others can outlive. */
    return is_dead && fields[THREADS] <= 1 ? LI_ABSENT : LI_FOUND;
}

bool li_process_audit_id(pid_t id, const char *name, uint32_t *audit_id)
{
    char digits[sizeof "4294967295"];
    bool was_read = li_process_file(id, name, digits, sizeof digits) > 0;
    *audit_id = was_read ? (uint32_t)strtoul(digits, NULL, 10) : LI_NO_AUDIT_ID;
    return was_read || errno == ENOENT;
}

bool li_boot_id(char id[static LI_BOOT_ID_LENGTH + 1])
{
    return read_small_file("/proc/sys/kernel/random/boot_id", id, LI_BOOT_ID_LENGTH + 1) ==
           LI_BOOT_ID_LENGTH;
}

/* Finds a session's processes in /proc. */
#include "cli/state/processes.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "cli/common/map.h"
#include "engine/system/descriptor.h"

enum {
    STATUS_BYTES = 1024,
    NS_PER_SECOND = 1000000000
};

struct candidate {
    struct li_process process;
    uint32_t audit_session;
    bool is_member;
};

typedef LI_VECTOR(struct candidate) candidate_list;

bool read_real_uid(pid_t id, uid_t *uid)
{
    static const char label[] = "\nUid:";
    char status[STATUS_BYTES];
    li_process_file(id, "status", status, sizeof status);
    const char *line = strstr(status, label);
    if (line)
        *uid = (uid_t)strtoul(line + strlen(label), NULL, 10);
    return line;
}

static bool list_candidates(candidate_list *candidates)
{
    DIR *proc = opendir("/proc");
    if (!proc)
        return false;
    for (const struct dirent *entry; (entry = readdir(proc));) {
        int64_t id = 0;
        struct candidate candidate = {0};
        if (li_field_number(entry->d_name, &id) && id != 1 &&
            li_process_read((pid_t)id, &candidate.process) == LI_FOUND &&
            li_process_audit_id((pid_t)id, "sessionid", &candidate.audit_session))
            ADD(candidates, candidate);
    }
    closedir(proc);
    return true;
}

static bool is_leader(const struct family *family, const struct li_process *process)
{
    return process->id == family->session->leader &&
           process->started == family->session->leader_started;
}

/* It is the leader's own if its parent had another, and no older process has it. */
static void learn_audit_session(struct family *family, const struct candidate *leader,
                                const candidate_list *candidates)
{
    family->audit_session = leader->audit_session;
    family->owns_audit_session = leader->audit_session != LI_NO_AUDIT_ID &&
                                 family->inherited_audit_session >= 0 &&
                                 family->inherited_audit_session != leader->audit_session;
    for (size_t i = 0; i < candidates->count; i++)
        if (candidates->items[i].audit_session == leader->audit_session &&
            candidates->items[i].process.started < leader->process.started)
            family->owns_audit_session = false;
}

/* Root's are passed over, since they may be daemons that the user restarted. */
static bool was_left_behind(const struct family *family, const struct candidate *candidate)
{
    uid_t uid = 0;
    return family->owns_audit_session && candidate->audit_session == family->audit_session &&
           read_real_uid(candidate->process.id, &uid) && uid && uid == family->user;
}

/* Such as one of an sshd that was restarted from the session. A user's own process is never one. */
static bool leads_another_login(const struct family *family, const struct candidate *candidate)
{
    uid_t uid = 0;
    return candidate->audit_session != family->audit_session &&
           read_real_uid(candidate->process.id, &uid) && !uid;
}

struct gathering {
    struct map known; /* the last look's members, by id and start */
    struct map ids, sids;
    int64_t opened; /* in clock ticks */
};

static uint64_t process_key(const struct li_process *process)
{
    return pair_key((uint32_t)process->id, (uint32_t)process->started);
}

static bool belongs(const struct family *family, const struct gathering *gathering,
                    const struct candidate *candidate)
{
    const struct li_process *process = &candidate->process;
    if (is_leader(family, process) || map_has(&gathering->known, process_key(process)))
        return true;
    return process->started >= gathering->opened &&
           (map_has(&gathering->ids, (uint64_t)process->parent) ||
            map_has(&gathering->sids, (uint64_t)process->sid) ||
            was_left_behind(family, candidate)) &&
           !leads_another_login(family, candidate);
}

/* Whether any joined. */
static bool admit_more(struct family *family, struct gathering *gathering,
                       const candidate_list *candidates)
{
    bool has_grown = false;
    for (size_t i = 0; i < candidates->count; i++) {
        struct candidate *candidate = &candidates->items[i];
        const struct li_process *process = &candidate->process;
        if (candidate->is_member || !belongs(family, gathering, candidate))
            continue;
        candidate->is_member = has_grown = true;
        map_visit(&gathering->ids, (uint64_t)process->id);
        if (process->sid == process->id)
            map_visit(&gathering->sids, (uint64_t)process->sid);
        if (process->id != getpid())
            ADD(&family->members, *process);
    }
    return has_grown;
}

bool family_gather(struct family *family)
{
    candidate_list candidates = {0};
    if (!list_candidates(&candidates))
        return false;
    struct gathering gathering = {.opened = family->session->opened /
                                            (NS_PER_SECOND / sysconf(_SC_CLK_TCK))};
    for (size_t i = 0; i < family->members.count; i++)
        map_visit(&gathering.known, process_key(&family->members.items[i]));
    for (size_t i = 0; i < candidates.count; i++)
        if (is_leader(family, &candidates.items[i].process))
            learn_audit_session(family, &candidates.items[i], &candidates);

    family->members.count = 0;
    while (admit_more(family, &gathering, &candidates))
        continue;
    map_free(&gathering.known);
    map_free(&gathering.ids);
    map_free(&gathering.sids);
    LI_VECTOR_FREE(&candidates);
    return true;
}

void family_free(struct family *family)
{
    LI_VECTOR_FREE(&family->members);
}

/* The descriptor holds on to whichever process has the number, which is then told by its start. */
bool signal_process(const struct li_process *process, int signal)
{
    LI_AUTO_CLOSE handle = (int)syscall(SYS_pidfd_open, process->id, 0);
    struct li_process holder;
    if (handle < 0)
        return errno == ESRCH;
    if (li_process_read(process->id, &holder) != LI_FOUND || holder.started != process->started)
        return true;
    return syscall(SYS_pidfd_send_signal, handle, signal, NULL, 0) == 0 || errno == ESRCH;
}

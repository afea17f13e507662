/*
 * SUDO_USER can be forged or unset, so the kernel is asked first, for the real uid with which each
 * process above this one was started. The variables count only where it knows of nobody but root,
 * so they can take rights away and never add any.
 *
 * A process can leave its ancestors behind, but not the audit login uid. That one a user may set
 * where no login did. So neither outranks the other, and if they differ there is no answer.
 */
#include "cli/state/caller.h"

#include <elf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/strings.h"
#include "cli/state/processes.h"
#include "engine/system/state/records.h"

enum {
    VECTOR_WORDS = 256,
    MOST_ATTEMPTS = 100
};

struct ancestry {
    uid_t outermost; /* of the users other than root, or 0 */
    bool ends_in_su; /* a password began a new identity, so what lies above does not count */
};

/* sudo changes its real uid to root's, but the kernel keeps the one that it was started with. */
static bool read_starter(pid_t id, uid_t *starter)
{
    if (!read_real_uid(id, starter))
        return false;
    unsigned long vector[VECTOR_WORDS] = {0};
    /* In a container, root may lack the right to read this. */
    if (li_process_file(id, "auxv", (char *)vector, sizeof vector) < 0)
        return errno == EACCES || errno == EPERM || errno == ESRCH;
    for (size_t i = 0; i < VECTOR_WORDS && !*starter; i += 2)
        if (vector[i] == AT_UID)
            *starter = (uid_t)vector[i + 1];
    return true;
}

static bool is_su(pid_t id)
{
    char path[64];
    struct stat program, su;
    snprintf(path, sizeof path, "/proc/%d/exe", id);
    return stat(path, &program) == 0 && stat("/bin/su", &su) == 0 && su.st_mode & S_ISUID &&
           program.st_dev == su.st_dev && program.st_ino == su.st_ino;
}

/* False if a process could not be read, as when it has just exited. */
static bool trace_ancestry(struct ancestry *ancestry)
{
    *ancestry = (struct ancestry){0};
    int64_t child_started = INT64_MAX;
    struct li_process process;
    for (pid_t id = getppid(); id > 0 && !ancestry->ends_in_su; id = process.parent) {
        uid_t starter = 0;
        bool is_known = read_starter(id, &starter);
        ancestry->ends_in_su = starter && is_su(id);
        /* Read last: one that is younger than its child has taken over the parent's number. */
        if (!is_known || li_process_read(id, &process) != LI_FOUND ||
            process.started > child_started)
            return false;
        child_started = process.started;
        if (starter && !ancestry->ends_in_su)
            ancestry->outermost = starter;
    }
    return true;
}

/* `login` is 0 where it says nothing of a user other than root. */
static bool ask_kernel(uid_t *caller, uint32_t *login)
{
    struct ancestry ancestry;
    for (int attempts = 1; !trace_ancestry(&ancestry); attempts++)
        if (attempts == MOST_ATTEMPTS)
            return false;
    *caller = ancestry.outermost;
    bool is_known = li_process_audit_id(getpid(), "loginuid", login);
    if (ancestry.ends_in_su || *login == LI_NO_AUDIT_ID)
        *login = 0;
    return is_known;
}

static bool ask_variables(uid_t *caller)
{
    const char *number = getenv("SUDO_UID"), *name = getenv("SUDO_USER");
    int64_t uid = 0;
    if (number && (!li_field_number(number, &uid) || uid >= UINT32_MAX))
        return false;
    *caller = (uid_t)uid;
    if (*caller || !name)
        return true;
    AUTO_ARENA arena = {0};
    struct li_user user = {0};
    enum li_lookup found =
        li_nss_provider.user_by_name(li_nss_provider.context, name, &arena, &user);
    *caller = user.uid;
    return found == LI_FOUND;
}

bool find_caller(uid_t *caller)
{
    static const char unknown[] = "cannot tell who is running this command";
    uint32_t login = 0;
    if (!ask_kernel(caller, &login)) {
        complain("%s: /proc cannot be read", unknown);
    } else if (!*caller && !ask_variables(caller)) {
        complain("%s: SUDO_UID or SUDO_USER names no account", unknown);
    } else if (*caller && login && *caller != login) {
        complain("%s: uid %u logged in, but uid %u became root", unknown, login, *caller);
    } else {
        *caller = *caller ? *caller : login;
        return true;
    }
    return false;
}

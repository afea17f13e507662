/* Writes to a session's terminals, and signals its processes. */
#include "cli/state/ending.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>

#include "cli/common/map.h"
#include "cli/state/logind.h"
#include "cli/state/processes.h"
#include "engine/base/escape.h"
#include "engine/system/descriptor.h"
#include "engine/system/machine.h"

enum {
    PAUSE_NS = 20000000,
    COURTESY_MS = 2000, /* for a process to leave by itself */
    PATIENCE_MS = 10000 /* for killed ones to be gone */
};

static struct family family_of(const struct session_record *record, uid_t user)
{
    return (struct family){&record->session, user,
                           .inherited_audit_session = record->inherited_audit_session};
}

/*
 * The path is made from the device's number, since a user chooses what their descriptors lead to.
 * With `owner`, anyone else's terminal is passed over.
 */
static void write_to_terminal(dev_t device, const uid_t *owner, const struct li_text *text)
{
    char path[64];
    struct stat status;
    if (major(device) == UNIX98_PTY_SLAVE_MAJOR)
        snprintf(path, sizeof path, "/dev/pts/%u", minor(device));
    else
        snprintf(path, sizeof path, "/dev/char/%u:%u", major(device), minor(device));
    if (stat(path, &status) != 0 && major(device) == TTY_MAJOR)
        snprintf(path, sizeof path, "/dev/tty%u", minor(device));
    if (stat(path, &status) != 0 || !S_ISCHR(status.st_mode) || status.st_rdev != device ||
        (owner && status.st_uid != *owner))
        return;
    LI_AUTO_CLOSE terminal = open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (terminal >= 0)
        li_write_fully(terminal, need_string(text), text->count);
}

void tell_session(const struct session_record *record, uid_t user, const char *message)
{
    LI_AUTO_TEXT text = {0};
    li_text_add(&text, "\r\n\alithium: ");
    li_text_escape(&text, message, strlen(message), li_safe_to_show);
    li_text_add(&text, "\r\n");

    AUTO_FAMILY family = family_of(record, user);
    AUTO_MAP told = {0};
    family_gather(&family);
    for (size_t i = 0; i < family.members.count; i++) {
        const struct li_process *member = &family.members.items[i];
        if (member->id == record->session.leader && member->terminal &&
            map_visit(&told, member->terminal))
            write_to_terminal(member->terminal, NULL, &text);
    }
    /* A container numbers its terminals afresh, so here that number may be a stranger's. */
    for (size_t i = 0; i < family.members.count; i++) {
        dev_t terminal = family.members.items[i].terminal;
        if (terminal && map_visit(&told, terminal))
            write_to_terminal(terminal, &user, &text);
    }
}

enum whom {
    FOLLOWERS, /* all but the leader */
    EVERYONE
};

static bool is_among(const struct family *family, size_t member, enum whom whom)
{
    return whom == EVERYONE || family->members.items[member].id != family->session->leader;
}

static bool has_any(const struct family *family, enum whom whom)
{
    for (size_t i = 0; i < family->members.count; i++)
        if (is_among(family, i, whom))
            return true;
    return false;
}

/* False, with errno, if one could not be signalled. The others still are. */
static bool signal_all(const struct family *family, enum whom whom, int signal)
{
    int error = 0;
    for (size_t i = 0; i < family->members.count; i++)
        if (is_among(family, i, whom) && !signal_process(&family->members.items[i], signal))
            error = errno;
    errno = error;
    return !error;
}

static bool look_again(struct family *family)
{
    nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
    return family_gather(family);
}

static bool ask_to_leave(struct family *family, enum whom whom)
{
    int64_t deadline = li_steady_clock() + COURTESY_MS;
    bool is_well = signal_all(family, whom, SIGHUP) && signal_all(family, whom, SIGTERM) &&
                   signal_all(family, whom, SIGCONT);
    while (is_well && has_any(family, EVERYONE) && li_steady_clock() < deadline)
        is_well = look_again(family);
    return is_well;
}

/* They are stopped first, so that a child born meanwhile is still found under its parent. */
static bool kill_all(struct family *family, enum whom whom)
{
    int64_t deadline = li_steady_clock() + PATIENCE_MS;
    bool is_well = true;
    while (is_well && has_any(family, whom) && li_steady_clock() < deadline)
        is_well = signal_all(family, whom, SIGSTOP) && family_gather(family) &&
                  signal_all(family, whom, SIGKILL) && look_again(family);
    return is_well;
}

/* The leader goes last, so that it can close the PAM session as after any logout. */
const char *end_session(const struct session_record *record, uid_t user)
{
    AUTO_FAMILY family = family_of(record, user);
    if (record->session.leader == 1)
        return "it was opened by the first process, whose end would be the machine's";
    if (!family_gather(&family))
        return strerror(errno);
    if (has_any(&family, EVERYONE))
        logind_terminate(record->session.leader);
    if (!ask_to_leave(&family, FOLLOWERS) || !kill_all(&family, FOLLOWERS) ||
        !ask_to_leave(&family, EVERYONE) || !kill_all(&family, EVERYONE))
        return strerror(errno);
    return has_any(&family, EVERYONE) ? "some of its processes do not die" : NULL;
}

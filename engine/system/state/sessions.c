/* Names, lists and counts the files of sessions. A name is USER.BOOT.LEADER.STARTED.OPENED. */
#include "engine/system/state/sessions.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "engine/base/hash.h"
#include "engine/system/descriptor.h"

enum {
    USER_DIGITS = 16,
    NAME_PARTS = 5,
    NS_PER_SECOND = 1000000000
};

/* A hash, since a user's name may be too long for a file's, or hold a slash. */
static void print_user(char digits[static USER_DIGITS + 1], const char *user)
{
    snprintf(digits, USER_DIGITS + 1, "%016" PRIx64, li_hash(user, strlen(user), 0));
}

bool li_session_begin(const char *user, struct li_session *session)
{
    char digits[USER_DIGITS + 1], boot[LI_BOOT_ID_LENGTH + 1];
    struct li_process self;
    struct timespec now;
    if (!li_boot_id(boot) || li_process_read(getpid(), &self) != LI_FOUND ||
        clock_gettime(CLOCK_BOOTTIME, &now) != 0)
        return false;
    *session = (struct li_session){.leader = self.id,
                                   .leader_started = self.started,
                                   .opened = (int64_t)now.tv_sec * NS_PER_SECOND + now.tv_nsec};
    print_user(digits, user);
    snprintf(session->name, sizeof session->name, "%s.%s.%d.%" PRId64 ".%" PRId64, digits, boot,
             self.id, self.started, session->opened);
    return true;
}

bool li_session_of_name(const char *name, struct li_session *session,
                        char boot[static LI_BOOT_ID_LENGTH + 1])
{
    char copy[LI_SESSION_NAME_BYTES];
    size_t size = strlen(name) + 1;
    if (size > sizeof copy)
        return false;
    memcpy(session->name, name, size);
    char *rest = memcpy(copy, name, size);
    const char *parts[NAME_PARTS];
    for (size_t i = 0; i < NAME_PARTS; i++)
        if (!(parts[i] = strsep(&rest, ".")))
            return false;

    int64_t leader = 0;
    if (rest || strlen(parts[0]) != USER_DIGITS || strlen(parts[1]) != LI_BOOT_ID_LENGTH ||
        !li_field_number(parts[2], &leader) || leader < 1 || leader > INT32_MAX)
        return false;
    memcpy(boot, parts[1], LI_BOOT_ID_LENGTH + 1);
    session->leader = (pid_t)leader;
    return li_field_number(parts[3], &session->leader_started) &&
           li_field_number(parts[4], &session->opened);
}

/* A leader that cannot be seen, as under hidepid, is taken to live: no limit is then exceeded. */
static bool leader_lives(const struct li_session *session)
{
    struct li_process leader;
    enum li_lookup found = li_process_read(session->leader, &leader);
    return found == LI_FOUND ? leader.started == session->leader_started : found != LI_ABSENT;
}

/* Returns NULL, or what went wrong. */
static const char *gather(DIR *stream, const char *user, enum li_sweeping sweeping,
                          li_session_list *sessions)
{
    char prefix[USER_DIGITS + 1] = "", this_boot[LI_BOOT_ID_LENGTH + 1];
    if (!li_boot_id(this_boot))
        return "/proc does not give the boot id";
    if (user)
        print_user(prefix, user);

    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(stream);
        if (!entry)
            return errno ? li_error_text(errno) : NULL;
        struct li_session session;
        char boot[LI_BOOT_ID_LENGTH + 1];
        if (!li_session_of_name(entry->d_name, &session, boot))
            continue;
        bool is_of_this_boot = strcmp(boot, this_boot) == 0;
        if (is_of_this_boot && strncmp(session.name, prefix, strlen(prefix)) != 0)
            continue;
        if (is_of_this_boot && leader_lives(&session)) {
            if (!LI_PUSH(sessions, session))
                return li_error_text(ENOMEM);
        } else if (sweeping == LI_SWEEP) {
            unlinkat(dirfd(stream), session.name, 0);
        }
    }
}

enum li_lookup li_sessions_list(const char *directory, const char *user, enum li_sweeping sweeping,
                                li_session_list *sessions, struct li_text *problem)
{
    LI_AUTO_CLOSE file = -1;
    enum li_lookup found = li_open_trusted(directory, LI_SESSIONS_DIRECTORY, &file, problem);
    if (found != LI_FOUND)
        return found;
    DIR *stream = fdopendir(file);
    const char *reason = stream ? gather(stream, user, sweeping, sessions) : li_error_text(errno);
    if (stream) {
        li_hand_over(&file);
        closedir(stream);
    }
    if (reason)
        li_text_format(problem, "%s/" LI_SESSIONS_DIRECTORY ": %s", directory, reason);
    return reason ? LI_LOOKUP_FAILED : LI_FOUND;
}

enum li_lookup li_sessions_count(const char *directory, const char *user,
                                 const struct li_session *own, uint32_t *count,
                                 struct li_text *problem)
{
    li_session_list sessions = {0};
    enum li_lookup found = li_sessions_list(directory, user, LI_ONLY_READ, &sessions, problem);
    *count = 0;
    for (size_t i = 0; i < sessions.count; i++)
        *count += !own || strcmp(sessions.items[i].name, own->name) != 0;
    LI_VECTOR_FREE(&sessions);
    return found;
}

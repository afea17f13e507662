/* Asks loginctl, so that the command need not link with systemd. */
#include "cli/state/logind.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine/base/ascii.h"
#include "engine/system/descriptor.h"
#include "engine/system/state/process.h"

#define LOGINCTL "/bin/loginctl"

enum {
    GROUPS_BYTES = 8192,
    ANSWER_BYTES = 32
};

/* Finds the ID of ".../session-ID.scope" in the text of /proc/PID/cgroup, which it changes. */
static const char *session_in(char *groups)
{
    static const char before[] = "/session-", after[] = ".scope";
    for (char *id = groups; (id = strstr(id, before));) {
        char *end = id += strlen(before);
        while (li_is_digit(*end) || li_is_letter(*end))
            end++;
        if (end > id && !strncmp(end, after, strlen(after))) {
            *end = '\0';
            return id;
        }
    }
    return NULL;
}

/* Nothing of the caller's environment is passed on, since it could name a pager or a bus. */
static bool run_loginctl(const char *const *words, char answer[static ANSWER_BYTES])
{
    int ends[2];
    posix_spawn_file_actions_t actions;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    LI_AUTO_CLOSE reader = ends[0];
    LI_AUTO_CLOSE writer = ends[1];
    if (posix_spawn_file_actions_init(&actions))
        return false;
    pid_t child = 0;
    bool has_started =
        !posix_spawn_file_actions_adddup2(&actions, writer, STDOUT_FILENO) &&
        !posix_spawn(&child, LOGINCTL, &actions, NULL, (char *const *)words, (char *[]){NULL});
    posix_spawn_file_actions_destroy(&actions);
    li_close(&writer);
    if (!has_started)
        return false;

    ssize_t length = li_read_fully(reader, answer, ANSWER_BYTES - 1);
    answer[length < 0 ? 0 : length] = '\0';
    li_close(&reader);
    int status = 0;
    return waitpid(child, &status, 0) == child && !status;
}

bool logind_terminate(pid_t leader)
{
    char groups[GROUPS_BYTES], answer[ANSWER_BYTES];
    li_process_file(leader, "cgroup", groups, sizeof groups);
    const char *id = session_in(groups);
    return id &&
           run_loginctl(
               (const char *[]){LOGINCTL, "show-session", id, "--property=Leader", "--value", NULL},
               answer) &&
           strtol(answer, NULL, 10) == leader &&
           run_loginctl((const char *[]){LOGINCTL, "terminate-session", id, NULL}, answer);
}
